//! A small journal of known shape, for tests to damage.

use tapebook_journal::{Damage, Error, Journal, Venue, Verified};

use super::{Act, Job, Record, Trial, script};

/// How many records each frame of a sample holds.
pub const GROUP: usize = 4;

impl Trial {
    /// A journal of `frames` frames, a few to a segment, with a snapshot every 15 commands or so.
    /// Its writer has gone without a close, and its script has more to give.
    ///
    /// # Panics
    /// If it cannot be written.
    pub fn sample(seed: u64, frames: usize) -> Self {
        let mut trial = Self::new(seed, script(seed, frames * GROUP + 100), 600, 15);
        trial.write_frames(frames);
        trial
    }

    /// Has a new writer add `frames` frames.
    ///
    /// # Panics
    /// If it cannot.
    pub fn write_frames(&mut self, frames: usize) {
        let job = Job::Write(vec![Act::Commit(GROUP); frames]);
        self.run(&job, self.disk.process()).expect("a sound disk takes a write");
    }

    /// A copy that is expected to hold only its first `frames` frames.
    pub fn cut_to(&self, frames: usize) -> Self {
        Self { told: frames * GROUP, written: frames * GROUP, ..self.fork(0) }
    }

    /// Opens it for writing.
    ///
    /// # Errors
    /// The journal's.
    pub fn venue(&self) -> Result<Venue, Error> {
        Venue::open_on(self.disk.process(), self.options.clone())
    }

    /// Opens it for reading.
    ///
    /// # Errors
    /// The journal's.
    pub fn journal(&self) -> Result<Journal, Error> {
        Journal::open_on(self.disk.process())
    }

    /// Opens and verifies it.
    ///
    /// # Errors
    /// The journal's.
    pub fn verify(&self) -> Result<Verified, Error> {
        self.journal()?.verify(None, |_| {})
    }

    /// Replays it from the start.
    ///
    /// # Errors
    /// The journal's.
    pub fn records(&self) -> Result<Vec<Record>, Error> {
        Record::read_all(&mut self.journal()?.replay())
    }

    /// What `verify` finds.
    ///
    /// # Panics
    /// Unless that is damage.
    #[track_caller]
    pub fn damage(&self) -> Damage {
        match self.verify() {
            Err(Error::Damaged(damage)) => *damage,
            other => panic!("expected damage, and got {other:?}"),
        }
    }
}
