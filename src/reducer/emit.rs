//! The events of an order's life, made from the order as it stands.

use super::resting::Glance;
use crate::book::{BookSide, Entry};
use crate::instruments::InstrumentIx;
use crate::{
    Accepted, Alert, AlertReason, Amended, CancelReason, Cancelled, Change, Event, EventKind, Id,
    OrderRef, Participant, Price, Restated, State, Terms,
};

impl State {
    #[inline(always)]
    pub(crate) fn emit(&self, events: &mut Vec<Event>, kind: EventKind) {
        events.push(Event { seq: self.seq, time: self.time, kind });
    }

    /// Looks for room first, so that the event is built in its place and not held across a call.
    #[inline(always)]
    pub(super) fn emit_with(&self, events: &mut Vec<Event>, kind: impl FnOnce() -> EventKind) {
        if events.len() == events.capacity() {
            self.emit_growing(events, kind());
        } else {
            self.emit(events, kind());
        }
    }

    #[cold]
    #[inline(never)]
    fn emit_growing(&self, events: &mut Vec<Event>, kind: EventKind) {
        self.emit(events, kind);
    }

    /// An alert about `ix`. With no `participant`, it concerns the issuer or the venue itself.
    pub(crate) fn alert(
        &self,
        ix: InstrumentIx,
        reason: AlertReason,
        [participant, counterparty]: [Option<&Participant>; 2],
        events: &mut Vec<Event>,
    ) {
        let (participant, counterparty) = (participant.cloned(), counterparty.cloned());
        let symbol = Some(self.instruments[ix].symbol.clone());
        self.emit(events, EventKind::Alert(Alert { reason, participant, counterparty, symbol }));
    }

    #[inline(always)]
    pub(crate) fn order_ref(&self, entry: &Entry) -> OrderRef {
        let participant = self.accounts[entry.owner].name.clone();
        OrderRef { participant, id: entry.id.clone(), number: entry.number }
    }

    #[inline(always)]
    pub(crate) fn emit_accepted(
        &self,
        entry: &Entry,
        side: BookSide,
        price: Option<Price>,
        terms: Option<&Terms>,
        events: &mut Vec<Event>,
    ) {
        let accepted = Accepted {
            terms: terms.copied().map(Box::new),
            order: self.order_ref(entry),
            symbol: self.instruments[side.instrument()].symbol.clone(),
            side: side.side(),
            qty: entry.open,
            price,
            tif: entry.tif,
            capacity: entry.capacity,
        };
        self.emit(events, EventKind::Accepted(accepted));
    }

    #[inline(always)]
    pub(super) fn emit_amended<'a>(
        &self,
        order: impl Into<Glance<'a>>,
        kept_place: bool,
        events: &mut Vec<Event>,
    ) {
        let order = order.into();
        let amended = Amended {
            order: self.order_ref(order.entry),
            symbol: self.instruments[order.side.instrument()].symbol.clone(),
            side: order.side.side(),
            qty: order.entry.filled + order.open,
            open: order.open,
            price: order.limit(),
            stop_price: order.stop(),
            kept_place,
        };
        self.emit(events, EventKind::Amended(amended));
    }

    pub(crate) fn emit_restated<'a>(
        &self,
        order: impl Into<Glance<'a>>,
        change: Change,
        events: &mut Vec<Event>,
    ) {
        let order = order.into();
        let (Glance { entry, side, open, price, .. }, stop_price) = (order, order.stop());
        let (order, symbol) =
            (self.order_ref(entry), self.instruments[side.instrument()].symbol.clone());
        let restated =
            Restated { order, symbol, side: side.side(), change, open, price, stop_price };
        self.emit(events, EventKind::Restated(restated));
    }

    #[inline(always)]
    pub(crate) fn emit_cancelled(
        &self,
        entry: &Entry,
        side: BookSide,
        reason: CancelReason,
        events: &mut Vec<Event>,
    ) {
        let names = (&self.accounts[entry.owner].name, &entry.id);
        self.emit_cancelled_as(names, entry, side, reason, events);
    }

    #[inline(always)]
    pub(super) fn emit_cancelled_as(
        &self,
        (owner, id): (&Participant, &Id),
        entry: &Entry,
        side: BookSide,
        reason: CancelReason,
        events: &mut Vec<Event>,
    ) {
        self.emit_with(
            events,
            #[inline(always)]
            || {
                let symbol = self.instruments[side.instrument()].symbol.clone();
                let order = OrderRef::new(owner.clone(), id.clone(), entry.number);
                let (side, qty) = (side.side(), entry.open);
                EventKind::Cancelled(Cancelled { order, symbol, side, qty, reason })
            },
        );
    }
}
