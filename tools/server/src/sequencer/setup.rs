//! The venue file that a server was started with.

use std::path::PathBuf;

use tapebook::{Command, State, Timestamp};
use tapebook_text::VenueFile;

use crate::ServerError;

pub(crate) struct Setup {
    file: VenueFile,
    pub hash: blake3::Hash,
}

impl Setup {
    /// The note that holds the hash of the file that was last applied. A restart with the same file
    /// then does not undo what an operator has changed since.
    pub const NOTE: &str = "serve/venue";

    pub fn read(path: PathBuf) -> Result<Self, ServerError> {
        let bytes = std::fs::read(&path).map_err(|cause| ServerError::file(&path, cause))?;
        let file = VenueFile::read(&bytes[..], &path.display().to_string(), None);
        let file = file.map_err(|error| ServerError::File(error.to_string()))?;
        Ok(Self { file, hash: blake3::hash(&bytes) })
    }

    pub fn commands(&self, state: &State, time: Timestamp) -> Result<Vec<Command>, ServerError> {
        self.file.commands(state, time).map_err(|error| ServerError::File(error.to_string()))
    }
}
