//! Appending frames. All that decides whether an acknowledged command survives is in this file.

use super::{Tape, head, is_journal, names, segment};
use crate::disk::folder::{File, Folder};
use crate::format::envelope::{FrameHeader, Head, JournalId, Position, SegmentHeader};
use crate::{Error, Notice};

#[derive(Debug)]
pub(crate) struct Writer {
    pub folder: Folder,
    pub id: JournalId,
    pub end: Position,
    segment_bytes: u64,
    segment: File,
    head: File,
    _lock: File,
}

/// A tape that is locked and checked, but not yet changed.
pub(crate) struct Claim {
    pub tape: Tape,
    lock: File,
    is_new: bool,
}

impl Claim {
    /// Locks the journal in `folder`, or starts one there under `new_id`.
    pub fn new(folder: &Folder, new_id: JournalId) -> Result<Self, Error> {
        if !is_journal(&folder.list()?) {
            folder.make()?;
        }
        let lock = folder.lock(names::LOCK)?;
        let is_new = !is_journal(&folder.list()?);
        if is_new {
            start_segment(folder, SegmentHeader { id: new_id, after: Position::ORIGIN })?;
        }
        Ok(Self { tape: Tape::open(folder)?, lock, is_new })
    }

    /// Sets a torn tail aside, and makes all that is left durable before anyone is told of it.
    pub fn recover(self, segment_bytes: u64, notices: &mut Vec<Notice>) -> Result<Writer, Error> {
        let Self { tape, lock, is_new } = self;
        let Tape { ref folder, id, end, .. } = tape;
        for mut notice in tape.notices().into_iter().filter(|_| !is_new) {
            if let Notice::TornTail { kept_as, .. } = &mut notice {
                *kept_as = Some(folder.path(&keep_torn_tail(&tape)?));
            }
            notices.push(notice);
        }

        // After a failed sync the kernel may show pages that it will never write, and report the
        // next sync as a success. Frames that the head does not vouch for are so written afresh.
        let name = names::segment(end.segment);
        let is_vouched_for = tape.head == Some(end) || end.offset == SegmentHeader::LEN as u64;
        if !is_vouched_for || folder.open_if_there(&name)?.is_none() {
            segment::rewrite(folder, tape.header_of(end.segment), end.offset)?;
        }
        let mut segment = folder.open_or_create(&name)?;
        if tape.torn > 0 {
            segment.truncate(end.offset)?;
        }
        segment.sync()?;
        segment.seek(end.offset)?;
        // The head must not come to name a segment whose own name could still be lost.
        folder.sync()?;

        let mut head = folder.open_or_create(names::HEAD)?;
        head::write(&mut head, Head { id, durable: end })?;
        head.sync()?;
        if tape.head.is_none() {
            folder.sync()?;
        }
        head.attempt("lock", |file| file.lock())?;
        Ok(Writer { folder: tape.folder, id, end, segment_bytes, segment, head, _lock: lock })
    }
}

fn start_segment(folder: &Folder, header: SegmentHeader) -> Result<File, Error> {
    let name = names::segment(header.after.segment + 1);
    folder.publish(names::DRAFT, &name, |file| file.write(&header.encode()))?;
    let mut file = folder.open_or_create(&name)?;
    file.seek(SegmentHeader::LEN as u64)?;
    Ok(file)
}

/// Copies the torn tail to a file of its own, and returns that file's name.
fn keep_torn_tail(tape: &Tape) -> Result<String, Error> {
    let mut bytes = Vec::new();
    let mut segment = tape.segment_at(tape.end)?;
    segment.read(tape.torn as usize, &mut bytes)?.map_err(|flaw| segment.damage(tape.end, flaw))?;
    let name = names::torn_tail(tape.end.segment, tape.end.offset, &bytes);
    tape.folder.publish(names::DRAFT, &name, |file| file.write(&bytes))?;
    Ok(name)
}

impl Writer {
    /// Makes one frame durable, and returns where it starts. After an error, write no more.
    ///
    /// `frame` is room for the header, and then the payload.
    pub fn append(&mut self, header: FrameHeader, frame: &mut [u8]) -> Result<Position, Error> {
        if self.end.offset >= self.segment_bytes.max(SegmentHeader::LEN as u64 + 1) {
            let header = SegmentHeader { id: self.id, after: self.end };
            self.segment = start_segment(&self.folder, header)?;
            self.end = self.end.in_next_segment();
        }
        let start = self.end;
        frame[..FrameHeader::LEN].copy_from_slice(&header.encode(self.id));

        if let Err(error) = self.segment.write(frame).and_then(|()| self.segment.sync()) {
            // Recovery copes if this fails too, but a reader should not meet the frame before it.
            let _ = self.segment.truncate(start.offset);
            return Err(error);
        }
        self.end = header.end(start);
        head::write(&mut self.head, Head { id: self.id, durable: self.end })?;
        Ok(start)
    }

    /// Makes the head durable, so that even after a loss of power it vouches for every frame.
    pub fn sync_head(&mut self) -> Result<(), Error> {
        self.head.sync()
    }
}
