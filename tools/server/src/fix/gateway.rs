//! The sessions' comings and goings, as the sequencer drives them.

use tapebook::{Participant, Seq, State};
use tapebook_fix::{Body, Message, Numbers, Version};

use super::connection::Logon;
use super::deliveries::Deliveries;
use super::line::Delivery;
use super::sessions::{Purpose, SessionIx, Sessions};
use super::tags::CANCEL_ON_DISCONNECT;
use super::tickets::Tickets;
use crate::metrics::Metrics;

/// About what one order's note takes.
const TICKET_BYTES: usize = 64;
/// How many halts a Logon is told of. With no limit, they alone could have it dropped as too slow.
const MOST_HALTS: usize = 10_000;

pub(crate) struct Gateway {
    /// The machine's clock, for sending times.
    pub now: u64,
    pub(super) sessions: Sessions,
    pub(super) tickets: Tickets,
    pub(super) deliveries: Deliveries,
    /// The first command that is not wholly reported, and how many of its events are.
    pub(super) progress: (Seq, usize),
    pub(super) noted_progress: (Seq, usize),
    pub(super) body: Body,
}

impl Default for Gateway {
    fn default() -> Self {
        let (now, sessions, tickets, deliveries, body) = Default::default();
        let progress = (Seq(1), 0);
        Self { now, sessions, tickets, deliveries, progress, noted_progress: progress, body }
    }
}

impl Gateway {
    pub fn progress(&self) -> (Seq, usize) {
        self.progress
    }

    pub fn has_reported(&mut self, last: Seq) {
        self.set_progress(Seq(last.0 + 1), 0);
    }

    pub(super) fn set_progress(&mut self, seq: Seq, events: usize) {
        (self.progress, self.sessions.pending.after) = ((seq, events), Seq(seq.0 - 1));
    }

    pub fn log_on(
        &mut self,
        Logon { name, message, line }: Logon,
        state: &State,
    ) -> Option<SessionIx> {
        let (participant, version, purpose) =
            (name.participant.clone(), name.version, name.purpose);
        let (participant, now) = (participant.as_str(), self.now);
        let ix = self
            .sessions
            .find(&name)
            .unwrap_or_else(|| self.sessions.add(name, Numbers::default()));
        if self.sessions.slots[ix].line.is_some() {
            tracing::info!(participant, %version, "refused a FIX logon: it is logged on already");
            return None;
        }
        let cancels = purpose == Purpose::Orders && message.get(CANCEL_ON_DISCONNECT) == Some(b"Y");
        self.sessions.connections.insert(line.connection, ix);
        self.sessions.slots[ix].line = Some(line);
        self.sessions.with(ix, |session, ends| session.log_on(message, now, ends));
        self.sessions.slots[ix].line.as_ref()?;
        self.sessions.slots[ix].cancels_on_disconnect = cancels;
        tracing::info!(participant, %version, ?purpose, cancels_on_disconnect = cancels, "FIX logon");
        for book in state.books().filter(|book| book.halt().is_some()).take(MOST_HALTS) {
            self.tell_status(ix, book, None);
        }
        Some(ix)
    }

    pub fn receive(&mut self, connection: u64, message: Message) -> Option<SessionIx> {
        let (ix, now) = (*self.sessions.connections.get(&connection)?, self.now);
        self.sessions.with(ix, |session, ends| session.receive(message, now, ends));
        Some(ix)
    }

    pub fn next_message(&mut self, ix: SessionIx) -> Option<Message> {
        let now = self.now;
        self.sessions.with(ix, |session, ends| session.next_application(now, ends))
    }

    /// Sends what `fill` writes for the session's version.
    pub(super) fn send(&mut self, ix: SessionIx, fill: impl FnOnce(&mut Body, Version)) {
        let Self { sessions, body, now, .. } = self;
        fill(body, sessions.slots[ix].name.version);
        sessions.with(ix, |session, ends| session.send(body, *now, ends));
    }

    pub fn dismiss(&mut self, connection: u64, why: &str) {
        if let (Some(&ix), now) = (self.sessions.connections.get(&connection), self.now) {
            self.sessions.with(ix, |session, ends| session.log_out(why, now, ends));
        }
    }

    pub fn dismiss_all(&mut self, why: &str) {
        let connections = Vec::from_iter(self.sessions.connections.keys().copied());
        connections.into_iter().for_each(|connection| self.dismiss(connection, why));
    }

    pub fn hang_up(&mut self, connection: u64) {
        if let Some(&ix) = self.sessions.connections.get(&connection) {
            self.sessions.disconnect(ix);
        }
    }

    pub(super) fn connected_sessions(&self) -> Vec<SessionIx> {
        self.sessions.connections.values().copied().collect()
    }

    pub fn tick(&mut self) {
        for (ix, now) in self.connected_sessions().into_iter().zip(std::iter::repeat(self.now)) {
            self.sessions.with(ix, |session, ends| session.tick(now, ends));
        }
    }

    /// The next participant whose orders must be cancelled, in this same group.
    pub fn next_departure(&mut self) -> Option<Participant> {
        while let Some(ix) = self.sessions.departed.pop() {
            if std::mem::take(&mut self.sessions.slots[ix].cancels_on_disconnect) {
                self.sessions.touch(ix);
                return Some(self.sessions.slots[ix].name.participant.clone());
            }
        }
        None
    }

    pub fn connected(&self) -> usize {
        self.sessions.connections.len()
    }

    pub fn pending_bytes(&self) -> usize {
        self.sessions.pending.sent.len() + TICKET_BYTES * self.tickets.changes()
    }

    /// Brings each session's next mark so many commands nearer.
    pub fn hasten_marks(&mut self, commands: u64) {
        self.sessions.pending.bulk += commands;
    }

    pub fn has_resends(&self) -> bool {
        self.sessions.pending.has_resends
    }

    /// Hands over all that may go out once the group is durable.
    pub fn release(&mut self, metrics: &Metrics) -> Vec<Delivery> {
        let mut deliveries = Vec::new();
        (0..self.sessions.release(&mut deliveries)).for_each(|_| metrics.refused("too_slow"));
        deliveries
    }
}
