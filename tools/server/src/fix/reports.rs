//! Events as execution reports, for every session of the order's owner.

use tapebook::{
    CancelReason, Change, Event, EventKind, Id, OrderRef, Participant, PhaseReason, Qty, Side,
    Symbol, Trade,
};
use tapebook_fix::{Body, Version};

use super::Gateway;
use super::answers::{HALT, RESUME, security_status, trading_status};
use super::requests::{Kind, Request};
use super::sessions::Purpose;
use super::tags::*;
use super::tickets::Ticket;

#[derive(Clone, Copy)]
pub(super) enum Happening<'a> {
    New,
    Replaced,
    Cancelled(CancelReason),
    Restated(Change),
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

impl Gateway {
    /// `request` is the one that led to `event`, if that came by FIX.
    pub fn report(&mut self, event: &Event, request: Option<&Request>) {
        let place = if event.seq == self.progress.0 { self.progress.1 } else { 0 };
        self.set_progress(event.seq, place + 1);
        let asked = request.map(|request| &request.kind);
        match &event.kind {
            EventKind::Accepted(it) if it.order.participant != Participant::FEED => {
                let mut ticket = Ticket::of(it);
                match asked.filter(|_| self.is_senders(request, &it.order)) {
                    Some(Kind::Order { id, account }) if *id == it.order.id => {
                        ticket.account.clone_from(account)
                    }
                    Some(Kind::Quote { name }) if ticket.is_quote() => ticket.name = name.clone(),
                    _ => {}
                }
                self.tickets.add(ticket, false);
                self.tell(event, &it.order, Happening::New, None, |_| {});
            }
            EventKind::Amended(it) => {
                let former = self.renamed(request, &it.order);
                self.tell(event, &it.order, Happening::Replaced, former, |ticket| {
                    (ticket.qty, ticket.open) = (less(it.qty, ticket.busted), it.open);
                    (ticket.price, ticket.stop_price) =
                        (it.price, it.stop_price.or(ticket.stop_price));
                });
            }
            EventKind::Cancelled(it) => {
                let former = self.renamed(request.filter(|_| is_asked_for(it.reason)), &it.order);
                let ending = if it.reason == CancelReason::Expired { b'C' } else { b'4' };
                self.tell(event, &it.order, Happening::Cancelled(it.reason), former, |ticket| {
                    (ticket.open, ticket.ending) = (Qty::ZERO, Some(ending));
                });
            }
            EventKind::Restated(it) if it.change != Change::Replenished => {
                self.tell(event, &it.order, Happening::Restated(it.change), None, |ticket| {
                    (ticket.qty, ticket.open) =
                        (Qty(ticket.filled.0.saturating_add(it.open.0)), it.open);
                    (ticket.price, ticket.stop_price) =
                        (it.price, it.stop_price.or(ticket.stop_price));
                });
            }
            EventKind::Trade(trade) => self.tell_both(event, trade, false),
            EventKind::Busted(trade) => self.tell_both(event, trade, true),
            EventKind::Halted(it) => self.tell_all(event, &it.symbol, HALT, &it.reason.to_string()),
            EventKind::Resumed(it) => self.tell_all(event, &it.symbol, RESUME, it.reason.name()),
            // The schedule is known, and would make a message of every symbol for every session.
            EventKind::Phase(it) if it.reason != PhaseReason::Schedule => {
                self.tell_all(event, &it.symbol, trading_status(it.phase), it.phase.name());
            }
            _ => {}
        }
    }

    fn is_senders(&self, request: Option<&Request>, order: &OrderRef) -> bool {
        request
            .is_some_and(|it| self.sessions.slots[it.session].name.participant == order.participant)
    }

    fn renamed(&mut self, request: Option<&Request>, order: &OrderRef) -> Option<Id> {
        match &request?.kind {
            Kind::Change { number, name } if *number == order.number => {
                self.tickets.rename(*number, name)
            }
            Kind::Quote { name } if order.id == Id::QUOTE && self.is_senders(request, order) => {
                self.tickets.rename(order.number, name)
            }
            _ => None,
        }
    }

    fn tell_both(&mut self, event: &Event, trade: &Trade, is_bust: bool) {
        let value = i128::from(trade.price.nanos()) * i128::from(trade.qty.0);
        for (side, order) in [(Side::Buy, &trade.buy), (Side::Sell, &trade.sell)] {
            let Some(order) = order.as_ref().filter(|it| it.participant != Participant::FEED)
            else {
                continue;
            };
            let what =
                if is_bust { Happening::Bust(trade, side) } else { Happening::Fill(trade, side) };
            let change = |ticket: &mut Ticket| {
                if is_bust {
                    (ticket.qty, ticket.filled) =
                        (less(ticket.qty, trade.qty), less(ticket.filled, trade.qty));
                    (ticket.busted, ticket.value) =
                        (ticket.busted + trade.qty, ticket.value - value);
                    ticket.ending = ticket
                        .ending
                        .or((!ticket.is_live() && ticket.filled == Qty::ZERO).then_some(b'4'));
                } else {
                    (ticket.open, ticket.filled) =
                        (less(ticket.open, trade.qty), ticket.filled + trade.qty);
                    ticket.value = ticket.value.saturating_add(value);
                }
            };
            // A wheel or the floor trades with no order, and a bust may come long after one.
            if self.tickets.get(order.number).is_none_or(|it| !is_bust && !it.is_live()) {
                let mut ticket = Ticket::new(
                    order.clone(),
                    trade.symbol.clone(),
                    side,
                    trade.qty,
                    Some(trade.price),
                );
                if is_bust {
                    (ticket.open, ticket.filled, ticket.value) = (Qty::ZERO, trade.qty, value);
                }
                change(&mut ticket);
                let execution = self.execution(event, what, None);
                execution.send(
                    &ticket,
                    &mut self.sessions,
                    (&mut self.body, &mut self.audience),
                    self.now,
                );
            } else {
                self.tell(event, order, what, None, change);
            }
        }
    }

