//! The writer, which can be lent to a thread so that one group is synced while the next is applied.

use std::sync::mpsc::{self, Receiver, Sender};
use std::thread::{self, JoinHandle};

use super::group::Group;
use crate::disk::folder::Folder;
use crate::tape::writer::Writer;
use crate::{Error, Hash};

struct Job {
    writer: Writer,
    group: Group,
}

struct Helper {
    jobs: Sender<Job>,
    done: Receiver<(Job, Result<(), Error>)>,
    thread: JoinHandle<()>,
}

impl Helper {
    fn spawn() -> Option<Self> {
        let ((jobs, inbox), (outbox, done)) = (mpsc::channel::<Job>(), mpsc::channel());
        let work = move || {
            for mut job in inbox {
                let written = job.group.write(&mut job.writer, None).map(drop);
                drop(outbox.send((job, written)));
            }
        };
        let thread = thread::Builder::new().name("tapebook-sync".into()).spawn(work).ok()?;
        Some(Self { jobs, done, thread })
    }
}

/// There is one writer, so a frame is still written only after the one before it is synced.
pub(super) struct Syncer {
    /// The writer and an empty group, unless the thread has them.
    idle: Option<Job>,
    helper: Option<Helper>,
    pub folder: Folder,
    /// The end of the chain as the writer was lent.
    lent_at: Hash,
}

impl Syncer {
    pub fn new(writer: Writer) -> Self {
        let (folder, lent_at) = (writer.folder.clone(), writer.end.chain);
        Self { idle: Some(Job { writer, group: Group::new() }), helper: None, folder, lent_at }
    }

    /// The end of the chain over all that is known to be durable.
    pub fn head_hash(&self) -> Hash {
        self.idle.as_ref().map_or(self.lent_at, |job| job.writer.end.chain)
    }

    /// The writer, once any group that was begun is durable.
    pub fn writer(&mut self) -> Result<&mut Writer, Error> {
        if let (None, Some(helper)) = (&self.idle, &self.helper) {
            let (job, written) = helper.done.recv().map_err(|_| Error::Stopped)?;
            self.idle = Some(job);
            written?;
        }
        self.idle.as_mut().map(|job| &mut job.writer).ok_or(Error::Stopped)
    }

    /// Begins to make `group` durable, and leaves an empty one in its place.
    pub fn begin(&mut self, group: &mut Group) -> Result<(), Error> {
        self.lent_at = self.writer()?.end.chain;
        self.helper = self.helper.take().or_else(Helper::spawn);
        let Some(helper) = &self.helper else {
            // With no thread to be had, it is merely slower.
            return group.write(self.writer()?, None).map(drop);
        };
        let mut job = self.idle.take().ok_or(Error::Stopped)?;
        std::mem::swap(&mut job.group, group);
        helper.jobs.send(job).map_err(|_| Error::Stopped)
    }
}

impl Drop for Syncer {
    /// The journal's lock must be free once the venue is gone.
    fn drop(&mut self) {
        if let Some(Helper { jobs, thread, .. }) = self.helper.take() {
            drop(jobs);
            drop(thread.join());
        }
    }
}
