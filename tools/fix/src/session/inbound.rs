//! Putting inbound messages in order, and acting on those of the session layer.

use super::Session;
use super::gap::Early;
use crate::RejectReason::{CompIdProblem, RequiredTagMissing, SendingTimeAccuracy, ValueIncorrect};
use crate::flaw::Flaw;
use crate::message::MAX_SEQ;
use crate::time::SECOND;
use crate::{Body, Message, Resend, Wire, tag};

/// How far `SendingTime` may be from our clock.
const MAX_SKEW: u64 = 120 * SECOND;

impl Session {
    /// Takes a message that followed the Logon. Then call
    /// [`next_application`](Self::next_application) until it gives `None`.
    pub fn receive(&mut self, message: Message, now: u64, wire: &mut impl Wire) {
        let Some(link) = &mut self.link else { return };
        (link.last_in, link.tested) = (now, None);
        if link.leaving.is_some() {
            return self.receive_while_leaving(&message, now, wire);
        }
        if message.version() != Some(self.version) {
            return self.log_out(&self.wrong_version(), now, wire);
        }
        let Some(seq) = message.seq() else {
            return self.hang_up("MsgSeqNum (34) is missing or out of range", now, wire);
        };
        if let Some(flaw) = self.disqualify(&message, now) {
            self.count(seq);
            self.reject_flaw(&message, flaw, now, wire);
            return self.log_out(&flaw.to_string(), now, wire);
        }

        let next_in = self.numbers.next_in;
        let repeated = seq < next_in && message.is_poss_dup();
        match message.msg_type() {
            b"5" if !repeated => {
                self.count(seq);
                self.send(Body::new().start("5"), now, wire);
                self.close("the counterparty logged out", wire);
            }
            b"A" if !message.is_poss_dup() => match message.flag(tag::RESET_SEQ_NUM_FLAG) {
                true => self.answer_logon(&message, now, wire),
                false => self.hang_up("already logged on", now, wire),
            },
            b"4" if !message.flag(tag::GAP_FILL_FLAG) => match message.flaw {
                Some(flaw) => self.reject_flaw(&message, flaw, now, wire),
                None => self.skip_ahead(&message, now, wire),
            },
            // Out of turn too, or two sides that each had a gap would wait for each other.
            b"2" if !repeated && message.flaw.is_none() => {
                self.answer_resend_request(&message, now, wire);
                self.place(seq, Early::Answered, now, wire);
            }
            _ if repeated => {
                if let Some(flaw) = undated_duplicate(&message) {
                    self.reject_flaw(&message, flaw, now, wire);
                }
            }
            _ if seq < next_in => self.hang_up(&too_low(next_in, seq), now, wire),
            _ => self.place(seq, Early::Message(message), now, wire),
        }
    }

    /// The next message for the application: valid, in order, and given exactly once. When it is
    /// returned, `next_in` has moved just past it. Session messages before it are acted on first.
    pub fn next_application(&mut self, now: u64, wire: &mut impl Wire) -> Option<Message> {
        loop {
            let link = self.link.as_mut().filter(|link| link.leaving.is_none())?;
            let next_in = self.numbers.next_in;
            let due = link.due.take().filter(|message| message.seq() == Some(next_in));
            let Some(early) = due.map(Early::Message).or_else(|| link.gap.take(next_in)) else {
                self.ask_for_gap(now, wire);
                return None;
            };
            self.numbers.next_in += 1;
            let Early::Message(message) = early else { continue };
            if let Some(flaw) = message.flaw.or_else(|| undated_duplicate(&message)) {
                self.reject_flaw(&message, flaw, now, wire);
                continue;
            }
            match message.msg_type() {
                b"0" | b"3" | b"A" => {}
                b"1" => {
                    let id = message.get(tag::TEST_REQ_ID).unwrap_or_default();
                    self.send(Body::new().start("0").bytes(tag::TEST_REQ_ID, id), now, wire);
                }
                b"4" => self.skip_ahead(&message, now, wire),
                _ => return Some(message),
            }
        }
    }

    /// Gives a message its place in the sequence: now, or after a gap.
    pub(super) fn place(&mut self, seq: u64, early: Early, now: u64, wire: &mut impl Wire) {
        let Some(link) = &mut self.link else { return };
        if seq > self.numbers.next_in {
            link.gap.hold(seq, early);
            self.ask_for_gap(now, wire);
        } else if let Early::Message(message) = early {
            link.due = Some(message);
        } else {
            self.count(seq);
        }
    }

