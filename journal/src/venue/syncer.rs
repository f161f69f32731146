//! The writer, which a thread can share so that one group is synced while the next is applied.

use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, Mutex, MutexGuard};
use std::thread::{self, JoinHandle};

use super::group::Group;
use crate::disk::folder::Folder;
use crate::tape::writer::Writer;
use crate::{Error, Hash};

struct Helper {
    groups: Sender<Group>,
    /// Each group comes back empty, with the end of the chain after it.
    done: Receiver<Result<(Group, Hash), Error>>,
    thread: JoinHandle<()>,
}

impl Helper {
    fn spawn(writer: Arc<Mutex<Writer>>) -> Option<Self> {
        let ((groups, inbox), (outbox, done)) = (mpsc::channel::<Group>(), mpsc::channel());
        let work = move || {
            for mut group in inbox {
                let written = lock(&writer).and_then(|mut writer| {
                    group.write(&mut writer, None).map(|_| (group, writer.end.chain))
                });
                // After a failure, a group that waits behind must not be written.
                let has_failed = written.is_err();
                if outbox.send(written).is_err() || has_failed {
                    return;
                }
            }
        };
        let thread = thread::Builder::new().name("tapebook-sync".into()).spawn(work).ok()?;
        Some(Self { groups, done, thread })
    }
}

fn lock(writer: &Mutex<Writer>) -> Result<MutexGuard<'_, Writer>, Error> {
    writer.lock().map_err(|_| Error::Stopped)
}

/// There is one writer, so a frame is still written only after the one before it is synced.
pub(super) struct Syncer {
    writer: Arc<Mutex<Writer>>,
    helper: Option<Helper>,
    pub folder: Folder,
    /// While the thread has a group: the end of the chain before that.
    syncing_after: Option<Hash>,
    spare: Option<Group>,
}

impl Syncer {
    pub fn new(writer: Writer) -> Self {
        let (folder, writer) = (writer.folder.clone(), Arc::new(Mutex::new(writer)));
        Self { writer, helper: None, folder, syncing_after: None, spare: None }
    }

    /// The end of the chain over all that is known to be durable.
    pub fn head_hash(&self) -> Hash {
        let of_writer = || self.writer.lock().unwrap_or_else(|it| it.into_inner()).end.chain;
        self.syncing_after.unwrap_or_else(of_writer)
    }

    /// The writer, once any group that was begun is durable.
    pub fn writer(&mut self) -> Result<MutexGuard<'_, Writer>, Error> {
        if self.syncing_after.is_some() {
            self.wait()?;
            self.syncing_after = None;
        }
        lock(&self.writer)
    }

    /// Waits for the oldest group that the thread has.
    fn wait(&mut self) -> Result<Hash, Error> {
        let helper = self.helper.as_ref().ok_or(Error::Stopped)?;
        let (group, head) = helper.done.recv().map_err(|_| Error::Stopped)??;
        self.spare = Some(group);
        Ok(head)
    }

    /// Begins to make `group` durable, and leaves an empty one in its place. It returns once the
    /// group before is durable, but queues this one first, so that the disk never waits for us.
    pub fn begin(&mut self, group: &mut Group) -> Result<(), Error> {
        self.helper = self.helper.take().or_else(|| Helper::spawn(self.writer.clone()));
        let head = self.head_hash();
        let Some(helper) = &self.helper else {
            // With no thread to be had, it is merely slower.
            return group.write(&mut *self.writer()?, None).map(drop);
        };
        let full = std::mem::replace(group, self.spare.take().unwrap_or_else(Group::new));
        // If the thread has failed, the wait below says why.
        drop(helper.groups.send(full));
        let head = if self.syncing_after.is_some() { self.wait()? } else { head };
        self.syncing_after = Some(head);
        Ok(())
    }
}

impl Drop for Syncer {
    /// The journal's lock must be free once the venue is gone.
    fn drop(&mut self) {
        if let Some(Helper { groups, thread, .. }) = self.helper.take() {
            drop(groups);
            drop(thread.join());
        }
    }
}
