//! The libraries' errors as the exceptions of `tapebook._errors`.

use std::ffi::CString;
use std::fmt::Display;

use pyo3::prelude::*;
use tapebook_backtest::BacktestError;
use tapebook_export::ExportError;
use tapebook_forensics::ExplainError;
use tapebook_import::ImportError;
use tapebook_journal::Error;

pyo3::import_exception!(tapebook._errors, ClosedError);
pyo3::import_exception!(tapebook._errors, InputError);
pyo3::import_exception!(tapebook._errors, JournalDamagedError);
pyo3::import_exception!(tapebook._errors, JournalError);
pyo3::import_exception!(tapebook._errors, JournalLockedError);
pyo3::import_exception!(tapebook._errors, JournalNotFoundError);
pyo3::import_exception!(tapebook._errors, TapebookWarning);

/// An exception that `?` can make from any of the libraries' errors.
pub struct Raised(PyErr);

pub type Outcome<T> = Result<T, Raised>;

pub fn input(message: impl Display) -> Raised {
    Raised(InputError::new_err(message.to_string()))
}

pub fn closed(message: &'static str) -> Raised {
    Raised(ClosedError::new_err(message))
}

/// Warns of each of `messages`, at the line that called the public API.
pub fn warn(py: Python<'_>, messages: impl IntoIterator<Item: Display>) -> PyResult<()> {
    messages.into_iter().try_for_each(|message| {
        let message = CString::new(message.to_string().replace('\0', " "))?;
        PyErr::warn(py, &py.get_type::<TapebookWarning>(), &message, 2)
    })
}

/// `message`, naming keyword arguments where it names the command line's flags.
pub fn with_keywords(message: impl Display) -> String {
    const FLAGS: [(&str, &str); 8] = [
        ("pass --decimal point or --decimal comma", "write it as 1234.5"),
        (", or pass --dates dmy or --dates mdy", ""),
        (" --dates dmy", " dates=\"dmy\""),
        (" --dates mdy", " dates=\"mdy\""),
        (" --symbol", " symbols="),
        (" --orderbook", " orderbooks="),
        (" --date", " date="),
        (" --format", " format="),
    ];
    FLAGS.iter().fold(message.to_string(), |message, (flag, words)| message.replace(flag, words))
}

impl From<Raised> for PyErr {
    fn from(Raised(error): Raised) -> Self {
        error
    }
}

impl From<PyErr> for Raised {
    fn from(error: PyErr) -> Self {
        Self(error)
    }
}

impl From<Error> for Raised {
    fn from(error: Error) -> Self {
        let message = error.to_string();
        Self(match error {
            _ if error.is_failed_check() => JournalDamagedError::new_err(message),
            Error::NotAJournal(_) => JournalNotFoundError::new_err(message),
            Error::Locked(_) => JournalLockedError::new_err(message),
            Error::PastTheEnd { .. }
            | Error::TimeFell { .. }
            | Error::TooFarAhead(_)
            | Error::Calendar(_)
            | Error::Settings(_) => InputError::new_err(message),
            _ => JournalError::new_err(message),
        })
    }
}

impl From<ImportError> for Raised {
    fn from(error: ImportError) -> Self {
        match error {
            ImportError::Journal(error) => error.into(),
            other => input(with_keywords(other)),
        }
    }
}

impl From<ExportError> for Raised {
    fn from(error: ExportError) -> Self {
        match error {
            ExportError::Journal(error) => error.into(),
            ExportError::Output(cause) => Self(cause.into()),
            other => input(other),
        }
    }
}

impl From<ExplainError> for Raised {
    fn from(error: ExplainError) -> Self {
        match error {
            ExplainError::Journal(error) => error.into(),
            unknown => input(unknown),
        }
    }
}

impl From<BacktestError> for Raised {
    fn from(error: BacktestError) -> Self {
        match error {
            BacktestError::Journal(error) => error.into(),
            BacktestError::NameTaken(_) => input(format_args!("{error} with participant=")),
            BacktestError::Venue(_) => input(format_args!("the venue file does not fit: {error}")),
            other => input(other),
        }
    }
}
