//! A journal made from another, which appears whole or not at all.

use std::fmt::Display;
use std::fs::{self, File};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use tapebook::Command;
use tapebook_journal::disk::OsDisk;
use tapebook_journal::{Error, Journal, Options, Venue};
use tempfile::TempDir;

/// How many commands share one sync.
const GROUP: usize = 16_384;

/// Why a [`Draft`] cannot become a journal.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum DraftError {
    /// The folder cannot be used.
    #[error("cannot write {}: {}", .0.display(), .1)]
    Place(PathBuf, String),
    /// The venue failed.
    #[error(transparent)]
    Journal(#[from] Error),
}

/// A new journal on its way to a folder. Dropping it leaves nothing behind.
///
/// The same source and commands give the same bytes.
#[derive(Debug)]
pub struct Draft {
    venue: Venue,
    /// Beside `path`, so that a rename puts it in place.
    scratch: TempDir,
    path: PathBuf,
}

impl Draft {
    /// Starts the journal that will be `path`, made from `source`.
    ///
    /// # Errors
    /// If `path` is in use, is in the source's own folder, or cannot be written.
    pub fn begin(path: &Path, source: &Journal) -> Result<Self, DraftError> {
        let refuse = |cause: &dyn Display| DraftError::Place(path.to_owned(), cause.to_string());
        match fs::read_dir(path).map(|mut entries| entries.next().is_none()) {
            Ok(true) => {}
            Ok(false) => return Err(refuse(&"it is not empty; name a new folder")),
            Err(cause) if cause.kind() == ErrorKind::NotFound => {}
            Err(cause) => return Err(refuse(&cause)),
        }
        let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path));
        let path = path.map_err(|cause| refuse(&cause))?;
        let folder = fs::canonicalize(path.parent().unwrap_or(&path)).map_err(|e| refuse(&e))?;
        if fs::canonicalize(source.dir()).is_ok_and(|source| source == folder) {
            return Err(refuse(&"it is in the journal's own folder; choose another"));
        }
        let scratch = tempfile::Builder::new().prefix(".draft-").tempdir_in(folder);
        let scratch = scratch.map_err(|cause| refuse(&cause.kind()))?;
        let mut options = Options::default();
        let origin = source.head_hash().to_string();
        options.seed = Some(twox_hash::XxHash3_128::oneshot(origin.as_bytes()) as u64);
        let venue = Venue::open_on(OsDisk::new(scratch.path().join("journal")), options)?;
        Ok(Self { venue, scratch, path })
    }

    /// Appends a command.
    ///
    /// # Errors
    /// As [`Venue::submit`] and [`Venue::commit`].
    #[inline]
    pub fn submit(&mut self, command: &Command) -> Result<(), Error> {
        if self.venue.pending() >= GROUP {
            self.venue.commit_behind()?;
        }
        self.venue.submit(command).map(drop)
    }

    /// Puts the journal in its place.
    ///
    /// # Errors
    /// If it cannot be written or moved.
    pub fn finish(self) -> Result<(), DraftError> {
        let Self { venue, scratch, path } = self;
        venue.close()?;
        fs::rename(scratch.path().join("journal"), &path)
            .and_then(|()| File::open(path.parent().unwrap_or(&path))?.sync_all())
            .map_err(|cause| DraftError::Place(path, cause.to_string()))
    }
}
