//! Commands as the rows of a table with a header.

use std::ops::Range;

use csv_core::{ReadRecordResult, Reader, ReaderBuilder};

use super::cells::{Cells, Slot, Written};
use super::fields::Fields;
use crate::error::{Fault, quoted};
use crate::values::trimmed;
use crate::vocabulary::{self, COMMAND_COLUMNS, COMMENT, TYPES};
use crate::write::is_formula;

const DELIMITERS: [u8; 4] = *b",;\t|";

/// How R, pandas, databases and people write an empty cell.
const NULLS: [&str; 7] = ["na", "n/a", "nan", "null", "none", "-", "\\n"];

/// How pandas, R and people head a first column of row numbers.
const ROW_NUMBERS: [&str; 5] = ["", "unnamed: 0", "...1", "index", "row"];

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
            bare(cell)
        })
    }
}

/// Quotes that follow a space are still there, as are those of a spreadsheet's `="007"`.
fn bare(cell: &str) -> &str {
    let bare = trimmed(cell);
    let opened = bare.strip_prefix("=\"").or(bare.strip_prefix('"').filter(|_| bare != cell));
    opened.and_then(|inner| inner.strip_suffix('"')).unwrap_or(bare)
}

/// What a bare cell says, without the apostrophe that keeps a spreadsheet from running it.
fn value(cell: &str) -> (&str, Written) {
    let cell = cell.strip_prefix('\'').filter(|text| is_formula(text)).unwrap_or(cell);
    let is_null = NULLS.iter().any(|null| cell.eq_ignore_ascii_case(null));
    (cell, if is_null { Written::Null } else { Written::Text })
}

/// For each byte: 1 if a cell that opens with it is sure to mean just what it says, and 2 if one that
/// ends with it is. Most ways to write nothing open with an N.
static SURE: [u8; 256] = {
    let (mut table, mut byte) = ([0; 256], 0_u8);
    while byte < 128 {
        if byte.is_ascii_alphanumeric() {
            table[byte as usize] = if matches!(byte, b'n' | b'N') { 2 } else { 3 };
        }
        byte += 1;
    }
    table
};

/// A bit for each of the 64 places from `base` at which a cell ends. `row` has eight bytes or more.
#[inline(always)]
fn cell_ends(row: &[u8], base: usize, delimiter: u8) -> u64 {
    const EACH: u64 = 0x0101_0101_0101_0101;
    const LOW: u64 = 0x7f * EACH;
    let in_word = |word: [u8; 8]| {
        let differs = u64::from_le_bytes(word) ^ (EACH * u64::from(delimiter));
        let top_bits = !(((differs & LOW) + LOW) | differs | LOW);
        top_bits.wrapping_mul(0x0002_0408_1020_4081) >> 56
    };
    let (words, rest) = row[base..row.len().min(base + 64)].as_chunks();
    let last = row.last_chunk().map_or(0, |&last| in_word(last));
    // In a full block, all of this is shifted out.
    let to_the_end = (0x100 | last) >> (8 - rest.len());
    words.iter().rev().fold(to_the_end, |ends, &word| ends << 8 | in_word(word))
}

/// What stands under a heading.
enum Column {
    Field(&'static str),
    Comment,
    /// It must stay empty, as a value here might be meant as a term of the order.
    Unknown(Box<str>),
}

impl Column {
    fn field(&self) -> Option<&'static str> {
        if let Self::Field(field) = self { Some(field) } else { None }
    }
}

/// A table whose header has been read.
pub(super) struct Table {
    splitter: Splitter,
    columns: Vec<Column>,
    /// For each column, if its field has one.
    slots: Vec<Option<Slot>>,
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
                let slots =
                    columns.iter().map(|column| column.field().and_then(Slot::of)).collect();
                return Ok(Some(Self { splitter, columns, slots, delimiter }));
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

