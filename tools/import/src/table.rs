//! Tables as people save them: any common delimiter, quoted cells, blank rows, and
//! titles or a header above the data.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::{Path, PathBuf};

use tapebook::Symbol;
use tapebook_text::Lines;

use crate::ImportError;
use crate::input::{Input, Meter};
use crate::numbers::{hides_digits, is_number, thousands_mark, ungrouped};

/// In order of preference. Commas come late, as they may be decimal marks.
const DELIMITERS: [u8; 5] = *b"\t;|, ";

/// How many lines of titles and comments may stand above the data.
const MAX_PREAMBLE: usize = 50;

/// How many bytes decide a table's encoding: enough for years of halts.
const SNIFFED: usize = 4 << 20;

/// And for a table of numbers, enough for its titles.
const TITLES: usize = 16 << 10;

/// How many line breaks a quoted cell may hold.
const MAX_CELL_LINES: usize = 4;

/// One line, cut into trimmed and unquoted cells.
#[derive(Clone, Debug, Default)]
pub(crate) struct Row {
    text: String,
    cells: Vec<Range<usize>>,
    /// The number of cells, with the empty ones at the end.
    width: usize,
    /// What sets off thousands, if the first row of numbers showed that anything does.
    grouping: Option<char>,
    /// Whether it ends within a quoted cell.
    is_open: bool,
}

impl Row {
    /// Cuts `line` at the first delimiter that makes it a row of data, if any does.
    pub fn detect(line: &str) -> Option<(Self, u8)> {
        let cut = |delimiter| {
            let mut row = Self::new(line, delimiter);
            let grouping = row.cells().find_map(thousands_mark);
            row.grouping = grouping;
            row.drop_grouping();
            (row, delimiter)
        };
        let found = DELIMITERS.into_iter().map(cut).find(|(row, _)| row.is_data());
        // A lone decimal is a row cut short, and no title.
        found.or_else(|| {
            Some(cut(b',')).filter(|(row, _)| row.len() == 1 && is_decimal(row.cell(0)))
        })
    }

    pub fn new(line: &str, delimiter: u8) -> Self {
        let mut row = Self::default();
        row.split(line, delimiter);
        row
    }

    fn split(&mut self, line: &str, delimiter: u8) {
        self.text.clear();
        self.text.push_str(line);
        self.cells.clear();
        let (mut start, mut quoted, mut closed) = (0, false, None);
        for (at, byte) in line.bytes().enumerate() {
            if byte == b'"' && quoted {
                (quoted, closed) = (false, Some(at + 1));
            } else if byte == b'"' {
                // Only a cell's first mark opens quotes, or a doubled one. That in 5" Corp is text.
                quoted = closed == Some(at) || matches!(line[start..at].trim(), "" | "=");
            } else if byte == delimiter && !quoted {
                // A run of spaces is one delimiter.
                if delimiter != b' ' || at > start {
                    self.cells.push(start..at);
                }
                start = at + 1;
            }
        }
        self.cells.push(start..line.len());
        (self.width, self.is_open) = (self.cells.len(), quoted);
        while self.len().checked_sub(1).is_some_and(|last| self.cell(last).is_empty()) {
            self.cells.pop();
        }
        self.drop_grouping();
    }

    fn drop_grouping(&mut self) {
        let Some(mark) = self.grouping else { return };
        for column in 0..self.len() {
            if let Some(plain) = ungrouped(self.cell(column), mark) {
                self.cells[column] = self.text.len()..self.text.len() + plain.len();
                self.text.push_str(&plain);
            }
        }
    }

    /// Whether a cell goes on after its quotes close, as when two stray marks were taken for a pair.
    fn has_loose_quotes(&self) -> bool {
        self.cells.iter().map(|range| self.text[range.clone()].trim()).any(|cell| {
            cell.strip_prefix('"').is_some_and(|rest| {
                rest.strip_suffix('"').is_none_or(|inner| inner.replace("\"\"", "").contains('"'))
            })
        })
    }

    /// How many columns come before the data under this header: 1 for a data frame's row numbers.
    pub fn index_columns(&self) -> usize {
        usize::from(self.len() > 0 && self.cell(0).is_empty())
    }

    /// The number of cells, up to the last that holds anything.
    pub fn len(&self) -> usize {
        self.cells.len()
    }

