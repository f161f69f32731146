//! Why a server cannot start, or has to stop.

use std::fmt::Display;
use std::io;
use std::net::SocketAddr;
use std::path::Path;

use tapebook_cluster::ClusterError;

/// Why a server cannot start, or had to stop.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ServerError {
    /// The journal cannot be read or written.
    #[error(transparent)]
    Journal(#[from] tapebook_journal::Error),
    /// The node cannot join its cluster, or must leave it.
    #[error(transparent)]
    Cluster(ClusterError),
    /// The venue file, the credentials or a certificate cannot be used.
    #[error("{0}")]
    File(String),
    /// An address cannot be had.
    #[error("cannot listen on {address}: {cause}")]
    #[non_exhaustive]
    Listen {
        /// Which.
        address: SocketAddr,
        /// The system's reason.
        cause: io::Error,
    },
    /// One of the FIX gateway's records in the journal makes no sense.
    #[error("the journal's note {0:?} cannot be read; was it written by a newer release?")]
    BadNote(String),
    /// A thread could not be started, or has failed.
    #[error("the server cannot run: {0}")]
    System(#[from] io::Error),
}

impl From<ClusterError> for ServerError {
    fn from(error: ClusterError) -> Self {
        match error {
            ClusterError::Journal(error) => Self::Journal(error),
            other => Self::Cluster(other),
        }
    }
}

impl ServerError {
    pub(crate) fn file(path: &Path, cause: impl Display) -> Self {
        Self::File(format!("{}: {cause}", path.display()))
    }
}
