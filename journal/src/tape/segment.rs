//! Reading one segment file, plain or compressed.

use std::io::{self, BufReader, Read};
use std::path::PathBuf;

use tapebook::Seq;

use super::names;
use crate::disk::folder::{File, Folder, failed};
use crate::format::envelope::{FrameHeader, HeaderError, JournalId, Position, SegmentHeader};
use crate::{Damage, Error, Flaw};

const BUFFER: usize = 64 << 10;
/// The longest header of a zstd frame.
const ZSTD_HEADER: u64 = 18;
/// zstd allocates the window that a header claims. 8 MiB is enough for every level up to 19.
const ZSTD_WINDOW_LOG: u32 = 23;

/// What was read, or else what is wrong with the bytes. The outer error is the system's.
pub(crate) type Checked<T> = Result<Result<T, Flaw>, Error>;

pub(crate) struct Segment {
    pub name: String,
    pub path: PathBuf,
    /// Its length before compression, unless a compressor left that out.
    pub len: Option<u64>,
    bytes: Box<dyn Read + Send>,
}

/// The disk's own error, marked so that it can be told from the decompressor's.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
struct FromDisk(io::Error);

struct Marked(File);

impl Read for Marked {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.inner.read(buffer).map_err(|error| io::Error::new(error.kind(), FromDisk(error)))
    }
}

impl Segment {
    /// Opens segment `number` at `offset`, if it is there.
    ///
    /// The plain file comes first, as compression removes it last.
    pub fn open(folder: &Folder, number: u32, offset: u64) -> Result<Option<Self>, Error> {
        let plain = names::segment(number);
        for name in [plain.clone(), names::compressed(&plain)] {
            match Self::open_named(folder, &name, offset) {
                Err(error) if error.is_not_found() => {}
                opened => return opened.map(Some),
            }
        }
        Ok(None)
    }

    pub fn open_named(folder: &Folder, name: &str, offset: u64) -> Result<Self, Error> {
        Self::over(folder.open(name)?, name, offset)
    }

    /// Reads `file` as a segment called `name`.
    pub fn over(mut file: File, name: &str, offset: u64) -> Result<Self, Error> {
        let (name, path) = (name.to_owned(), file.path.clone());
        if !names::is_compressed(&name) {
            let len = Some(file.size()?);
            file.seek(offset)?;
            let bytes = Box::new(BufReader::with_capacity(BUFFER, Marked(file)));
            return Ok(Self { name, path, len, bytes });
        }
        let len = zstd::zstd_safe::get_frame_content_size(&file.read(ZSTD_HEADER)?).ok().flatten();
        file.seek(0)?;
        let bytes = zstd::Decoder::new(Marked(file))
            .and_then(|mut decoder| decoder.window_log_max(ZSTD_WINDOW_LOG).map(|()| decoder))
            .map_err(|cause| failed("expand", &path, cause))?;
        let mut segment = Self { name, path, len, bytes: Box::new(bytes) };
        // A flaw on the way shows again at the next read, where there is a place to name.
        let skipped = io::copy(&mut (&mut segment.bytes).take(offset), &mut io::sink());
        if segment.classify(skipped)?.is_err() {
            segment.bytes = Box::new(io::empty());
        }
        Ok(segment)
    }

    fn classify<T>(&self, read: io::Result<T>) -> Checked<T> {
        match read.map_err(io::Error::downcast) {
            Ok(value) => Ok(Ok(value)),
            Err(Ok(FromDisk(cause))) => Err(failed("read", &self.path, cause)),
            Err(Err(_)) => Ok(Err(Flaw::Compression)),
        }
    }

    /// Appends up to `limit` bytes to `bytes`, which grows only as they arrive.
    pub fn read(&mut self, limit: usize, bytes: &mut Vec<u8>) -> Checked<usize> {
        let read = (&mut self.bytes).take(limit as u64).read_to_end(bytes);
        self.classify(read)
    }

    /// Replaces `bytes` with exactly `len` more.
    fn read_exactly(&mut self, len: usize, bytes: &mut Vec<u8>) -> Checked<()> {
        bytes.clear();
        let read = self.read(len, bytes)?;
        Ok(read.and_then(|read| if read == len { Ok(()) } else { Err(Flaw::CutShort) }))
    }

