//! Every FIX session that the venue has had, connected or not.

use foldhash::HashMap;
use tapebook::{Participant, Seq};
use tapebook_fix::{Numbers, Resend, Session, Version, Wire};

use super::line::{Delivery, Line};
use super::notes::Sent;
use super::resend::{Job, Whereabouts};

/// The stored messages of a group are split into notes of about this size.
const NOTE_BYTES: usize = 256 << 10;

pub(crate) type SessionIx = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Purpose {
    Orders,
    /// A drop copy of its participant's reports.
    Copies,
    /// An operator's drop copy of everyone's.
    AllCopies,
}

impl Purpose {
    pub fn comp_id(self) -> &'static str {
        if self == Self::Orders { "TAPEBOOK" } else { "TAPEBOOK-COPY" }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Name {
    pub participant: Participant,
    pub version: Version,
    pub purpose: Purpose,
}

pub(super) struct Slot {
    pub name: Name,
    pub session: Session,
    pub line: Option<Line>,
    pub stored: Whereabouts,
    /// From a Logon that asks for it, until the orders have been cancelled.
    pub cancels_on_disconnect: bool,
    /// What the journal has of its numbers and that flag.
    pub noted: Option<(Numbers, bool)>,
    pub has_new_marks: bool,
    is_touched: bool,
}

/// What the group in hand has of all sessions.
#[derive(Default)]
pub(super) struct Pending {
    /// The stored messages, and where each full note of them ends.
    pub sent: Vec<u8>,
    cuts: Vec<usize>,
    pub has_resends: bool,
    /// A command that the group does not end before.
    pub after: Seq,
    /// The commands that the journal's bulk has counted for in this term, beyond the real ones.
    pub bulk: u64,
}

impl Pending {
    /// Shows `write` each note of stored messages.
    pub fn drain_sent<E>(
        &mut self,
        mut write: impl FnMut(&[u8]) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut start = 0;
        for end in self.cuts.drain(..).chain(Some(self.sent.len()).filter(|&end| end > 0)) {
            write(&self.sent[std::mem::replace(&mut start, end)..end])?;
        }
        self.sent.clear();
        Ok(())
    }
}

#[derive(Default)]
pub(super) struct Sessions {
    pub slots: Vec<Slot>,
    pub pending: Pending,
    /// Those that may have something to journal or to write.
    pub touched: Vec<SessionIx>,
    /// Those that have just lost their connection.
    pub departed: Vec<SessionIx>,
    pub connections: HashMap<u64, SessionIx>,
    by_participant: HashMap<Participant, Vec<SessionIx>>,
    all_copies: Vec<SessionIx>,
    closing: Vec<Line>,
    /// Kept only for its room.
    audience: Vec<SessionIx>,
}

impl Sessions {
    pub fn find(&self, name: &Name) -> Option<SessionIx> {
        let own = self.by_participant.get(&name.participant).into_iter().flatten();
        own.chain(&self.all_copies).copied().find(|&ix| self.slots[ix].name == *name)
    }

    pub fn add(&mut self, name: Name, numbers: Numbers) -> SessionIx {
        let (ix, Name { participant, version, purpose }) = (self.slots.len(), &name);
        let session = Session::new(*version, purpose.comp_id(), participant.as_str(), numbers);
        match purpose {
            Purpose::AllCopies => self.all_copies.push(ix),
            _ => self.by_participant.entry(participant.clone()).or_default().push(ix),
        }
        let (line, stored, cancels_on_disconnect, noted, has_new_marks, is_touched) =
            Default::default();
        self.slots.push(Slot {
            name,
            session,
            line,
            stored,
            cancels_on_disconnect,
            noted,
            has_new_marks,
            is_touched,
        });
        ix
    }

    /// Shows `tell` the sessions that hear of the participant's orders.
    pub fn each_hearing_of(
        &mut self,
        participant: &Participant,
        mut tell: impl FnMut(&mut Self, SessionIx),
    ) {
        let mut audience = std::mem::take(&mut self.audience);
        audience.extend(self.by_participant.get(participant).into_iter().flatten());
        audience.extend(&self.all_copies);
        audience.drain(..).for_each(|ix| tell(self, ix));
        self.audience = audience;
    }

    /// Every call into a session goes through here, so that nothing that it does is missed.
    pub fn with<T>(
        &mut self,
        ix: SessionIx,
        call: impl FnOnce(&mut Session, &mut Ends<'_>) -> T,
    ) -> T {
        let Slot { session, line, stored, has_new_marks, .. } = &mut self.slots[ix];
        let pending = &mut self.pending;
        let result =
            call(session, &mut Ends { ix: ix as u32, line, stored, has_new_marks, pending });
        if line.as_ref().is_some_and(|line| line.is_closing) {
            self.disconnect(ix);
        } else {
            self.touch(ix);
        }
        result
    }

    pub fn touch(&mut self, ix: SessionIx) {
        let slot = &mut self.slots[ix];
        let has_news = || {
            slot.line.as_ref().is_some_and(Line::holds_anything)
                || slot.noted != Some((slot.session.numbers(), slot.cancels_on_disconnect))
        };
        if !slot.is_touched && has_news() {
            slot.is_touched = true;
            self.touched.push(ix);
        }
    }

    pub fn disconnect(&mut self, ix: SessionIx) {
        let Slot { name, session, line, .. } = &mut self.slots[ix];
        let Some(line) = line.take() else { return };
        let (participant, why) = (name.participant.as_str(), session.close_reason());
        tracing::info!(participant, version = %name.version, purpose = ?name.purpose, why, "FIX session ended");
        session.disconnected();
        self.connections.remove(&line.connection);
        self.closing.push(line);
        self.departed.push(ix);
        self.touch(ix);
    }

    /// Hands over the group's messages. Returns how many clients were dropped as too slow.
    pub fn release(&mut self, deliveries: &mut Vec<Delivery>) -> usize {
        deliveries.extend(self.closing.drain(..).filter_map(|mut line| line.release()));
        let mut slow = Vec::new();
        for ix in self.touched.drain(..) {
            let slot = &mut self.slots[ix];
            slot.is_touched = false;
            match slot.line.as_mut().map(Line::release) {
                Some(None) => slow.push(ix),
                delivery => deliveries.extend(delivery.flatten()),
            }
        }
        self.pending.has_resends = false;
        slow.iter().for_each(|&ix| self.disconnect(ix));
        slow.len()
    }
}

/// Where one session's effects go.
pub(super) struct Ends<'a> {
    ix: u32,
    line: &'a mut Option<Line>,
    stored: &'a mut Whereabouts,
    has_new_marks: &'a mut bool,
    pending: &'a mut Pending,
}

impl Wire for Ends<'_> {
    fn store(&mut self, epoch: u64, number: u64, record: &[u8]) {
        let Pending { sent, cuts, after, bulk, .. } = self.pending;
        *self.has_new_marks |= self.stored.note(epoch, number, *after, *bulk);
        if sent.len() - cuts.last().unwrap_or(&0) >= NOTE_BYTES {
            cuts.push(sent.len());
        }
        Sent { session: self.ix, epoch, number, record }.put(sent);
    }

    fn write(&mut self, bytes: &[u8]) {
        self.line.iter_mut().for_each(|line| line.write(bytes));
    }

    fn resend(&mut self, resend: Resend) {
        if let Some(line) = self.line {
            line.resend(Job::new(resend, self.ix, self.stored));
            self.pending.has_resends = true;
        }
    }

    fn close(&mut self) {
        self.line.iter_mut().for_each(|line| line.is_closing = true);
    }
}