    /// Moves past a number, if it is the next.
    fn count(&mut self, seq: u64) {
        self.numbers.next_in += u64::from(seq == self.numbers.next_in);
    }

    pub(super) fn ask_for_gap(&mut self, now: u64, wire: &mut impl Wire) {
        let next_in = self.numbers.next_in;
        if self.link.as_mut().is_some_and(|link| link.gap.should_ask(next_in, now)) {
            let mut body = Body::new();
            body.start("2").number(tag::BEGIN_SEQ_NO, next_in).number(tag::END_SEQ_NO, 0);
            self.send(&body, now, wire);
        }
    }

    /// After our Logout they may still catch up. Anything else keeps its number for the next Logon.
    fn receive_while_leaving(&mut self, message: &Message, now: u64, wire: &mut impl Wire) {
        let sound = message.flaw.is_none() && self.disqualify(message, now).is_none();
        let Some(seq) = message.seq().filter(|_| sound) else { return };
        match message.msg_type() {
            b"5" => self.close("logged out", wire),
            b"2" => self.answer_resend_request(message, now, wire),
            b"0" => {}
            _ => return,
        }
        self.count(seq);
    }

    /// Acts on a SequenceReset, which may never go back.
    fn skip_ahead(&mut self, message: &Message, now: u64, wire: &mut impl Wire) {
        let allowed = self.numbers.next_in..=MAX_SEQ;
        match message.number(tag::NEW_SEQ_NO).filter(|new| allowed.contains(new)) {
            Some(new) => self.numbers.next_in = new,
            None => {
                let text = format!("NewSeqNo (36) must be from {} to {MAX_SEQ}", allowed.start());
                self.reject(message, None, ValueIncorrect, &text, now, wire);
            }
        }
    }

    fn answer_resend_request(&mut self, message: &Message, now: u64, wire: &mut impl Wire) {
        let last = self.numbers.next_out.saturating_sub(1);
        let begin = message.number(tag::BEGIN_SEQ_NO).filter(|begin| (1..=last).contains(begin));
        let Some(begin) = begin else {
            let text = format!("BeginSeqNo (7) must be from 1 to {last}");
            return self.reject(message, tag::BEGIN_SEQ_NO, ValueIncorrect, &text, now, wire);
        };
        let end = match message.number(tag::END_SEQ_NO) {
            Some(0) => last,
            Some(end) if end >= begin => end.min(last),
            _ => {
                let text = "EndSeqNo (16) must be 0, or at least BeginSeqNo (7)";
                return self.reject(message, tag::END_SEQ_NO, ValueIncorrect, text, now, wire);
            }
        };
        wire.resend(Resend::new(self.framer.clone(), self.numbers.epoch, begin..=end));
    }

    /// A flaw that ends the connection. A field that is missing or malformed is a lesser one, which
    /// the dictionary finds.
    pub(super) fn disqualify(&self, message: &Message, now: u64) -> Option<Flaw> {
        let differs = |tag, name: &str| {
            message.get(tag).is_some_and(|value| !value.is_empty() && value != name.as_bytes())
        };
        if differs(tag::SENDER_COMP_ID, &self.theirs) || differs(tag::TARGET_COMP_ID, &self.ours) {
            return Some(Flaw::whole(CompIdProblem));
        }
        let sent = message.sent?;
        let backdated = message.is_poss_dup() && message.time(tag::ORIG_SENDING_TIME) > Some(sent);
        (backdated || sent.abs_diff(now) > MAX_SKEW).then_some(Flaw::whole(SendingTimeAccuracy))
    }

    pub(super) fn wrong_version(&self) -> String {
        format!("BeginString (8) must be {}", self.version)
    }
}

/// A duplicate must say when it was first sent, except for a gap fill, which never was.
fn undated_duplicate(message: &Message) -> Option<Flaw> {
    let must = message.is_poss_dup() && message.msg_type() != b"4";
    (must && message.get(tag::ORIG_SENDING_TIME).is_none())
        .then(|| Flaw::at(tag::ORIG_SENDING_TIME, RequiredTagMissing))
}

/// Engines read the expected number out of these words, so they keep the usual form.
pub(super) fn too_low(expected: u64, received: u64) -> String {
    format!("MsgSeqNum too low, expecting {expected} but received {received}")
}
