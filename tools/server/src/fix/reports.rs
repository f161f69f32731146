//! Events as execution reports, for every session of the order's owner.

use tapebook::{
    CancelReason, Change, Event, EventKind, Id, OrderNumber, OrderRef, Participant, PhaseReason,
    Qty, Side, Symbol, Trade,
};

use super::Gateway;
use super::answers::{HALT, RESUME, security_status, trading_status};
use super::execution::{Execution, Happening};
use super::requests::{Kind, Request};
use super::tags::UNSOLICITED_INDICATOR;
use super::ticket::{Ticket, less};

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
                self.tell(event, it.order.number, Happening::New, None, |_| {});
            }
            EventKind::Amended(it) => {
                let name = self.new_name(request, &it.order);
                self.tell(event, it.order.number, Happening::Replaced, name, |ticket| {
                    ticket.resize(it.open);
                    (ticket.price, ticket.stop_price) =
                        (it.price, it.stop_price.or(ticket.stop_price));
                });
            }
            EventKind::Cancelled(it) => {
                let name = self.new_name(request.filter(|_| is_asked_for(it.reason)), &it.order);
                let ending = if it.reason == CancelReason::Expired { b'C' } else { b'4' };
                self.tell(event, it.order.number, Happening::Cancelled(it.reason), name, |it| {
                    it.end(ending)
                });
            }
            EventKind::Restated(it) if it.change != Change::Replenished => {
                self.tell(event, it.order.number, Happening::Restated(it.change), None, |ticket| {
                    ticket.resize(it.open);
                    (ticket.price, ticket.stop_price) =
                        (it.price, it.stop_price.or(ticket.stop_price));
                });
            }
            EventKind::Delivered(it) => self.take_delivery(it),
            EventKind::DeliveryEnded(it) => self.end_delivery(event, it),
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

    /// The name that `request` gives to `order`, if any.
    fn new_name<'a>(&self, request: Option<&'a Request>, order: &OrderRef) -> Option<&'a Id> {
        match &request?.kind {
            Kind::Change { number, name } if *number == order.number => Some(name),
            Kind::Quote { name } if order.id == Id::QUOTE && self.is_senders(request, order) => {
                Some(name)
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
                    (ticket.void, ticket.value) = (ticket.void + trade.qty, ticket.value - value);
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
            if self.tickets.get(order.number).is_none() {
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
                let execution = Execution::of(event, self.progress.1, what, None);
                execution.send(&ticket, &mut self.sessions, &mut self.body, self.now);
            } else {
                self.tell(event, order.number, what, None, change);
            }
        }
    }

    pub(super) fn tell(
        &mut self,
        event: &Event,
        order: OrderNumber,
        what: Happening<'_>,
        name: Option<&Id>,
        change: impl FnOnce(&mut Ticket),
    ) {
        let Some((ticket, former)) = self.tickets.change(order, name, change) else {
            return;
        };
        // A quote is acknowledged as a whole, so only what its owner did not ask for is news.
        let is_routine = match what {
            Happening::New | Happening::Replaced => true,
            Happening::Cancelled(reason) => is_asked_for(reason),
            _ => false,
        };
        if !(is_routine && ticket.is_quote()) {
            let execution = Execution::of(event, self.progress.1, what, former);
            execution.send(ticket, &mut self.sessions, &mut self.body, self.now);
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

fn is_asked_for(reason: CancelReason) -> bool {
    matches!(reason, CancelReason::Requested | CancelReason::Amended | CancelReason::Replaced)
}
