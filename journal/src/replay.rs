//! The fold over a tape. Recovery, look-ups and verification are all this.

use std::fmt;

use tapebook::{Command, Event, Seq, State, Text, Timestamp};

use crate::format::envelope::Position;
use crate::format::{Checkpoint, EventDigest, Notes};
use crate::reader::{Reader, Taken};
use crate::snapshots::{self, Stored};
use crate::tape::Tape;
use crate::tape::frames::Frames;
use crate::{DecodeError, Error, Flaw, Hash, Notice, state_hash};

/// One record of a journal, just after it was applied.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Entry<'a> {
    /// A command.
    #[non_exhaustive]
    Command {
        /// Its sequence number.
        seq: Seq,
        /// The command itself.
        command: &'a Command,
        /// What came of it.
        events: &'a [Event],
    },
    /// A gateway's own record. See [`Venue::note`](crate::Venue::note).
    #[non_exhaustive]
    Note {
        /// What it is filed under.
        key: &'a Text,
        /// Its bytes.
        value: &'a [u8],
    },
}

/// A journal being folded, one record at a time, with every frame and checkpoint checked.
///
/// It holds the state and some thousands of records, however long the journal is. A long replay reads
/// ahead on a second thread. See [`Journal`](crate::Journal) for an example.
pub struct Replay {
    pub(crate) reader: Reader,
    pub(crate) state: State,
    pub(crate) notes: Notes,
    pub(crate) digest: EventDigest,
    /// The last command that a checkpoint has agreed with.
    pub(crate) checked: Seq,
    /// The checkpoint of the last frame that was folded to its end, if it has one.
    pub(crate) checkpoint: Option<(Position, Checkpoint)>,
    pub(crate) open_checkpoint: Option<OpenCheckpoint>,
    pub(crate) notices: Vec<Notice>,
    is_in_a_frame: bool,
    events: Vec<Event>,
}

/// The hash that the state had at a checkpoint's opening, and the commands that it will vouch for.
#[derive(Clone, Copy)]
pub(crate) struct OpenCheckpoint {
    /// `None` while a mirror is still working it out.
    pub state: Option<Hash>,
    from: Seq,
    to: Seq,
}

impl fmt::Debug for Replay {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Replay").field("seq", &self.state.seq()).finish_non_exhaustive()
    }
}

impl Replay {
    pub(crate) fn from_start(tape: &Tape, hash_seed: u64) -> Self {
        let frames = Frames::new(tape.clone(), tape.start());
        Self::new(frames, State::with_hash_seed(hash_seed), Notes::default())
    }

    fn new(frames: Frames, state: State, notes: Notes) -> Self {
        Self {
            checked: state.seq(),
            reader: Reader::new(frames),
            state,
            notes,
            digest: EventDigest::default(),
            checkpoint: None,
            open_checkpoint: None,
            notices: Vec::new(),
            is_in_a_frame: false,
            events: Vec::new(),
        }
    }

    /// Starts from the newest good snapshot that is past neither `seq` nor `time`.
    pub(crate) fn from_snapshot(
        tape: &Tape,
        (seq, time): (Seq, Timestamp),
        hash_seed: u64,
    ) -> Result<Self, Error> {
        let mut notices = Vec::new();
        for &taken in tape.snapshots.iter().rev().filter(|&&taken| taken <= seq) {
            let header = snapshots::header(&tape.folder, taken).ok().flatten();
            if header.is_some_and(|header| header.time > time) {
                continue;
            }
            let bad = match Self::restore(tape, taken, hash_seed) {
                Ok(replay) => return Ok(Self { notices, ..replay }),
                // A live writer has thinned it out since the listing.
                Err(error) if error.is_not_found() => continue,
                Err(error @ Error::Io { .. }) => snapshots::bad(&tape.folder, taken, error),
                Err(error) => error,
            };
            let Error::BadSnapshot(bad) = bad else { return Err(bad) };
            notices.push(Notice::SnapshotSkipped(*bad));
        }
        Ok(Self { notices, ..Self::from_start(tape, hash_seed) })
    }

    fn restore(tape: &Tape, seq: Seq, hash_seed: u64) -> Result<Self, Error> {
        let stored = Stored::read(&tape.folder, tape.id, seq)?;
        let (state, frames) = stored.restore(tape, hash_seed)?;
        let checkpoint = frames.checkpoint()?.map(|checkpoint| (frames.start, checkpoint));
        let mut replay = Self { checkpoint, ..Self::new(frames, state, stored.notes) };
        let open = OpenCheckpoint { state: Some(stored.state_hash), from: seq, to: seq };
        replay.open_checkpoint = replay.has_just_opened().then_some(open);
        Ok(replay)
    }

    pub(crate) fn has_just_opened(&self) -> bool {
        matches!(self.checkpoint, Some((_, Checkpoint::Opening { .. })))
    }

    /// The state after the last step.
    pub fn state(&self) -> &State {
        &self.state
    }

    /// Ends the replay, and keeps its state.
    pub fn into_state(self) -> State {
        self.state
    }

