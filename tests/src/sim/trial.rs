//! One journal's life through crashes, beside a ledger of what the outside world was told.

use std::sync::Arc;

use tapebook::image::Image;
use tapebook_journal::{Error, Journal, Options, Repair, Venue};

use super::script::{NOTE_KEYS, Record, fold};
use super::{Process, SimDisk};

/// Why a job or an audit did not finish.
#[derive(Debug)]
pub enum Failure {
    /// The journal returned an error, which is right if the disk failed under it.
    Journal(Error),
    /// The journal broke a promise.
    Broken(String),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Journal(error)
    }
}

fn require(holds: bool, promise: &str) -> Result<(), Failure> {
    if holds { Ok(()) } else { Err(Failure::Broken(format!("not so: {promise}"))) }
}

/// What a writer does next. A number is how many of the script's records it submits first.
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs)]
pub enum Act {
    Commit(usize),
    Snapshot(usize),
    Close(usize),
}

/// What one process does, from its start to its exit.
#[derive(Clone, Debug)]
pub enum Job {
    /// Recover, and then write.
    Write(Vec<Act>),
    /// Replay it all, which tells the world of it.
    Read,
    /// Compress the sealed segments.
    Compress,
    /// Plan a repair and apply it.
    Repair,
}

/// A disk, a script, and how much of the script the disk must hold.
#[derive(Clone, Debug)]
pub struct Trial {
    /// The journal's folder.
    pub disk: SimDisk,
    /// What is written to it, in order.
    pub script: Arc<[Record]>,
    /// How writers open it.
    pub options: Options,
    /// How many records someone was told of.
    pub told: usize,
    /// Where the last group ends. If that is past `told`, it may be there whole, or not at all.
    pub written: usize,
    /// Whether a clean close has made the head vouch for every frame.
    pub is_closed: bool,
}

impl Trial {
    /// Starts with no folder.
    pub fn new(seed: u64, script: Vec<Record>, segment_bytes: u64, snapshot_every: u64) -> Self {
        let mut options = Options::default();
        options.segment_bytes = segment_bytes;
        options.snapshot_every = Some(snapshot_every);
        options.seed = Some(seed);
        let (disk, script) = (SimDisk::new(seed), script.into());
        Self { disk, script, options, told: 0, written: 0, is_closed: false }
    }

    /// A copy on a machine of its own.
    pub fn fork(&self, seed: u64) -> Self {
        Self { disk: self.disk.fork(seed), ..self.clone() }
    }

    /// Runs `job` as `process`, checking all that it shows.
    ///
    /// # Errors
    /// If the journal returns one, or breaks a promise.
    pub fn run(&mut self, job: &Job, process: Process) -> Result<(), Failure> {
        match job {
            Job::Write(acts) => self.write(acts, process),
            Job::Read => self.read(process).map(|(_, held)| self.told = held),
            Job::Compress => Ok(Journal::open_on(process)?.compress(|_| {}).map(drop)?),
            Job::Repair => Ok(Repair::plan_on(process)?.apply()?),
        }
    }

    /// Checks the journal record by record, and returns how many it holds.
    fn read(&self, process: Process) -> Result<(Journal, usize), Failure> {
        let journal = Journal::open_on(process)?;
        let records = Record::read_all(&mut journal.replay())?;
        let (held, told, written) = (records.len(), self.told, self.written);
        if held != told && held != written {
            let complaint = format!("{held} records are there; {told} told and {written} written");
            return Err(Failure::Broken(complaint));
        }
        require(records == self.script[..held], "the records and their events are the script's")?;
        Ok((journal, held))
    }

    fn recover(&mut self, process: Process) -> Result<Venue, Failure> {
        let venue = Venue::open_on(process, self.options.clone())?;
        let (_, held) = self.read(self.disk.process())?;
        (self.told, self.written) = (held, held);
        let (state, notes) = fold(&self.script[..held]);
        require(Image::of(venue.state()) == Image::of(&state), "the state equals a clean fold")?;
        for key in NOTE_KEYS {
            let note = venue.last_note(&key.parse().expect("it is a name"));
            require(note == notes.get(key).copied(), "each key has its latest note")?;
        }
        Ok(venue)
    }

    fn write(&mut self, acts: &[Act], process: Process) -> Result<(), Failure> {
        self.is_closed = false;
        let mut venue = self.recover(process)?;
        for &act in acts {
            let (Act::Commit(count) | Act::Snapshot(count) | Act::Close(count)) = act;
            self.written = self.script.len().min(self.told + count);
            let group = &self.script[self.told..self.written];
            group.iter().try_for_each(|record| record.submit(&mut venue))?;
            match act {
                Act::Commit(_) => {}
                Act::Snapshot(_) => drop(venue.snapshot()?),
                Act::Close(_) => {
                    venue.close()?;
                    (self.told, self.is_closed) = (self.written, true);
                    break;
                }
            }
            require(venue.commit()?.iter().eq(Record::events(group)), "the events are a fold's")?;
            self.told = self.written;
        }
        Ok(())
    }

    /// Checks, on a copy, all that must hold after a crash: nothing told is lost, `verify` passes,
    /// the state equals a clean fold, and the next write works and lasts.
    ///
    /// # Errors
    /// If any of that is not so.
    pub fn audit(&self, seed: u64) -> Result<(), Failure> {
        if self.is_closed {
            self.check_that_the_end_is_vouched_for()?;
        }
        let mut copy = self.fork(seed);
        match copy.read(copy.disk.process()) {
            Err(Failure::Journal(Error::NotAJournal(_))) if self.told == 0 => {}
            read => read?.0.verify(None, |_| {}).map(|_| ())?,
        }
        // The reader above synced what it showed, which recovery must not depend on.
        copy = self.fork(seed);
        copy.write(&[Act::Commit(2)], copy.disk.process())?;
        copy.disk.lose_power();
        copy.read(copy.disk.process())?.0.verify(None, |_| {})?;
        Ok(())
    }

    /// After a clean close, a shortened last segment must not pass for a torn one.
    fn check_that_the_end_is_vouched_for(&self) -> Result<(), Failure> {
        let disk = self.disk.fork(0);
        let last = disk.files().into_keys().rfind(|name| name.ends_with(".tape"));
        last.inspect(|name| disk.edit(name, |bytes| bytes.truncate(bytes.len().max(1) - 1)));
        let opened = Journal::open_on(disk.process());
        require(matches!(opened, Err(Error::Damaged(_))), "a closed journal's end is vouched for")
    }
}
