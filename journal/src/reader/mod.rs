//! A tape's records, frame by frame.
//!
//! A long read hands the reading, checking and decoding to a second thread. That changes nothing
//! but the speed: where the thread stops, for any reason, this one goes on and meets the same end
//! or the same damage.

mod ahead;
mod batch;

use ahead::Ahead;
use batch::{Batch, Cursor};
use tapebook::{Action, Command, RULES_VERSION, Seq};

use crate::format::Record;
use crate::tape::frames::Frames;
use crate::{Error, Flaw};

/// With no thread, so many records are decoded at a time.
const BATCH: usize = 64;
/// A thread is started once so many commands have been read without one, if as many are left.
const LONG: u64 = 8192;

pub(crate) struct Reader {
    pub frames: Frames,
    cursor: Cursor,
    batch: Batch,
    /// The records of the batch that are still to come in the frame in hand.
    next: usize,
    until: usize,
    ahead: Option<Ahead>,
    alone_since: Seq,
}

impl Reader {
    /// Stands at the end of the frame in hand.
    pub fn new(frames: Frames) -> Self {
        let (cursor, batch, alone_since) = (Cursor::at_end(), Batch::default(), frames.end.seq);
        Self { frames, cursor, batch, next: 0, until: 0, ahead: None, alone_since }
    }

    /// Moves to the frame's next record, if it has one.
    #[inline(always)]
    pub fn next_record(&mut self) -> Result<bool, Error> {
        if self.next == self.until && !self.refill()? {
            return Ok(false);
        }
        self.next += 1;
        Ok(true)
    }

    /// The record that was moved to, unless it asks for rules that this release lacks.
    #[inline(always)]
    pub fn record(&self) -> Result<&Record, Error> {
        match &self.batch.records[self.next - 1] {
            &Record::Command(Command { action: Action::Rules(version), .. })
                if version > RULES_VERSION =>
            {
                Err(Error::NewerRules(version))
            }
            record => Ok(record),
        }
    }

    #[cold]
    fn refill(&mut self) -> Result<bool, Error> {
        while self.next == self.until {
            if !self.batch.frames.is_empty() {
                return Ok(false);
            }
            if let Some(flaw) = self.batch.flaw.take() {
                return Err(self.frames.damage(Flaw::Record(flaw)));
            }
            if let Some(ahead) = &mut self.ahead {
                if !ahead.exchange(&mut self.batch) {
                    (self.ahead, self.alone_since) = (None, self.frames.end.seq);
                    return Ok(false);
                }
            } else if self.cursor.has_more(&self.frames) {
                self.batch.clear();
                self.cursor.fill(&self.frames, &mut self.batch, BATCH);
            } else {
                return Ok(false);
            }
            (self.next, self.until) = (0, self.batch.frame_end());
        }
        Ok(true)
    }

    /// Takes the next frame in hand, once this one has no more records, unless the tape ends.
    pub fn next_frame(&mut self) -> Result<bool, Error> {
        let (here, end) = (self.frames.end.seq.0, self.frames.tape.end.seq.0);
        let (done, left) = (here.saturating_sub(self.alone_since.0), end.saturating_sub(here));
        if self.ahead.is_none() && done.min(left) >= LONG {
            (self.ahead, self.alone_since) = (Ahead::start(&self.frames), Seq(here));
            self.refill()?;
        }
        if let Some((_, outline)) = self.batch.frames.pop_front() {
            self.frames.adopt(outline);
            self.until = self.batch.frame_end();
            return Ok(true);
        }
        self.cursor.start_frame();
        self.frames.advance()
    }
}
