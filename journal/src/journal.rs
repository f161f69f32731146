//! A journal opened for reading.

use std::path::{Path, PathBuf};

use tapebook::{Action, Command, Seq, State, Timestamp, Trade, TradeId};

use crate::commands::Records;
use crate::disk::folder::Folder;
use crate::disk::{Disk, OsDisk};
use crate::tape::Tape;
use crate::tape::frames::Frames;
use crate::venue::busts;
use crate::{AllNotes, Commands, Error, Hash, Notice, Replay, entropy, snapshots};

/// A point in a journal's history.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Moment {
    /// Just after this command. `Seq(0)` is before the first.
    Seq(Seq),
    /// After every command up to and at this time.
    Time(Timestamp),
    /// After the last durable command.
    End,
}

/// The venue as it was at a [`Moment`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Past {
    /// The last command before the moment.
    pub seq: Seq,
    /// The state then. If timers fell due between that command and the moment, and the journal
    /// goes on to show them firing, they have been fired here by one clock command more.
    pub state: State,
    /// The snapshots that were passed over.
    pub notices: Vec<Notice>,
}

/// A read-only view of a journal: all that was durable when it was opened.
///
/// It changes no file, so it works on a read-only copy, and beside a live writer.
///
/// ```
/// # use tapebook::{Action, Command};
/// # let dir = tempfile::tempdir()?;
/// # let mut venue = tapebook_journal::Venue::open(dir.path())?;
/// # venue.execute(&Command::new("2024-03-01T14:30:00Z".parse()?, Action::Clock))?;
/// use tapebook_journal::{Entry, Journal};
///
/// let journal = Journal::open(dir.path())?;
/// let mut replay = journal.replay();
/// while let Some(entry) = replay.step()? {
///     if let Entry::Command { seq, command, events, .. } = entry {
///         println!("{seq}: {command:?} gave {events:?}");
///     }
/// }
/// assert_eq!(replay.state().seq(), journal.last_seq());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Journal {
    pub(crate) tape: Tape,
}

impl Journal {
    /// Opens the journal in the folder `dir`, checking every segment's header and the tail.
    ///
    /// # Errors
    /// [`Error::NotAJournal`], [`Error::Damaged`], [`Error::NewerFormat`] or [`Error::Io`].
    pub fn open(dir: impl AsRef<Path>) -> Result<Self, Error> {
        Self::open_on(OsDisk::new(dir.as_ref()))
    }

    /// As [`Journal::open`], on any storage.
    ///
    /// # Errors
    /// As [`Journal::open`].
    #[doc(hidden)] // For the tests' simulated disk.
    pub fn open_on(disk: impl Disk + 'static) -> Result<Self, Error> {
        Ok(Self { tape: Tape::open(&Folder::new(disk))? })
    }

    /// Whether the folder `dir` holds a journal, whole or damaged.
    ///
    /// # Errors
    /// If it exists but cannot be listed.
    pub fn exists(dir: impl AsRef<Path>) -> Result<bool, Error> {
        Ok(crate::tape::is_journal(&Folder::new(OsDisk::new(dir.as_ref())).list()?))
    }

    /// The folder that it was opened in.
    pub fn dir(&self) -> PathBuf {
        self.tape.folder.dir()
    }

    /// The sequence number of the last durable command, or 0.
    pub fn last_seq(&self) -> Seq {
        self.tape.end.seq
    }

    /// The end of the hash chain. Kept elsewhere, it lets [`Journal::verify`] prove that the
    /// history up to here is unchanged.
    pub fn head_hash(&self) -> Hash {
        self.tape.end.chain
    }

