//! A WebSocket on which only the server speaks.

use std::sync::Arc;
use std::time::Duration;

use axum::extract::WebSocketUpgrade;
use axum::extract::ws::{CloseFrame, Message, Utf8Bytes, WebSocket, close_code};
use axum::response::Response;
use tokio::time::{Instant, sleep_until, timeout};

use crate::access::Identity;
use crate::access::door::Seat;
use crate::hub::{Hub, RECHECK, Stage, WRITE_TIMEOUT};

const PING: Duration = Duration::from_secs(15);

/// Why a stream ends, for the client if it is still there.
pub(super) type Ending = Option<(u16, &'static str)>;

/// A stream's socket, and what may end it.
pub(super) struct Listener {
    socket: WebSocket,
    pub hub: Arc<Hub>,
    identity: Option<Arc<Identity>>,
    next_ping: Instant,
}

impl Listener {
    pub fn accept<F: Future<Output = (Self, Ending)> + Send>(
        upgrade: WebSocketUpgrade,
        (hub, seat, identity): (Arc<Hub>, Arc<Seat>, Option<Arc<Identity>>),
        stream: impl FnOnce(Self) -> F + Send + 'static,
    ) -> Response {
        // A client has nothing to say.
        let upgrade = upgrade.read_buffer_size(256).max_message_size(256).max_frame_size(256);
        upgrade.on_upgrade(async move |socket| {
            let next_ping = Instant::now() + PING;
            let listener = Self { socket, hub, identity, next_ping };
            let work = async {
                if let (mut listener, Some((code, reason))) = stream(listener).await {
                    let farewell = CloseFrame { code, reason: reason.into() };
                    let _ = listener.send(Message::Close(Some(farewell))).await;
                }
            };
            tokio::select! { () = work => {}, () = seat.evicted() => {} }
        })
    }

    async fn send(&mut self, message: Message) -> Result<(), Ending> {
        let sent = timeout(WRITE_TIMEOUT, self.socket.send(message)).await;
        sent.inspect_err(|_| self.hub.metrics.refused("too_slow")).or(Err(None))?.or(Err(None))
    }

    pub async fn say(&mut self, text: Utf8Bytes) -> Result<(), Ending> {
        self.check()?;
        self.send(Message::Text(text)).await
    }

    fn check(&self) -> Result<(), Ending> {
        let is_revoked = self.identity.as_ref().is_some_and(|it| it.is_revoked());
        if is_revoked { Err(Some((close_code::POLICY, "the secret was revoked"))) } else { Ok(()) }
    }

    /// Looks after the socket until `news` comes.
    pub async fn wait_for<T>(&mut self, news: impl Future<Output = T>) -> Result<T, Ending> {
        let (mut news, hub) = (std::pin::pin!(news), self.hub.clone());
        let drained = async {
            hub.reaches(Stage::Drained).await;
            hub.reading.catch_up().await;
        };
        let mut drained = std::pin::pin!(drained);
        loop {
            tokio::select! {
                biased;
                news = &mut news => return Ok(news),
                () = &mut drained => return Err(Some((close_code::AWAY, "the server is stopping"))),
                () = sleep_until(self.next_ping.min(Instant::now() + RECHECK)) => self.check()?,
                heard = self.socket.recv() => match heard {
                    Some(Ok(Message::Close(_)) | Err(_)) | None => return Err(None),
                    // It is heard out slowly, so that chatter costs nothing.
                    Some(Ok(_)) => tokio::time::sleep(Duration::from_millis(1)).await,
                },
            }
            if self.next_ping <= Instant::now() {
                self.next_ping = Instant::now() + PING;
                self.send(Message::Ping(Default::default())).await?;
            }
        }
    }
}
