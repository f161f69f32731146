//! Who should lead. It only keeps nodes from fencing each other off in turn.
//!
//! The lease has no time in it. Its holder keeps rewriting it, and the others take it once their
//! own clocks have seen it stand still, so no two machines' clocks are ever compared.

use std::cell::Cell;
use std::time::Duration;

use bytes::Bytes;
use tokio::time::{Instant, sleep, sleep_until};

use crate::error::{Fault, Step};
use crate::store::Store;

const LENGTH: Duration = Duration::from_secs(2);
const RENEW: Duration = Duration::from_millis(400);
const LOOK: Duration = Duration::from_millis(100);

pub(crate) struct Lease {
    url: String,
    /// What this node writes: its number, a space and its URL. A lease that is given up is empty.
    own: Bytes,
    revision: Option<u64>,
    changed: Instant,
    looked: Instant,
    /// After NATS has been away, the holder is given a moment to show that it is still there.
    spared_until: Instant,
}

impl Lease {
    pub fn new(node: u64, url: &str) -> Self {
        let (own, now) = (format!("{node:016x} {url}").into(), Instant::now());
        let url = url.to_owned();
        Self { url, own, revision: None, changed: now, looked: now, spared_until: now }
    }

    /// Tells `point_to` who leads, until the lease is free and the node `is_ready` to take it.
    pub async fn watch(
        &mut self,
        store: &impl Store,
        is_ready: &Cell<bool>,
        point_to: impl Fn(Option<String>),
    ) -> Step {
        loop {
            let holder = match store.lease().await {
                Ok((revision, value)) => {
                    if self.see(revision, &value) && is_ready.get() {
                        return Ok(());
                    }
                    Some(value)
                }
                Err(Fault::Passing(_)) => None,
                Err(fault) => return Err(fault),
            };
            let holder = holder.filter(|_| self.changed.elapsed() < LENGTH);
            let url = holder.as_deref().and_then(|it| str::from_utf8(it).ok()?.split_once(' '));
            // An earlier process at this node's address leads nothing.
            point_to(url.map(|(_, url)| url.to_owned()).filter(|url| *url != self.url));
            sleep(LOOK).await;
        }
    }

    /// Returns whether it is free.
    fn see(&mut self, revision: u64, value: &Bytes) -> bool {
        let now = Instant::now();
        if self.revision.replace(revision) != Some(revision) {
            self.changed = now;
        }
        if now - std::mem::replace(&mut self.looked, now) > LENGTH / 2 {
            self.spared_until = now + LENGTH / 2;
        }
        let has_run_out = now >= self.spared_until.max(self.changed + LENGTH);
        value.is_empty() || *value == self.own || has_run_out
    }

    /// Writes it, unless another node has since it was last seen.
    pub async fn take(&mut self, store: &impl Store) -> Step<bool> {
        let taken = store.swap_lease(self.revision.unwrap_or(0), self.own.clone()).await?;
        self.revision = taken.or(self.revision);
        Ok(taken.is_some())
    }

    /// Renews it until it is lost. `heard` is when a quorum last took a write. Frames count too,
    /// so that a venue does not close while only the lease's replicas elect a leader.
    pub async fn keep(&mut self, store: &impl Store, heard: &Cell<Instant>) -> Fault {
        let renew = async {
            loop {
                sleep(RENEW).await;
                if let Ok(true) = self.take(store).await {
                    heard.set(Instant::now());
                } else if let Ok((revision, value)) = store.lease().await {
                    if !value.is_empty() && value != self.own {
                        return Fault::passing("another node has taken the lease");
                    }
                    self.revision = Some(revision);
                }
            }
        };
        let run_out = async {
            while heard.get().elapsed() < LENGTH {
                sleep_until(heard.get() + LENGTH).await;
            }
            Fault::passing("the lease could not be renewed")
        };
        tokio::select! { biased; fault = run_out => fault, fault = renew => fault }
    }

    /// Frees it if it is this node's. A renewal that is still on its way may spoil the first try.
    pub async fn give_up(&self, store: &impl Store) -> Step {
        for _ in 0..3 {
            let (revision, value) = store.lease().await?;
            if value != self.own || store.swap_lease(revision, Bytes::new()).await?.is_some() {
                break;
            }
            sleep(LOOK / 4).await;
        }
        Ok(())
    }
}
