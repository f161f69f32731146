//! Why an import cannot go ahead.

use std::io;
use std::path::{Path, PathBuf};

use tapebook::Seq;
use tapebook_text::ReadError;

/// Why a file cannot be imported or run. Each message says where, what, and how to mend it.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ImportError {
    /// A file cannot be opened.
    #[error("cannot read {}: {cause}", file.display())]
    #[non_exhaustive]
    Open {
        /// The file.
        file: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
    /// One line is wrong.
    #[error("{} line {line}: {problem}", file.display())]
    #[non_exhaustive]
    Line {
        /// The file.
        file: PathBuf,
        /// The line, counted from 1.
        line: u64,
        /// What is wrong, and in which field.
        problem: String,
    },
    /// One record of a binary file is wrong, or cut off.
    #[error(
        "{} byte {byte}{}: {problem}",
        file.display(),
        if *is_compressed { " of the unpacked data" } else { "" }
    )]
    #[non_exhaustive]
    Byte {
        /// The file.
        file: PathBuf,
        /// Where the record starts, counted from 0.
        byte: u64,
        /// Whether that counts the bytes after decompression.
        is_compressed: bool,
        /// What is wrong.
        problem: String,
    },
    /// A file as a whole is wrong: empty, of another kind, or not the pair of the other file.
    #[error("{}: {problem}", file.display())]
    #[non_exhaustive]
    File {
        /// The file.
        file: PathBuf,
        /// What is wrong.
        problem: String,
    },
    /// The symbol or the date was not given, and the file's name does not hold it.
    #[error("{}: the file's name does not give the {what}; pass {flags}", file.display())]
    #[non_exhaustive]
    Unnamed {
        /// The file.
        file: PathBuf,
        /// What is not known.
        what: &'static str,
        /// The options that would give it.
        flags: &'static str,
    },
    /// The request does not fit its files.
    #[error("{0}")]
    Request(String),
    /// The journal cannot be opened or written.
    #[error(transparent)]
    Journal(#[from] tapebook_journal::Error),
    /// A run's journal failed while it was being written. All that was handed out is safe, and the
    /// same run of a file continues from there.
    #[error(transparent)]
    Stopped(tapebook_journal::Error),
    /// The caller's callback asked to stop. The same import or run continues from there.
    #[error("the import was cancelled")]
    Cancelled,
    /// A file failed after some of it was appended. The journal is closed, and verifies.
    #[error("{cause}. All before that is in the journal, up to command {last_seq}")]
    #[non_exhaustive]
    Partial {
        /// What is wrong with the file.
        cause: Box<ImportError>,
        /// The journal's last command.
        last_seq: Seq,
    },
}

impl From<ReadError> for ImportError {
    fn from(ReadError { file, line, problem, .. }: ReadError) -> Self {
        match line {
            Some(line) => Self::Line { file: file.into(), line, problem },
            None => Self::File { file: file.into(), problem },
        }
    }
}

impl ImportError {
    pub(crate) fn open(file: &Path, cause: io::Error) -> Self {
        Self::Open { file: file.to_owned(), cause }
    }

    /// The error as it stands once the journal has gone on from `before` to `last_seq`.
    pub(crate) fn partial(self, before: Seq, last_seq: Seq) -> Self {
        match self {
            Self::Cancelled => self,
            _ if last_seq == before => self,
            _ => Self::Partial { cause: Box::new(self), last_seq },
        }
    }

    pub(crate) fn file(file: &Path, problem: impl Into<String>) -> Self {
        Self::File { file: file.to_owned(), problem: problem.into() }
    }
}
