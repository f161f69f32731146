//! The durable venue: the reducer, with every command on the tape before its events are told.

pub(crate) mod busts;
pub(crate) mod clerk;
mod group;
pub(crate) mod intake;
pub(crate) mod options;
mod syncer;
#[cfg(test)]
mod tests;

use std::fmt;
use std::path::{Path, PathBuf};

use clerk::Clerk;
use options::Options;
use syncer::Syncer;
use tapebook::{
    Action, Bust, Command, Event, EventKind, Seq, State, Text, Timestamp, Trade, TradeId,
};

use crate::disk::folder::Folder;
use crate::disk::{Disk, OsDisk};
use crate::format::envelope::Position;
use crate::format::{Checkpoint, Notes};
use crate::snapshots::Draft;
use crate::tape::writer::{Claim, Writer};
use crate::tape::{Tape, names};
use crate::{Error, Hash, Notice, Replay, Schedule, encode_state};

/// A running venue, and the one writer of its journal.
///
/// [`submit`](Venue::submit) any number of commands, then [`commit`](Venue::commit) them with one
/// sync. Their events are handed out only then. The [crate's front page](crate) has an example.
///
/// Dropping a venue is as safe as a crash: it forgets what was not committed.
pub struct Venue {
    clerk: Clerk,
    notes: Notes,
    syncer: Syncer,
    options: Options,
    /// The events of the group before this one, if that was begun and not waited for.
    syncing: Vec<Event>,
    /// Those that were last handed out.
    told: Vec<Event>,
    /// The start of the last frame, if that frame ends in a checkpoint.
    checkpoint_frame: Option<Position>,
    next_snapshot: Seq,
    is_stopped: bool,
    notices: Vec<Notice>,
}

pub(crate) struct Recovered {
    /// It stands at the end.
    pub replay: Replay,
    pub writer: Writer,
    /// Where it started from.
    pub snapshot: Seq,
}

/// Locks a journal and folds it. Only if all of that is sound is anything changed.
pub(crate) fn recover(disk: impl Disk + 'static, options: &Options) -> Result<Recovered, Error> {
    let id = u128::from(options.secret()) << 64 | u128::from(options.secret());
    let claim = Claim::new(&Folder::new(disk), id.to_le_bytes())?;
    let newest = (Seq(u64::MAX), Timestamp::END);
    let mut replay = Replay::from_snapshot(&claim.tape, newest, options.secret())?;
    let snapshot = replay.checked;
    while replay.run_frame()? {}
    Schedule::new(replay.state.venue())?;

    let writer = claim.recover(options.segment_bytes, &mut replay.notices)?;
    replay.notices.iter().for_each(|notice| tracing::warn!("{notice}"));
    tracing::info!(dir = %writer.folder.dir().display(), seq = writer.end.seq.0, "recovered");
    Ok(Recovered { replay, writer, snapshot })
}

impl fmt::Debug for Venue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (dir, seq) = (self.syncer.folder.dir(), self.clerk.state.seq());
        f.debug_struct("Venue").field("dir", &dir).field("seq", &seq).finish_non_exhaustive()
    }
}

impl Venue {
    /// A group takes no more once it holds this many bytes: some two million commands.
    pub const MAX_GROUP: usize = 48 << 20;
    /// The most bytes in one note.
    pub const MAX_NOTE: usize = 1 << 20;

    /// Opens the journal in the folder `dir`, or starts one there.
    ///
    /// It recovers by itself, from the newest good snapshot and the commands after it. See
    /// [`Venue::take_notices`] for what it met on the way.
    ///
    /// # Errors
    /// [`Error::Locked`] at once if there is another writer; otherwise as
    /// [`Journal::open`](crate::Journal::open) and [`Replay::step`]. A damaged journal is left as
    /// it is.
    pub fn open(dir: impl AsRef<Path>) -> Result<Self, Error> {
        Self::open_on(OsDisk::new(dir.as_ref()), Options::default())
    }

    /// As [`Venue::open`], on any storage and with any options.
    ///
    /// # Errors
    /// As [`Venue::open`].
    pub fn open_on(disk: impl Disk + 'static, options: Options) -> Result<Self, Error> {
        let Recovered { replay, writer, snapshot } = recover(disk, &options)?;
        let Replay { state, notes, digest, checkpoint, notices, .. } = replay;
        let whole = checkpoint.filter(|(_, it)| matches!(it, Checkpoint::Whole { .. }));
        let next_snapshot = options.snapshot_after(snapshot, &state);
        Ok(Self {
            clerk: Clerk::new(state, digest)?,
            notes,
            syncer: Syncer::new(writer),
            options,
            syncing: Vec::new(),
            told: Vec::new(),
            checkpoint_frame: whole.map(|(frame, _)| frame),
            next_snapshot,
            is_stopped: false,
            notices,
        })
    }