    /// Whether the journal once ended at `seq` with the head hash `hash`, and so has only grown
    /// since. It reads from the snapshot before `seq`, and is `false` if that cannot be done.
    #[doc(hidden)] // For the tools that keep an index or a cache.
    pub fn passes_through(&self, seq: Seq, hash: Hash) -> bool {
        let tape = &self.tape;
        if seq >= tape.end.seq && hash == tape.end.chain {
            return seq == tape.end.seq;
        }
        let mut frames = self.frames_before(seq);
        while frames.end.seq <= seq && frames.advance().unwrap_or(false) {
            if (frames.end.seq, frames.end.chain) == (seq, hash) {
                return true;
            }
        }
        false
    }

    /// Stands before the frame of the last snapshot before the command `seq`.
    pub(crate) fn frames_before(&self, seq: Seq) -> Frames {
        let tape = &self.tape;
        let earlier = tape.snapshots.iter().rev().filter(|&&taken| taken < seq);
        let start = earlier
            .filter_map(|&taken| snapshots::header(&tape.folder, taken).ok().flatten())
            .filter(|header| header.id == tape.id)
            .map(|header| header.frame)
            .filter(|frame| frame.segment > 0 && frame.is_before(tape.end))
            .find(|&frame| Frames::new(tape.clone(), frame).advance().unwrap_or(false));
        Frames::new(tape.clone(), start.unwrap_or(tape.start()))
    }

    /// The sequence numbers at which there are snapshots, oldest first.
    pub fn snapshots(&self) -> &[Seq] {
        &self.tape.snapshots
    }

    /// What was odd about the journal's end.
    pub fn notices(&self) -> Vec<Notice> {
        self.tape.notices()
    }

    /// A replay from the first command, using no snapshot.
    pub fn replay(&self) -> Replay {
        Replay::from_start(&self.tape, entropy::secret())
    }

    /// Its commands, without their events.
    pub fn commands(&self) -> Commands {
        Commands(Records::new(self.frames_before(Seq(0))))
    }

    /// Its notes, from the last snapshot before the command `seq`.
    #[doc(hidden)] // For the server's resends.
    pub fn notes_around(&self, seq: Seq) -> AllNotes {
        AllNotes(Records::new(self.frames_before(seq)))
    }

    /// The trade `id`, from a replay of the stretch between two snapshots.
    ///
    /// # Errors
    /// As [`Replay::step`].
    pub fn find_trade(&self, id: TradeId) -> Result<Option<Trade>, Error> {
        busts::on_tape(&self.tape, id, entropy::secret())
    }

    /// A replay that stands just after the command `seq`, reached from the nearest snapshot.
    ///
    /// # Errors
    /// [`Error::PastTheEnd`], or as [`Replay::step`].
    pub fn replay_after(&self, seq: Seq) -> Result<Replay, Error> {
        if seq > self.last_seq() {
            return Err(Error::PastTheEnd { asked: seq, last: self.last_seq() });
        }
        let limit = (seq, Timestamp::END);
        let mut replay = Replay::from_snapshot(&self.tape, limit, entropy::secret())?;
        replay.run_to(limit)?;
        Ok(replay)
    }

    /// The venue at `moment`, reached from the nearest snapshot.
    ///
    /// # Errors
    /// As [`Journal::replay_after`].
    pub fn state_at(&self, moment: Moment) -> Result<Past, Error> {
        let (seq, time) = match moment {
            Moment::Seq(asked) if asked > self.last_seq() => {
                return Err(Error::PastTheEnd { asked, last: self.last_seq() });
            }
            Moment::Seq(seq) => (seq, Timestamp::END),
            Moment::Time(time) => (Seq(u64::MAX), time),
            Moment::End => (Seq(u64::MAX), Timestamp::END),
        };
        let mut replay = Replay::from_snapshot(&self.tape, (seq, time), entropy::secret())?;
        let goes_on = replay.run_to((seq, time))?;
        let Replay { mut state, notices, .. } = replay;
        let seq = state.seq();
        if goes_on && state.next_timer().is_some_and(|due| due <= time) {
            state.apply(&Command::new(time, Action::Clock), &mut Vec::new());
        }
        Ok(Past { seq, state, notices })
    }
}
