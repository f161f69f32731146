//! Reading a tape frame by frame, with every checksum and link checked.

use super::Tape;
use super::segment::Segment;
use crate::format::Checkpoint;
use crate::format::envelope::{FrameHeader, Position};
use crate::{Error, Flaw, Hash};

pub(crate) struct Frames {
    pub tape: Tape,
    /// Where the frame in hand starts and ends.
    pub start: Position,
    pub end: Position,
    segment: Option<Segment>,
    payload: Vec<u8>,
    records_len: usize,
}

/// All of a checked frame but its records.
pub(crate) struct Outline {
    start: Position,
    end: Position,
    checkpoint: Vec<u8>,
}

impl Outline {
    /// Whether `later` is in another segment, or over a mebibyte on.
    pub fn is_far_from(&self, later: Position) -> bool {
        later.segment != self.start.segment || later.offset - self.start.offset > 1 << 20
    }
}

impl Frames {
    /// Stands before the frame that starts `at`.
    pub fn new(tape: Tape, at: Position) -> Self {
        Self { tape, start: at, end: at, segment: None, payload: Vec::new(), records_len: 0 }
    }

    /// Takes the next frame in hand, unless the tape is at its end.
    pub fn advance(&mut self) -> Result<bool, Error> {
        self.records_len = 0;
        let advanced = self.try_advance();
        if !matches!(advanced, Ok(true)) {
            self.segment = None;
            self.payload.clear();
        }
        advanced
    }

    fn try_advance(&mut self) -> Result<bool, Error> {
        let mut at = self.end;
        while at.offset >= self.tape.end_of(at.segment).offset {
            if at != self.tape.end_of(at.segment) {
                return Err(self.damage(Flaw::BrokenChain));
            }
            if at == self.tape.end {
                return Ok(false);
            }
            (at, self.segment) = (at.in_next_segment(), None);
        }
        let segment = match &mut self.segment {
            Some(segment) => segment,
            closed => closed.insert(self.tape.segment_at(at)?),
        };
        let read = segment.frame(self.tape.id, at, &mut self.payload)?;
        let header: FrameHeader = read
            .and_then(|header| header.ok_or(Flaw::CutShort))
            .map_err(|flaw| segment.damage(at, flaw))?;
        (self.start, self.end) = (at, header.end(at));
        // A frame rewritten with a link of its own must not be believed up to the next one.
        let segment_end = self.tape.end_of(at.segment);
        if self.end.offset >= segment_end.offset && self.end != segment_end {
            return Err(self.damage(Flaw::BrokenChain));
        }
        self.records_len = header.records_len as usize;
        Ok(true)
    }

    pub fn outline(&self) -> Outline {
        let checkpoint = self.payload[self.records_len..].to_vec();
        Outline { start: self.start, end: self.end, checkpoint }
    }

    /// Takes in hand the next frame, which another reader has checked and decoded.
    pub fn adopt(&mut self, Outline { start, end, checkpoint }: Outline) {
        (self.start, self.end, self.segment) = (start, end, None);
        (self.payload, self.records_len) = (checkpoint, 0);
    }

    /// Checks the frames up to `end`, without reading their records.
    pub fn check_to(&mut self, end: Position) -> Result<(), Error> {
        while self.end.is_before(end) && self.advance()? {}
        Ok(())
    }

    #[inline]
    pub fn records(&self) -> &[u8] {
        &self.payload[..self.records_len]
    }

    pub fn payload(&self) -> &[u8] {
        &self.payload
    }

    /// The hash that the tape has recorded of the state at the end of the frame in hand.
    pub fn recorded_state(&self) -> Result<Option<Hash>, Error> {
        match self.checkpoint()? {
            Some(Checkpoint::Whole { state, .. }) => return Ok(Some(state)),
            Some(Checkpoint::Opening { .. }) => {}
            _ => return Ok(None),
        }
        let mut later = Self::new(self.tape.clone(), self.end);
        while later.advance()? {
            match later.checkpoint()? {
                Some(Checkpoint::Closing { state }) => return Ok(Some(state)),
                Some(_) => break,
                None => {}
            }
        }
        Ok(None)
    }

    pub fn checkpoint(&self) -> Result<Option<Checkpoint>, Error> {
        let bytes = Some(&self.payload[self.records_len..]).filter(|bytes| !bytes.is_empty());
        bytes.map(Checkpoint::decode).transpose().map_err(|cause| self.damage(Flaw::Record(cause)))
    }

    /// Goes on along a later view of the same tape.
    pub fn extend(&mut self, tape: Tape) -> Result<(), Error> {
        if tape.id != self.tape.id {
            return Err(self.damage(Flaw::Foreign));
        }
        if tape.end.is_before(self.end) {
            return Err(self.damage(Flaw::CutShort));
        }
        // What was read ahead may be from before a writer set a torn tail aside.
        (self.tape, self.segment) = (tape, None);
        Ok(())
    }

    /// The same, up to where the writer in this process says that it has come.
    pub fn extend_to(&mut self, end: Position) -> Result<(), Error> {
        if end.segment > self.tape.end.segment {
            self.extend(Tape::open(&self.tape.folder)?)?;
        } else if self.tape.end.is_before(end) {
            self.tape.end = end;
        }
        Ok(())
    }

    /// Damage to the frame in hand.
    #[cold]
    pub fn damage(&self, flaw: Flaw) -> Error {
        match self.tape.segment_at(Position { offset: 0, ..self.start }) {
            Ok(segment) => segment.damage(self.start, flaw).into(),
            Err(error) => error,
        }
    }
}
