//! Everything that only looks. It is answered from the mirror, on a thread of its own, so it shows
//! only what is durable and never delays a command.

mod market;
mod recent;

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex, mpsc};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use jiff::tz::TimeZone;
use market::Markets;
pub(crate) use market::{Subscription, add_public_status};
use recent::Recent;
use tapebook::{Event, Seq, State, Symbol};
use tapebook_journal::live::Mirror;
use tapebook_journal::{Hash, state_hash};
use tapebook_text::time_zone;
use tokio::sync::{Semaphore, oneshot, watch};

use crate::ServerError;
use crate::access::pace::Pace;
use crate::hub::{Hub, locked};

/// While frames keep coming, they are read this often, so that the sequencer has nobody to wake.
const POLL: Duration = Duration::from_micros(500);
/// The most events that room is kept for between frames. A close may have a million.
const FRAME_EVENTS: usize = 1 << 13;

pub(crate) enum Errand {
    Wake,
    Ask(Box<dyn FnOnce(&mut Reader) + Send>),
    Stop,
}

/// The way to the [`Reader`].
pub(crate) struct Reading {
    errands: mpsc::Sender<Errand>,
    is_asleep: Arc<AtomicBool>,
    /// The last command that has been acknowledged, and the last that has been read.
    durable: AtomicU64,
    pub read: watch::Sender<Seq>,
    pub recent: Mutex<Recent>,
    pub zone: Mutex<TimeZone>,
    /// Each replay of the journal holds a whole state.
    pub replays: Arc<Semaphore>,
}

impl Reading {
    pub fn new(mirror: &Mirror) -> (Self, mpsc::Receiver<Errand>) {
        let ((errands, inbox), seq) = (mpsc::channel(), mirror.state().seq());
        let reading = Self {
            errands,
            is_asleep: Arc::default(),
            durable: seq.0.into(),
            read: watch::Sender::new(seq),
            recent: Recent::after(seq).into(),
            zone: zone(mirror.state()).into(),
            replays: Arc::new(Semaphore::new(2)),
        };
        (reading, inbox)
    }

    pub fn waker(&self) -> impl FnMut() + Send + use<> {
        let (errands, is_asleep) = (self.errands.clone(), self.is_asleep.clone());
        move || {
            if is_asleep.swap(false, Ordering::SeqCst) {
                drop(errands.send(Errand::Wake));
            }
        }
    }

    pub fn note_durable(&self, seq: Seq) {
        self.durable.fetch_max(seq.0, Ordering::Release);
    }

    /// Waits until all that has been acknowledged is read, so that a client sees its own commands.
    pub async fn catch_up(&self) -> Seq {
        let (durable, mut read) = (self.durable.load(Ordering::Acquire), self.read.subscribe());
        read.wait_for(|read| read.0 >= durable).await.map_or(Seq(durable), |read| *read)
    }

    /// `None` if the server is stopping.
    pub async fn ask<T: Send + 'static>(
        &self,
        pace: &Pace,
        question: impl FnOnce(&mut Reader) -> T + Send + 'static,
    ) -> Option<T> {
        let (turn, (answer, answered)) = (pace.turn().await, oneshot::channel());
        self.catch_up().await;
        let ask = move |reader: &mut Reader| drop(answer.send(turn.spend(|| question(reader))));
        self.errands.send(Errand::Ask(Box::new(ask))).ok()?;
        answered.await.ok()
    }

    /// Blocks until the mirror has folded the whole journal, and `look` has seen it.
    pub fn at_the_end<T: Send + 'static>(
        &self,
        look: impl FnOnce(&Mirror) -> T + Send + 'static,
    ) -> std::io::Result<T> {
        let (answer, answered) = mpsc::channel();
        let ask = move |reader: &mut Reader| {
            while reader.failure.is_none() && reader.fold_frame() {}
            if reader.failure.is_none() {
                drop(answer.send(look(&reader.mirror)));
            }
        };
        drop(self.errands.send(Errand::Ask(Box::new(ask))));
        answered.recv().map_err(|_| std::io::Error::other("the journal cannot be read"))
    }

    pub fn stop(&self) {
        drop(self.errands.send(Errand::Stop));
    }
}

