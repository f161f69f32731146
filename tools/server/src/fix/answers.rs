//! What only the session that asked is told: rejections, acknowledgements and status.

use tapebook::{BookView, Event, EventKind, Participant, Phase, Reason};
use tapebook_fix::{Body, Message, Version};

use super::Gateway;
use super::execution::{Execution, Happening};
use super::fields::Fields;
use super::requests::{Kind, Request};
use super::sessions::SessionIx;
use super::tags::*;

/// Why a request is turned down: by a rule of the market, or before it got that far.
pub(super) enum Refused {
    Rule(Reason),
    Gateway(String),
}

impl From<Reason> for Refused {
    fn from(reason: Reason) -> Self {
        Self::Rule(reason)
    }
}

impl From<String> for Refused {
    fn from(text: String) -> Self {
        Self::Gateway(text)
    }
}

impl Refused {
    pub fn text(&self) -> String {
        match self {
            Self::Rule(reason) => format!("{}: {reason}", reason.code()),
            Self::Gateway(text) => text.clone(),
        }
    }

    /// OrdRejReason, in the values that both versions have.
    fn order_code(&self) -> u64 {
        let Self::Rule(reason) = self else { return 0 };
        match reason.code() {
            "unknown_symbol" => 1,
            "market_closed" => 2,
            "unknown_order" => 5,
            "duplicate_id" => 6,
            code if code.ends_with("_limit") => 3,
            _ => 0,
        }
    }
}

pub(super) fn echo<'a>(body: &'a mut Body, message: &Message, tags: &[u32]) -> &'a mut Body {
    let given = tags.iter().filter_map(|&tag| Some((tag, message.get(tag)?)));
    given.fold(body, |body, (tag, value)| body.bytes(tag, value))
}

impl Gateway {
    /// Comes before the reports of the events, as the request is gone if a crash falls among those.
    pub fn answer(
        &mut self,
        request: &Request,
        message: &Message,
        outcome: Result<&[Event], tapebook_journal::Error>,
    ) {
        let ix = request.session;
        let events = match outcome {
            Ok(events) => events,
            Err(error) => return self.refuse(ix, message, &error.to_string().into()),
        };
        if let Kind::CancelQuotes { symbols } = &request.kind {
            return self.answer_quote_cancel(ix, message, symbols, events);
        }
        let mut count = 0;
        for event in events {
            match &event.kind {
                EventKind::Rejected(it) => return self.refuse(ix, message, &it.reason.into()),
                EventKind::MassCancelled(it) => count = it.count,
                _ => {}
            }
        }
        match (&request.kind, message.msg_type()) {
            (Kind::Quote { .. }, _) => self.quote_status(ix, message, None, Ok(b"0")),
            (Kind::MassCancel, b"q") => self.mass_cancel_report(ix, message, Ok(count)),
            (Kind::MassCancel, _) if count == 0 => {
                self.refuse(ix, message, &Reason::UnknownOrder.into())
            }
            _ => {}
        }
    }

    pub(super) fn refuse(&mut self, ix: SessionIx, message: &Message, why: &Refused) {
        match message.msg_type() {
            b"F" | b"G" => self.cancel_reject(ix, message, why),
            b"q" => self.mass_cancel_report(ix, message, Err(why)),
            b"S" | b"Z" => self.quote_status(ix, message, None, Err(why)),
            _ => self.order_reject(ix, message, why),
        }
    }

    /// An id that no other message to any session has.
    fn fresh_id(&self, ix: SessionIx) -> String {
        let numbers = self.sessions.slots[ix].session.numbers();
        format!("R{ix}-{}-{}", numbers.epoch, numbers.next_out)
    }

    fn order_reject(&mut self, ix: SessionIx, message: &Message, why: &Refused) {
        let (id, now, is_status) = (self.fresh_id(ix), self.now, message.msg_type() == b"H");
        self.send(ix, |body, version| {
            body.start("8").text(ORDER_ID, "NONE").text(EXEC_ID, if is_status { "0" } else { &id });
            match version {
                Version::Fix42 => body
                    .text(EXEC_TRANS_TYPE, if is_status { "3" } else { "0" })
                    .text(EXEC_TYPE, "8"),
                _ => body.text(EXEC_TYPE, if is_status { "I" } else { "8" }),
            };
            body.text(ORD_STATUS, "8").number(ORD_REJ_REASON, why.order_code());
            body.bytes(SYMBOL, message.get(SYMBOL).unwrap_or(b"[N/A]"));
            echo(
                body,
                message,
                &[CL_ORD_ID, ACCOUNT, SIDE, ORDER_QTY, ORD_TYPE, PRICE, ORD_STATUS_REQ_ID],
            );
            body.number(LEAVES_QTY, 0).number(CUM_QTY, 0).number(AVG_PX, 0);
            body.time(TRANSACT_TIME, now).text(TEXT, &why.text());
        });
    }

