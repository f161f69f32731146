//! A frame apart from any journal, as it travels between machines.

use tapebook::Seq;

use crate::format::envelope::{FrameHeader, JournalId, Position};
use crate::tape::frames::Frames;
use crate::{Error, Flaw, Hash, Journal};

/// What stands in for a journal's id in the checksum of a header that belongs to none.
const NO_JOURNAL: JournalId = [0; 16];

/// A place between two frames, which is the same in every copy of a journal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Link {
    /// The last command before it.
    pub seq: Seq,
    /// The hash chain there.
    pub chain: Hash,
}

impl Link {
    /// Before the first frame.
    pub const ORIGIN: Self = Self::at(Position::ORIGIN);

    pub(crate) const fn at(position: Position) -> Self {
        Self { seq: position.seq, chain: position.chain }
    }
}

/// One group of commands and notes, sealed into the hash chain.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Frame {
    pub(crate) previous: Hash,
    pub(crate) header: FrameHeader,
    /// Room for the header, and then the payload.
    pub(crate) bytes: Vec<u8>,
}

impl Frame {
    /// The place that it follows.
    pub fn start(&self) -> Link {
        Link { seq: self.header.after, chain: self.previous }
    }

    /// The place that it leads to.
    pub fn end(&self) -> Link {
        Link { seq: self.header.last_seq(), chain: self.header.chain }
    }

    /// The chain before it, its header and its payload.
    pub fn to_bytes(&self) -> Vec<u8> {
        let header = self.header.encode(NO_JOURNAL);
        [&self.previous.0[..], &header, &self.bytes[FrameHeader::LEN..]].concat()
    }

    /// The frame that [`Frame::to_bytes`] was given.
    ///
    /// # Errors
    /// If the bytes fail their checksums, or do not give the chain that they claim.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Flaw> {
        let (&previous, bytes) = bytes.split_first_chunk().ok_or(Flaw::CutShort)?;
        let header = FrameHeader::parse(NO_JOURNAL, bytes).ok_or(Flaw::Checksum)?;
        let (previous, payload) = (Hash(previous), &bytes[FrameHeader::LEN..]);
        if payload.len() != header.payload_len() {
            return Err(Flaw::CutShort);
        }
        header.check(previous, payload)?;
        Ok(Self { previous, header, bytes: [&[0; FrameHeader::LEN], payload].concat() })
    }
}

/// The frames of a journal, in order and checked. It ends at its first error.
pub struct StoredFrames(Option<Frames>);

impl Journal {
    /// Its frames, from the last snapshot before the command `seq`.
    pub fn frames_around(&self, seq: Seq) -> StoredFrames {
        StoredFrames(Some(self.frames_before(seq)))
    }
}

impl Iterator for StoredFrames {
    type Item = Result<Frame, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let mut frames = self.0.take()?;
        match frames.advance() {
            Ok(true) => {}
            Ok(false) => return None,
            Err(error) => return Some(Err(error)),
        }
        let (start, payload) = (Link::at(frames.start), frames.payload());
        let commands = (frames.end.seq.0 - start.seq.0) as u32;
        let header = FrameHeader::new(start, commands, payload, frames.records().len());
        let bytes = [&[0; FrameHeader::LEN], payload].concat();
        self.0 = Some(frames);
        Some(Ok(Frame { previous: start.chain, header, bytes }))
    }
}