    /// The cell in `column`, which is empty beyond the end of the row.
    pub fn cell(&self, column: usize) -> &str {
        let cell = self.cells.get(column).map_or("", |range| self.text[range.clone()].trim());
        cell.strip_prefix('"').and_then(|cell| cell.strip_suffix('"')).map_or(cell, str::trim)
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> {
        (0..self.len()).map(|column| self.cell(column))
    }

    /// The first column that goes by one of `names`, which are in lower case and only letters.
    pub fn column(&self, names: &[&str]) -> Option<usize> {
        let plain = |cell: &str| cell.to_lowercase().replace(|c: char| !c.is_alphabetic(), "");
        names.iter().find_map(|name| self.cells().position(|cell| plain(cell) == *name))
    }

    /// Cuts `line` at the first delimiter that makes it the header sought, if any does.
    pub fn detect_header(line: &str, is_header: fn(&Row) -> bool) -> Option<(Self, u8)> {
        let cut = |delimiter| (Self::new(line, delimiter), delimiter);
        DELIMITERS.into_iter().map(cut).find(|(row, _)| is_header(row))
    }

    /// A damaged or short first row must count as data, so that it is reported and not skipped.
    fn is_data(&self) -> bool {
        let numbers = self.cells().filter(|cell| is_number(cell)).count();
        let counts_columns =
            self.cells().skip(self.index_columns()).enumerate().all(|(n, it)| it.parse() == Ok(n));
        numbers >= 2 && numbers * 2 > self.len() && !counts_columns
    }
}

fn is_decimal(cell: &str) -> bool {
    is_number(cell) && cell.matches('.').count() == 1
}

/// Whether `cell` is one of the ways to write that there is no value.
pub(crate) fn is_absent(cell: &str) -> bool {
    ["", "-", "n/a", "na", "nan", "nat", "null"].iter().any(|it| it.eq_ignore_ascii_case(cell))
}

/// Anything beyond ASCII is refused, as the file's code page may have been guessed.
pub(crate) fn symbol(cell: &str) -> Result<Symbol, String> {
    let symbol = cell.parse().ok().filter(|_| cell.is_ascii());
    symbol.ok_or_else(|| wrong("symbol", cell, "a name in ASCII"))
}

/// A cell as an error quotes it.
pub(crate) fn quoted(cell: &str) -> String {
    match cell.char_indices().nth(40) {
        Some((end, _)) => format!("{:?}...", &cell[..end]),
        None => format!("{cell:?}"),
    }
}

/// What an error says of a cell.
pub(crate) fn wrong(field: &str, cell: &str, expected: &str) -> String {
    let lost = "; its exponent may hide lost digits, so save the numbers in full";
    let hint = if hides_digits(cell) { lost } else { "" };
    format!("{field} {} is not {expected}{hint}", quoted(cell))
}

/// The cells that matter are ASCII, so any code page will do for a title or a company's name.
fn lines(mut input: Input, sniffed: usize) -> Lines<Input> {
    let name = input.path().display().to_string();
    let head = input.peek(sniffed);
    let is_legacy = str::from_utf8(head).is_err_and(|error| error.error_len().is_some());
    let encoding = "windows-1252".parse().ok().filter(|_| is_legacy && !head.contains(&0));
    Lines::new(input, name, encoding)
}

/// A file, read one row at a time.
pub(crate) struct Table {
    path: PathBuf,
    lines: Lines<Input>,
    meter: Meter,
    delimiter: u8,
    header: Row,
    row: Row,
    /// Whether `row` is the first, which opening had to read.
    peeked: bool,
    /// For each width beyond the header's, its first line, until a row shows that it is only padding.
    padded: BTreeMap<usize, Option<u64>>,
}

impl Table {
    /// Opens `path` and finds its first row of data.
    pub fn open(path: &Path) -> Result<Self, ImportError> {
        let failed = |cause| ImportError::open(path, cause);
        if !path.metadata().map_err(failed)?.is_file() {
            let problem = "it is not a regular file; LOBSTER's files are read twice, \
                           so name the file itself and not a folder or a pipe";
            return Err(ImportError::file(path, problem));
        }
        let input = Input::open(path)?;
        let meter = input.meter();
        let mut lines = lines(input, TITLES);
        let mut above = Vec::<String>::new();
        while above.len() <= MAX_PREAMBLE
            && let Some(text) = lines.next_line()?
        {
            if let Some((row, delimiter)) = Row::detect(text) {
                let header = Row::new(above.last().map_or("", String::as_str), delimiter);
                let (path, padded) = (path.to_owned(), BTreeMap::new());
                return Ok(Self {
                    path,
                    lines,
                    meter,
                    delimiter,
                    header,
                    row,
                    peeked: true,
                    padded,
                });
            } else if text.contains(char::is_alphanumeric) {
                above.push(text.to_owned());
            }
        }
        Err(ImportError::file(
            path,
            match above.first() {
                None => "the file is empty".to_owned(),
                Some(first) => {
                    format!("found no rows of numbers; the file begins {}", quoted(first))
                }
            },
        ))
    }

