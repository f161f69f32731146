//! How a command ends when it cannot do its job.

use std::fmt::Display;
use std::io;
use std::path::Path;
use std::process::ExitCode;

use tapebook_cluster::ClusterError;
use tapebook_forensics::ExplainError;
use tapebook_forensics::internal::DraftError;
use tapebook_import::ImportError;
use tapebook_journal::Error;
use tapebook_server::ServerError;
use tapebook_text::ReadError;

use crate::console::tell;

pub type Outcome<T = ()> = Result<T, Failure>;

#[derive(Debug)]
pub enum Failure {
    /// A check failed, or the journal is damaged or cannot be written.
    Check(String),
    /// Bad usage or unreadable input.
    Input(String),
    /// Whoever was reading the output has stopped, which is no fault.
    ClosedPipe,
}

impl Failure {
    pub fn input(message: impl Display) -> Self {
        Self::Input(message.to_string())
    }

    pub fn unreadable(path: &Path, cause: &io::Error) -> Self {
        Self::Input(format!("cannot read {}: {cause}", path.display()))
    }

    pub fn unwritable(place: impl Display, cause: &io::Error) -> Self {
        match cause.kind() {
            io::ErrorKind::BrokenPipe => Self::ClosedPipe,
            _ => Self::Check(format!("cannot write {place}: {cause}")),
        }
    }

    /// Adds what the user should know next.
    pub fn and(self, more: impl Display) -> Self {
        let join = |first: String| {
            format!("{first}{} {more}", if first.ends_with('?') { "" } else { "." })
        };
        match self {
            Self::Check(message) => Self::Check(join(message)),
            Self::Input(message) => Self::Input(join(message)),
            Self::ClosedPipe => self,
        }
    }

    pub fn report(self) -> ExitCode {
        let (message, code) = match self {
            Self::Check(message) => (message, 1),
            Self::Input(message) => (message, 2),
            Self::ClosedPipe => return ExitCode::SUCCESS,
        };
        tell("error", message);
        ExitCode::from(code)
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        match error {
            Error::Damaged(_) | Error::BadSnapshot(_) => Self::Check(error.to_string()).and(
                "`tapebook repair` shows what can be saved, and changes nothing unless told to.",
            ),
            _ if error.is_failed_check() => Self::Check(error.to_string()),
            _ => Self::input(error),
        }
    }
}

impl From<ReadError> for Failure {
    fn from(error: ReadError) -> Self {
        Self::input(error)
    }
}

impl From<ImportError> for Failure {
    fn from(error: ImportError) -> Self {
        match error {
            ImportError::Journal(error) => error.into(),
            ImportError::Partial { .. } => {
                Self::input(error).and("With the file mended, the same command continues.")
            }
            _ => Self::input(error).and("Nothing was appended."),
        }
    }
}

impl From<ExplainError> for Failure {
    fn from(error: ExplainError) -> Self {
        match error {
            ExplainError::Journal(error) => error.into(),
            unknown => Self::input(unknown),
        }
    }
}

impl From<DraftError> for Failure {
    fn from(error: DraftError) -> Self {
        match error {
            DraftError::Journal(error) => error.into(),
            other => Self::input(other),
        }
    }
}

impl From<ServerError> for Failure {
    fn from(error: ServerError) -> Self {
        match error {
            ServerError::Journal(error @ Error::Io { .. }) => Self::Check(error.to_string())
                .and("Nothing that was acknowledged is lost. Mend the cause, and start again."),
            ServerError::Journal(error) => error.into(),
            ServerError::File(_)
            | ServerError::Listen { .. }
            | ServerError::Cluster(ClusterError::Settings(_)) => Self::input(error),
            _ => Self::Check(error.to_string()),
        }
    }
}