    fn cancel_reject(&mut self, ix: SessionIx, message: &Message, why: &Refused) {
        let who = &self.sessions.slots[ix].name.participant;
        let ticket = self.meant(Fields(message), ORIG_CL_ORD_ID, who);
        let order = ticket.map_or("NONE".to_owned(), |it| it.order.number.0.to_string());
        let status = ticket.map_or(b'8', |it| it.status());
        // Too late, an unknown order, or the venue's own reason.
        let code = match (why, ticket) {
            (Refused::Rule(Reason::UnknownOrder), ticket) => u64::from(ticket.is_none()),
            _ => 2,
        };
        self.send(ix, |body, _| {
            echo(body.start("9").text(ORDER_ID, &order), message, &[CL_ORD_ID, ORIG_CL_ORD_ID]);
            body.bytes(ORD_STATUS, &[status]).number(CXL_REJ_REASON, code).text(TEXT, &why.text());
            body.text(CXL_REJ_RESPONSE_TO, if message.msg_type() == b"F" { "1" } else { "2" });
        });
    }

    fn mass_cancel_report(
        &mut self,
        ix: SessionIx,
        message: &Message,
        outcome: Result<u64, &Refused>,
    ) {
        let (id, kind) = (self.fresh_id(ix), message.get(MASS_CANCEL_REQUEST_TYPE).unwrap_or(b"7"));
        self.send(ix, |body, _| {
            body.start("r").text(ORDER_ID, &id).bytes(MASS_CANCEL_REQUEST_TYPE, kind);
            echo(body, message, &[CL_ORD_ID, SYMBOL, SIDE]);
            match outcome {
                Ok(count) => {
                    body.bytes(MASS_CANCEL_RESPONSE, kind).number(TOTAL_AFFECTED_ORDERS, count)
                }
                Err(why) => {
                    // Not supported, an unknown security, or another reason.
                    let code = match why {
                        _ if !matches!(kind, b"1" | b"7") => 0,
                        Refused::Rule(Reason::UnknownSymbol) => 1,
                        _ => 99,
                    };
                    body.text(MASS_CANCEL_RESPONSE, "0").number(MASS_CANCEL_REJECT_REASON, code);
                    body.text(TEXT, &why.text())
                }
            };
        });
    }

    pub(super) fn order_status(
        &mut self,
        ix: SessionIx,
        fields: Fields<'_>,
        who: &Participant,
    ) -> Option<Request> {
        let Some(ticket) = self.meant(fields, CL_ORD_ID, who).cloned() else {
            self.order_reject(ix, fields.0, &Reason::UnknownOrder.into());
            return None;
        };
        let execution =
            Execution { what: Happening::Status, id: (0, 0), time: self.now, former: None };
        self.send(ix, |body, version| {
            execution.write(&ticket, version, body);
            echo(body, fields.0, &[ORD_STATUS_REQ_ID]);
        });
        None
    }

    pub(super) fn tell_status(
        &mut self,
        ix: SessionIx,
        book: BookView<'_>,
        request: Option<&[u8]>,
    ) {
        let (phase, now) = (book.phase(), self.now);
        let (status, text) = match book.halt() {
            Some(reason) => (HALT, reason.to_string()),
            None => (trading_status(phase), phase.to_string()),
        };
        self.send(ix, |body, version| {
            security_status(body, version, book.symbol(), (status, &text), now);
            match request {
                Some(id) => body.bytes(SECURITY_STATUS_REQ_ID, id),
                None => body.text(UNSOLICITED_INDICATOR, "Y"),
            };
        });
    }
}

/// SecurityTradingStatus.
pub(super) const HALT: u64 = 2;
pub(super) const RESUME: u64 = 3;

/// Ready to trade, not available, halted, or else only indicating a price.
pub(super) fn trading_status(phase: Phase) -> u64 {
    match phase {
        Phase::Continuous => 17,
        Phase::Closed => 18,
        Phase::Halted => HALT,
        _ => 5,
    }
}

pub(super) fn security_status(
    body: &mut Body,
    version: Version,
    symbol: &tapebook::Symbol,
    (status, text): (u64, &str),
    time: u64,
) {
    body.start("f").text(SYMBOL, symbol.as_str()).number(SECURITY_TRADING_STATUS, status);
    body.time(TRANSACT_TIME, time).text(TEXT, if version == Version::Fix44 { text } else { "" });
}
