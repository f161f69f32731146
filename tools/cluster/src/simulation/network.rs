//! A stream and a lease in memory, behind a network that loses and delays.

use std::cell::{Cell, RefCell, RefMut};
use std::rc::Rc;
use std::time::Duration;

use bytes::Bytes;
use tokio::task::spawn_local;
use tokio::time::sleep;

use crate::error::{Fault, Step};
use crate::store::{Extent, Store};

const TIMEOUT: Duration = Duration::from_millis(900);

pub struct Stored {
    pub messages: Vec<Bytes>,
    /// So many of the first messages are gone.
    pub purged: u64,
    /// Every node is told that the lease is its own.
    pub lease_lies: bool,
    lease: (u64, Bytes),
    rng: fastrand::Rng,
    connections: u64,
}

#[derive(Clone)]
pub struct Cloud(Rc<RefCell<Stored>>);

impl Cloud {
    pub fn new(seed: u64) -> Self {
        let (messages, purged, lease_lies, lease, connections) = Default::default();
        let rng = fastrand::Rng::with_seed(seed);
        Self(Rc::new(Stored { messages, purged, lease_lies, lease, rng, connections }.into()))
    }

    pub fn stored(&self) -> RefMut<'_, Stored> {
        self.0.borrow_mut()
    }

    pub fn connect(&self) -> Wire {
        self.stored().connections += 1;
        let (number, weather) = (self.stored().connections, Rc::new(Weather::Fair.into()));
        Wire { number, weather, cloud: self.clone() }
    }
}

#[derive(Clone, Copy)]
pub enum Weather {
    Fair,
    /// One request in so many is lost, lands late, or goes unanswered.
    Rough(u32),
    /// The next write lands at once or after so long, and its answer is lost.
    LosesAnAnswer(Duration),
    Cut,
}

/// One node's connection.
#[derive(Clone)]
pub struct Wire {
    pub number: u64,
    pub weather: Rc<Cell<Weather>>,
    cloud: Cloud,
}

impl Wire {
    async fn ask<T: 'static>(
        &self,
        is_append: bool,
        request: impl FnOnce(&mut Stored) -> T + 'static,
    ) -> Step<T> {
        let (cloud, mut rng) = (self.cloud.clone(), self.cloud.stored().rng.fork());
        let millis = Duration::from_millis;
        let (lands_after, is_answered) = match self.weather.get() {
            Weather::Cut => (None, false),
            Weather::Rough(odds) if rng.u32(..odds) == 0 => {
                ([None, Some(millis(1)), Some(millis(rng.u64(..5_000)))][rng.usize(..3)], false)
            }
            Weather::LosesAnAnswer(delay) if is_append => {
                self.weather.set(Weather::Fair);
                (Some(delay), false)
            }
            _ => (Some(millis(rng.u64(1..4))), true),
        };
        // What has been sent lands even if its sender has gone.
        let landed = spawn_local(async move {
            sleep(lands_after?).await;
            Some(request(&mut cloud.stored()))
        });
        sleep(if is_answered { millis(5) } else { TIMEOUT }).await;
        let answer = if is_answered { landed.await.unwrap() } else { None };
        answer.ok_or_else(|| Fault::passing("no answer"))
    }
}

impl Store for Wire {
    /// So little that every frame goes in parts.
    fn room(&self) -> usize {
        140
    }

    async fn create(&self) -> Step {
        self.ask(false, |_| ()).await
    }

    async fn extent(&self) -> Step<Extent> {
        let extent = |last, purged| Extent { last, held: last - purged };
        self.ask(false, move |it| extent(it.messages.len() as u64, it.purged)).await
    }

    async fn get(&self, at: u64) -> Step<Option<Bytes>> {
        self.ask(false, move |it| it.messages.get(at as usize - 1).cloned()).await
    }

    async fn read(&self, after: u64) -> Step<Vec<(u64, Bytes)>> {
        let read = move |it: &mut Stored| {
            // None at all is a replica that lags.
            let count = it.rng.usize(..16);
            (1..).zip(it.messages.iter().cloned()).skip(after as usize).take(count).collect()
        };
        self.ask(false, read).await
    }

    async fn append(&self, after: u64, message: Bytes) -> Step<bool> {
        let append = move |it: &mut Stored| {
            (it.messages.len() as u64 == after).then(|| it.messages.push(message)).is_some()
        };
        self.ask(true, append).await
    }

    async fn lease(&self) -> Step<(u64, Bytes)> {
        self.ask(false, |it| if it.lease_lies { Default::default() } else { it.lease.clone() })
            .await
    }

    async fn swap_lease(&self, revision: u64, value: Bytes) -> Step<Option<u64>> {
        let swap = move |it: &mut Stored| {
            (it.lease_lies || it.lease.0 == revision).then(|| {
                it.lease = (it.lease.0 + 1, value);
                it.lease.0
            })
        };
        self.ask(false, swap).await
    }
}
