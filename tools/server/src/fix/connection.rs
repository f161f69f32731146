//! One FIX connection: its Logon, and then bytes in and out.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use tapebook_fix::{Decoder, Garbled, Message, refusal, tag};
use tokio::io::{AsyncReadExt, AsyncWriteExt, ReadHalf, WriteHalf};
use tokio::runtime::Handle;
use tokio::sync::{OwnedSemaphorePermit, Semaphore, mpsc};
use tokio::time::{interval, sleep, timeout, timeout_at};

use super::line::{Line, Output, SLOW};
use super::sessions::{Name, Purpose};
use super::tags::OUR_OWN;
use crate::access::Identity;
use crate::access::door::Seat;
use crate::access::tls::Stream;
use crate::hub::{Hub, RECHECK, Role, WRITE_TIMEOUT, wall_clock};
use crate::sequencer::Input;

const READ_BYTES: usize = 32 << 10;
/// How many reads of one connection may wait for the sequencer, and so stand before another's.
const CREDITS: usize = 4;
/// Fewer messages than this are not worth waking a thread for.
const MANY: usize = 16;
/// Garbage counts as one message for so many bytes.
const BYTES_PER_MESSAGE: usize = 512;

/// What a connection tells the sequencer.
pub(crate) enum Arrival {
    LogOn(Box<Logon>),
    Messages { connection: u64, messages: Vec<Message>, credit: Credit },
    Dismiss(u64, &'static str),
    HangUp(u64),
}

/// Leave for one read's messages to be with the sequencer.
pub(crate) struct Credit {
    permit: OwnedSemaphorePermit,
    runtime: Handle,
}

impl Credit {
    /// Has many messages freed where they were made, or the sequencer would wait for the allocator's
    /// lock over each.
    pub fn repay(self, spent: Vec<Message>) {
        if spent.len() >= MANY {
            self.runtime.spawn(async move { drop((spent, self.permit)) });
        }
    }
}

/// A Logon whose secret is good.
pub(crate) struct Logon {
    pub(super) name: Name,
    pub(super) message: Message,
    pub(super) line: Line,
}

struct Incoming {
    half: ReadHalf<Stream>,
    buffer: Vec<u8>,
    decoder: Decoder,
}

impl Incoming {
    /// How many bytes came, unless the client has gone.
    async fn fill(&mut self) -> Option<usize> {
        self.buffer.clear();
        let read = self.half.read_buf(&mut self.buffer).await.ok().filter(|&read| read > 0)?;
        self.decoder.push(&self.buffer);
        Some(read)
    }

    async fn first(&mut self) -> Result<Message, String> {
        loop {
            self.fill().await.ok_or("it hung up")?;
            if let Some(first) = self.decoder.next() {
                return first.map_err(|garbled| garbled.to_string());
            }
        }
    }
}

/// A connection that has logged on. The sequencer hears when it ends, however that comes about.
struct Connection {
    hub: Arc<Hub>,
    id: u64,
    identity: Arc<Identity>,
    backlog: Arc<AtomicUsize>,
}

impl Drop for Connection {
    fn drop(&mut self) {
        self.tell(Arrival::HangUp(self.id));
    }
}

pub(crate) async fn serve(hub: Arc<Hub>, seat: Arc<Seat>, stream: Stream) {
    let (half, mut outgoing) = tokio::io::split(stream);
    let decoder = Decoder::new(hub.limits.message_bytes, OUR_OWN);
    let mut incoming = Incoming { half, buffer: Vec::with_capacity(READ_BYTES), decoder };
    let first = timeout_at(seat.deadline, incoming.first()).await;
    let message = match first.unwrap_or_else(|_| Err("no Logon came in time".to_owned())) {
        Ok(message) => message,
        Err(why) => {
            hub.metrics.refused("no_logon");
            return tracing::debug!(peer = %seat.peer, why, "closed a FIX connection");
        }
    };
    let (name, identity) = match admit(&message, &hub) {
        Ok(admitted) => admitted,
        Err(why) => {
            tracing::info!(peer = %seat.peer, why, "refused a FIX logon");
            // An engine counts any Logout, and only one that resets its numbers can afford to.
            if message.get(tag::RESET_SEQ_NUM_FLAG) == Some(b"Y") {
                let copy = Purpose::Copies.comp_id();
                let is_copy = message.get(tag::TARGET_COMP_ID) == Some(copy.as_bytes());
                let ours = if is_copy { copy } else { Purpose::Orders.comp_id() };
                let logout = refusal(&message, ours, &why, wall_clock().nanos());
                write(&mut outgoing, &logout).await;
            }
            return drop(timeout(RECHECK, outgoing.shutdown()).await);
        }
    };
    seat.settle(&identity);
    let connection = Connection { hub, id: seat.id, identity, backlog: Arc::default() };
    let (line, output) =
        Line::new(seat.id, connection.identity.clone(), connection.backlog.clone());
    connection.tell(Arrival::LogOn(Box::new(Logon { name, message, line })));
    let listen = async {
        connection.listen(&mut incoming).await;
        connection.tell(Arrival::HangUp(connection.id));
        std::future::pending().await
    };
    tokio::select! {
        biased;
        _ = connection.speak(output, &mut outgoing) => {}
        () = listen => {}
        () = connection.watch_secret() => {}
    }
    drop(connection);
    // Closing with input unread would reset the connection, and with it the last reports.
    let linger = async {
        outgoing.shutdown().await.ok()?;
        tokio::io::copy(&mut incoming.half, &mut tokio::io::sink()).await.ok()
    };
    drop(timeout(RECHECK, linger).await);
}

fn admit(logon: &Message, hub: &Hub) -> Result<(Name, Arc<Identity>), String> {
    let version = logon.version().ok_or("BeginString (8) must be FIX.4.2 or FIX.4.4")?;
    if logon.msg_type() != b"A" {
        return Err("the first message must be a Logon".to_owned());
    }
    let secret = logon.get(tag::PASSWORD).or(logon.get(tag::RAW_DATA)).unwrap_or_default();
    let is_sender = |it: &Arc<Identity>| {
        logon.get(tag::SENDER_COMP_ID) == Some(it.participant().as_str().as_bytes())
    };
    let Some(identity) = hub.keyring.identify(secret).filter(is_sender) else {
        hub.metrics.refused("bad_secret");
        return Err("the secret in tag 554 or 96 is not that of this SenderCompID (49)".to_owned());
    };
    let copies = if identity.grant.is_operator { Purpose::AllCopies } else { Purpose::Copies };
    let is_meant = |it: &Purpose| logon.get(tag::TARGET_COMP_ID) == Some(it.comp_id().as_bytes());
    let purpose = [Purpose::Orders, copies].into_iter().find(is_meant);
    let purpose = purpose.ok_or("TargetCompID (56) must be TAPEBOOK or TAPEBOOK-COPY")?;
    match &*hub.role.borrow() {
        Role::Leader => {}
        Role::Follower(Some(leader)) => return Err(format!("this node follows {leader}")),
        Role::Follower(None) => return Err("there is no leader now".to_owned()),
    }
    Ok((Name { participant: identity.participant().clone(), version, purpose }, identity))
}

async fn write(outgoing: &mut WriteHalf<Stream>, bytes: &[u8]) -> Option<()> {
    let write = async { outgoing.write_all(bytes).await.and(outgoing.flush().await) };
    timeout(WRITE_TIMEOUT, write).await.ok()?.ok()
}

impl Connection {
    fn tell(&self, arrival: Arrival) {
        drop(self.hub.sequencer.send(Input::Fix(arrival)));
    }

