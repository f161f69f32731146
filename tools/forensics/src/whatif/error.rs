//! Why a what-if cannot be run.

use tapebook::{Reason, Symbol};

/// Why a what-if cannot be run.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum WhatIfError {
    /// The journal cannot be read.
    #[error(transparent)]
    Journal(#[from] tapebook_journal::Error),
    /// The file sets another zone or calendar.
    #[error(
        "it sets {key} to {file}, and the journal's is {journal}. The journal's days and hours are \
         among its commands, so they cannot change; leave {key} out"
    )]
    #[non_exhaustive]
    OtherDays {
        /// `timezone` or `calendar`.
        key: &'static str,
        /// What the file has.
        file: String,
        /// What the journal has.
        journal: String,
    },
    /// The file names an instrument or an underlying that the journal never lists.
    #[error("the journal has no symbol {0}")]
    UnknownSymbol(Symbol),
    /// The file would have a matched instrument follow a feed.
    #[error("{0} is matched in the journal, which holds no feed for it to follow")]
    NoFeed(Symbol),
    /// The venue would not take the file's settings for the one named.
    #[error("{0}: {1}")]
    Refused(String, Reason),
    /// Whoever took the commands said to stop.
    #[error("the what-if was cancelled")]
    Cancelled,
}
