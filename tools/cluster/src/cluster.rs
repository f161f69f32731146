//! A node as its owner sees it, from a thread that may block.

use std::path::PathBuf;
use std::thread::{self, JoinHandle};
use std::{fmt, io};

use tapebook_journal::live::{Frame, Recorder};
use tokio::sync::oneshot;

use crate::jetstream::JetStream;
use crate::local::{self, Local};
use crate::node::{Board, Node, Standing, Term};
use crate::{ClusterError, Settings};

type Thread = JoinHandle<Result<(), ClusterError>>;

/// What a node is to do now.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Role {
    /// It may commit. Its journal held the whole stream when its term began.
    Leader,
    /// With the leader's URL, if one is known.
    Follower(Option<String>),
}

/// The node's term is over. Its last frame may or may not be in the stream, and whatever it had
/// composed must be dropped.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("this node no longer leads")]
#[non_exhaustive]
pub struct Deposed;

/// One node of a replicated venue. End with [`Cluster::close`].
///
/// ```no_run
/// use tapebook_cluster::{Cluster, Role, Settings};
/// use tapebook_journal::live::Recorder;
/// use tapebook_journal::{Options, disk::OsDisk};
///
/// let (recorder, mut mirror) = Recorder::open(OsDisk::new("day1"), Options::default())?;
/// let settings = Settings::new("nats://a:4222,nats://b:4222,nats://c:4222")?;
/// let mut cluster = Cluster::join(settings, "https://a:8443", "day1", recorder)?;
/// if cluster.role()? == Role::Leader {
///     while mirror.fold_frame(|_| {})? {}
///     let composer = mirror.composer()?;
///     let is_durable = cluster.commit(composer.finish()).is_ok();
/// }
/// cluster.close()?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Cluster {
    board: Board,
    term: Option<Term>,
    local: Local,
    stop: oneshot::Sender<()>,
    node: Option<Thread>,
    recorder: Option<Thread>,
}

impl fmt::Debug for Cluster {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Cluster").field("journal", &self.local.dir).finish_non_exhaustive()
    }
}

impl Cluster {
    /// Starts to follow, into the journal that `recorder` has open in `dir`. It does not wait for
    /// NATS. While this node leads, the others point to `url`.
    ///
    /// # Errors
    /// As [`Settings::check`], or if a thread cannot be started.
    pub fn join(
        settings: Settings,
        url: &str,
        dir: impl Into<PathBuf>,
        recorder: Recorder,
    ) -> Result<Self, ClusterError> {
        settings.check()?;
        let number = getrandom::u64().map_err(|error| io::Error::other(error.to_string()))?;
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
        let (local, queue) = Local::new(dir.into(), recorder.end());
        let (board, (stop, mut stopped)) = (Board::new(), oneshot::channel());
        let parts = (local.clone(), board.clone(), url.to_owned());
        let take_part = async move || {
            let store = tokio::select! {
                store = JetStream::connect(&settings) => store?,
                _ = &mut stopped => return Ok(()),
            };
            let (local, board, url) = parts;
            Node { store, local, board, number, url, seed: settings.seed }.run(stopped).await
        };
        let recorder = spawn("tapebook-recorder", move || Ok(local::record(recorder, queue)?))?;
        let node = spawn("tapebook-cluster", move || {
            let ended = runtime.block_on(take_part());
            // A name may still be being looked up.
            runtime.shutdown_background();
            ended
        })?;
        Ok(Self { board, term: None, local, stop, node: Some(node), recorder: Some(recorder) })
    }

    /// Never blocks. The end of a term shows as [`Role::Follower`] or [`Deposed`] at least once, so
    /// two terms never pass for one.
    ///
    /// # Errors
    /// Why the node has stopped, such as a stream that contradicts its journal.
    pub fn role(&mut self) -> Result<Role, ClusterError> {
        if self.node.as_ref().is_none_or(JoinHandle::is_finished) {
            join(self.node.take())?;
            // Unasked, it ends without an error only once the recorder has failed.
            join(self.recorder.take())?;
            return Err(tapebook_journal::Error::Stopped.into());
        }
        if self.term.is_none() {
            match self.board.take() {
                Standing::Leading(term) => self.term = Some(term),
                Standing::Following(leader) => return Ok(Role::Follower(leader)),
            }
        }
        self.term.take_if(|term| term.is_closed());
        Ok(if self.term.is_some() { Role::Leader } else { Role::Follower(None) })
    }

    /// Returns once a quorum has stored `frame`. The local journal gets it a little later.
    ///
    /// # Errors
    /// If another node has written first, or two seconds do not show whether a message landed.
    pub fn commit(&mut self, frame: Frame) -> Result<(), Deposed> {
        let (term, (done, is_done)) = (self.term.take().ok_or(Deposed)?, oneshot::channel());
        term.blocking_send((frame, done)).or(Err(Deposed))?;
        is_done.blocking_recv().or(Err(Deposed))?;
        self.term = Some(term);
        Ok(())
    }

    /// Waits until the local journal holds all that was committed.
    ///
    /// # Errors
    /// If it cannot be written.
    pub fn flush(&mut self) -> Result<(), ClusterError> {
        if self.local.flush_blocking() {
            return Ok(());
        }
        join(self.recorder.take())?;
        Err(tapebook_journal::Error::Stopped.into())
    }

    /// Gives the lease up, so that another node takes over at once, and closes the journal.
    ///
    /// # Errors
    /// As [`Cluster::role`], unless that has already told of it.
    pub fn close(self) -> Result<(), ClusterError> {
        drop((self.stop, self.local));
        let ended = join(self.node);
        ended.and(join(self.recorder))
    }
}

fn spawn(
    name: &str,
    work: impl FnOnce() -> Result<(), ClusterError> + Send + 'static,
) -> io::Result<Thread> {
    thread::Builder::new().name(name.to_owned()).spawn(work)
}

fn join(thread: Option<Thread>) -> Result<(), ClusterError> {
    thread.map_or(Ok(()), |it| it.join().map_err(|_| io::Error::other("a thread panicked"))?)
}
