//! A tape's records, frame by frame.
//!
//! A long read hands the reading, checking and decoding to a second thread. That changes nothing
//! but the speed: where the thread stops, for any reason, this one goes on and meets the same end
//! or the same damage.

mod ahead;
mod batch;

use ahead::Ahead;
use batch::{Batch, Cursor, Decoded};
use tapebook::{Action, Command, RULES_VERSION, Seq, Text, Timestamp};

use crate::format::Record;
use crate::tape::frames::Frames;
use crate::{Error, Flaw};

/// With no thread, so many records are decoded at a time.
const BATCH: usize = 64;
/// A thread is started once so many commands have been read without one, if as many are left.
const LONG: u64 = 8192;

pub(crate) enum Taken<'a> {
    Command(&'a Command),
    Note(&'a Text, &'a [u8]),
}

pub(crate) struct Reader {
    pub frames: Frames,
    cursor: Cursor,
    batch: Batch,
    /// The records of the batch that are still to come in the frame in hand.
    next: usize,
    until: usize,
    /// Those that the frame in hand has spelled out so far.
    names: Vec<Text>,
    /// The routine command that was last asked for.
    expanded: Command,
    ahead: Option<Ahead>,
    alone_since: Seq,
}

impl Reader {
    /// Stands at the end of the frame in hand.
    pub fn new(frames: Frames) -> Self {
        let (cursor, batch, alone_since) = (Cursor::at_end(), Batch::default(), frames.end.seq);
        let (names, expanded) = (Vec::new(), Command::new(Timestamp::EPOCH, Action::Clock));
        Self { frames, cursor, batch, next: 0, until: 0, names, expanded, ahead: None, alone_since }
    }

    /// Whether the frame in hand has another record.
    #[inline(always)]
    pub fn has_record(&mut self) -> Result<bool, Error> {
        Ok(self.next != self.until || self.refill()?)
    }

    /// The time of that record, if it is a command.
    pub fn next_time(&self) -> Option<Timestamp> {
        match self.batch.records[self.next] {
            Decoded::Routine(brief) => Some(brief.time),
            Decoded::Other(place) => match &self.batch.others[place].0 {
                Record::Command(command) => Some(command.time),
                Record::Note(..) => None,
            },
        }
    }

    /// Takes that record, unless it asks for rules that this release lacks.
    #[inline(always)]
    pub fn take(&mut self) -> Result<Taken<'_>, Error> {
        self.next += 1;
        match &self.batch.records[self.next - 1] {
            Decoded::Routine(brief) => {
                brief.expand(
                    &self.names,
                    #[inline(always)]
                    |command| self.expanded = command,
                );
                Ok(Taken::Command(&self.expanded))
            }
            &Decoded::Other(place) => self.take_other(place),
        }
    }

    /// As [`Reader::take`], for one who keeps the command and passes over notes.
    #[inline(always)]
    pub fn take_command(&mut self) -> Result<Option<Command>, Error> {
        self.next += 1;
        Ok(match &self.batch.records[self.next - 1] {
            Decoded::Routine(brief) => brief.expand(&self.names, Some),
            &Decoded::Other(place) => match self.take_other(place)? {
                Taken::Command(command) => Some(command.clone()),
                Taken::Note(..) => None,
            },
        })
    }

    fn take_other(&mut self, place: usize) -> Result<Taken<'_>, Error> {
        let (record, names) = &self.batch.others[place];
        self.names.extend_from_slice(&self.batch.names[names.clone()]);
        match record {
            &Record::Command(Command { action: Action::Rules(version), .. })
                if version > RULES_VERSION =>
            {
                Err(Error::NewerRules(version))
            }
            Record::Command(command) => Ok(Taken::Command(command)),
            Record::Note(key, value) => Ok(Taken::Note(key, value)),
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
        self.names.clear();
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
