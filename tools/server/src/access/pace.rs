//! How fast one participant may go, over all of its connections.

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use tokio::sync::{OwnedMutexGuard, OwnedSemaphorePermit, Semaphore};

use crate::hub::locked;

/// How far ahead of its rate a participant may run.
const BURST: Duration = Duration::from_secs(1);
/// After a read, it waits this many times as long as that took.
const REST: u32 = 3;
/// How many of its connections are safe from being closed to make room.
const MOST_SEATS: usize = 64;
/// How many streams of its events it may have, as each that is far behind holds some megabytes.
pub(crate) const MOST_STREAMS: usize = 64;

pub(crate) struct Pace {
    /// When all that it has sent would have been due.
    paid_until: Mutex<Instant>,
    next_read: Arc<tokio::sync::Mutex<Instant>>,
    seats: Arc<Semaphore>,
    streams: Arc<Semaphore>,
}

impl Default for Pace {
    fn default() -> Self {
        let now = Instant::now();
        let [seats, streams] =
            [MOST_SEATS, MOST_STREAMS].map(|most| Arc::new(Semaphore::new(most)));
        Self { paid_until: now.into(), next_read: Arc::new(now.into()), seats, streams }
    }
}

impl Pace {
    /// Counts `messages`, and returns how long they must wait.
    pub fn charge(&self, messages: u32, rate: u32) -> Duration {
        let (now, mut paid_until) = (Instant::now(), locked(&self.paid_until));
        *paid_until = now.max(*paid_until) + Duration::from_secs(messages.into()) / rate.max(1);
        paid_until.saturating_duration_since(now + BURST)
    }

    /// Counts one message, unless it would have to wait.
    pub fn admit(&self, rate: u32) -> bool {
        let (now, mut paid_until) = (Instant::now(), locked(&self.paid_until));
        let then = now.max(*paid_until) + Duration::from_secs(1) / rate.max(1);
        let is_free = then <= now + BURST;
        *paid_until = if is_free { then } else { *paid_until };
        is_free
    }

    /// Waits for its turn to read. Reads differ a millionfold in cost, so they are paced by the
    /// time that they take.
    pub async fn turn(&self) -> Turn {
        let next = self.next_read.clone().lock_owned().await;
        // The timer is too coarse for less, and that little is carried over.
        if next.saturating_duration_since(Instant::now()) > Duration::from_millis(2) {
            tokio::time::sleep_until((*next).into()).await;
        }
        Turn(next)
    }

    pub fn seat(&self) -> Option<OwnedSemaphorePermit> {
        self.seats.clone().try_acquire_owned().ok()
    }

    pub fn stream(&self) -> Option<OwnedSemaphorePermit> {
        self.streams.clone().try_acquire_owned().ok()
    }
}

/// It goes along with the work, so that hanging up early saves a client nothing.
pub(crate) struct Turn(OwnedMutexGuard<Instant>);

impl Turn {
    pub fn spend<T>(mut self, work: impl FnOnce() -> T) -> T {
        let (began, result) = (Instant::now(), work());
        *self.0 = began.max(*self.0) + began.elapsed() * (1 + REST);
        result
    }
}
