use std::collections::VecDeque;
use std::ops::Range;

use tapebook::Text;

use crate::DecodeError;
use crate::format::{Brief, Decoder, Record};
use crate::tape::frames::{Frames, Outline};

#[derive(Clone, Copy)]
pub(super) enum Decoded {
    Routine(Brief),
    /// Its place among the batch's others.
    Other(usize),
}

/// Records that are decoded and wait their turn.
#[derive(Default)]
pub(super) struct Batch {
    pub records: Vec<Decoded>,
    /// Each with the names that it is the first of its frame to use.
    pub others: Vec<(Record, Range<usize>)>,
    pub names: Vec<Text>,
    /// The frames that begin among them, each with the place of its first record.
    pub frames: VecDeque<(usize, Outline)>,
    /// Why the record after the last cannot be read.
    pub flaw: Option<DecodeError>,
}

impl Batch {
    pub fn clear(&mut self) {
        self.records.clear();
        self.others.clear();
        self.names.clear();
        self.frames.clear();
    }

    /// How many records come before the next frame.
    pub fn frame_end(&self) -> usize {
        self.frames.front().map_or(self.records.len(), |&(first, _)| first)
    }
}

/// A place among the records of the frame in hand.
pub(super) struct Cursor {
    decoder: Decoder,
    read: usize,
}

impl Cursor {
    pub fn at_end() -> Self {
        Self { decoder: Decoder::default(), read: usize::MAX }
    }

    pub fn start_frame(&mut self) {
        self.decoder.start_frame();
        self.read = 0;
    }

    pub fn has_more(&self, frames: &Frames) -> bool {
        self.read < frames.records().len()
    }

    /// Decodes until the frame ends, a record is flawed, or `batch` holds `most`.
    pub fn fill(&mut self, frames: &Frames, batch: &mut Batch, most: usize) {
        let mut rest = &frames.records()[self.read..];
        while !rest.is_empty() && batch.records.len() < most {
            if let Some(brief) = self.decoder.routine(&mut rest) {
                batch.records.push(Decoded::Routine(brief));
            } else if let Err(flaw) = self.take_other(&mut rest, batch) {
                (batch.flaw, rest) = (Some(flaw), &[]);
            }
        }
        self.read = frames.records().len() - rest.len();
    }

    fn take_other(&mut self, bytes: &mut &[u8], batch: &mut Batch) -> Result<(), DecodeError> {
        let (known, first) = (self.decoder.names().len(), batch.names.len());
        let record = self.decoder.record(bytes)?;
        batch.names.extend_from_slice(&self.decoder.names()[known..]);
        batch.records.push(Decoded::Other(batch.others.len()));
        batch.others.push((record, first..batch.names.len()));
        Ok(())
    }
}
