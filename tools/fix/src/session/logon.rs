//! Accepting and refusing a Logon.

use super::gap::{Early, Gap};
use super::inbound::too_low;
use super::{Link, Numbers, Session};
use crate::framer::Framer;
use crate::time::SECOND;
use crate::{Body, Message, Version, Wire, tag};

/// A Logout for a connection that never reached a session, such as one with the wrong secret. It is
/// numbered 1, so it neither uses nor reveals any session's numbers.
pub fn refusal(first: &Message, ours: &str, text: &str, now: u64) -> Vec<u8> {
    let version = first.version().unwrap_or(Version::Fix44);
    let theirs = first.get(tag::SENDER_COMP_ID).filter(|name| !name.is_empty());
    let mut framer = Framer::new(version, ours.as_bytes(), theirs.unwrap_or(b"UNKNOWN"));
    let mut out = Vec::new();
    framer.frame(Body::new().start("5").text(tag::TEXT, text).content(), 1, now, None, &mut out);
    out
}

impl Session {
    /// Takes a connection's first message, whose secret the caller has checked. The session either
    /// answers and [is connected](Self::is_connected), or closes `wire`.
    ///
    /// If it is connected already it closes `wire`, which must then be the newcomer's, and changes
    /// nothing.
    pub fn log_on(&mut self, message: Message, now: u64, wire: &mut impl Wire) {
        if self.is_connected() {
            return wire.close();
        }
        self.close_reason = None;
        // These may not be from the counterparty at all, and get no answer.
        if message.msg_type() != b"A" {
            return self.close("the first message is not a Logon", wire);
        }
        if message.version() != Some(self.version) {
            return self.close(&self.wrong_version(), wire);
        }
        if let Some(flaw) = self.disqualify(&message, now) {
            return self.close(&flaw.to_string(), wire);
        }
        self.link = Some(Link {
            interval: 0,
            last_in: now,
            last_out: now,
            tested: None,
            leaving: None,
            due: None,
            gap: Gap::default(),
        });
        self.answer_logon(&message, now, wire);
    }

    /// Answers a connection's first Logon, or a later one that resets the numbers.
    pub(super) fn answer_logon(&mut self, logon: &Message, now: u64, wire: &mut impl Wire) {
        let reset = logon.flag(tag::RESET_SEQ_NUM_FLAG);
        let (seq, seconds) = match self.terms(logon, reset) {
            Ok(terms) => terms,
            Err(text) => return self.hang_up(&text, now, wire),
        };
        if reset {
            self.numbers = Numbers { epoch: self.numbers.epoch + 1, ..Numbers::default() };
        }
        if let Some(link) = &mut self.link {
            link.interval = seconds.saturating_mul(SECOND);
            (link.due, link.gap) = (None, Gap::default());
        }
        let mut body = Body::new();
        body.start("A").number(tag::ENCRYPT_METHOD, 0).number(tag::HEART_BT_INT, seconds);
        if reset {
            body.text(tag::RESET_SEQ_NUM_FLAG, "Y");
        }
        self.send(&body, now, wire);
        self.place(seq, Early::Answered, now, wire);
    }

    /// The Logon's number and heartbeat interval, or why it is refused.
    fn terms(&self, logon: &Message, reset: bool) -> Result<(u64, u64), String> {
        if let Some(flaw) = logon.flaw {
            return Err(flaw.to_string());
        }
        if logon.number(tag::ENCRYPT_METHOD) != Some(0) {
            return Err("EncryptMethod (98) must be 0".into());
        }
        let seconds = logon.number(tag::HEART_BT_INT).ok_or("HeartBtInt (108) is out of range")?;
        match logon.seq().ok_or("MsgSeqNum (34) is out of range")? {
            1 if reset => Ok((1, seconds)),
            _ if reset => Err("MsgSeqNum (34) must be 1 with ResetSeqNumFlag (141)".into()),
            seq if seq < self.numbers.next_in => Err(too_low(self.numbers.next_in, seq)),
            seq => Ok((seq, seconds)),
        }
    }
}
