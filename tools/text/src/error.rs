use std::fmt;

use crate::ValueError;

/// Why a file cannot be read. It prints as where, what, and how to mend it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ReadError {
    /// The file's name.
    pub file: String,
    /// The line, counted from 1, unless the file as a whole is at fault.
    pub line: Option<u64>,
    /// The field at fault, if one is.
    pub field: Option<&'static str>,
    /// What is wrong.
    pub problem: String,
    /// Whether a value has two readings, so that the rest of the file might settle it. See
    /// [`CommandReader::survey`](crate::CommandReader::survey).
    pub is_ambiguous: bool,
}

impl fmt::Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.file)?;
        if let Some(line) = self.line {
            write!(f, " line {line}")?;
        }
        write!(f, ": {}", self.problem)
    }
}

impl std::error::Error for ReadError {}

/// A [`ReadError`] that does not yet know its place.
#[derive(Clone, Debug)]
pub(crate) struct Fault {
    pub field: Option<&'static str>,
    problem: String,
    is_ambiguous: bool,
}

impl Fault {
    pub fn new(problem: impl Into<String>) -> Self {
        Self { field: None, problem: problem.into(), is_ambiguous: false }
    }

    pub fn of(field: &'static str, problem: impl Into<String>) -> Self {
        Self { field: Some(field), ..Self::new(problem) }
    }

    pub fn value(field: &'static str, value: &str, error: &ValueError) -> Self {
        let problem = format!("{field} {}: {error}", quoted(value));
        Self { is_ambiguous: error.is_ambiguous, ..Self::of(field, problem) }
    }

    pub fn at(self, file: &str, line: Option<u64>) -> ReadError {
        let Self { field, problem, is_ambiguous } = self;
        ReadError { file: file.to_owned(), line, field, problem, is_ambiguous }
    }
}

/// A user's text as a message quotes it: escaped, and cut short.
pub(crate) fn quoted(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("{:?}...", &text[..end]),
        None => format!("{text:?}"),
    }
}
