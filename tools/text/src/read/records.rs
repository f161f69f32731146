//! Lines to flat records, in whichever spelling the file turns out to have.

use std::io::BufRead;

use super::csv::{Row, Table};
use super::fields::Fields;
use super::{json, words};
use crate::error::{Fault, quoted};
use crate::lines::MAX_LINE;
use crate::vocabulary::{self, Shape, TYPES};
use crate::{Lines, ReadError};

/// How many lines of titles may stand above a header.
const MAX_TITLES: usize = 20;

/// What a comment opens with.
const MARKS: [&str; 3] = ["#", "//", "```"];

enum Layout {
    /// No command or header has come yet. If none but a header may, this is the first title.
    Unknown {
        titles: usize,
        first_title: Option<ReadError>,
    },
    /// JSON and words, in any mix.
    Lines,
    Table(Box<Table>),
}

impl Layout {
    /// Whether `line` is blank or a comment.
    fn passes_over(&self, line: &str) -> bool {
        let start = line.trim_start();
        let is_comment =
            is_marked(start) && !matches!(self, Self::Table(table) if may_be_row(table, line));
        start.is_empty() || is_comment
    }
}

fn is_marked(text: &str) -> bool {
    MARKS.iter().any(|mark| text.starts_with(mark))
}

/// Whether the mark that `line` opens with could be part of a value, as in the id `#1`.
fn may_be_row(table: &Table, line: &str) -> bool {
    let mut cells = line.split(char::from(table.delimiter)).map(|it| it.trim().trim_matches('"'));
    let is_heading = |it: &str| vocabulary::spells(it.trim_start_matches(['#', '/']), "type");
    let is_header = cells.clone().any(is_heading);
    let is_free_text = table.first_field().is_none_or(|field| {
        matches!(Shape::of(field), Shape::Word | Shape::Prose)
            && !["seq", "type", "side", "tif", "capacity"].contains(&field)
    });
    let is_spaced = line.trim_start().trim_start_matches(['#', '/', '`']).starts_with(' ');
    (cells.next() == Some("") || (is_free_text && !is_spaced))
        && !is_header
        && cells.any(|it| vocabulary::find(it, TYPES).is_some())
}

pub(super) struct Records<R> {
    pub lines: Lines<R>,
    /// The line on which the last record began.
    pub line: u64,
    /// How many JSON objects began on that line before it.
    earlier: u64,
    layout: Layout,
    /// What has been read and not yet used: a record's lines so far, or an array's later objects.
    text: String,
}

impl<R: BufRead> Records<R> {
    pub fn new(lines: Lines<R>) -> Self {
        let layout = Layout::Unknown { titles: 0, first_title: None };
        Self { lines, line: 0, earlier: 0, layout, text: String::new() }
    }

    pub fn place(&self, fault: Fault) -> ReadError {
        let mut error = fault.at(self.lines.name(), Some(self.line));
        if self.earlier > 0 {
            error.problem += &format!(" (in object {} of the line)", self.earlier + 1);
        }
        error
    }

    /// Puts the next record into `fields`. False at the end of the file.
    #[inline]
    pub fn next(&mut self, fields: &mut Fields) -> Result<bool, ReadError> {
        if let Layout::Table(table) = &self.layout {
            let Some(line) = self.lines.next_line()? else { return Ok(false) };
            let is_plain = table.read_plain(line, &mut fields.cells);
            if !is_plain && !self.layout.passes_over(line) {
                self.text.push_str(line);
            }
            self.line = self.lines.line();
            if is_plain {
                return Ok(true);
            }
        }
        self.next_of_any_kind(fields)
    }

    #[inline(never)]
    fn next_of_any_kind(&mut self, fields: &mut Fields) -> Result<bool, ReadError> {
        loop {
            fields.cells.clear();
            if self.text.is_empty() && !self.start_record()? {
                return match &mut self.layout {
                    Layout::Unknown { first_title, .. } => {
                        first_title.take().map_or(Ok(false), Err)
                    }
                    _ => Ok(false),
                };
            }
            let is_record = match self.layout {
                Layout::Unknown { .. } => self.find_layout(fields).map(|()| false)?,
                Layout::Lines => self.line_record(fields)?,
                Layout::Table(_) => self.row(fields)?,
            };
            if is_record {
                return Ok(true);
            }
        }
    }

    /// Reads the next line that is neither blank nor a comment.
    fn start_record(&mut self) -> Result<bool, ReadError> {
        loop {
            let line = match self.layout {
                Layout::Table(_) => self.lines.next_line()?,
                _ => self.lines.next_piece(false)?,
            };
            let Some(line) = line else { return Ok(false) };
            self.text.push_str(line);
            if self.lines.is_cut() || !self.layout.passes_over(&self.text) {
                return Ok(true);
            }
            self.text.clear();
        }
    }

