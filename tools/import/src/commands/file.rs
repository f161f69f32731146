//! Running a file, in two passes that each use two threads.
//!
//! The first checks the file on one thread while the other hashes it. The second reads it again on
//! one thread while the other applies the commands. No more than a few batches are ever held.

use std::panic::resume_unwind;
use std::path::Path;
use std::sync::mpsc::{Receiver, Sender, SyncSender, channel, sync_channel};
use std::thread;

use tapebook::{Command, State, Timestamp};
use tapebook_journal::DryRun;
use tapebook_text::{ReadError, ReadOptions};

use super::bookmark::Bookmark;
use super::session::{Session, Target};
use super::source::{Reader, Source};
use super::{Listener, Run, refused};
use crate::{ImportError, Progress, Stage};

/// How many commands pass between the threads at a time.
const BATCH: usize = 2048;

/// How many batches the reader may be ahead, so that it works on through a sync or a snapshot.
const AHEAD: usize = 16;

/// How to read a file that was found sound.
struct Plan {
    options: ReadOptions,
    /// How many commands an earlier run appended.
    done: u64,
    /// The venue's time.
    time: Timestamp,
    /// What must go ahead of the file.
    setup: Vec<Command>,
    /// How many commands are left.
    count: u64,
}

#[derive(Default)]
struct Batch {
    commands: Vec<Command>,
    /// How much of the file had been read by its end.
    bytes: u64,
}

impl Run {
    /// Appends the file at `path` to the journal in the folder `journal`, which is made if need be.
    ///
    /// The file is checked whole first, in memory that does not grow with it. If an earlier run of
    /// the same content was interrupted, this one continues where that stopped.
    ///
    /// # Errors
    /// [`ImportError::Stopped`] if the journal cannot be written, [`ImportError::Cancelled`] if the
    /// listener breaks, and [`ImportError::Partial`] if the file changes after its check. After any
    /// other, nothing was appended and no journal was made.
    pub fn file(
        &self,
        path: impl AsRef<Path>,
        journal: impl AsRef<Path>,
        listener: &mut dyn Listener,
    ) -> Result<(), ImportError> {
        let source = Source::open(path.as_ref())?;
        let target = Target::lock(journal.as_ref(), listener)?;
        let state = target.state();
        // Few runs continue another, so the check does not wait for the hash that would tell.
        let (afresh, content) = thread::scope(|scope| {
            let hashing = scope.spawn(|| source.hash());
            let afresh = self.check(&source, state, None, listener);
            (afresh, hashing.join().unwrap_or_else(|panic| resume_unwind(panic)))
        });
        let fresh = Bookmark::new(source.path, content?, state.time());
        let Some(mut bookmark) = fresh.or_earlier(target.venue.as_ref(), self.resume, listener)?
        else {
            return Ok(());
        };
        let plan = match bookmark.done {
            0 => afresh?,
            _ => self.check(&source, state, Some(&bookmark), listener)?,
        };

        let mut session = target.open(self.quiet, listener)?;
        plan.setup.iter().try_for_each(|command| session.submit(command))?;
        let ((full, batches), (spent, empty)) = (sync_channel(AHEAD), channel());
        let outcome = thread::scope(|scope| {
            let reading = scope.spawn(|| plan.read_ahead(&source, full, empty));
            let applied = apply(batches, &spent, source.len, &mut session, &mut bookmark);
            applied.and(reading.join().unwrap_or_else(|panic| resume_unwind(panic)))
        });
        if bookmark.done > plan.done && !matches!(outcome, Err(ImportError::Stopped(_))) {
            bookmark.is_finished = bookmark.done == plan.done + plan.count;
            bookmark.note(&mut session.venue)?;
        }
        session.close(outcome)
    }

