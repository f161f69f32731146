//! Pipelined FIX: one thread sends what is due, whatever has been answered, and another listens.

use std::collections::VecDeque;
use std::io::{ErrorKind, Write};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow, bail, ensure};
use mio::net::TcpStream;
use mio::{Events, Interest, Poll, Token};

use super::PATIENCE;
use super::child::{Member, Served};
use super::fix::{Inbox, Outbox, Reply, Session, receive, sending_time};
use super::flow::Request;
use super::timing::Schedule;

/// The sender's shortest sleep. What falls due meanwhile is late, and that counts.
const NAP: Duration = Duration::from_micros(100);
/// The most requests that are encoded before any is written.
const BATCH: usize = 512;

/// Sessions that are logged on.
pub struct Clients {
    poll: Poll,
    sockets: Vec<TcpStream>,
    outboxes: Vec<Outbox>,
    inboxes: Vec<Inbox>,
}

/// What came of requests that were all answered.
pub struct Outcome {
    /// In the order of the requests.
    pub latencies: Vec<Duration>,
    /// From the start of the schedule to the last answer.
    pub per_second: f64,
    pub fills: usize,
    /// Cancels and amendments of orders that another session's had overtaken and filled.
    pub too_late: usize,
}

impl Clients {
    pub fn log_on(server: &Served, members: &[Member], prefix: &'static str) -> Result<Self> {
        let (sockets, outboxes, inboxes) = Default::default();
        let mut clients = Self { poll: Poll::new()?, sockets, outboxes, inboxes };
        for (index, member) in members.iter().enumerate() {
            let Session { socket, outbox, inbox } = Session::log_on(server.fix, member, prefix)?;
            socket.set_nonblocking(true)?;
            let mut socket = TcpStream::from_std(socket);
            clients.poll.registry().register(&mut socket, Token(index), Interest::READABLE)?;
            clients.sockets.push(socket);
            clients.outboxes.push(outbox);
            clients.inboxes.push(inbox);
        }
        Ok(clients)
    }

    /// Sends `requests` as fast as the server takes them.
    pub fn flood(&mut self, requests: &[Request]) -> Result<Outcome> {
        self.offer(requests, Schedule::new(f64::INFINITY))
    }

    /// Fails unless each request is answered, in its session's order.
    pub fn offer(&mut self, requests: &[Request], schedule: Schedule) -> Result<Outcome> {
        let Self { poll, sockets, outboxes, inboxes } = self;
        let mut awaited = vec![VecDeque::new(); sockets.len()];
        for (index, request) in requests.iter().enumerate() {
            awaited[usize::from(request.session)].push_back(index);
        }
        let outcome = thread::scope(|scope| {
            let sender = scope.spawn(|| send(requests, schedule, sockets, outboxes));
            let outcome = Listener { requests, schedule, awaited }.run(poll, sockets, inboxes);
            if outcome.is_err() {
                sockets.iter().for_each(|socket| drop(socket.shutdown(std::net::Shutdown::Both)));
            }
            let sent = sender.join().map_err(|_| anyhow!("the sender panicked"))?;
            outcome.and_then(|outcome| sent.map(|()| outcome))
        })?;
        // One session's commands keep the stream's order, in which none is rejected.
        ensure!(sockets.len() > 1 || outcome.too_late == 0, "{} were rejected", outcome.too_late);
        Ok(outcome)
    }
}

fn send(
    requests: &[Request],
    schedule: Schedule,
    sockets: &[TcpStream],
    outboxes: &mut [Outbox],
) -> Result<()> {
    let mut next = 0;
    while next < requests.len() {
        let wait = schedule.due(next).saturating_duration_since(Instant::now());
        if !wait.is_zero() {
            thread::sleep(wait.max(NAP));
        }
        let (now, time, first) = (Instant::now(), sending_time(), next);
        while next < requests.len().min(first + BATCH) && schedule.due(next) <= now {
            outboxes[usize::from(requests[next].session)].add(&requests[next], &time);
            next += 1;
        }
        for session in requests[first..next].iter().map(|it| usize::from(it.session)) {
            let bytes = &mut outboxes[session].bytes;
            while !bytes.is_empty() {
                match (&sockets[session]).write(bytes) {
                    Err(error) if error.kind() == ErrorKind::WouldBlock => thread::sleep(10 * NAP),
                    written => drop(bytes.drain(..written?)),
                }
            }
        }
    }
    Ok(())
}

struct Listener<'a> {
    requests: &'a [Request],
    schedule: Schedule,
    /// Each session's requests that have no answer yet.
    awaited: Vec<VecDeque<usize>>,
}

impl Listener<'_> {
    fn run(
        mut self,
        poll: &mut Poll,
        sockets: &[TcpStream],
        inboxes: &mut [Inbox],
    ) -> Result<Outcome> {
        let (mut events, mut buffer) = (Events::with_capacity(1024), vec![0; 64 << 10]);
        let (mut left, mut fills, mut too_late) = (self.requests.len(), 0, 0);
        let mut latencies = vec![Duration::ZERO; left];
        while left > 0 {
            match poll.poll(&mut events, Some(PATIENCE)) {
                Err(error) if error.kind() == ErrorKind::Interrupted => continue,
                polled => polled?,
            }
            ensure!(!events.is_empty(), "{left} requests were never answered");
            for Token(session) in events.iter().map(mio::event::Event::token) {
                loop {
                    let read = match receive(&sockets[session], &mut buffer) {
                        Err(error) if error.kind() == ErrorKind::WouldBlock => break,
                        read => read?,
                    };
                    let now = Instant::now();
                    inboxes[session].take(read, |reply| {
                        fills += usize::from(matches!(reply, Reply::Report { is_fill: true, .. }));
                        too_late += usize::from(matches!(reply, Reply::TooLate { .. }));
                        if let Some(index) = self.answered(session, reply)? {
                            (latencies[index], left) = (now - self.schedule.due(index), left - 1);
                        }
                        Ok(())
                    })?;
                }
            }
        }
        let per_second = latencies.len() as f64 / self.schedule.start.elapsed().as_secs_f64();
        Ok(Outcome { latencies, per_second, fills, too_late })
    }

    /// Every request has a new ClOrdID, so the first message that bears it is its answer.
    fn answered(&mut self, session: usize, reply: Reply) -> Result<Option<usize>> {
        let (Reply::Report { name, .. } | Reply::TooLate { name }) = reply else {
            bail!("a second Logon came");
        };
        let awaited = &mut self.awaited[session];
        let is_next = awaited.front().is_some_and(|&index| self.requests[index].name == name);
        Ok(is_next.then(|| awaited.pop_front()).flatten())
    }
}
