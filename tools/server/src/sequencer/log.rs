//! Where frames become durable.

use tapebook_cluster::Cluster;
use tapebook_journal::live::{Frame, Recorder};

use crate::ServerError;
use crate::hub::Role;

/// Why a leader's turn ends early. Its last frame may or may not be durable.
pub(crate) enum Interruption {
    Deposed,
    Failed(ServerError),
}

impl<E: Into<ServerError>> From<E> for Interruption {
    fn from(error: E) -> Self {
        Self::Failed(error.into())
    }
}

pub(crate) enum Log {
    Local(Recorder),
    Cluster(Cluster),
}

impl Log {
    /// Once it is the leader's, the local journal holds all that was ever acknowledged.
    pub fn role(&mut self) -> Result<Role, ServerError> {
        match self {
            Self::Local(_) => Ok(Role::Leader),
            Self::Cluster(cluster) => Ok(cluster.role()?),
        }
    }

    pub fn commit(&mut self, frame: Frame) -> Result<(), Interruption> {
        match self {
            Self::Local(recorder) => Ok(recorder.append(frame)?),
            Self::Cluster(cluster) => cluster.commit(frame).or(Err(Interruption::Deposed)),
        }
    }

    /// Waits until all that was committed can be read from the local journal.
    pub fn flush(&mut self) -> Result<(), Interruption> {
        match self {
            Self::Local(_) => Ok(()),
            Self::Cluster(cluster) => Ok(cluster.flush()?),
        }
    }

    pub fn close(self) -> Result<(), ServerError> {
        match self {
            Self::Local(recorder) => Ok(recorder.close()?),
            Self::Cluster(cluster) => Ok(cluster.close()?),
        }
    }
}
