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

/// A [`ReadError`] that does not yet know its place. It is boxed, as every field may return one.
#[derive(Clone, Debug)]
pub(crate) struct Fault(Box<ReadError>);

impl Fault {
    #[cold]
    pub fn new(problem: impl Into<String>) -> Self {
        let (file, problem) = (String::new(), problem.into());
        Self(Box::new(ReadError { file, line: None, field: None, problem, is_ambiguous: false }))
    }

    #[cold]
    pub fn of(field: &'static str, problem: impl Into<String>) -> Self {
        Self::new(problem).about(Some(field))
    }

    #[cold]
    pub fn missing(what: &str, field: &'static str) -> Self {
        Self::of(field, format!("{what} needs the field {field}"))
    }

    #[cold]
    pub fn value(field: &'static str, value: &str, error: ValueError) -> Self {
        let mut fault = Self::of(field, format!("{field} {}: {error}", quoted(value)));
        fault.0.is_ambiguous = error.is_ambiguous();
        fault
    }

    pub fn about(mut self, field: Option<&'static str>) -> Self {
        self.0.field = field;
        self
    }

    /// The fault as it reads in a file that no flag applies to.
    pub fn without_flags(self) -> Self {
        match self.0.field.filter(|_| self.0.is_ambiguous) {
            Some(field) => Self::of(
                field,
                format!(
                    "{field} has two readings; write a number as 1250 or 1.25, and a date as YYYY-MM-DD"
                ),
            ),
            None => self,
        }
    }

    pub fn field(&self) -> Option<&'static str> {
        self.0.field
    }

    #[cold]
    pub fn at(self, file: &str, line: Option<u64>) -> ReadError {
        ReadError { file: file.to_owned(), line, ..*self.0 }
    }
}

/// A user's text as a message quotes it: escaped, and cut short.
pub(crate) fn quoted(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("{:?}...", &text[..end]),
        None => format!("{text:?}"),
    }
}
