//! The journal of a what-if, which appears whole or not at all.

use std::fmt::Display;
use std::fs::{self, File};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use tapebook::Command;
use tapebook_journal::{Error, Venue};
use tempfile::TempDir;

use crate::append::GROUP;
use crate::failure::{Failure, Outcome};

pub struct Output {
    venue: Venue,
    /// Beside `path`, so that a rename puts it in place. Dropping it removes it.
    draft: TempDir,
    path: PathBuf,
}

impl Output {
    /// Starts the journal that will be `path`, made from the one in `source`.
    pub fn begin(path: &Path, source: &Path) -> Outcome<Self> {
        let refuse = |cause: &dyn Display| {
            Failure::Input(format!("cannot write {}: {cause}", path.display()))
        };
        match fs::read_dir(path).map(|mut entries| entries.next().is_none()) {
            Ok(true) => {}
            Ok(false) => return Err(refuse(&"it is not empty; name a new folder")),
            Err(cause) if cause.kind() == ErrorKind::NotFound => {}
            Err(cause) => return Err(refuse(&cause)),
        }
        let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path));
        let path = path.map_err(|cause| refuse(&cause))?;
        let folder = fs::canonicalize(path.parent().unwrap_or(&path)).map_err(|e| refuse(&e))?;
        if fs::canonicalize(source).is_ok_and(|source| source == folder) {
            return Err(refuse(&"it is in the journal's own folder; choose another"));
        }
        let draft = tempfile::Builder::new().prefix(".whatif-").tempdir_in(folder);
        let draft = draft.map_err(|cause| refuse(&cause.kind()))?;
        Ok(Self { venue: Venue::open(draft.path().join("journal"))?, draft, path })
    }

    pub fn submit(&mut self, command: &Command) -> Result<(), Error> {
        if self.venue.pending() >= GROUP {
            self.venue.commit_behind()?;
        }
        self.venue.submit(command).map(drop)
    }

    pub fn finish(self) -> Outcome {
        let Self { venue, draft, path } = self;
        venue.close()?;
        fs::rename(draft.path().join("journal"), &path)
            .and_then(|()| File::open(path.parent().unwrap_or(&path))?.sync_all())
            .map_err(|cause| Failure::unwritable(path.display(), &cause))
    }
}
