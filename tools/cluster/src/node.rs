//! A node's life: find its place, follow, take the lease, fence, lead, and round again.
//!
//! Any step may be dropped at any `await`. The cursor moves only together with the journal's queue,
//! so whatever landed unnoticed is read back like another node's.

use std::cell::Cell;
use std::convert::Infallible;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use tapebook_journal::live::{Frame, Link};
use tapebook_journal::{Hash, Journal};
use tokio::sync::{mpsc, oneshot};
use tokio::time::{Instant, sleep, timeout};

use crate::cursor::{Cursor, Mark};
use crate::error::{Fault, Step};
use crate::lease::Lease;
use crate::local::{Job, Local};
use crate::message::Body;
use crate::place::{self, patiently};
use crate::store::Store;
use crate::{ClusterError, publish};

/// How often a follower asks for more.
const POLL: Duration = Duration::from_millis(20);
/// How often a node looks whether the stream still holds what it did.
const AUDIT: Duration = Duration::from_secs(1);
const RETRY: Duration = Duration::from_millis(100);
/// How often the same trouble is logged.
const REMIND: Duration = Duration::from_secs(10);

/// The way to commit in one term. An answer that is dropped ends the term.
pub(crate) type Term = mpsc::Sender<(Frame, oneshot::Sender<()>)>;

pub(crate) enum Standing {
    Following(Option<String>),
    /// A term that has begun, for the node's owner to take.
    Leading(Term),
}

/// Where a node shows its owner how it stands.
#[derive(Clone)]
pub(crate) struct Board(Arc<Mutex<Standing>>);

impl Board {
    pub fn new() -> Self {
        Self(Arc::new(Mutex::new(Standing::Following(None))))
    }

    fn show(&self, standing: Standing) {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = standing;
    }

    /// A term is handed out once, so nothing composed in one can be committed in the next.
    pub fn take(&self) -> Standing {
        match &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner) {
            Standing::Following(leader) => Standing::Following(leader.clone()),
            leading => std::mem::replace(leading, Standing::Following(None)),
        }
    }
}

pub(crate) struct Node<S> {
    pub store: S,
    pub local: Local,
    pub board: Board,
    /// Random, and new in each process.
    pub number: u64,
    pub url: String,
    pub seed: Option<Hash>,
}

impl<S: Store> Node<S> {
    /// Takes part until `stop` ends, or it cannot go on.
    pub async fn run(self, stop: impl Future) -> Result<(), ClusterError> {
        let mut lease = Lease::new(self.number, &self.url);
        let ended = tokio::select! {
            biased;
            _ = stop => Ok(()),
            () = self.local.failed() => Ok(()),
            error = self.take_turns(&mut lease) => Err(error),
        };
        self.board.show(Standing::Following(None));
        // Failing this, the lease runs out by itself.
        drop(timeout(publish::SETTLE / 2, lease.give_up(&self.store)).await);
        ended
    }

    async fn take_turns(&self, lease: &mut Lease) -> ClusterError {
        let (mut cursor, mut logged) = (None, None::<(String, Instant)>);
        loop {
            let why = match self.turn(&mut cursor, lease).await {
                Ok(()) => continue,
                Err(Fault::Fatal(error)) => return error,
                Err(Fault::Doubt(error)) => error.to_string(),
                Err(Fault::Passing(why)) => why,
            };
            self.board.show(Standing::Following(None));
            if logged.as_ref().is_none_or(|(last, when)| *last != why || when.elapsed() > REMIND) {
                tracing::warn!(why, "out of step with the cluster");
                logged = Some((why, Instant::now()));
            }
            sleep(RETRY).await;
        }
    }

    async fn turn(&self, cursor: &mut Option<Cursor>, lease: &mut Lease) -> Step {
        let cursor = match cursor {
            Some(cursor) => cursor,
            None => cursor.insert(patiently(async || self.join().await).await?),
        };
        self.catch_up(cursor).await?;
        if cursor.is_half_seeded() {
            tracing::info!("the stream is being seeded, and nobody leads until that is done");
        }
        let is_ready = Cell::new(false);
        let point_to = |leader| self.board.show(Standing::Following(leader));
        tokio::select! {
            biased;
            free = lease.watch(&self.store, &is_ready, point_to) => free?,
            Err(fault) = self.follow(cursor, &is_ready) => return Err(fault),
        }
        point_to(None);
        // A node whose disk has stalled must not get as far as the lease.
        self.local.flush().await?;
        if !lease.take(&self.store).await? {
            sleep(POLL).await;
            return Ok(());
        }
        let heard = Cell::new(Instant::now());
        tokio::select! {
            biased;
            fault = lease.keep(&self.store, &heard) => Err(fault),
            ended = self.lead(cursor, &heard) => ended,
        }
    }

