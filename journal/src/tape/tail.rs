//! Finding the end of a tape that has no live writer, and telling a torn tail from damage.
//!
//! A frame is written only once the one before it is durable. So at most one frame can be torn, it
//! is the last, and nothing else vouches for it.

use super::{Tape, names};
use crate::format::envelope::{FrameHeader, Position};
use crate::{Error, Flaw, snapshots};

const LONGEST_FRAME: u64 = (FrameHeader::LEN + FrameHeader::MAX_PAYLOAD) as u64;

impl Tape {
    pub(super) fn find_end(&mut self) -> Result<(), Error> {
        let first = self.follows.last().expect("a missing segment was refused").in_next_segment();
        let start = self.head.filter(|head| head.segment == first.segment).unwrap_or(first);
        let mut segment = self.segment_at(start)?;
        if segment.len.is_some_and(|len| len < start.offset) {
            return Err(self.damage_before(start));
        }
        let (end, flaw) = segment.walk(self.id, start, |_, _, _| {})?;
        self.end = end;

        let beyond = segment.len.map_or(0, |len| len.saturating_sub(end.offset));
        match flaw {
            _ if self.has_snapshot_past(end)? => {
                return Err(segment.damage(end, flaw.unwrap_or(Flaw::CutShort)).into());
            }
            Some(Flaw::CutShort | Flaw::Checksum) if self.is_torn(end, beyond)? => {
                self.torn = beyond;
            }
            Some(flaw) => return Err(segment.damage(end, flaw).into()),
            None => {}
        }
        // A writer that was killed may have left these frames in memory alone.
        if end != start && !names::is_compressed(&segment.name) {
            self.folder.open(&segment.name)?.sync_if_writable()?;
        }
        Ok(())
    }

    /// Whether the `len` bytes after `end` can be what is left of a single write.
    fn is_torn(&self, end: Position, len: u64) -> Result<bool, Error> {
        if !(1..=LONGEST_FRAME).contains(&len) {
            return Ok(false);
        }
        let mut bytes = Vec::new();
        let read = self.segment_at(end)?.read(FrameHeader::LEN, &mut bytes)?;
        let header = read.ok().and_then(|_| FrameHeader::parse(self.id, &bytes));
        if header.is_some_and(|header| header.end(end).offset < end.offset + len) {
            return Ok(false);
        }
        let mut rest = self.segment_at(Position { offset: end.offset + 1, ..end })?;
        Ok(rest.highest_seq(self.id)?.is_none())
    }

    /// A snapshot is written after its frame is durable, so it vouches for the tape up to there.
    fn has_snapshot_past(&self, end: Position) -> Result<bool, Error> {
        for &seq in self.snapshots.iter().rev().take_while(|&&seq| seq > end.seq) {
            let header = snapshots::header(&self.folder, seq)?;
            if header.is_some_and(|header| header.id == self.id && header.seq > end.seq) {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
