//! A report's rows: in aligned columns for people, or one object each with `--json`.

use tapebook_text::{Record, Word};

use crate::console::Console;

/// A field of the rows, by how it lines up.
#[derive(Clone, Copy)]
pub enum Column {
    Name(&'static str),
    Number(&'static str),
}

impl Column {
    fn field(self) -> &'static str {
        let (Self::Name(field) | Self::Number(field)) = self;
        field
    }
}

pub struct Table<'a> {
    pub columns: &'a [Column],
    pub rows: Vec<Record>,
    /// What people are told in place of no rows.
    pub if_empty: &'static str,
}

impl Table<'_> {
    pub fn print(&self, console: &mut Console) {
        if console.json {
            return self.rows.iter().for_each(|row| console.object(row));
        }
        if self.rows.is_empty() {
            return console.say(self.if_empty);
        }
        let columns: Vec<_> = self.columns.iter().map(|&column| self.cells(column)).collect();
        for line in 0..=self.rows.len() {
            let cells: Vec<_> = columns.iter().map(|cells| cells[line].as_str()).collect();
            console.say(cells.join("  ").trim_end());
        }
    }

    /// A column's heading and values, all of one width.
    fn cells(&self, column: Column) -> Vec<String> {
        let value = |row: &Record| row.get(column.field()).map(|it| Word(it).to_string());
        let mut cells = vec![column.field().to_uppercase()];
        cells.extend(self.rows.iter().map(|row| value(row).unwrap_or_default()));
        let width = cells.iter().map(|cell| cell.chars().count()).max().unwrap_or(0);
        let pad = |cell| match column {
            Column::Name(_) => format!("{cell:<width$}"),
            Column::Number(_) => format!("{cell:>width$}"),
        };
        cells.iter().map(pad).collect()
    }
}