    fn execution<'a>(
        &self,
        event: &Event,
        what: Happening<'a>,
        former: Option<Id>,
    ) -> Execution<'a> {
        Execution { what, id: (event.seq.0, self.progress.1), time: event.time.nanos(), former }
    }

    fn tell(
        &mut self,
        event: &Event,
        order: &OrderRef,
        what: Happening<'_>,
        former: Option<Id>,
        change: impl FnOnce(&mut Ticket),
    ) {
        let execution = self.execution(event, what, former);
        let Some(ticket) = self.tickets.change(order.number, change) else { return };
        // A quote is acknowledged as a whole, so only what its owner did not ask for is news.
        let is_routine = match what {
            Happening::New | Happening::Replaced => true,
            Happening::Cancelled(reason) => is_asked_for(reason),
            _ => false,
        };
        if !(is_routine && ticket.is_quote()) {
            execution.send(
                ticket,
                &mut self.sessions,
                (&mut self.body, &mut self.audience),
                self.now,
            );
        }
    }

    /// Only to those who are connected, as a Logon is told of every halt.
    fn tell_all(&mut self, event: &Event, symbol: &Symbol, status: u64, text: &str) {
        for ix in self.connected_sessions() {
            self.send(ix, |body, version| {
                security_status(body, version, symbol, (status, text), event.time.nanos());
                body.text(UNSOLICITED_INDICATOR, "Y");
            });
        }
    }
}

fn less(qty: Qty, by: Qty) -> Qty {
    Qty(qty.0.saturating_sub(by.0))
}

fn is_asked_for(reason: CancelReason) -> bool {
    matches!(reason, CancelReason::Requested | CancelReason::Amended | CancelReason::Replaced)
}

fn id<'a>(body: &'a mut Body, tag: u32, id: &Id) -> &'a mut Body {
    match id.as_number() {
        Some(number) => body.number(tag, number),
        None => body.text(tag, id.as_text().map_or("", |text| text.as_str())),
    }
}

impl Execution<'_> {
    fn send(
        &self,
        ticket: &Ticket,
        sessions: &mut super::sessions::Sessions,
        (body, audience): (&mut Body, &mut Vec<super::SessionIx>),
        now: u64,
    ) {
        let owner = &ticket.order.participant;
        sessions.hearing_of(owner, audience);
        for &ix in audience.iter() {
            let name = &sessions.slots[ix].name;
            self.write(ticket, name.version, body);
            match (name.purpose, name.version) {
                (Purpose::AllCopies, Version::Fix42) => _ = body.text(CLIENT_ID, owner.as_str()),
                (Purpose::AllCopies, Version::Fix44) => {
                    body.number(NO_PARTY_IDS, 1).text(PARTY_ID, owner.as_str());
                    body.text(PARTY_ID_SOURCE, "D").number(PARTY_ROLE, 1);
                }
                _ => {}
            }
            sessions.with(ix, |session, ends| session.send(body, now, ends));
        }
    }

    pub fn write(&self, ticket: &Ticket, version: Version, body: &mut Body) {
        let (is_old, status) = (version == Version::Fix42, ticket.status());
        let (kind, transaction) = match self.what {
            Happening::New => (b'0', "0"),
            Happening::Replaced => (b'5', "0"),
            Happening::Cancelled(_) => (status, "0"),
            Happening::Restated(_) => (b'D', "0"),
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
        body.text(ACCOUNT, ticket.account.as_ref().map_or("", |it| it.as_str()));
        body.text(SYMBOL, ticket.symbol.as_str()).bytes(SIDE, &[ticket.side]);
        body.number(ORDER_QTY, ticket.qty.0).bytes(ORD_TYPE, &[ticket.ord_type(version)]);
        ticket.price.inspect(|price| _ = body.display(PRICE, price));
        ticket.stop_price.inspect(|price| _ = body.display(STOP_PX, price));
        if !(is_old && ticket.tif == b'7') {
            body.bytes(TIME_IN_FORCE, &[ticket.tif]);
        }
        body.number(LEAVES_QTY, ticket.open.0).number(CUM_QTY, ticket.filled.0);
        match ticket.filled {
            Qty::ZERO => body.number(AVG_PX, 0),
            _ => body.display(AVG_PX, ticket.average_price()),
        };
        body.time(TRANSACT_TIME, self.time);
    }

    fn write_particulars(&self, is_old: bool, body: &mut Body) {
        let letter = |side| if side == Side::Buy { 'B' } else { 'S' };
        match self.what {
            Happening::Status => body.number(EXEC_ID, 0),
            Happening::Fill(trade, side) => {
                body.display(EXEC_ID, format_args!("T{}{}", trade.id, letter(side)))
            }
            Happening::Bust(trade, side) => {
                body.display(EXEC_ID, format_args!("X{}{}", trade.id, letter(side)));
                body.display(EXEC_REF_ID, format_args!("T{}{}", trade.id, letter(side)))
            }
            _ => body.display(EXEC_ID, format_args!("{}-{}", self.id.0, self.id.1)),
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
            Happening::Fill(trade, side) | Happening::Bust(trade, side) => {
                body.number(LAST_QTY, trade.qty.0).display(LAST_PX, trade.price);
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