    /// Finds the header of a table whose columns go by name. `expected` describes it.
    pub fn with_header(
        input: Input,
        is_header: fn(&Row) -> bool,
        expected: &str,
    ) -> Result<Self, ImportError> {
        let (path, meter) = (input.path().to_owned(), input.meter());
        let mut lines = lines(input, SNIFFED);
        while lines.line() <= MAX_PREAMBLE as u64
            && let Some(text) = lines.next_line()?
        {
            if let Some((header, delimiter)) = Row::detect_header(text, is_header) {
                let (row, padded) = Default::default();
                return Ok(Self {
                    path,
                    lines,
                    meter,
                    delimiter,
                    header,
                    row,
                    peeked: false,
                    padded,
                });
            }
        }
        Err(ImportError::Line { file: path, line: 1, problem: format!("expected {expected}") })
    }

    /// As [`Table::advance`], under a header. It joins the lines of a quoted cell, passes over the
    /// header where joined files repeat it, and refuses a row that is cut off or too wide.
    pub fn advance_named(&mut self) -> Result<bool, ImportError> {
        while self.advance()? {
            let line = self.line();
            for _ in 0..MAX_CELL_LINES {
                if self.row.width >= self.header.len() || !self.row.is_open {
                    break;
                }
                let Some(more) = self.lines.next_line()? else { break };
                self.row.split(&format!("{} {more}", self.row.text), self.delimiter);
            }
            let (found, columns) = (self.row.width, self.header.len());
            if found < columns && self.lines.is_unended() {
                let problem = format!("the file is cut off, after {found} of {columns} columns");
                return Err(self.error(problem));
            } else if (found < columns && self.row.is_open)
                || (self.line() > line && self.row.has_loose_quotes())
            {
                let problem = "a quotation mark is not closed; close it, or take it out";
                return Err(self.error_at(line, problem));
            } else if self.row.len() > self.header.width {
                return Err(self.error(self.too_wide(self.row.len())));
            } else if self.row.text != self.header.text {
                if found > self.header.width {
                    let doubt = self.padded.entry(found).or_insert(Some(line));
                    *doubt = doubt.filter(|_| self.row.len() < columns);
                }
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Refuses the first row so far that is too wide by empty cells, as a stray delimiter may have
    /// moved its values along. If a row as wide fills the last column, the cells are only padding.
    pub fn check_padding(&self) -> Result<(), ImportError> {
        match self.padded.iter().filter_map(|(&width, &line)| Some((line?, width))).min() {
            Some((line, width)) => {
                let problem = format!("{}, or take out the extra cells", self.too_wide(width));
                Err(self.error_at(line, problem))
            }
            None => Ok(()),
        }
    }

    fn too_wide(&self, cell: usize) -> String {
        let delimiter = char::from(self.delimiter);
        format!("cell {cell} is under no heading; put a value that holds {delimiter:?} in quotes")
    }

    /// Whether the current row has just as many cells as the header.
    pub fn is_even(&self) -> bool {
        self.row.width == self.header.width
    }

    /// Whether the current row ran into the end of the file.
    pub fn is_unended(&self) -> bool {
        self.lines.is_unended()
    }

    pub fn delimiter(&self) -> u8 {
        self.delimiter
    }

    pub fn line(&self) -> u64 {
        self.lines.line()
    }

    /// Moves to the next row that is neither blank nor a comment. False at the end of the file.
    pub fn advance(&mut self) -> Result<bool, ImportError> {
        if std::mem::take(&mut self.peeked) {
            return Ok(true);
        }
        while let Some(text) = self.lines.next_line()? {
            self.row.split(text, self.delimiter);
            // A cell such as #N/A is no comment.
            if self.row.len() > 0 && !text.starts_with("# ") && !text.starts_with("```") {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The current row: the first, in a table just opened.
    pub fn row(&self) -> &Row {
        &self.row
    }

    /// The last line of text above the data. It has no cells if there was none.
    pub fn header(&self) -> &Row {
        &self.header
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Of the file as it is stored.
    pub fn bytes_read(&self) -> u64 {
        self.meter.bytes()
    }

    /// An error about the current row.
    pub fn error(&self, problem: impl Into<String>) -> ImportError {
        self.error_at(self.line(), problem)
    }

    fn error_at(&self, line: u64, problem: impl Into<String>) -> ImportError {
        ImportError::Line { file: self.path.clone(), line, problem: problem.into() }
    }
}
