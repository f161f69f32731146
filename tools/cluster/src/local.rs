//! The node's own journal, which a thread of its own writes a little behind the stream.

use std::path::PathBuf;

use tapebook_journal::live::{Frame, Link, Recorder};
use tokio::sync::{mpsc, oneshot};

use crate::error::{Fault, Step};

/// The most frames that may wait for the disk.
const QUEUE: usize = 128;

pub(crate) enum Job {
    Append(Frame),
    /// Answered once all that came before it is durable.
    Flush(oneshot::Sender<()>),
}

#[derive(Clone)]
pub(crate) struct Local {
    pub dir: PathBuf,
    /// Where it ended when the node started.
    pub first_end: Link,
    jobs: mpsc::Sender<Job>,
}

impl Local {
    pub fn new(dir: PathBuf, first_end: Link) -> (Self, mpsc::Receiver<Job>) {
        let (jobs, queue) = mpsc::channel(QUEUE);
        (Self { dir, first_end, jobs }, queue)
    }

    /// Room for one job. With it in hand, a cursor and the queue can move as one.
    pub async fn reserve(&self) -> Step<mpsc::Permit<'_, Job>> {
        self.jobs.reserve().await.map_err(|_| stopped())
    }

    pub async fn flush(&self) -> Step {
        let (done, is_done) = oneshot::channel();
        self.reserve().await?.send(Job::Flush(done));
        is_done.await.map_err(|_| stopped())
    }

    /// As [`Local::flush`], from outside the runtime. Returns whether the journal is still written.
    pub fn flush_blocking(&self) -> bool {
        let (done, is_done) = oneshot::channel();
        self.jobs.blocking_send(Job::Flush(done)).is_ok() && is_done.blocking_recv().is_ok()
    }

    /// Ends if the journal's thread does, which then has the reason.
    pub async fn failed(&self) {
        self.jobs.closed().await;
    }
}

fn stopped() -> Fault {
    Fault::passing("the journal cannot be written")
}

/// Does the jobs until there can be no more, and closes the journal.
pub(crate) fn record(
    mut recorder: Recorder,
    mut queue: mpsc::Receiver<Job>,
) -> Result<(), tapebook_journal::Error> {
    while let Some(job) = queue.blocking_recv() {
        match job {
            Job::Append(frame) => recorder.append(frame)?,
            Job::Flush(done) => drop(done.send(())),
        }
    }
    recorder.close()
}
