//! Lines to flat records, in whichever spelling the file turns out to have.

use std::io::BufRead;

use super::csv::{Row, Table};
use super::fields::Fields;
use super::{json, words};
use crate::error::{Fault, quoted};
use crate::lines::MAX_LINE;
use crate::vocabulary::{self, TYPES};
use crate::{Lines, ReadError};

/// How many lines of titles may stand above a header.
const MAX_TITLES: usize = 20;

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
        // A cell may open with #, but then the row names a type too.
        let is_row = |table: &Table| {
            let cells = line.split(char::from(table.delimiter));
            let is_heading = |it: &str| vocabulary::spells(it.trim_start_matches('#'), "type");
            !start.starts_with("# ")
                && !table.opens_with_seq()
                && cells.clone().skip(1).any(|it| vocabulary::find(it, TYPES).is_some())
                && !cells.clone().any(is_heading)
        };
        let is_comment = ["#", "//", "```"].iter().any(|mark| start.starts_with(mark))
            && !matches!(self, Self::Table(table) if is_row(table));
        start.is_empty() || is_comment
    }
}

pub(super) struct Records<R> {
    pub lines: Lines<R>,
    /// The line on which the last record began.
    pub line: u64,
    layout: Layout,
    /// What has been read and not yet used: a record's lines so far, or an array's later objects.
    text: String,
}

impl<R: BufRead> Records<R> {
    pub fn new(lines: Lines<R>) -> Self {
        let layout = Layout::Unknown { titles: 0, first_title: None };
        Self { lines, line: 0, layout, text: String::new() }
    }

    pub fn place(&self, fault: Fault) -> ReadError {
        fault.at(self.lines.name(), Some(self.line))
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
        while let Some(line) = self.lines.next_line()? {
            if !self.layout.passes_over(line) {
                self.text.push_str(line);
                self.line = self.lines.line();
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Adds the next line to a record that is not finished, or fails with `problem`.
    fn continue_record(&mut self, problem: &str) -> Result<(), ReadError> {
        match self.lines.next_line()? {
            Some(line) if self.text.len() + line.len() < MAX_LINE => self.text.extend(["\n", line]),
            _ => return Err(self.place(Fault::new(problem))),
        }
        Ok(())
    }

    fn find_layout(&mut self, fields: &mut Fields) -> Result<(), ReadError> {
        let text = self.text.trim();
        let is_json = json::trim_punctuation(text).starts_with('{') || matches!(text, "[" | "[]");
        let not_a_command = self.place(Fault::new(format!(
            "{} is not a command or a header; expected JSON, a CSV header with the column type, \
             or words such as: order participant=ALFA id=1 symbol=ABC side=buy qty=100 price=20.01",
            quoted(text)
        )));
        let is_lines = is_json || words::looks_like(text);
        let table = if is_lines { None } else { Table::headed_by(&self.text).transpose() };
        let table = table.transpose().map_err(|fault| self.place(fault))?;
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
        if !self.text.starts_with('{') {
            words::read(&self.text, fields).map_err(|fault| self.place(fault))?;
            let is_comment = self.text.starts_with('#');
            self.text.clear();
            return Ok(!is_comment);
        }
        // Only a pretty-printed object may go on, or a line cut short would wait for the next.
        let is_pretty = self.text.trim_end() == "{";
        let unclosed = "the JSON object is not closed";
        loop {
            let may_be_whole =
                !is_pretty || self.text.rsplit('\n').next().unwrap_or("").contains('}');
            let read = if may_be_whole { json::read(&self.text, fields) } else { Ok(None) };
            match read.map_err(|fault| self.place(fault))? {
                Some(len) => {
                    self.text.drain(..len);
                    return Ok(true);
                }
                None if is_pretty => self.continue_record(unclosed)?,
                None => return Err(self.place(Fault::new(unclosed))),
            }
        }
    }

    fn row(&mut self, fields: &mut Fields) -> Result<bool, ReadError> {
        while let Layout::Table(table) = &mut self.layout {
            match table.read(&self.text, fields).map_err(|fault| self.place(fault))? {
                Row::Unfinished => loop {
                    let len = self.text.len();
                    self.continue_record("the quotes around a cell are not closed")?;
                    if self.text[len..].contains('"') {
                        break;
                    }
                },
                row => {
                    self.text.clear();
                    return Ok(matches!(row, Row::Command));
                }
            }
        }
        Ok(false)
    }
}
