//! Rows: in aligned columns for people, or one object each with `--json`.

use tapebook::Price;
use tapebook_forensics::Share;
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
        let cells = |row: &Record| {
            let value = |it: &Column| row.get(it.field()).map(|it| Word(it).to_string());
            self.columns.iter().map(|it| value(it).unwrap_or_default()).collect()
        };
        print_aligned(console, self.columns, self.rows.iter().map(cells));
    }
}

/// Prints the headings of `columns`, and under them `rows`, each with a cell for every column.
pub fn print_aligned(
    console: &mut Console,
    columns: &[Column],
    rows: impl Iterator<Item = Vec<String>>,
) {
    let mut lines = vec![Vec::from_iter(columns.iter().map(|it| it.field().to_uppercase()))];
    lines.extend(rows);
    let width = |at: usize| lines.iter().map(|line| line[at].chars().count()).max();
    let widths = Vec::from_iter((0..columns.len()).filter_map(width));
    for line in &lines {
        let cells =
            line.iter().zip(columns).zip(&widths).map(|((cell, column), &width)| match column {
                Column::Name(_) => format!("{cell:<width$}"),
                Column::Number(_) => format!("{cell:>width$}"),
            });
        console.say(Vec::from_iter(cells).join("  ").trim_end());
    }
}

/// A share as every `_percent` field has it: with two decimals, and absent if it is of nothing.
pub fn percent(share: Share) -> Option<String> {
    share.percent().map(|it| format!("{:.2}", Price::from_nanos(it.nanos())))
}
