//! The events of an order's life, made from the order as it stands.

use super::Kernel;
use super::book::{BookSide, Entry};
use super::instruments::InstrumentIx;
use super::resting::LiveOrder;
use crate::{
    Accepted, Alert, AlertReason, Amended, CancelReason, Cancelled, Change, Event, EventKind, Id,
    OrderNumber, OrderRef, Participant, Qty, Restated, Text,
};

impl Kernel {
    #[inline(always)]
    pub(crate) fn emit(&self, events: &mut Vec<Event>, kind: EventKind) {
        events.push(Event { seq: self.seq, time: self.time, kind });
    }

    /// If there is room, and the names that `kind` copies are `short`, the event is built in its
    /// place with no call in between.
    #[inline(always)]
    pub(super) fn emit_with(
        &self,
        events: &mut Vec<Event>,
        short: [&Text; 2],
        kind: impl FnOnce() -> EventKind,
    ) {
        if events.len() != events.capacity()
            && short[0].packed().is_some()
            && short[1].packed().is_some()
        {
            self.emit(events, kind());
        } else {
            self.emit_apart(events, kind());
        }
    }

    #[cold]
    #[inline(never)]
    fn emit_apart(&self, events: &mut Vec<Event>, kind: EventKind) {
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
        OrderRef { participant, id: entry.id(), number: entry.number }
    }

    #[inline(always)]
    pub(crate) fn emit_accepted(&self, order: LiveOrder<'_>, events: &mut Vec<Event>) {
        let accepted = Accepted {
            terms: order.terms().copied().map(Box::new),
            order: self.order_ref(order.entry),
            symbol: self.instruments[order.side.instrument()].symbol.clone(),
            side: order.side.side(),
            qty: order.open,
            price: order.price,
            tif: order.entry.tif,
            capacity: order.entry.capacity,
        };
        self.emit(events, EventKind::Accepted(accepted));
    }

    #[inline(always)]
    pub(crate) fn emit_amended<'a>(
        &self,
        order: impl Into<LiveOrder<'a>>,
        kept_place: bool,
        events: &mut Vec<Event>,
    ) {
        let order = order.into();
        let (owner, id) = (&self.accounts[order.entry.owner].name, order.entry.id());
        let symbol = &self.instruments[order.side.instrument()].symbol;
        self.emit_with(
            events,
            [&owner.0, &symbol.0],
            #[inline(always)]
            move || {
                EventKind::Amended(Amended {
                    order: OrderRef::new(owner.clone(), id, order.entry.number),
                    symbol: symbol.clone(),
                    side: order.side.side(),
                    qty: order.entry.filled + order.open,
                    open: order.open,
                    price: order.limit(),
                    stop_price: order.stop(),
                    kept_place,
                })
            },
        );
    }

    pub(crate) fn emit_restated<'a>(
        &self,
        order: impl Into<LiveOrder<'a>>,
        change: Change,
        events: &mut Vec<Event>,
    ) {
        let order = order.into();
        let (LiveOrder { entry, side, open, price, .. }, stop_price) = (order, order.stop());
        let (order, symbol) =
            (self.order_ref(entry), self.instruments[side.instrument()].symbol.clone());
        let restated =
            Restated { order, symbol, side: side.side(), change, open, price, stop_price };
        self.emit(events, EventKind::Restated(restated));
    }

    #[inline(always)]
    pub(crate) fn emit_cancelled<'a>(
        &self,
        order: impl Into<LiveOrder<'a>>,
        reason: CancelReason,
        events: &mut Vec<Event>,
    ) {
        let order = order.into();
        let names = (&self.accounts[order.entry.owner].name, order.entry.id(), order.entry.number);
        self.emit_cancelled_as(names, (order.side, order.open), reason, events);
    }

    #[inline(always)]
    pub(super) fn emit_cancelled_as(
        &self,
        (owner, id, number): (&Participant, Id, OrderNumber),
        (side, qty): (BookSide, Qty),
        reason: CancelReason,
        events: &mut Vec<Event>,
    ) {
        let symbol = &self.instruments[side.instrument()].symbol;
        self.emit_with(
            events,
            [&owner.0, &symbol.0],
            #[inline(always)]
            move || {
                let (order, symbol) = (OrderRef::new(owner.clone(), id, number), symbol.clone());
                EventKind::Cancelled(Cancelled { order, symbol, side: side.side(), qty, reason })
            },
        );
    }
}