    /// Finds the journal's end in the stream, having put it there if this node is to seed.
    async fn join(&self) -> Step<Cursor> {
        let (store, end) = (&self.store, self.local.first_end);
        let may_seed = self.seed == Some(end.chain);
        let last = place::last(store).await?;
        if last == 0 && (may_seed || end == Link::ORIGIN) {
            store.create().await?;
        }
        if let Some(cursor) = place::find(store, last, end).await? {
            tracing::info!(at = cursor.mark.at, of = last, "joined the stream");
            return Ok(cursor);
        }
        let (mark, goal) = place::end(store, last).await?;
        let (journal, Link { seq, chain }) = (Journal::open(&self.local.dir)?, mark.reached);
        if mark.reached != Link::ORIGIN && !journal.passes_through(seq, chain) {
            Err(ClusterError::Contradicts { message: last, journal: end }.into())
        } else if may_seed && (last == 0 || goal == Some(end)) {
            self.seed(&journal, mark).await
        } else if goal.is_some_and(|goal| goal != mark.reached) {
            Err(Fault::passing("the stream is half seeded, and has not reached this journal's end"))
        } else {
            Err(place::shortfall(last, end))
        }
    }

    /// Copies in what `journal` has after `mark`.
    async fn seed(&self, journal: &Journal, mark: Mark) -> Step<Cursor> {
        let goal = self.local.first_end;
        tracing::info!(from = mark.reached.seq.0, to = goal.seq.0, "seeding the stream");
        let marker = Body::Seed { node: self.number, goal };
        let mut mark = publish::marker(&self.store, mark, marker).await?;
        for frame in journal.frames_around(mark.reached.seq) {
            let frame = frame?;
            if frame.start() == mark.reached {
                mark = publish::frame(&self.store, mark, &frame).await?;
            } else {
                tokio::task::yield_now().await;
            }
        }
        if mark.reached != goal {
            return Err(ClusterError::Contradicts { message: mark.at, journal: goal }.into());
        }
        Ok(Cursor::new(mark, Some(goal)))
    }

    /// Checks the cursor against the stream, and reads to where that ended.
    async fn catch_up(&self, cursor: &mut Cursor) -> Step {
        let mark = cursor.mark;
        let last = patiently(async || place::confirm(&self.store, mark).await).await?;
        let began = Instant::now();
        // It is bounded in time so that a node that is far behind still points to the leader.
        while cursor.mark.at < last && began.elapsed() < AUDIT {
            if !self.read(cursor).await? {
                sleep(POLL).await;
            }
        }
        Ok(())
    }

    /// Returns whether there was anything.
    async fn read(&self, cursor: &mut Cursor) -> Step<bool> {
        let batch = self.store.read(cursor.mark.at).await?;
        for (at, bytes) in &batch {
            let room = self.local.reserve().await?;
            if let Some(frame) = cursor.accept(*at, bytes)? {
                room.send(Job::Append(frame));
            }
        }
        Ok(!batch.is_empty())
    }

    async fn follow(&self, cursor: &mut Cursor, is_ready: &Cell<bool>) -> Step<Infallible> {
        let mut audited = Instant::now();
        loop {
            let began = Instant::now();
            let has_read = self.read(cursor).await?;
            is_ready.set(!has_read && !cursor.is_half_seeded());
            if audited.elapsed() > AUDIT {
                place::confirm(&self.store, cursor.mark).await?;
                audited = Instant::now();
            }
            sleep(POLL.saturating_sub(began.elapsed())).await;
        }
    }

    async fn lead(&self, cursor: &mut Cursor, heard: &Cell<Instant>) -> Step {
        self.catch_up(cursor).await?;
        if cursor.is_half_seeded() {
            return Err(Fault::passing("the stream is being seeded"));
        }
        // This lands only if the cursor is at the very end, whatever any replica has said.
        let marker = Body::Lead { node: self.number, url: self.url.clone() };
        *cursor = Cursor::new(publish::marker(&self.store, cursor.mark, marker).await?, None);
        self.local.flush().await?;
        tracing::info!(term = cursor.mark.term, after = cursor.mark.reached.seq.0, "leading");

        let ((term, mut commits), end) = (mpsc::channel(1), Cell::new(cursor.mark));
        self.board.show(Standing::Leading(term));
        let commit_all = async {
            while let Some((frame, done)) = commits.recv().await {
                self.commit(cursor, frame).await?;
                end.set(cursor.mark);
                heard.set(Instant::now());
                // Its owner may have gone.
                let _ = done.send(());
            }
            Ok(())
        };
        tokio::select! { biased; ended = commit_all => ended, fault = self.audit(&end) => Err(fault) }
    }

    async fn commit(&self, cursor: &mut Cursor, frame: Frame) -> Step {
        if frame.start() != cursor.mark.reached {
            return Err(Fault::passing("a frame was composed that does not follow the stream"));
        }
        let room = timeout(publish::SETTLE, self.local.reserve()).await;
        let room = room.map_err(|_| Fault::passing("the journal's disk does not keep up"))??;
        cursor.mark = publish::frame(&self.store, cursor.mark, &frame).await?;
        room.send(Job::Append(frame));
        Ok(())
    }

    /// A leader with nothing to publish would not otherwise see the stream change under it.
    async fn audit(&self, end: &Cell<Mark>) -> Fault {
        loop {
            sleep(AUDIT).await;
            match place::confirm(&self.store, end.get()).await {
                Ok(_) | Err(Fault::Passing(_)) => {}
                Err(fault) => return fault,
            }
        }
    }
}