pub(crate) struct Reader {
    hub: Arc<Hub>,
    mirror: Mirror,
    markets: Markets,
    /// Those of the frame in hand.
    events: Vec<Event>,
    hashed: Option<(Seq, Hash)>,
    snapshot: Option<JoinHandle<()>>,
    failure: Option<tapebook_journal::Error>,
}

impl Reader {
    pub fn new(mirror: Mirror, hub: Arc<Hub>) -> Self {
        let (markets, events, hashed, snapshot, failure) = Default::default();
        Self { hub, mirror, markets, events, hashed, snapshot, failure }
    }

    pub fn run(mut self, errands: &mpsc::Receiver<Errand>) -> Result<(), ServerError> {
        let (is_asleep, mut was_busy) = (self.hub.reading.is_asleep.clone(), false);
        self.show_progress();
        while self.failure.is_none() {
            // Set before the look, so that a frame that the look misses wakes us.
            is_asleep.store(!was_busy, Ordering::SeqCst);
            let is_busy = self.fold_frame();
            let errand = match (is_busy, std::mem::replace(&mut was_busy, is_busy)) {
                _ if self.failure.is_some() => None,
                (true, _) => errands.try_recv().ok(),
                (false, true) => errands.recv_timeout(POLL).ok(),
                (false, false) => errands.recv().ok(),
            };
            match errand {
                Some(Errand::Ask(ask)) => ask(&mut self),
                Some(Errand::Stop) => break,
                Some(Errand::Wake) | None => {}
            }
        }
        self.snapshot.take().map(JoinHandle::join);
        self.failure.map_or(Ok(()), |error| Err(error.into()))
    }

    /// Returns whether there was one.
    fn fold_frame(&mut self) -> bool {
        match self.mirror.fold_frame(|some| self.events.extend_from_slice(some)) {
            Ok(true) => {}
            ended => {
                self.failure = ended.err();
                return false;
            }
        }
        let state = self.mirror.state();
        self.markets.publish(&self.events, state);
        locked(&self.hub.reading.recent).add(state.seq(), self.events.drain(..));
        self.events.shrink_to(FRAME_EVENTS);
        self.show_progress();
        self.write_snapshot();
        true
    }

    fn show_progress(&self) {
        let (Hub { reading, metrics, .. }, state) = (&*self.hub, self.mirror.state());
        let mut known = locked(&reading.zone);
        if known.iana_name() != Some(state.venue().timezone.as_str()) {
            *known = zone(state);
        }
        self.hub.note_durable(state.seq().max(Seq(reading.durable.load(Ordering::Acquire))));
        metrics.read_seq.set(state.seq().0.cast_signed());
        metrics.resting_orders.set(state.resting_orders() as i64);
        reading.read.send_replace(state.seq());
    }

    fn write_snapshot(&mut self) {
        let is_free = self.snapshot.as_ref().is_none_or(JoinHandle::is_finished);
        let Some(snapshot) = is_free.then(|| self.mirror.take_snapshot()).flatten() else { return };
        let counts = self.hub.metrics.snapshots.clone();
        let write = move || {
            let written = snapshot.write();
            let written =
                written.inspect_err(|error| tracing::warn!(%error, "no snapshot was taken"));
            counts.get_or_create(&[("outcome", written.map_or("failed", |_| "written"))]).inc();
        };
        self.snapshot = thread::Builder::new().name("tapebook-snapshot".into()).spawn(write).ok();
    }

    pub fn mirror(&self) -> &Mirror {
        &self.mirror
    }

    pub fn state_hash(&mut self) -> Hash {
        let state = self.mirror.state();
        let known = self.hashed.filter(|&(seq, _)| seq == state.seq());
        self.hashed.insert(known.unwrap_or_else(|| (state.seq(), state_hash(state)))).1
    }

    pub fn subscribe(&mut self, symbol: &Symbol) -> Option<Subscription> {
        self.markets.subscribe(symbol, self.mirror.state())
    }
}

fn zone(state: &State) -> TimeZone {
    time_zone(state.venue().timezone.as_str()).unwrap_or(TimeZone::UTC)
}