    async fn listen(&self, incoming: &mut Incoming) -> Option<()> {
        let (credits, mut read) = (Arc::new(Semaphore::new(CREDITS)), 0);
        loop {
            let (mut messages, mut is_too_long) = (Vec::new(), false);
            while !is_too_long && let Some(next) = incoming.decoder.next() {
                is_too_long = matches!(next, Err(Garbled::TooLong(_)));
                messages.extend(next);
            }
            let count = messages.len().max(read / BYTES_PER_MESSAGE) as u32;
            let wait = self.identity.pace.charge(count, self.hub.limits.rate);
            if !wait.is_zero() {
                self.hub.metrics.refused("too_fast");
                sleep(wait).await;
            }
            if !messages.is_empty() {
                let permit = credits.clone().acquire_owned().await.ok()?;
                let credit = Credit { permit, runtime: Handle::current() };
                self.tell(Arrival::Messages { connection: self.id, messages, credit });
            }
            if is_too_long {
                self.hub.metrics.refused("too_large");
                self.tell(Arrival::Dismiss(self.id, "a message is over the limit on size"));
                return None;
            }
            while self.backlog.load(Ordering::Relaxed) > SLOW {
                sleep(Duration::from_millis(1)).await;
            }
            if read == READ_BYTES {
                tokio::task::yield_now().await;
            }
            read = incoming.fill().await?;
        }
    }

    async fn speak(
        &self,
        mut output: mpsc::UnboundedReceiver<Output>,
        outgoing: &mut WriteHalf<Stream>,
    ) -> Option<()> {
        loop {
            let next = output.recv().await?;
            let weight = next.weight();
            match next {
                Output::Bytes(bytes) => write(outgoing, &bytes).await?,
                Output::Resend(job) => {
                    let mut rest = Some(job);
                    while let Some(job) = rest {
                        let (turn, dir) =
                            (self.identity.pace.turn().await, self.hub.journal.clone());
                        let step =
                            tokio::task::spawn_blocking(move || turn.spend(|| job.step(&dir)));
                        let step = step.await.ok()?;
                        let bytes;
                        (bytes, rest) = step
                            .inspect_err(|error| tracing::error!(%error, "cannot resend"))
                            .ok()?;
                        write(outgoing, &bytes).await?;
                    }
                }
            }
            self.backlog.fetch_sub(weight, Ordering::Relaxed);
        }
    }

    /// A session that has been told to go is given a moment to do so.
    async fn watch_secret(&self) {
        let mut ticks = interval(RECHECK / 2);
        while !self.identity.is_revoked() {
            ticks.tick().await;
        }
        self.tell(Arrival::Dismiss(self.id, "the secret was revoked"));
        sleep(RECHECK).await;
    }
}