    /// The snapshots that were passed over in finding where to start.
    pub fn notices(&self) -> &[Notice] {
        &self.notices
    }

    /// Applies the next record, or returns `None` at the end of what is durable.
    ///
    /// # Errors
    /// [`Error::Damaged`] before any record of a damaged frame is applied, [`Error::Diverged`] at a
    /// checkpoint that disagrees, and [`Error::NewerRules`]. Do not step on after an error.
    #[inline]
    pub fn step(&mut self) -> Result<Option<Entry<'_>>, Error> {
        if !self.find_record()? {
            return Ok(None);
        }
        self.apply_record().map(Some)
    }

    /// Looks again for the journal's end, so that [`Replay::step`] goes on to what has become
    /// durable since. To follow a live journal, call this whenever a step finds nothing.
    ///
    /// # Errors
    /// As [`Journal::open`](crate::Journal::open), and if the journal was shortened or replaced.
    pub fn refresh(&mut self) -> Result<(), Error> {
        self.reader.frames.extend(Tape::open(&self.reader.frames.tape.folder)?)
    }

    /// Applies records until the command `seq` is done, or the next would be after `time`.
    /// Returns whether such a later command was met, in which case the replay cannot go on.
    pub(crate) fn run_to(&mut self, (seq, time): (Seq, Timestamp)) -> Result<bool, Error> {
        while self.state.seq() < seq && self.find_record()? {
            if self.reader.next_time().is_some_and(|next| next > time) {
                return Ok(true);
            }
            self.apply_record()?;
        }
        Ok(false)
    }

    /// Folds the next frame whole, unless the tape is at its end.
    pub(crate) fn run_frame(&mut self) -> Result<bool, Error> {
        let is_there = self.apply_frame(|_| {})?;
        self.finish_frame(|state| Some(state_hash(state))).map(|()| is_there)
    }

    /// Applies the next frame, showing `visit` each command's events. It must then be finished.
    pub(crate) fn apply_frame(&mut self, mut visit: impl FnMut(&[Event])) -> Result<bool, Error> {
        if !self.next_frame()? {
            return Ok(false);
        }
        while self.reader.has_record()? {
            if let Entry::Command { events, .. } = self.apply_record()? {
                visit(events);
            }
        }
        Ok(true)
    }

    #[inline(always)]
    fn find_record(&mut self) -> Result<bool, Error> {
        while !self.reader.has_record()? {
            if !self.next_frame()? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    #[inline(always)]
    fn apply_record(&mut self) -> Result<Entry<'_>, Error> {
        Ok(match self.reader.take()? {
            Taken::Command(command) => {
                self.events.clear();
                self.state.apply(command, &mut self.events);
                self.digest.update(&self.events);
                Entry::Command { seq: self.state.seq(), command, events: &self.events }
            }
            Taken::Note(key, value) => {
                self.notes.file(key, value);
                Entry::Note { key, value }
            }
        })
    }

    #[cold]
    fn next_frame(&mut self) -> Result<bool, Error> {
        self.finish_frame(|state| Some(state_hash(state)))?;
        self.is_in_a_frame = self.reader.next_frame()?;
        Ok(self.is_in_a_frame)
    }

    /// Checks the frame in hand. `hash_at_opening` may leave that hash to be filled in later.
    pub(crate) fn finish_frame(
        &mut self,
        hash_at_opening: fn(&State) -> Option<Hash>,
    ) -> Result<(), Error> {
        if !std::mem::take(&mut self.is_in_a_frame) {
            return Ok(());
        }
        let (from, to) = (Seq(self.checked.0 + 1), self.state.seq());
        if to != self.reader.frames.end.seq {
            let cause = DecodeError::new("the frame's header miscounts its commands");
            return Err(self.reader.frames.damage(Flaw::Record(cause)));
        }
        self.checkpoint =
            self.reader.frames.checkpoint()?.map(|found| (self.reader.frames.start, found));
        let Some((_, recorded)) = self.checkpoint else { return Ok(()) };
        let opened = self.open_checkpoint.take();
        if let Checkpoint::Whole { events, .. } | Checkpoint::Opening { events } = recorded {
            if self.digest.take() != events {
                return Err(Error::Diverged { from, to, what: "events" });
            }
            self.checked = to;
        }
        let here = |state| OpenCheckpoint { state, from, to };
        let (ours, recorded) = match (recorded, opened) {
            (Checkpoint::Whole { state, .. }, _) => (here(Some(state_hash(&self.state))), state),
            (Checkpoint::Closing { state }, Some(opened)) => (opened, state),
            (Checkpoint::Closing { .. }, None) => {
                let cause = DecodeError::new("it closes a checkpoint that was not open");
                return Err(self.reader.frames.damage(Flaw::Record(cause)));
            }
            (Checkpoint::Opening { .. }, _) => {
                self.open_checkpoint = Some(here(hash_at_opening(&self.state)));
                return Ok(());
            }
        };
        let OpenCheckpoint { state, from, to } = ours;
        if state == Some(recorded) {
            Ok(())
        } else {
            Err(Error::Diverged { from, to, what: "state" })
        }
    }
}
