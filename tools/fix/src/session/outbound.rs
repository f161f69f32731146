//! Numbering, storing and writing outbound messages.

use super::Session;
use crate::flaw::Flaw;
use crate::resend::write_record;
use crate::{Body, Message, RejectReason, Wire, tag};

/// An answer goes back by the way that the message came.
const ROUTES: [(u32, u32); 3] = [
    (tag::ON_BEHALF_OF_COMP_ID, tag::DELIVER_TO_COMP_ID),
    (tag::ON_BEHALF_OF_SUB_ID, tag::DELIVER_TO_SUB_ID),
    (tag::ON_BEHALF_OF_LOCATION_ID, tag::DELIVER_TO_LOCATION_ID),
];

impl Session {
    /// Numbers a message, stores it if it may be resent, and writes it if the counterparty is logged
    /// on. Otherwise they find the gap at their next Logon.
    ///
    /// # Panics
    /// If the body was never [started](Body::start).
    pub fn send(&mut self, body: &Body, now: u64, wire: &mut impl Wire) {
        let (content, seq) = (body.content(), self.numbers.next_out);
        self.numbers.next_out = seq.saturating_add(1);
        if !matches!(content.msg_type, b"0" | b"1" | b"2" | b"4" | b"5" | b"A") {
            self.scratch.clear();
            write_record(content, now, &mut self.scratch);
            wire.store(self.numbers.epoch, seq, &self.scratch);
        }
        if let Some(link) = self.link.as_mut().filter(|link| link.leaving.is_none()) {
            link.last_out = now;
            self.scratch.clear();
            self.framer.frame(content, seq, now, None, &mut self.scratch);
            wire.write(&self.scratch);
        }
    }

    /// Sends a Reject of a message, naming the tag at fault, if any.
    pub(super) fn reject(
        &mut self,
        message: &Message,
        tag: impl Into<Option<u32>>,
        reason: RejectReason,
        text: &str,
        now: u64,
        wire: &mut impl Wire,
    ) {
        let flaw = Flaw { reason, tag: tag.into().map(i64::from) };
        self.send(&self.rejection(message, flaw, text), now, wire);
    }

    pub(super) fn reject_flaw(
        &mut self,
        message: &Message,
        flaw: Flaw,
        now: u64,
        wire: &mut impl Wire,
    ) {
        self.send(&self.rejection(message, flaw, &flaw.to_string()), now, wire);
    }

    fn rejection(&self, message: &Message, flaw: Flaw, text: &str) -> Body {
        let mut body = answer("3", message);
        if let Some(at) = flaw.tag {
            body.display(tag::REF_TAG_ID, at);
        }
        if let Some(code) = flaw.reason.code(self.version) {
            body.number(tag::SESSION_REJECT_REASON, code);
        }
        body.text(tag::TEXT, text);
        body
    }

    /// Sends a BusinessMessageReject, with a `BusinessRejectReason` and the message's `ClOrdID`, if any.
    pub fn business_reject(
        &mut self,
        message: &Message,
        reason: u32,
        text: &str,
        now: u64,
        wire: &mut impl Wire,
    ) {
        let mut body = answer("j", message);
        body.bytes(tag::BUSINESS_REJECT_REF_ID, message.get(tag::CL_ORD_ID).unwrap_or_default());
        body.number(tag::BUSINESS_REJECT_REASON, reason.into()).text(tag::TEXT, text);
        self.send(&body, now, wire);
    }

    /// Sends a Logout, and closes when it is answered or after two seconds. Meanwhile ResendRequests
    /// are answered, and no message reaches the application. With no connection it does nothing.
    pub fn log_out(&mut self, text: &str, now: u64, wire: &mut impl Wire) {
        if self.link.as_ref().is_some_and(|link| link.leaving.is_none()) {
            self.send(Body::new().start("5").text(tag::TEXT, text), now, wire);
            self.close_reason = Some(text.to_owned()).filter(|text| !text.is_empty());
        }
        if let Some(link) = &mut self.link {
            link.leaving.get_or_insert(now);
        }
    }

    /// Sends a Logout and closes at once.
    pub(super) fn hang_up(&mut self, text: &str, now: u64, wire: &mut impl Wire) {
        self.log_out(text, now, wire);
        self.close(text, wire);
    }
}

/// Begins a message that refers to another.
fn answer(msg_type: &str, message: &Message) -> Body {
    let mut body = Body::new();
    body.start(msg_type);
    for (one, other) in ROUTES {
        body.bytes(one, message.get(other).unwrap_or_default());
        body.bytes(other, message.get(one).unwrap_or_default());
    }
    body.number(tag::REF_SEQ_NUM, message.seq().unwrap_or(0));
    body.bytes(tag::REF_MSG_TYPE, message.msg_type());
    body
}
