//! The fields of an execution report.

use tapebook::{CancelReason, Change, Event, Id, Side, Text, Trade};
use tapebook_fix::{Body, Version};

use super::sessions::{Purpose, Sessions};
use super::tags::*;
use super::ticket::Ticket;

#[derive(Clone, Copy)]
pub(super) enum Happening<'a> {
    New,
    Replaced,
    Cancelled(CancelReason),
    Restated(Change),
    /// Some of it was delivered, and not filled.
    Declined,
    Fill(&'a Trade, Side),
    Bust(&'a Trade, Side),
    Status,
}

pub(super) struct Execution<'a> {
    pub what: Happening<'a>,
    /// The event's command, and its place among that command's.
    pub id: (u64, usize),
    pub time: u64,
    /// The name that the order had, if a request has just given it another.
    pub former: Option<Id>,
}

fn id<'a>(body: &'a mut Body, tag: u32, id: &Id) -> &'a mut Body {
    match id.as_number() {
        Some(number) => body.number(tag, number),
        None => body.bytes(tag, id.as_text().map_or(&[], Text::as_bytes)),
    }
}

impl<'a> Execution<'a> {
    pub fn of(event: &Event, place: usize, what: Happening<'a>, former: Option<Id>) -> Self {
        Self { what, id: (event.seq.0, place), time: event.time.nanos(), former }
    }

    /// Sends it to every session that hears of the order's owner.
    pub fn send(&self, ticket: &Ticket, sessions: &mut Sessions, body: &mut Body, now: u64) {
        let owner = &ticket.order.participant;
        sessions.each_hearing_of(owner, |sessions, ix| {
            let name = &sessions.slots[ix].name;
            self.write(ticket, name.version, body);
            match (name.purpose, name.version) {
                (Purpose::AllCopies, Version::Fix42) => _ = body.text(CLIENT_ID, owner.as_str()),
                (Purpose::AllCopies, _) => {
                    body.number(NO_PARTY_IDS, 1).text(PARTY_ID, owner.as_str());
                    body.text(PARTY_ID_SOURCE, "D").number(PARTY_ROLE, 1);
                }
                _ => {}
            }
            sessions.with(ix, |session, ends| session.send(body, now, ends));
        });
    }

    pub fn write(&self, ticket: &Ticket, version: Version, body: &mut Body) {
        let (is_old, status) = (version == Version::Fix42, ticket.status());
        let (kind, transaction) = match self.what {
            Happening::New => (b'0', "0"),
            Happening::Replaced => (b'5', "0"),
            Happening::Cancelled(_) => (status, "0"),
            Happening::Restated(_) | Happening::Declined => (b'D', "0"),
            Happening::Fill(..) => (if is_old { status } else { b'F' }, "0"),
            Happening::Bust(..) => (if is_old { status } else { b'H' }, "1"),
            Happening::Status => (if is_old { status } else { b'I' }, "3"),
        };
        // In FIX 4.2 an order with no fills has the status Replaced.
        let status = if is_old && (kind, status) == (b'5', b'0') { kind } else { status };
        id(body.start("8").number(ORDER_ID, ticket.order.number.0), CL_ORD_ID, &ticket.name);
        self.former.iter().for_each(|former| _ = id(body, ORIG_CL_ORD_ID, former));
        self.write_particulars(is_old, body);
        body.text(EXEC_TRANS_TYPE, if is_old { transaction } else { "" });
        body.bytes(EXEC_TYPE, &[kind]).bytes(ORD_STATUS, &[status]);
        body.bytes(ACCOUNT, ticket.account.as_ref().map_or(&[], Text::as_bytes));
        body.bytes(SYMBOL, ticket.symbol.0.as_bytes()).bytes(SIDE, &[ticket.side]);
        body.number(ORDER_QTY, ticket.qty.0).bytes(ORD_TYPE, &[ticket.ord_type(version)]);
        ticket.price.inspect(|price| _ = body.billionths(PRICE, price.nanos()));
        ticket.stop_price.inspect(|price| _ = body.billionths(STOP_PX, price.nanos()));
        if !(is_old && ticket.tif == b'7') {
            body.bytes(TIME_IN_FORCE, &[ticket.tif]);
        }
        body.number(LEAVES_QTY, ticket.open.0).number(CUM_QTY, ticket.filled.0);
        body.billionths(AVG_PX, ticket.average_price().nanos()).time(TRANSACT_TIME, self.time);
    }

    fn write_particulars(&self, is_old: bool, body: &mut Body) {
        let letter = |side| if side == Side::Buy { "B" } else { "S" };
        let [first, second] = &mut [itoa::Buffer::new(); 2];
        match self.what {
            Happening::Status => body.number(EXEC_ID, 0),
            Happening::Fill(trade, side) => {
                body.joined(EXEC_ID, ["T", first.format(trade.id.0), letter(side)])
            }
            Happening::Bust(trade, side) => {
                let number = first.format(trade.id.0);
                body.joined(EXEC_ID, ["X", number, letter(side)]);
                body.joined(EXEC_REF_ID, ["T", number, letter(side)])
            }
            _ => body.joined(EXEC_ID, [first.format(self.id.0), "-", second.format(self.id.1)]),
        };
        match self.what {
            Happening::Cancelled(reason) => _ = body.text(TEXT, reason.name()),
            Happening::Restated(change) => {
                let reason = match change {
                    Change::Adjusted => 0,
                    Change::Repriced => 3,
                    Change::Decremented => 5,
                    _ => 4,
                };
                body.number(EXEC_RESTATEMENT_REASON, reason).text(TEXT, change.name());
            }
            Happening::Declined => {
                body.number(EXEC_RESTATEMENT_REASON, 5).text(TEXT, CancelReason::Declined.name());
            }
            Happening::Fill(trade, side) | Happening::Bust(trade, side) => {
                body.number(LAST_QTY, trade.qty.0).billionths(LAST_PX, trade.price.nanos());
                body.text(TEXT, trade.rule.name());
                if let Some(fees) = &trade.fees {
                    let fee = if side == Side::Buy { fees.buyer } else { fees.seller };
                    body.display(COMMISSION, fee).text(COMM_TYPE, "3");
                }
                if let Some(aggressor) = trade.aggressor.filter(|_| !is_old) {
                    body.number(LAST_LIQUIDITY_IND, if aggressor == side { 2 } else { 1 });
                }
            }
            _ => {}
        }
    }
}
