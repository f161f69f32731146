//! A [`Disk`] whose errors name their file, and which can replace a file atomically.

use std::io::{self, Read, SeekFrom};
use std::path::PathBuf;
use std::sync::Arc;

use super::{Disk, DiskFile, os};
use crate::Error;

#[derive(Clone, Debug)]
pub(crate) struct Folder(Arc<dyn Disk>);

#[derive(Debug)]
pub(crate) struct File {
    pub inner: Box<dyn DiskFile>,
    pub path: PathBuf,
}

pub(crate) fn failed(action: &'static str, path: impl Into<PathBuf>, cause: io::Error) -> Error {
    Error::Io { action, path: path.into(), cause }
}

impl Folder {
    pub fn new(disk: impl Disk + 'static) -> Self {
        Self(Arc::new(disk))
    }

    pub fn dir(&self) -> PathBuf {
        self.0.path().to_owned()
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn make(&self) -> Result<(), Error> {
        self.0.make().map_err(|cause| failed("make the folder", self.dir(), cause))
    }

    /// The files' names in order. A missing folder has none.
    pub fn list(&self) -> Result<Vec<String>, Error> {
        let mut names = match self.0.list() {
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => Vec::new(),
            listed => listed.map_err(|cause| failed("list the folder", self.dir(), cause))?,
        };
        names.sort_unstable();
        Ok(names)
    }

    pub fn open(&self, name: &str) -> Result<File, Error> {
        self.named(name, self.0.open(name))
    }

    pub fn open_if_there(&self, name: &str) -> Result<Option<File>, Error> {
        match self.open(name) {
            Err(error) if error.is_not_found() => Ok(None),
            opened => opened.map(Some),
        }
    }

    pub fn open_or_create(&self, name: &str) -> Result<File, Error> {
        self.named(name, self.0.open_or_create(name))
    }

    fn named(&self, name: &str, opened: io::Result<Box<dyn DiskFile>>) -> Result<File, Error> {
        let path = self.path(name);
        match opened {
            Ok(inner) => Ok(File { inner, path }),
            Err(cause) => Err(failed("open", path, cause)),
        }
    }

    /// Takes the lock on the file `name` for as long as the result lives.
    pub fn lock(&self, name: &str) -> Result<File, Error> {
        let mut file = self.open_or_create(name)?;
        let is_ours = file.attempt("lock", |file| file.try_lock())?;
        if is_ours { Ok(file) } else { Err(Error::Locked(self.dir())) }
    }

    pub fn rename(&self, from: &str, to: &str) -> Result<(), Error> {
        self.0.rename(from, to).map_err(|cause| failed("rename", self.path(from), cause))
    }

    /// Removes a file, if it is there.
    pub fn remove(&self, name: &str) -> Result<(), Error> {
        match self.0.remove(name) {
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => Ok(()),
            removed => removed.map_err(|cause| failed("remove", self.path(name), cause)),
        }
    }

    pub fn sync(&self) -> Result<(), Error> {
        self.0.sync().map_err(|cause| failed("sync the folder", self.dir(), cause))
    }

    /// Puts what `fill` writes under `name`, durably. After a crash the name holds all or none.
    ///
    /// The caller must hold the lock that guards the name `draft`.
    pub fn publish(
        &self,
        draft: &str,
        name: &str,
        fill: impl FnOnce(&mut File) -> Result<(), Error>,
    ) -> Result<(), Error> {
        // A draft left by a crash goes first: it may be the same file as a published one.
        self.remove(draft)?;
        let mut file = self.open_or_create(draft)?;
        if let Err(error) = fill(&mut file).and_then(|()| file.sync()) {
            // The disk may be full, so give the space back. The first error is the one to tell.
            let _ = self.remove(draft);
            return Err(error);
        }
        self.rename(draft, name)?;
        self.sync()
    }
}

impl File {
    pub fn attempt<T>(
        &mut self,
        action: &'static str,
        operation: impl FnOnce(&mut dyn DiskFile) -> io::Result<T>,
    ) -> Result<T, Error> {
        operation(&mut *self.inner).map_err(|cause| failed(action, &self.path, cause))
    }

    pub fn size(&mut self) -> Result<u64, Error> {
        self.attempt("measure", |file| file.size())
    }

    pub fn seek(&mut self, offset: u64) -> Result<(), Error> {
        self.attempt("seek in", |file| file.seek(SeekFrom::Start(offset))).map(drop)
    }

    /// Up to `limit` bytes from where the file stands. Memory grows only as bytes arrive.
    pub fn read(&mut self, limit: u64) -> Result<Vec<u8>, Error> {
        let mut bytes = Vec::new();
        self.attempt("read", |file| file.take(limit).read_to_end(&mut bytes))?;
        Ok(bytes)
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<(), Error> {
        self.attempt("write", |file| file.write_all(bytes))
    }

    /// Appends the rest of `from`.
    pub fn copy(&mut self, from: &mut File) -> Result<(), Error> {
        loop {
            match from.read(1 << 20)? {
                piece if piece.is_empty() => return Ok(()),
                piece => self.write(&piece)?,
            }
        }
    }

    pub fn truncate(&mut self, len: u64) -> Result<(), Error> {
        self.attempt("truncate", |file| file.truncate(len))
    }

    pub fn sync(&mut self) -> Result<(), Error> {
        self.attempt("sync", |file| file.sync())
    }

    /// As [`File::sync`], for a reader. A read-only medium has nothing to lose.
    pub fn sync_if_writable(&mut self) -> Result<(), Error> {
        let excused = |error| if os::is_not_ours(&error) { Ok(()) } else { Err(error) };
        self.attempt("sync", |file| file.sync().or_else(excused))
    }
}
