//! Sealing commands into frames, with no disk to wait for.

use std::fmt;
use std::sync::{Arc, Mutex, PoisonError};

use tapebook::{Command, Event, Seq, State, Text};

use super::{Frame, Link};
use crate::format::Checkpoint;
use crate::venue::clerk::Clerk;
use crate::{Error, Hash, Options, state_hash};

/// Where the mirror leaves the hash of the state at the end of a frame that opens a checkpoint.
pub(super) type Hashed = Arc<Mutex<Option<(Link, Hash)>>>;

/// Applies commands ahead of the disk. Nobody may hear of them until their frame is durable, and
/// if it never becomes so the composer must be dropped.
pub struct Composer {
    pub(super) clerk: Clerk,
    pub(super) end: Link,
    pub(super) options: Options,
    pub(super) next_snapshot: Seq,
    /// The end of the frame whose checkpoint is still open.
    pub(super) opened: Option<Link>,
    pub(super) hashed: Hashed,
}

impl fmt::Debug for Composer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Composer").field("end", &self.end).finish_non_exhaustive()
    }
}

impl Composer {
    /// The state after all that was submitted.
    pub fn state(&self) -> &State {
        &self.clerk.state
    }

    /// Applies `command`, and puts its events in the place of `events`.
    ///
    /// # Errors
    /// As [`Venue::submit`](crate::Venue::submit). A bust must bring its trade, from
    /// [`Journal::find_trade`](crate::Journal::find_trade).
    #[inline]
    pub fn submit(&mut self, command: &Command, events: &mut Vec<Event>) -> Result<Seq, Error> {
        self.clerk.events.clear();
        let seq = self.clerk.submit(command)?;
        std::mem::swap(events, &mut self.clerk.events);
        Ok(seq)
    }

    /// As [`Venue::note`](crate::Venue::note). It is the [mirror](super::Mirror::notes) that keeps it.
    ///
    /// # Errors
    /// [`Error::NoteTooLarge`] or [`Error::GroupFull`].
    pub fn note(&mut self, key: &Text, value: &[u8]) -> Result<(), Error> {
        self.clerk.note(key, value)
    }

    /// The size of what waits to be sealed.
    pub fn pending_bytes(&self) -> usize {
        self.clerk.group.len()
    }

    /// Brings the next snapshot so many commands nearer, as for notes that came with none.
    pub fn hasten_snapshot(&mut self, commands: u64) {
        self.next_snapshot.0 = self.next_snapshot.0.saturating_sub(commands);
    }

    /// Whether there is anything to seal: records, or a state's hash that the mirror has finished.
    pub fn has_work(&self) -> bool {
        self.pending_bytes() > 0 || self.awaited_hash().is_some()
    }

    fn awaited_hash(&self) -> Option<Hash> {
        let opened = self.opened?;
        let hashed = *self.hashed.lock().unwrap_or_else(PoisonError::into_inner);
        hashed.filter(|&(link, _)| link == opened).map(|(_, hash)| hash)
    }

    /// Ends the group. It takes no longer when a snapshot is due, as the mirror does that work.
    ///
    /// # Panics
    /// If an earlier [`submit`](Self::submit) panicked, as its group must never be written.
    pub fn seal(&mut self) -> Frame {
        let seq = self.state().seq();
        if let Some(state) = self.awaited_hash() {
            self.opened = None;
            self.seal_with(Some(Checkpoint::Closing { state }))
        } else if self.opened.is_none() && seq >= self.next_snapshot {
            self.next_snapshot = self.options.snapshot_after(seq, self.state());
            let events = self.clerk.digest.take();
            let frame = self.seal_with(Some(Checkpoint::Opening { events }));
            self.opened = Some(self.end);
            frame
        } else {
            self.seal_with(None)
        }
    }

    /// Ends the last group with a checkpoint, so that a replay is checked to its last command.
    ///
    /// # Panics
    /// As [`Composer::seal`].
    pub fn finish(mut self) -> Frame {
        let (events, state) = (self.clerk.digest.take(), state_hash(self.state()));
        self.seal_with(Some(Checkpoint::Whole { events, state }))
    }

    fn seal_with(&mut self, checkpoint: Option<Checkpoint>) -> Frame {
        assert!(!self.clerk.is_unsound(), "a group that met a broken invariant must not be sealed");
        let (header, bytes) = self.clerk.group.seal(self.end, checkpoint);
        let frame = Frame { previous: self.end.chain, header, bytes };
        self.end = frame.end();
        frame
    }
}
