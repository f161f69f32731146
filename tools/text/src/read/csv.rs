//! Commands as the rows of a table with a header.

use csv_core::{ReadRecordResult, Reader, ReaderBuilder};

use super::fields::{Fields, Written};
use crate::error::{Fault, quoted};
use crate::vocabulary::{self, COMMAND_COLUMNS, COMMENT, TYPES};
use crate::write::is_formula;

const DELIMITERS: [u8; 4] = *b",;\t|";

/// How R, pandas, databases and people write an empty cell.
const NULLS: [&str; 7] = ["na", "n/a", "nan", "null", "none", "-", "\\n"];

/// Cuts lines into cells.
struct Splitter {
    reader: Reader,
    bytes: Vec<u8>,
    ends: Vec<usize>,
    cells: usize,
}

impl Splitter {
    fn new(delimiter: u8) -> Self {
        let reader = ReaderBuilder::new().delimiter(delimiter).build();
        Self { reader, bytes: Vec::new(), ends: Vec::new(), cells: 0 }
    }

    /// False if the row ends within quotes.
    fn split(&mut self, row: &str) -> bool {
        self.reader.reset();
        self.bytes.resize(self.bytes.len().max(row.len() + 2), 0);
        self.ends.resize(self.ends.len().max(row.len() + 2), 0);
        let (bytes, ends) = (&mut self.bytes, &mut self.ends);
        let (_, _, len, cells) = self.reader.read_record(row.as_bytes(), bytes, ends);
        let (result, _, _, last) =
            self.reader.read_record(b"\n", &mut bytes[len..], &mut ends[cells..]);
        self.cells = cells + last;
        result == ReadRecordResult::Record
    }

    fn cells(&self) -> impl Iterator<Item = &str> + Clone {
        (0..self.cells).map(|n| {
            let start = n.checked_sub(1).map_or(0, |previous| self.ends[previous]);
            let cell = str::from_utf8(&self.bytes[start..self.ends[n]]).expect("cut at ASCII");
            // Quotes that follow a space are still there, as are those of a spreadsheet's ="007".
            let bare = cell.trim();
            let opened =
                bare.strip_prefix("=\"").or(bare.strip_prefix('"').filter(|_| bare != cell));
            opened.and_then(|inner| inner.strip_suffix('"')).unwrap_or(bare)
        })
    }
}

/// A table whose header has been read.
pub(super) struct Table {
    splitter: Splitter,
    /// `None` for a column with no heading.
    columns: Vec<Option<&'static str>>,
    pub delimiter: u8,
}

/// What a row turned out to be.
pub(super) enum Row {
    Command,
    /// Empty cells, or the header again.
    Nothing,
    /// A quoted cell goes on in the next line.
    Unfinished,
}

impl Table {
    /// The table that `line` heads, if it is a header.
    ///
    /// # Errors
    /// If it is a faulty header, or a row that comes before any.
    pub fn headed_by(line: &str) -> Result<Option<Self>, Fault> {
        for delimiter in DELIMITERS {
            let mut splitter = Splitter::new(delimiter);
            splitter.split(line);
            let filled: Vec<_> = splitter.cells().filter(|cell| !cell.is_empty()).collect();
            let known: Vec<_> = filled.iter().copied().filter_map(vocabulary::find_field).collect();
            let has_type = known.contains(&"type");
            if has_type || known.len() >= 3 {
                let columns = columns(&splitter, has_type)?;
                return Ok(Some(Self { splitter, columns, delimiter }));
            }
            let is_type = |cell| vocabulary::find(cell, TYPES).is_some();
            if filled.len() >= 3 && filled.into_iter().any(is_type) {
                return Err(Fault::new(
                    "a table needs a header above its rows, such as \
                     type,participant,id,symbol,side,qty,price",
                ));
            }
        }
        Ok(None)
    }

    pub fn read(&mut self, row: &str, fields: &mut Fields) -> Result<Row, Fault> {
        if !self.splitter.split(row) {
            return Ok(Row::Unfinished);
        }
        let cells = self.splitter.cells();
        let heads = |(cell, column): (&str, &Option<&str>)| {
            column.is_none_or(|column| vocabulary::find_field(cell) == Some(column))
        };
        let has_type = |cell| vocabulary::spells(cell, "type");
        if cells.clone().all(str::is_empty)
            || (cells.clone().any(has_type) && cells.clone().zip(&self.columns).all(heads))
        {
            return Ok(Row::Nothing);
        }
        for (n, cell) in cells.enumerate().filter(|(_, cell)| !cell.is_empty()) {
            let Some(&Some(field)) = self.columns.get(n) else {
                return Err(Fault::new(format!(
                    "cell {}, {}, is under no heading; put a value that holds {:?} in quotes",
                    n + 1,
                    quoted(cell),
                    char::from(self.delimiter),
                )));
            };
            let cell = cell.strip_prefix('\'').filter(|text| is_formula(text)).unwrap_or(cell);
            let is_null = NULLS.iter().any(|null| cell.eq_ignore_ascii_case(null));
            fields.add(field, cell, if is_null { Written::Null } else { Written::Text })?;
        }
        for &field in self.columns.iter().skip(self.splitter.cells).flatten() {
            fields.add(field, "", Written::CutOff)?;
        }
        Ok(Row::Command)
    }
}

fn columns(header: &Splitter, has_type: bool) -> Result<Vec<Option<&'static str>>, Fault> {
    let mut columns = Vec::new();
    for heading in header.cells() {
        let column = match vocabulary::find_field(heading) {
            // The row numbers of pandas and R.
            None if columns.is_empty() && matches!(heading, "" | "Unnamed: 0") => Some(COMMENT),
            None if heading.is_empty() => None,
            None if vocabulary::nearest(heading, COMMAND_COLUMNS.iter().copied()).is_some() => {
                return Err(vocabulary::unknown("column", heading, COMMAND_COLUMNS));
            }
            None => {
                let mend = "remove it, or head it comment to have it ignored";
                return Err(Fault::new(format!("unknown column {}; {mend}", quoted(heading))));
            }
            Some(field) if field != COMMENT && columns.contains(&Some(field)) => {
                return Err(Fault::of(field, format!("the header has {field} twice")));
            }
            field => field,
        };
        columns.push(column);
    }
    match has_type {
        true => Ok(columns),
        false => {
            Err(Fault::of("type", "the header needs the column type: order, cancel and so on"))
        }
    }
}
