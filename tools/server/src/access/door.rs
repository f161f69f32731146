//! Accepting connections, and the limit on their number.

use std::collections::BTreeMap;
use std::net::{SocketAddr, TcpListener};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::Duration;

use prometheus_client::metrics::gauge::Gauge;
use tokio::net::TcpSocket;
use tokio::sync::{OwnedSemaphorePermit, Semaphore, watch};
use tokio::time::{Instant, timeout};
use tokio_rustls::TlsAcceptor;

use super::Identity;
use super::tls::{Stream, secure};
use crate::ServerError;
use crate::hub::{Hub, Stage, locked};

/// One port. When it is full, the oldest connection that has shown no secret makes room.
pub(crate) struct Door {
    pub address: SocketAddr,
    size: u32,
    seats: Arc<Semaphore>,
    strangers: Mutex<BTreeMap<u64, watch::Sender<bool>>>,
    open: Gauge,
}

/// One connection's place.
pub(crate) struct Seat {
    pub id: u64,
    pub peer: SocketAddr,
    /// When it must have logged on.
    pub deadline: Instant,
    door: Arc<Door>,
    is_evicted: watch::Sender<bool>,
    owners_permit: OnceLock<OwnedSemaphorePermit>,
    _permit: OwnedSemaphorePermit,
}

impl Seat {
    /// It has shown a secret, and keeps its place unless its owner already has many.
    pub fn settle(&self, identity: &Identity) {
        if self.owners_permit.get().is_none()
            && let Some(permit) = identity.pace.seat()
        {
            drop(self.owners_permit.set(permit));
            locked(&self.door.strangers).remove(&self.id);
        }
    }

    pub async fn evicted(&self) {
        drop(self.is_evicted.subscribe().wait_for(|&it| it).await);
    }
}

impl Drop for Seat {
    fn drop(&mut self) {
        locked(&self.door.strangers).remove(&self.id);
        self.door.open.dec();
    }
}

impl Door {
    pub fn bind(address: SocketAddr) -> Result<TcpListener, ServerError> {
        TcpListener::bind(address).map_err(|cause| ServerError::Listen { address, cause })
    }

    /// Has `serve` take each connection, on the present runtime, until the server stops.
    pub async fn open<F: Future<Output = ()> + Send>(
        listener: TcpListener,
        port: &'static str,
        hub: &Arc<Hub>,
        tls: Option<TlsAcceptor>,
        serve: impl Fn(Arc<Hub>, Arc<Seat>, Stream) -> F + Clone + Send + Sync + 'static,
    ) -> Result<Arc<Self>, ServerError> {
        let address = listener.local_addr()?;
        if tls.is_none() && !address.ip().is_loopback() {
            tracing::warn!(%address, "secrets will cross the network in the clear; use TLS");
        }
        listener.set_nonblocking(true)?;
        // After a failover, every client comes at once.
        let listener = TcpSocket::from_std_stream(std::os::fd::OwnedFd::from(listener).into());
        let listener = listener.listen(4096)?;
        let size = u32::try_from(hub.limits.connections).unwrap_or(u32::MAX).min(1 << 24);
        let open = hub.metrics.connections.get_or_create(&[("port", port)]).clone();
        let (seats, strangers) = (Arc::new(Semaphore::new(size as usize)), Mutex::default());
        let door = Arc::new(Self { address, size, seats, strangers, open });

        let (hub, ours) = (hub.clone(), door.clone());
        tokio::spawn(async move {
            for id in 0.. {
                let accepted = tokio::select! {
                    accepted = listener.accept() => accepted,
                    () = hub.reaches(Stage::Draining) => return,
                };
                let Ok((stream, peer)) = accepted else {
                    tokio::time::sleep(Duration::from_millis(10)).await;
                    continue;
                };
                let Some(seat) = ours.seat(id, peer, &hub).await else { continue };
                let (hub, tls, serve) = (hub.clone(), tls.clone(), serve.clone());
                tokio::spawn(async move {
                    let work = async {
                        let stream = secure(stream, tls, seat.deadline).await?;
                        serve(hub, seat.clone(), stream).await;
                        Some(())
                    };
                    tokio::select! { _ = work => {}, () = seat.evicted() => {} }
                });
            }
        });
        Ok(door)
    }

    async fn seat(self: &Arc<Self>, id: u64, peer: SocketAddr, hub: &Hub) -> Option<Arc<Seat>> {
        if self.seats.available_permits() == 0 {
            hub.metrics.refused("too_many_connections");
            locked(&self.strangers).pop_first()?.1.send_replace(true);
        }
        let permit = timeout(Duration::from_millis(100), self.seats.clone().acquire_owned());
        let (_permit, is_evicted) = (permit.await.ok()?.ok()?, watch::Sender::new(false));
        locked(&self.strangers).insert(id, is_evicted.clone());
        self.open.inc();
        let (deadline, door, owners_permit) =
            (Instant::now() + hub.limits.logon, self.clone(), OnceLock::new());
        Some(Arc::new(Seat { id, peer, deadline, door, is_evicted, owners_permit, _permit }))
    }

    pub async fn emptied(&self) {
        drop(self.seats.acquire_many(self.size).await);
    }
}