    /// Takes note that a record begins on the last line read.
    fn begin(&mut self) {
        let is_same = std::mem::replace(&mut self.line, self.lines.line()) == self.line;
        self.earlier = if is_same { self.earlier + 1 } else { 0 };
    }

    fn find_layout(&mut self, fields: &mut Fields) -> Result<(), ReadError> {
        let (text, line) = (self.text.trim(), Some(self.lines.line()));
        let place = |fault: Fault| fault.at(self.lines.name(), line);
        let is_json = json::trim_punctuation(text).starts_with('{') || matches!(text, "[" | "[]");
        let not_a_command = place(Fault::new(format!(
            "{} is not a command or a header; expected JSON, a CSV header with the column type, \
             or words such as: order participant=ALFA id=1 symbol=ABC side=buy qty=100 price=20.01",
            quoted(text)
        )));
        let is_lines = is_json || self.lines.is_cut() || words::looks_like(text);
        let table = if is_lines { None } else { Table::headed_by(&self.text).transpose() };
        let table = table.transpose().map_err(place)?;
        let Layout::Unknown { titles, first_title } = &mut self.layout else { return Ok(()) };
        if let Some(table) = table {
            fields.numbers.doubts_points = table.delimiter == b';';
            self.layout = Layout::Table(Box::new(table));
        } else if is_lines || *titles == MAX_TITLES {
            first_title.take().map_or(Ok(()), Err)?;
            self.layout = Layout::Lines;
            return Ok(());
        } else if text.contains(char::is_alphanumeric) {
            *titles += 1;
            first_title.get_or_insert(not_a_command);
        }
        self.text.clear();
        Ok(())
    }

    fn line_record(&mut self, fields: &mut Fields) -> Result<bool, ReadError> {
        let start = self.text.len() - json::trim_punctuation(&self.text).len();
        self.text.drain(..start);
        if self.text.is_empty() {
            return Ok(false);
        }
        self.begin();
        if self.text.starts_with('{') {
            return self.object(fields).map(|()| true);
        } else if self.lines.is_cut() {
            let problem = format!("the line is longer than {MAX_LINE} bytes, and is not all JSON");
            return Err(self.place(Fault::new(problem)));
        }
        words::read(&self.text, fields).map_err(|fault| self.place(fault))?;
        let is_comment = self.text.starts_with('#');
        self.text.clear();
        Ok(!is_comment)
    }

    /// Reads the JSON object that the text opens with, over as many lines as it takes.
    fn object(&mut self, fields: &mut Fields) -> Result<(), ReadError> {
        let mut unseen = 0;
        loop {
            if (unseen == 0 || self.text[unseen..].contains('}'))
                && let Some(len) = json::read(&self.text, fields).map_err(|it| self.place(it))?
            {
                self.text.drain(..len);
                return Ok(());
            }
            // On a pipe, a line that was cut short must be answered, and not wait for the next.
            let is_cut = self.lines.is_cut();
            let goes_on = is_cut
                || self.lines.line() > self.line
                || self.text.trim_end().ends_with(['{', ',', ':']);
            unseen = self.text.len();
            let more =
                if goes_on && unseen < MAX_LINE { self.lines.next_piece(true)? } else { None };
            let Some(more) = more else {
                let mend = match goes_on {
                    true => format!(" within {MAX_LINE} bytes, or by the end of the file"),
                    false => "; add its }, or break its first line after a comma".to_owned(),
                };
                return Err(self.place(Fault::new(format!("the JSON object is not closed{mend}"))));
            };
            self.text.extend([if is_cut { "" } else { "\n" }, more]);
        }
    }

    /// Adds lines to a row that ends within quotes, up to one that may close them.
    fn continue_row(&mut self) -> Result<(), ReadError> {
        while let Some(line) = self.lines.next_line()?
            && self.text.len() + line.len() < MAX_LINE
        {
            self.text.extend(["\n", line]);
            if line.contains('"') {
                return Ok(());
            }
        }
        Err(self.place(Fault::new("the quotes around a cell are not closed")))
    }

    fn row(&mut self, fields: &mut Fields) -> Result<bool, ReadError> {
        self.line = self.lines.line();
        while let Layout::Table(table) = &mut self.layout {
            let first = self.text.split(char::from(table.delimiter)).next().unwrap_or("").trim();
            if is_marked(first) {
                return Err(self.place(Fault::new(format!(
                    "it is unclear whether {} is a value or comments the row out; put the value \
                     in quotes, or a space after the mark",
                    quoted(first)
                ))));
            }
            match table.read(&self.text, fields).map_err(|fault| self.place(fault))? {
                Row::Unfinished => self.continue_row()?,
                row => {
                    self.text.clear();
                    return Ok(matches!(row, Row::Command));
                }
            }
        }
        Ok(false)
    }
}
