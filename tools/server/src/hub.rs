//! What every connection shares.

use std::path::PathBuf;
use std::sync::mpsc;
use std::time::{Duration, SystemTime};

use tapebook::{Seq, Timestamp};
pub(crate) use tapebook_cluster::Role;
use tokio::sync::watch;

use crate::Limits;
use crate::access::keyring::Keyring;
use crate::metrics::Metrics;
use crate::reading::Reading;
use crate::sequencer::Input;

/// How long a client may leave what it is sent unread.
pub(crate) const WRITE_TIMEOUT: Duration = Duration::from_secs(10);
/// How often a connection looks whether its secret still holds.
pub(crate) const RECHECK: Duration = Duration::from_secs(1);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Stage {
    Running,
    /// What has been taken is being finished, and nothing more is.
    Draining,
    /// All of that is durable, and streams have only to tell of it.
    Drained,
}

pub(crate) struct Hub {
    pub journal: PathBuf,
    pub limits: Limits,
    pub keyring: Keyring,
    pub metrics: Metrics,
    /// It is bounded by its senders: each connection has only a few inputs on their way.
    pub sequencer: mpsc::Sender<Input>,
    pub reading: Reading,
    pub role: watch::Sender<Role>,
    pub stage: watch::Sender<Stage>,
}

impl Hub {
    pub fn note_durable(&self, seq: Seq) {
        self.metrics.last_seq.set(seq.0.cast_signed());
        self.reading.note_durable(seq);
    }

    pub fn set_role(&self, role: Role) {
        self.metrics.is_leader.set((role == Role::Leader).into());
        self.role.send_replace(role);
    }

    pub fn stop(&self) {
        self.stage.send_modify(|stage| *stage = Stage::Draining.max(*stage));
        drop(self.sequencer.send(Input::Stop));
    }

    pub async fn reaches(&self, stage: Stage) {
        drop(self.stage.subscribe().wait_for(|now| *now >= stage).await);
    }
}

/// The machine's clock.
pub(crate) fn wall_clock() -> Timestamp {
    Timestamp::from_nanos(SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_nanos() as u64)
}

/// A lock's data, even if a holder has panicked: none here is left half changed.
pub(crate) fn locked<T>(mutex: &std::sync::Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
}
