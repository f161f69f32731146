//! Tables of numbers as people save them: any common delimiter, quoted cells, blank rows, and
//! titles or a header above the data.

use std::fs::File;
use std::io::BufReader;
use std::ops::Range;
use std::path::{Path, PathBuf};

use tapebook_text::Lines;

use crate::ImportError;

/// In order of preference. Commas come late, as they may be decimal marks.
const DELIMITERS: [u8; 5] = *b"\t;|, ";

/// How many lines of titles and comments may stand above the data.
const MAX_PREAMBLE: usize = 50;

/// One line, cut into trimmed and unquoted cells.
#[derive(Clone, Debug, Default)]
pub(crate) struct Row {
    text: String,
    cells: Vec<Range<usize>>,
}

impl Row {
    /// Cuts `line` at the first delimiter that makes it a row of data, if any does.
    pub fn detect(line: &str) -> Option<(Self, u8)> {
        let cut = |delimiter| (Self::new(line, delimiter), delimiter);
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
        let (mut start, mut quoted) = (0, false);
        for (at, byte) in line.bytes().enumerate() {
            quoted ^= byte == b'"';
            if byte == delimiter && !quoted {
                // A run of spaces is one delimiter.
                if delimiter != b' ' || at > start {
                    self.cells.push(start..at);
                }
                start = at + 1;
            }
        }
        self.cells.push(start..line.len());
        while self.len().checked_sub(1).is_some_and(|last| self.cell(last).is_empty()) {
            self.cells.pop();
        }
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

    /// A damaged or short first row must count as data, so that it is reported and not skipped.
    fn is_data(&self) -> bool {
        let numbers = self.cells().filter(|cell| is_number(cell)).count();
        let counts_columns = self.cells().enumerate().all(|(n, cell)| cell.parse() == Ok(n));
        numbers >= 2 && numbers * 2 > self.len() && !counts_columns
    }
}

fn is_number(cell: &str) -> bool {
    let digits = cell.trim_start_matches(['-', '+', '−']);
    digits.starts_with(|first: char| first.is_ascii_digit())
        && digits.bytes().all(|byte| matches!(byte, b'0'..=b'9' | b'.' | b','))
}

fn is_decimal(cell: &str) -> bool {
    is_number(cell) && cell.matches('.').count() == 1
}

/// A whole number. `18.0` is one, but `18.000` is not: some would read eighteen thousand.
pub(crate) fn integer(cell: &str) -> Option<i64> {
    cell.parse().ok().or_else(|| {
        let (whole, part) = cell.split_once(['.', ',']).unwrap_or((cell, "0"));
        matches!(part, "0" | "00").then(|| whole.replace('−', "-").parse().ok())?
    })
}

/// A cell as an error quotes it.
pub(crate) fn quoted(cell: &str) -> String {
    match cell.char_indices().nth(40) {
        Some((end, _)) => format!("{:?}...", &cell[..end]),
        None => format!("{cell:?}"),
    }
}

/// A file, read one row at a time.
pub(crate) struct Table {
    path: PathBuf,
    lines: Lines<BufReader<File>>,
    delimiter: u8,
    header: Row,
    row: Row,
    /// Whether `row` is the first, which opening had to read.
    peeked: bool,
}

impl Table {
    /// Opens `path` and finds its first row of data.
    pub fn open(path: &Path) -> Result<Self, ImportError> {
        let failed = |cause| ImportError::Open { file: path.to_owned(), cause };
        if !path.metadata().map_err(failed)?.is_file() {
            let problem = "it is not a regular file; an import reads its input twice, \
                           so name the file itself and not a folder or a pipe";
            return Err(ImportError::file(path, problem));
        }
        let reader = BufReader::new(File::open(path).map_err(failed)?);
        let mut lines = Lines::new(reader, path.display().to_string(), None);
        let mut above = Vec::<String>::new();
        while above.len() <= MAX_PREAMBLE
            && let Some(text) = lines.next_line()?
        {
            if let Some((row, delimiter)) = Row::detect(text) {
                let header = Row::new(above.last().map_or("", String::as_str), delimiter);
                let path = path.to_owned();
                return Ok(Self { path, lines, delimiter, header, row, peeked: true });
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

    /// Moves to the next row that is not blank. False at the end of the file.
    pub fn advance(&mut self) -> Result<bool, ImportError> {
        if std::mem::take(&mut self.peeked) {
            return Ok(true);
        }
        while let Some(text) = self.lines.next_line()? {
            self.row.split(text, self.delimiter);
            if self.row.len() > 0 {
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

    pub fn bytes_read(&self) -> u64 {
        self.lines.bytes_read()
    }

    /// An error about the current row.
    pub fn error(&self, problem: impl Into<String>) -> ImportError {
        ImportError::Line {
            file: self.path.clone(),
            line: self.lines.line(),
            problem: problem.into(),
        }
    }
}
