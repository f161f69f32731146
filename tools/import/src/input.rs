//! A file's bytes, unpacked if need be, with the place of each.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, ErrorKind, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::ImportError;

/// How many bytes are read at a time.
const BLOCK: usize = 128 << 10;

/// How much of a file, as it is stored, has been read. Any thread may ask.
#[derive(Clone, Debug, Default)]
pub(crate) struct Meter(Arc<AtomicU64>);

impl Meter {
    pub fn bytes(&self) -> u64 {
        self.0.load(Ordering::Relaxed)
    }

    pub fn set(&self, bytes: u64) {
        self.0.store(bytes, Ordering::Relaxed);
    }
}

struct Metered(File, Meter);

impl Read for Metered {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).inspect(|&read| self.1.set(self.1.bytes() + read as u64))
    }
}

/// A window on a file or a pipe. A failure to read shows only once all before it has been taken.
pub(crate) struct Input {
    path: PathBuf,
    reader: Box<dyn Read + Send>,
    meter: Meter,
    packing: Option<&'static str>,
    buffer: Vec<u8>,
    start: usize,
    end: usize,
    /// The place of the buffer's first byte.
    base: u64,
    /// How the data ended, once it has.
    ending: Option<Result<(), String>>,
}

impl Input {
    pub fn open(path: &Path) -> Result<Self, ImportError> {
        let failed = |cause| ImportError::open(path, cause);
        let meter = Meter::default();
        let mut file = Metered(File::open(path).map_err(failed)?, meter.clone());
        let mut magic = Vec::new();
        file.by_ref().take(4).read_to_end(&mut magic).map_err(failed)?;
        let stored = BufReader::with_capacity(BLOCK / 2, Cursor::new(magic.clone()).chain(file));
        let (packing, reader): (_, Box<dyn Read + Send>) = match magic[..] {
            [0x1f, 0x8b, ..] => {
                (Some("gzip"), Box::new(flate2::bufread::MultiGzDecoder::new(stored)))
            }
            // The second is a skippable frame, with which parallel compressors begin.
            [0x28, 0xb5, 0x2f, 0xfd] | [0x50..=0x5f, 0x2a, 0x4d, 0x18] => {
                let mut decoder = zstd::Decoder::with_buffer(stored).map_err(failed)?;
                decoder.window_log_max(30).map_err(failed)?;
                (Some("zstd"), Box::new(decoder))
            }
            _ => (None, Box::new(stored)),
        };
        let (path, buffer) = (path.to_owned(), Vec::new());
        Ok(Self { path, reader, meter, packing, buffer, start: 0, end: 0, base: 0, ending: None })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn meter(&self) -> Meter {
        self.meter.clone()
    }

    /// The bytes ahead: at least `least`, unless the data ends sooner.
    #[inline]
    pub fn peek(&mut self, least: usize) -> &[u8] {
        if self.end - self.start < least {
            self.refill(least);
        }
        &self.buffer[self.start..self.end]
    }

    #[cold]
    fn refill(&mut self, least: usize) {
        self.buffer.copy_within(self.start..self.end, 0);
        self.base += self.start as u64;
        (self.start, self.end) = (0, self.end - self.start);
        while self.end < least && self.ending.is_none() {
            // Growing by the block, a false length costs no more memory than the file has bytes.
            self.buffer.resize(self.buffer.len().max(self.end + BLOCK), 0);
            match self.reader.read(&mut self.buffer[self.end..][..BLOCK]) {
                Ok(0) => self.ending = Some(Ok(())),
                Ok(read) => self.end += read,
                Err(cause) if cause.kind() == ErrorKind::Interrupted => {}
                Err(cause) => self.ending = Some(Err(self.describe(&cause))),
            }
        }
    }

    fn describe(&self, cause: &io::Error) -> String {
        let at = self.meter.bytes();
        match (self.packing, cause.kind()) {
            (Some(packing), ErrorKind::UnexpectedEof) => {
                format!("the file is cut off: its {packing} data stops short at byte {at}")
            }
            (Some(packing), _) => {
                format!("the file's {packing} data is damaged before byte {at}: {cause}")
            }
            (None, _) => format!("reading failed: {cause}"),
        }
    }

    /// The next `len` bytes, which make up `what`.
    #[inline]
    pub fn need(&mut self, len: usize, what: &str) -> Result<&[u8], ImportError> {
        if self.peek(len).len() < len {
            return Err(self.cut_off(len, what));
        }
        Ok(&self.buffer[self.start..][..len])
    }

    #[cold]
    fn cut_off(&self, len: usize, what: &str) -> ImportError {
        let left = self.end - self.start;
        self.failure().unwrap_or_else(|| {
            self.error(format!("the file is cut off: {what} needs {len} bytes, and has {left}"))
        })
    }

    /// Whether all has been taken.
    #[inline]
    pub fn is_done(&mut self) -> Result<bool, ImportError> {
        if self.peek(1).is_empty() { self.failure().map_or(Ok(true), Err) } else { Ok(false) }
    }

    /// Why the data ended early, if it did.
    pub fn failure(&self) -> Option<ImportError> {
        Some(self.error(self.ending.clone()?.err()?))
    }

    /// An error about the record that starts at the next byte.
    #[cold]
    pub fn error(&self, problem: impl Into<String>) -> ImportError {
        ImportError::Byte {
            file: self.path.clone(),
            byte: self.base + self.start as u64,
            is_compressed: self.packing.is_some(),
            problem: problem.into(),
        }
    }
}

impl Read for Input {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.fill_buf()?.read(buffer).inspect(|&read| self.consume(read))
    }
}

impl BufRead for Input {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        match (self.peek(1).is_empty(), &self.ending) {
            (true, Some(Err(problem))) => Err(io::Error::other(problem.clone())),
            _ => Ok(&self.buffer[self.start..self.end]),
        }
    }

    #[inline]
    fn consume(&mut self, len: usize) {
        self.start += len;
    }
}

/// The `N` bytes at `at`, in a record whose length has been checked.
#[inline(always)]
pub(crate) fn field<const N: usize>(record: &[u8], at: usize) -> [u8; N] {
    record[at..at + N].try_into().expect("the range has N bytes")
}

/// A byte that should be a letter, as an error shows it.
pub(crate) fn letter(byte: u8) -> String {
    if byte.is_ascii_graphic() { format!("{:?}", char::from(byte)) } else { format!("{byte:#04x}") }
}
