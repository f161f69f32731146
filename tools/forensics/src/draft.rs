//! A journal or a file made from a journal, which appears whole or not at all.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use tapebook::Command;
use tapebook_journal::disk::OsDisk;
use tapebook_journal::{Error, Journal, Options, Venue};
use tempfile::{NamedTempFile, TempDir};

/// How many commands share one sync.
const GROUP: usize = 16_384;

/// Why a draft cannot take its place.
#[derive(Debug, thiserror::Error)]
pub enum DraftError {
    /// The path cannot be used.
    #[error("cannot write {}: {}", .0.display(), .1)]
    Place(PathBuf, io::Error),
    /// The venue failed.
    #[error(transparent)]
    Journal(#[from] Error),
}

/// Checks that `path` is free for a new folder, or is an empty one.
pub fn check_unused(path: &Path) -> Result<(), DraftError> {
    let cause = match fs::read_dir(path).map(|mut entries| entries.next().is_none()) {
        Ok(true) => return Ok(()),
        Ok(false) => io::Error::other("it is not empty; name a new folder"),
        Err(cause) if cause.kind() == ErrorKind::NotFound => return Ok(()),
        Err(cause) => cause,
    };
    Err(DraftError::Place(path.to_owned(), cause))
}

/// Resolves `path`, and has `make` start its draft in the same folder, where a rename can reach.
fn beside<T>(
    path: &Path,
    source: &Journal,
    make: impl FnOnce(&tempfile::Builder<'_, '_>, &Path) -> io::Result<T>,
) -> Result<(T, PathBuf), DraftError> {
    let start = || {
        let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
        let folder = fs::canonicalize(path.parent().unwrap_or(&path))?;
        if fs::canonicalize(source.dir()).is_ok_and(|source| source == folder) {
            return Err(io::Error::other("it is in the journal's own folder; choose another"));
        }
        // The whole error would name the draft, which the user never asked for.
        let draft = make(tempfile::Builder::new().prefix(".draft-"), &folder);
        Ok((draft.map_err(|cause| cause.kind())?, path))
    };
    start().map_err(|cause| DraftError::Place(path.to_owned(), cause))
}

/// A file on its way to a name. Dropping it leaves nothing behind.
#[derive(Debug)]
pub struct DraftFile {
    file: NamedTempFile,
    path: PathBuf,
}

impl DraftFile {
    /// Starts the file that will be `path`, made from `source`.
    pub fn begin(path: &Path, source: &Journal) -> Result<Self, DraftError> {
        // A temporary file's own mode would let only its owner read the result.
        let (file, path) =
            beside(path, source, |draft, folder| draft.make_in(folder, |it| File::create_new(it)))?;
        Ok(Self { file, path })
    }

    /// Puts the file in its place.
    pub fn finish(self) -> io::Result<()> {
        self.file.persist(self.path).map(drop).map_err(|failed| failed.error)
    }
}

impl Write for DraftFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.as_file().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.as_file().flush()
    }
}

/// A new journal on its way to a folder. Dropping it leaves nothing behind.
///
/// The same source and commands give the same bytes.
#[derive(Debug)]
pub struct Draft {
    venue: Venue,
    scratch: TempDir,
    path: PathBuf,
}

impl Draft {
    /// Starts the journal that will be `path`, made from `source`.
    ///
    /// # Errors
    /// If `path` is in use, is in the source's own folder, or cannot be written.
    pub fn begin(path: &Path, source: &Journal) -> Result<Self, DraftError> {
        check_unused(path)?;
        let (scratch, path) = beside(path, source, |draft, folder| draft.tempdir_in(folder))?;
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
            .map_err(|cause| DraftError::Place(path, cause))
    }
}
