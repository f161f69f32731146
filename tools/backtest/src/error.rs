//! Why a backtest stopped.

use tapebook::{Participant, Reason, Symbol, Timestamp};
use tapebook_forensics::{DraftError, WhatIfError};

/// Why a backtest has no report. It leaves no journal either.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum BacktestError {
    /// The journal cannot be read.
    #[error(transparent)]
    Journal(#[from] tapebook_journal::Error),
    /// The other rules do not fit the journal.
    #[error(transparent)]
    Rules(WhatIfError),
    /// The backtest's own journal cannot be written.
    #[error(transparent)]
    Output(#[from] DraftError),
    /// The strategy's name is taken.
    #[error("the journal already has a participant {0}; give the strategy another name")]
    NameTaken(Participant),
    /// An instrument does not take the backtest's fees or tick.
    #[error("{0}: {1}")]
    Settings(Symbol, Reason),
    /// With no latency, the strategy answers its own commands for ever.
    #[error("the strategy keeps acting at {0}, so time cannot pass; give it some latency")]
    Stuck(Timestamp),
    /// Whoever watched the progress said to stop.
    #[error("the backtest was interrupted")]
    Interrupted,
}

impl From<WhatIfError> for BacktestError {
    fn from(error: WhatIfError) -> Self {
        match error {
            WhatIfError::Journal(error) => Self::Journal(error),
            other => Self::Rules(other),
        }
    }
}
