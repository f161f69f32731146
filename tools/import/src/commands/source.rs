//! A file of commands, which any thread can read from its start.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use tapebook_text::{CommandReader, ReadOptions};

use crate::ImportError;

/// How many bytes are read at a time.
const BLOCK: usize = 64 << 10;

pub(super) struct Source<'a> {
    pub path: &'a Path,
    file: Mutex<File>,
    /// A file that grows is read only this far.
    pub len: u64,
}

pub(super) type Reader<'a> = CommandReader<BufReader<io::Take<Pass<'a>>>>;

impl<'a> Source<'a> {
    /// A pipe is copied, as it can be read only once.
    pub fn open(path: &'a Path) -> Result<Self, ImportError> {
        let open = || {
            let mut file = File::open(path)?;
            if !file.metadata()?.is_file() {
                let mut copy = tempfile::tempfile()?;
                io::copy(&mut file, &mut copy)?;
                file = copy;
            }
            Ok(Self { path, len: file.metadata()?.len(), file: Mutex::new(file) })
        };
        open().map_err(|cause| ImportError::open(path, cause))
    }

    pub fn name(&self) -> String {
        self.path.display().to_string()
    }

    fn bytes(&self) -> io::Take<Pass<'_>> {
        Pass { file: &self.file, at: 0 }.take(self.len)
    }

    pub fn hash(&self) -> Result<blake3::Hash, ImportError> {
        let mut hasher = blake3::Hasher::new();
        hasher.update_reader(self.bytes()).map_err(|cause| ImportError::open(self.path, cause))?;
        Ok(hasher.finalize())
    }

    pub fn commands(&self, options: &ReadOptions) -> Reader<'_> {
        let bytes = BufReader::with_capacity(BLOCK, self.bytes());
        CommandReader::new(bytes, self.name(), options.clone())
    }
}

/// One reading of the file, with a place of its own.
pub(super) struct Pass<'a> {
    file: &'a Mutex<File>,
    at: u64,
}

impl Read for Pass<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        file.seek(SeekFrom::Start(self.at))?;
        file.read(buffer).inspect(|&read| self.at += read as u64)
    }
}