    /// The state after all that was submitted. Show it to no one until that is committed.
    pub fn state(&self) -> &State {
        &self.clerk.state
    }

    /// How many commands wait for a commit.
    pub fn pending(&self) -> usize {
        self.clerk.group.commands() as usize
    }

    /// The end of the hash chain over all that is committed.
    pub fn head_hash(&self) -> Hash {
        self.syncer.head_hash()
    }

    /// What the operator should hear of since the last call, such as a torn tail set aside.
    pub fn take_notices(&mut self) -> Vec<Notice> {
        std::mem::take(&mut self.notices)
    }

    /// Applies `command` and adds it to the group. Returns its sequence number.
    ///
    /// The version of the rules and the calendar's days are journaled ahead of it where needed. A
    /// command that breaks a market rule is no error: its event is a rejection.
    ///
    /// A [`Bust`] without its trade is journaled with it, if there is such a trade. Finding that may
    /// take a replay of the commands between two snapshots.
    ///
    /// # Errors
    /// [`Error::TimeFell`], [`Error::TooFarAhead`], [`Error::Calendar`], [`Error::NewerRules`],
    /// [`Error::GroupFull`] or [`Error::Stopped`]; for a bust, also those of [`Replay::step`]. The
    /// venue is then as it was.
    ///
    /// # Panics
    /// As [`State::apply`]. If the panic is caught, the venue is [stopped](Error::Stopped), and
    /// neither this command nor the rest of its group is ever written.
    #[inline]
    pub fn submit(&mut self, command: &Command) -> Result<Seq, Error> {
        self.check_running()?;
        match command.action {
            Action::Bust(Bust { id, trade: None, .. }) => self.submit_bust(command.clone(), id),
            _ => self.clerk.submit(command),
        }
    }

    /// As [`Venue::submit`], but no commit hands out the events, and until the next one no bust can
    /// find a trade among them. Returns whether the command was accepted.
    ///
    /// It is for bulk loads, where holding a group's events pushes the book out of the cache.
    ///
    /// # Errors
    /// As [`Venue::submit`].
    #[doc(hidden)] // For the importer.
    #[inline]
    pub fn submit_unheard(&mut self, command: &Command) -> Result<bool, Error> {
        let earlier = self.clerk.events.len();
        self.submit(command)?;
        let last = self.clerk.events[earlier..].last();
        let is_rejected = last.is_some_and(|event| matches!(event.kind, EventKind::Rejected(_)));
        self.clerk.events.truncate(earlier);
        Ok(!is_rejected)
    }

    #[cold]
    fn submit_bust(&mut self, mut command: Command, id: TradeId) -> Result<Seq, Error> {
        if let Some(trade) = self.find_trade(id)? {
            command.action = Bust::of(trade).into();
        }
        self.clerk.submit(&command)
    }

    fn find_trade(&self, id: TradeId) -> Result<Option<Trade>, Error> {
        if !(TradeId(1)..=self.clerk.state.last_trade()).contains(&id) {
            return Ok(None);
        }
        match busts::among(&self.clerk.events, id).or_else(|| busts::among(&self.syncing, id)) {
            Some(trade) => Ok(Some(trade.clone())),
            None => busts::on_tape(&Tape::open(&self.syncer.folder)?, id, self.options.secret()),
        }
    }

    #[inline]
    fn check_running(&self) -> Result<(), Error> {
        if self.is_stopped || self.clerk.is_unsound() { Err(Error::Stopped) } else { Ok(()) }
    }

    /// Adds a gateway's own record to the group, to be durable together with its commands.
    ///
    /// The reducer never sees it. The latest under each key is kept for [`Venue::last_note`],
    /// across restarts, until an empty value drops the key.
    ///
    /// # Errors
    /// [`Error::NoteTooLarge`], [`Error::GroupFull`] or [`Error::Stopped`].
    pub fn note(&mut self, key: &Text, value: &[u8]) -> Result<(), Error> {
        self.check_running()?;
        self.clerk.note(key, value)?;
        self.notes.file(key, value);
        Ok(())
    }

    /// The latest [note](Venue::note) under `key`.
    pub fn last_note(&self, key: &Text) -> Option<&[u8]> {
        self.notes.get(key)
    }

    /// Makes the group durable with one sync, and returns the events that were not yet handed out.
    ///
    /// # Errors
    /// [`Error::Io`], after which the venue is [stopped](Error::Stopped). The group may or may not
    /// be there when the journal is next opened, but never a part of it.
    pub fn commit(&mut self) -> Result<&[Event], Error> {
        if self.clerk.group.len() > 0 && self.clerk.state.seq() >= self.next_snapshot {
            let encoded = self.checkpoint()?;
            if let Err(error) = self.write_snapshot(encoded) {
                tracing::warn!(%error, "no snapshot was taken");
                self.notices.push(Notice::SnapshotFailed(error.to_string()));
            }
        } else if self.clerk.group.len() > 0 {
            self.write_group(None)?;
        }
        self.guarded(|venue| venue.syncer.writer().map(drop))?;
        self.told.clear();
        if self.syncing.is_empty() {
            std::mem::swap(&mut self.told, &mut self.clerk.events);
        } else {
            self.told.append(&mut self.syncing);
            self.told.append(&mut self.clerk.events);
        }
        Ok(&self.told)
    }