    /// Reads the header, for which the segment must stand at offset 0.
    pub fn header(&mut self) -> Checked<SegmentHeader> {
        let mut bytes = Vec::new();
        if let Err(flaw) = self.read(SegmentHeader::LEN, &mut bytes)? {
            return Ok(Err(flaw));
        }
        match SegmentHeader::parse(&bytes) {
            Ok(header) => Ok(Ok(header)),
            Err(HeaderError::Damaged) => Ok(Err(Flaw::Header)),
            Err(HeaderError::Newer(version)) => {
                Err(Error::NewerFormat { path: self.path.clone(), version })
            }
        }
    }

    /// Reads and checks the frame that should start `at` where the segment stands, into `payload`.
    /// There is none if the file ends just there.
    pub fn frame(
        &mut self,
        id: JournalId,
        at: Position,
        payload: &mut Vec<u8>,
    ) -> Checked<Option<FrameHeader>> {
        match self.read_exactly(FrameHeader::LEN, payload)? {
            Err(Flaw::CutShort) if payload.is_empty() => return Ok(Ok(None)),
            Err(flaw) => return Ok(Err(flaw)),
            Ok(()) => {}
        }
        let Some(header) = FrameHeader::parse(id, payload) else { return Ok(Err(Flaw::Checksum)) };
        if header.after != at.seq {
            return Ok(Err(Flaw::OutOfSequence));
        }
        let read = self.read_exactly(header.payload_len(), payload)?;
        Ok(read.and_then(|()| header.check(at.chain, payload)).map(|()| Some(header)))
    }

    /// Reads whole frames from `at` on. Returns where they end, and what stands there instead.
    pub fn walk(
        &mut self,
        id: JournalId,
        mut at: Position,
        mut visit: impl FnMut(Position, &FrameHeader, &[u8]),
    ) -> Result<(Position, Option<Flaw>), Error> {
        let mut payload = Vec::new();
        loop {
            match self.frame(id, at, &mut payload)? {
                Ok(Some(header)) => {
                    visit(at, &header, &payload);
                    at = header.end(at);
                }
                Ok(None) => return Ok((at, None)),
                Err(flaw) => return Ok((at, Some(flaw))),
            }
        }
    }

    /// The highest sequence number in any frame header, at any offset, in the rest of the file.
    pub fn highest_seq(&mut self, id: JournalId) -> Result<Option<Seq>, Error> {
        let (mut window, mut highest) = (Vec::new(), None);
        loop {
            let is_last = !matches!(self.read(BUFFER, &mut window)?, Ok(BUFFER));
            let found = memchr::memmem::find_iter(&window, FrameHeader::MAGIC);
            let headers = found.filter_map(|start| FrameHeader::parse(id, &window[start..]));
            highest = highest.max(headers.map(|header| header.last_seq()).max());
            if is_last {
                return Ok(highest);
            }
            window.drain(..window.len() - FrameHeader::LEN);
        }
    }

    /// Writes the next `len` bytes to `file`. They stood `at` a place that is named if they fail.
    pub fn copy_to(&mut self, file: &mut File, len: u64, at: Position) -> Result<(), Error> {
        let (mut piece, mut left) = (Vec::new(), len);
        while left > 0 {
            let read = self.read_exactly(left.min(1 << 20) as usize, &mut piece)?;
            read.map_err(|flaw| self.damage(at, flaw))?;
            file.write(&piece)?;
            left -= piece.len() as u64;
        }
        Ok(())
    }

    pub fn damage(&self, at: Position, flaw: Flaw) -> Damage {
        Damage { path: self.path.clone(), offset: at.offset, seq: Seq(at.seq.0 + 1), flaw }
    }
}

/// Replaces a segment by a plain one with `header`, and its own frames up to the offset `end`.
pub(crate) fn rewrite(folder: &Folder, header: SegmentHeader, end: u64) -> Result<(), Error> {
    let start = header.after.in_next_segment();
    let name = names::segment(start.segment);
    folder.publish(names::DRAFT, &name, |file| {
        file.write(&header.encode())?;
        match Segment::open(folder, start.segment, start.offset)? {
            Some(mut old) => old.copy_to(file, end - start.offset, start),
            None if end == start.offset => Ok(()),
            None => Err(missing(folder, start).into()),
        }
    })?;
    if folder.open_if_there(&names::compressed(&name))?.is_some() {
        folder.remove(&names::compressed(&name))?;
        folder.sync()?;
    }
    Ok(())
}

/// The damage of a missing segment, which would have held `start`.
pub(crate) fn missing(folder: &Folder, start: Position) -> Damage {
    let path = folder.path(&names::segment(start.segment));
    Damage { path, offset: 0, seq: Seq(start.seq.0 + 1), flaw: Flaw::Missing }
}
