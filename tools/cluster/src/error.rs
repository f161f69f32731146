//! Why a node cannot join, or has to stop.

use std::io;

use tapebook_journal::live::Link;

/// Why a node cannot join, or has to stop. Losing touch with NATS is no such reason.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ClusterError {
    /// A setting cannot be used, or NATS refuses it.
    #[error("{0}")]
    Settings(String),
    /// The stream is set up so that it could lose messages.
    #[error("the stream cannot keep a journal: {0}")]
    Unfit(String),
    /// The stream holds nothing, and the journal does.
    #[error(
        "the stream is empty, but this journal goes to command {}. Either the stream was lost or \
         this is the wrong venue. To start the stream from this journal, which must be the longest \
         copy, seed it with the head hash {}",
        .journal.seq, .journal.chain
    )]
    #[non_exhaustive]
    Empty {
        /// Where the journal ends.
        #[doc(hidden)] // Its type is no part of the journal's API.
        journal: Link,
    },
    /// The stream ends before the journal does.
    #[error(
        "the stream has fallen behind this journal: it ends at message {last}, without all that \
         the journal holds up to command {}. Either NATS has lost acknowledged messages, or the \
         journal was written outside the cluster",
        .journal.seq
    )]
    #[non_exhaustive]
    Behind {
        /// The stream's last message.
        last: u64,
        /// Where the journal ends.
        #[doc(hidden)] // Its type is no part of the journal's API.
        journal: Link,
    },
    /// The stream and the journal have different histories.
    #[error(
        "the stream contradicts this journal: at message {message} it has another history than \
         the one that ends here at command {} with the head hash {}",
        .journal.seq, .journal.chain
    )]
    #[non_exhaustive]
    Contradicts {
        /// The message at which that showed.
        message: u64,
        /// Where the journal ends.
        #[doc(hidden)] // Its type is no part of the journal's API.
        journal: Link,
    },
    /// Messages have gone from the stream's start or middle.
    #[error("the stream has lost messages: it holds {held} of the first {last}")]
    #[non_exhaustive]
    Gaps {
        /// How many are left.
        held: u64,
        /// How many there should be.
        last: u64,
    },
    /// A message is damaged, out of place, or from a newer release.
    #[error("message {message} of the stream cannot be used: {cause}")]
    #[non_exhaustive]
    BadMessage {
        /// Its sequence number in the stream.
        message: u64,
        /// What is wrong with it.
        cause: String,
    },
    /// The local journal cannot be read or written.
    #[error(transparent)]
    Journal(#[from] tapebook_journal::Error),
    /// A thread could not be started, or has failed.
    #[error("the node cannot run: {0}")]
    System(#[from] io::Error),
}

impl ClusterError {
    pub(crate) fn bad_message(message: u64, cause: impl ToString) -> Self {
        Self::BadMessage { message, cause: cause.to_string() }
    }
}

/// Why a step of the protocol did not finish.
#[derive(Debug)]
pub(crate) enum Fault {
    /// It may work later. A write may or may not have landed.
    Passing(String),
    /// Fatal if it lasts. A NATS server that has just been replaced may answer from the past.
    Doubt(ClusterError),
    Fatal(ClusterError),
}

impl Fault {
    pub fn passing(why: impl ToString) -> Self {
        Self::Passing(why.to_string())
    }
}

impl<E: Into<ClusterError>> From<E> for Fault {
    fn from(error: E) -> Self {
        Self::Fatal(error.into())
    }
}

pub(crate) type Step<T = ()> = Result<T, Fault>;