    /// Finds out whether all of the file, or all after `earlier`, can be journaled.
    fn check(
        &self,
        source: &Source<'_>,
        state: &State,
        earlier: Option<&Bookmark>,
        listener: &mut dyn Listener,
    ) -> Result<Plan, ImportError> {
        let (mut options, done) = (self.read_options(state), earlier.map_or(0, |it| it.done));
        if let Some(earlier) = earlier {
            options.not_before = Some(earlier.started()).filter(|&time| time > Timestamp::EPOCH);
            options.time = Timestamp::EPOCH;
        }
        let mut plan = Plan { options, done, time: state.time(), setup: Vec::new(), count: 0 };
        let mut read = self.try_all(source, state, &mut plan, listener)?;
        if read.as_ref().is_err_and(|error| error.is_ambiguous) {
            source.commands(&plan.options).survey(&mut plan.options);
            read = self.try_all(source, state, &mut plan, listener)?;
        }
        Ok(read.map(|()| plan)?)
    }

    /// Completes `plan`. The inner error is the reader's, which a survey may yet settle.
    fn try_all(
        &self,
        source: &Source<'_>,
        state: &State,
        plan: &mut Plan,
        listener: &mut dyn Listener,
    ) -> Result<Result<(), ReadError>, ImportError> {
        let (mut reader, mut dry_run) = (source.commands(&plan.options), DryRun::new(state)?);
        let first = match plan.skip_done(&mut reader).and_then(|()| reader.next().transpose()) {
            Ok(first) => first,
            Err(error) => return Ok(Err(error)),
        };
        // The first group of an interrupted run holds its setup.
        plan.setup = if plan.done > 0 { Vec::new() } else { self.setup(state, first.as_ref())? };
        plan.setup.iter().try_for_each(|command| dry_run.submit(command))?;
        plan.count = 0;
        let mut take = |command: &Command, reader: &Reader<'_>| {
            plan.count += 1;
            if plan.count.is_multiple_of(BATCH as u64) {
                let (done, total) = (reader.bytes_read(), source.len);
                listener.progress(Progress { stage: Stage::Checking, done, total });
            }
            dry_run.submit(command).map_err(|error| refused(&source.name(), reader.line(), &error))
        };
        first.iter().try_for_each(|first| take(first, &reader))?;
        loop {
            match &reader.next() {
                Some(Ok(command)) => take(command, &reader)?,
                Some(Err(error)) => return Ok(Err(error.clone())),
                None => return Ok(Ok(())),
            }
        }
    }
}

impl Plan {
    fn skip_done(&self, reader: &mut Reader<'_>) -> Result<(), ReadError> {
        if self.done > 0 {
            (0..self.done).zip(&mut *reader).try_for_each(|(_, command)| command.map(drop))?;
            reader.catch_up(self.time);
        }
        Ok(())
    }

    /// Sends the commands that are left, until nobody takes them.
    fn read_ahead(
        &self,
        source: &Source<'_>,
        full: SyncSender<Batch>,
        empty: Receiver<Batch>,
    ) -> Result<(), ImportError> {
        let mut reader = source.commands(&self.options);
        self.skip_done(&mut reader)?;
        for start in (0..self.count).step_by(BATCH) {
            let mut batch = empty.try_recv().unwrap_or_default();
            batch.commands.clear();
            for _ in 0..(self.count - start).min(BATCH as u64) {
                match reader.next() {
                    Some(Ok(command)) => batch.commands.push(command),
                    _ => return Err(ImportError::file(source.path, "it changed during the run")),
                }
            }
            batch.bytes = reader.bytes_read();
            if full.send(batch).is_err() {
                break;
            }
        }
        Ok(())
    }
}

fn apply(
    batches: Receiver<Batch>,
    spent: &Sender<Batch>,
    total: u64,
    session: &mut Session<'_>,
    bookmark: &mut Bookmark,
) -> Result<(), ImportError> {
    let first = bookmark.done;
    for batch in batches {
        for command in &batch.commands {
            // The setup shares a group with the first command, so a bookmark vouches for both.
            if session.is_due(command) && bookmark.done > first {
                bookmark.note(&mut session.venue)?;
                session.commit(Some(command))?;
                if session.is_cancelled {
                    return Ok(());
                }
            }
            session.submit(command)?;
            bookmark.done += 1;
        }
        session.listener.progress(Progress { stage: Stage::Importing, done: batch.bytes, total });
        // The reader is gone once it has sent its last.
        let _ = spent.send(batch);
    }
    Ok(())
}