    /// The field of the first column, if it has one.
    pub fn first_field(&self) -> Option<&'static str> {
        self.columns.first().and_then(Column::field)
    }

    /// Reads a row that needs no care, as a program writes them: a cell for each column, and none
    /// quoted, padded or null. False if it is anything else, and so is one for [`Table::read`].
    pub fn read_plain(&self, row: &str, cells: &mut Cells) -> bool {
        let bytes = row.as_bytes();
        if bytes.len() < 8 || matches!(bytes[0], b'#' | b'/' | b'`') {
            return false;
        }
        cells.start_row(row);
        let (mut column, mut start, mut base) = (0, 0, 0);
        while base <= bytes.len() {
            let mut ends = cell_ends(bytes, base, self.delimiter);
            while ends != 0 {
                let end = base + ends.trailing_zeros() as usize;
                ends &= ends - 1;
                if start < end {
                    let [first, last] = [bytes[start], bytes[end - 1]].map(usize::from);
                    match self.slots.get(column) {
                        Some(&Some(slot)) if SURE[first] & (SURE[last] >> 1) != 0 => {
                            cells.fill(slot, start..end, Written::Text);
                        }
                        _ if self.read_unusual(row, start..end, column, cells) => {}
                        _ => return false,
                    }
                }
                (column, start) = (column + 1, end + 1);
            }
            base += 64;
        }
        let typed = cells.get("type").map(|cell| cells.text(cell));
        column == self.columns.len() && typed.is_some_and(|it| !vocabulary::spells(it, "type"))
    }

    /// Reads this part of a row, if it is plain after all.
    #[cold]
    fn read_unusual(
        &self,
        row: &str,
        part: Range<usize>,
        column: usize,
        cells: &mut Cells,
    ) -> bool {
        let cell = &row[part.clone()];
        let is_itself = !cell.starts_with('"') && value(bare(cell)) == (cell, Written::Text);
        match self.columns.get(column) {
            Some(Column::Field(field)) if is_itself => cells.put(field, part, Written::Text),
            Some(Column::Comment) if is_itself => {}
            _ => return false,
        }
        true
    }

    pub fn read(&mut self, row: &str, fields: &mut Fields) -> Result<Row, Fault> {
        if !self.splitter.split(row) {
            return Ok(Row::Unfinished);
        }
        let cells = self.splitter.cells();
        let heads = |(cell, column): (&str, &Column)| {
            column.field().is_none_or(|field| vocabulary::find_field(cell) == Some(field))
        };
        let has_type = |cell| vocabulary::spells(cell, "type");
        if cells.clone().all(str::is_empty)
            || (cells.clone().zip(&self.columns).all(heads) && cells.clone().any(has_type))
        {
            return Ok(Row::Nothing);
        }
        for (n, cell) in cells.enumerate().filter(|(_, cell)| !cell.is_empty()) {
            match (self.columns.get(n), value(cell)) {
                (Some(Column::Field(field)), (cell, written)) => {
                    fields.add(field, cell, written)?
                }
                (Some(Column::Comment), _) | (Some(Column::Unknown(_)), (_, Written::Null)) => {}
                (Some(Column::Unknown(heading)), _) if !heading.is_empty() => {
                    return Err(unknown_column(heading, cell));
                }
                _ => {
                    return Err(Fault::new(format!(
                        "cell {}, {}, is under no heading; put a value that holds {:?} in quotes",
                        n + 1,
                        quoted(cell),
                        char::from(self.delimiter),
                    )));
                }
            }
        }
        for field in self.columns.iter().skip(self.splitter.cells).filter_map(Column::field) {
            fields.add(field, "", Written::CutOff)?;
        }
        Ok(Row::Command)
    }
}

fn unknown_column(heading: &str, cell: &str) -> Fault {
    let mend = match vocabulary::nearest(heading, COMMAND_COLUMNS.iter().copied()) {
        Some(name) => format!("did you mean {name}?"),
        None => "remove it, or head it comment to have it ignored".to_owned(),
    };
    Fault::new(format!("unknown column {} holds {}; {mend}", quoted(heading), quoted(cell)))
}

fn columns(header: &Splitter, has_type: bool) -> Result<Vec<Column>, Fault> {
    let mut columns = Vec::<Column>::new();
    for heading in header.cells() {
        let numbers_rows = || ROW_NUMBERS.iter().any(|it| heading.eq_ignore_ascii_case(it));
        columns.push(match vocabulary::find_field(heading) {
            None if columns.is_empty() && numbers_rows() => Column::Comment,
            None => Column::Unknown(heading.into()),
            Some(COMMENT) => Column::Comment,
            Some(field) if columns.iter().any(|it| it.field() == Some(field)) => {
                return Err(Fault::of(field, format!("the header has {field} twice")));
            }
            Some(field) => Column::Field(field),
        });
    }
    match has_type {
        true => Ok(columns),
        false => {
            Err(Fault::of("type", "the header needs the column type: order, cancel and so on"))
        }
    }
}
