use std::collections::VecDeque;

use crate::DecodeError;
use crate::format::{Decoder, Record};
use crate::tape::frames::{Frames, Outline};

/// Records that are decoded and wait their turn.
#[derive(Default)]
pub(super) struct Batch {
    pub records: Vec<Record>,
    /// The frames that begin among them, each with the place of its first record.
    pub frames: VecDeque<(usize, Outline)>,
    /// Why the record after the last cannot be read.
    pub flaw: Option<DecodeError>,
}

impl Batch {
    pub fn clear(&mut self) {
        self.records.clear();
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
            if let Err(flaw) = self.decoder.record(&mut rest, &mut batch.records) {
                (batch.flaw, rest) = (Some(flaw), &[]);
            }
        }
        self.read = frames.records().len() - rest.len();
    }
}
