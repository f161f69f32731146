//! Why a backtest stopped.

use std::io;
use std::path::PathBuf;

use tapebook::{Participant, Reason, Symbol, Timestamp};
use tapebook_forensics::WhatIfError;
use tapebook_forensics::internal::DraftError;

/// Why a backtest has no report. It leaves no journal either.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum BacktestError {
    /// The journal cannot be read, or the backtest's own cannot be written.
    #[error(transparent)]
    Journal(#[from] tapebook_journal::Error),
    /// The venue file does not fit the journal.
    #[error(transparent)]
    Venue(WhatIfError),
    /// The folder for the backtest's own journal cannot be used.
    #[error("cannot write {}: {cause}", path.display())]
    #[non_exhaustive]
    Output {
        /// The folder.
        path: PathBuf,
        /// Why.
        cause: io::Error,
    },
    /// The strategy's name is taken.
    #[error("the journal already has a participant {0}; give the strategy another name")]
    NameTaken(Participant),
    /// An instrument does not take the backtest's fees or tick.
    #[error("{0}: {1}")]
    Settings(Symbol, Reason),
    /// With no latency, the strategy answers its own commands for ever.
    #[error("the strategy keeps acting at {0}, so time cannot pass; give it some latency")]
    Stuck(Timestamp),
    /// Whoever watched the progress said to stop, or the strategy gave up.
    #[error("the backtest was cancelled")]
    Cancelled,
}

impl From<WhatIfError> for BacktestError {
    fn from(error: WhatIfError) -> Self {
        match error {
            WhatIfError::Journal(error) => Self::Journal(error),
            other => Self::Venue(other),
        }
    }
}

#[doc(hidden)]
impl From<DraftError> for BacktestError {
    fn from(error: DraftError) -> Self {
        match error {
            DraftError::Journal(error) => Self::Journal(error),
            DraftError::Place(path, cause) => Self::Output { path, cause },
        }
    }
}
