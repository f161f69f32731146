//! Compressing sealed segments. Each becomes an ordinary zstd file, which `zstd -d` expands.

use tapebook::Seq;

use crate::disk::folder::{File, failed};
use crate::format::envelope::Position;
use crate::tape::segment::Segment;
use crate::tape::{Tape, names};
use crate::{Error, Flaw, Journal};

/// What [`Journal::compress`] did.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Compressed {
    /// How many segments it compressed.
    pub segments: u32,
    /// Their bytes before.
    pub before: u64,
    /// Their bytes now.
    pub after: u64,
}

impl Journal {
    /// Compresses every segment but the last, which a writer may be appending to. Readers and the
    /// writer go on meanwhile. `progress` is told each sequence number reached.
    ///
    /// A segment is removed only once its compressed twin has been read back and is durable.
    ///
    /// # Errors
    /// [`Error::Locked`] beside another compression or a repair, [`Error::Damaged`] or
    /// [`Error::Io`].
    pub fn compress(&self, mut progress: impl FnMut(Seq)) -> Result<Compressed, Error> {
        let folder = &self.tape.folder;
        let _lock = folder.lock(names::COMPRESS_LOCK)?;
        // A repair may have made an earlier segment the last since we were opened.
        let tape = Tape::open(folder)?;
        let mut done = Compressed::default();
        for number in 1..tape.end.segment {
            let plain = names::segment(number);
            let Some(mut source) = folder.open_if_there(&plain)? else { continue };
            check(&tape, number, Segment::open_named(folder, &plain, 0)?)?;
            let bytes = source.read(tape.end_of(number).offset)?;
            let name = names::compressed(&plain);
            folder.publish(names::COMPRESS_DRAFT, &name, |file| {
                write_compressed(file, &bytes)?;
                done.after += file.size()?;
                check(&tape, number, Segment::over(folder.open(names::COMPRESS_DRAFT)?, &name, 0)?)
            })?;
            folder.remove(&plain)?;
            done.segments += 1;
            done.before += bytes.len() as u64;
            progress(tape.end_of(number).seq);
        }
        folder.sync()?;
        Ok(done)
    }
}

pub(super) fn write_compressed(file: &mut File, plain: &[u8]) -> Result<(), Error> {
    let packed = zstd::bulk::compress(plain, zstd::DEFAULT_COMPRESSION_LEVEL);
    file.write(&packed.map_err(|cause| failed("compress into", &file.path, cause))?)
}

/// Checks that `segment` is the whole of segment `number`.
fn check(tape: &Tape, number: u32, mut segment: Segment) -> Result<(), Error> {
    let start = tape.header_of(number).after.in_next_segment();
    if segment.header()? != Ok(tape.header_of(number)) {
        return Err(segment.damage(Position { offset: 0, ..start }, Flaw::Header).into());
    }
    match segment.walk(tape.id, start, |_, _, _| {})? {
        (end, None) if end == tape.end_of(number) => Ok(()),
        (end, flaw) => Err(segment.damage(end, flaw.unwrap_or(Flaw::BrokenChain)).into()),
    }
}