    /// Begins to make the group durable on another thread, so that the next can be submitted
    /// meanwhile. Returns the events that are durable by now and were not yet handed out: usually
    /// those of the group before. End with [`Venue::commit`], which hands out the last.
    ///
    /// ```
    /// # use tapebook::{Command, Order, Qty, Side};
    /// # let dir = tempfile::tempdir()?;
    /// # let mut venue = tapebook_journal::Venue::open(&dir)?;
    /// # let bid = Order::new("ALFA".parse()?, 1.into(), "ABC".parse()?, Side::Buy, Qty(100));
    /// venue.submit(&Command::new("2024-03-01T14:30:00Z".parse()?, bid.limit("20".parse()?)))?;
    /// assert!(venue.commit_behind()?.is_empty());
    /// assert_eq!(venue.commit()?.len(), 1);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// As [`Venue::commit`], perhaps for the group before.
    pub fn commit_behind(&mut self) -> Result<&[Event], Error> {
        if self.clerk.group.len() == 0 || self.clerk.state.seq() >= self.next_snapshot {
            return self.commit();
        }
        self.guarded(|venue| venue.syncer.begin(&mut venue.clerk.group))?;
        self.checkpoint_frame = None;
        self.told.clear();
        std::mem::swap(&mut self.told, &mut self.syncing);
        std::mem::swap(&mut self.syncing, &mut self.clerk.events);
        Ok(&self.told)
    }

    /// Submits one command and commits.
    ///
    /// # Errors
    /// As [`Venue::submit`] and [`Venue::commit`].
    pub fn execute(&mut self, command: &Command) -> Result<&[Event], Error> {
        self.submit(command)?;
        self.commit()
    }

    /// Takes a snapshot now, and returns its path. Any group is made durable first, and the next
    /// [`Venue::commit`] hands out its events.
    ///
    /// # Errors
    /// [`Error::Io`] or [`Error::Stopped`].
    pub fn snapshot(&mut self) -> Result<PathBuf, Error> {
        let encoded = self.checkpoint()?;
        self.write_snapshot(encoded)
    }

    /// Commits any group, and ends the journal with a checkpoint so that a replay is checked to
    /// its last command. Returns the head hash.
    ///
    /// # Errors
    /// [`Error::Io`] or [`Error::Stopped`].
    pub fn close(mut self) -> Result<Hash, Error> {
        self.check_running()?;
        let is_untouched = self.clerk.state.seq() == Seq(0) || self.checkpoint_frame.is_some();
        if self.clerk.group.len() > 0 || !is_untouched {
            self.checkpoint()?;
        }
        self.syncer.writer()?.sync_head()?;
        Ok(self.head_hash())
    }

    /// Sees to it that the tape ends in a checkpoint of the present state, and returns its encoding.
    fn checkpoint(&mut self) -> Result<Vec<u8>, Error> {
        self.check_running()?;
        let encoded = encode_state(&self.clerk.state);
        if self.clerk.group.len() > 0 || self.checkpoint_frame.is_none() {
            let checkpoint =
                Checkpoint::Whole { events: self.clerk.digest.take(), state: Hash::of(&encoded) };
            self.write_group(Some(checkpoint))?;
        }
        Ok(encoded)
    }

    /// Does some writing, unless the venue has stopped. A failure stops it.
    fn guarded<T>(
        &mut self,
        write: impl FnOnce(&mut Self) -> Result<T, Error>,
    ) -> Result<T, Error> {
        self.check_running()?;
        self.is_stopped = true;
        write(self).inspect(|_| self.is_stopped = false)
    }

    fn write_group(&mut self, checkpoint: Option<Checkpoint>) -> Result<(), Error> {
        let frame = self
            .guarded(|venue| venue.clerk.group.write(&mut *venue.syncer.writer()?, checkpoint))?;
        self.checkpoint_frame = checkpoint.map(|_| frame);
        Ok(())
    }

    fn write_snapshot(&mut self, encoded: Vec<u8>) -> Result<PathBuf, Error> {
        let (id, state) = (self.syncer.writer()?.id, &self.clerk.state);
        self.next_snapshot = self.options.snapshot_after(state.seq(), state);
        let frame = self.checkpoint_frame.expect("a checkpoint comes first");
        let draft = Draft::new(id, frame, state, encoded, &self.notes);
        draft.write(&self.syncer.folder, names::DRAFT, &self.options)
    }
}
