//! An order whose displayed shares have different times: after a refresh, or once it has grown.
//!
//! It has one place in the queue, that of its oldest shares. The ranking sorts out the rest.

use crate::book::OrderSlot;
use crate::instruments::InstrumentIx;
use crate::market::Slice;
use crate::reducer::resting::{Glance, Place};
use crate::{Change, Event, OrderNumber, Qty, State};

/// An order's shares, apart from the order.
pub(super) struct Shape {
    /// Oldest first.
    pub slices: Vec<Slice>,
    pub reserve: Qty,
    pub traded: Qty,
}

/// An order's displayed shares, newest first.
pub(super) fn slices(order: Glance<'_>) -> impl Iterator<Item = Slice> {
    let (mut left, first) = (order.entry.open, order.entry.arrival);
    let added = order.extra.into_iter().flat_map(|extra| extra.added.iter().rev().copied());
    // Outside the montage an order trades as one, which leaves less than its slices say.
    let sized = added.chain([Slice { arrival: first, qty: Qty::MAX }]).map(move |slice| {
        let qty = slice.qty.min(left);
        left -= qty;
        Slice { qty, ..slice }
    });
    sized.filter(|slice| slice.qty > Qty::ZERO)
}

impl Shape {
    pub fn of(order: Glance<'_>) -> Self {
        let mut slices: Vec<_> = slices(order).collect();
        slices.reverse();
        Self { slices, reserve: order.open - order.entry.open, traded: Qty::ZERO }
    }

    fn shown(&self) -> Qty {
        Qty(self.slices.iter().map(|slice| slice.qty.0).sum())
    }

    /// Trades `qty` of the slice that arrived then, or with `None` of the reserve.
    pub fn trade(&mut self, arrival: Option<u64>, qty: Qty) {
        match self.slices.iter_mut().find(|slice| Some(slice.arrival) == arrival) {
            Some(slice) => slice.qty -= qty,
            None => self.reserve -= qty,
        }
        self.slices.retain(|slice| slice.qty > Qty::ZERO);
        self.traded += qty;
    }
}

impl State {
    /// Gives an order a new shape, and returns its new place unless nothing is left of it.
    fn reshape(&mut self, slot: OrderSlot, shape: &Shape) -> Option<OrderSlot> {
        let mut order = self.take(Place::Shown(slot));
        let (first, added) = shape.slices.split_first()?;
        (order.entry.arrival, order.entry.open) = (first.arrival, shape.shown() + shape.reserve);
        order.entry.filled += shape.traded;
        order.extra_mut().added = added.to_vec();
        let (ix, number) = (order.instrument(), order.entry.number);
        self.put(order, shape.shown());
        self.market(ix)?.attached.get(&number).map(|&(slot, _)| slot)
    }

    /// Rule 4710(b)(2)(A): leaves an order as trades have shaped it, refreshed if under a round lot.
    pub(super) fn refresh(&mut self, slot: OrderSlot, mut shape: Shape, events: &mut Vec<Event>) {
        let order = self.peek(Place::Shown(slot));
        let settings = &self.instruments[order.side.instrument()].settings;
        let size = order.terms().and_then(|terms| terms.refresh_qty);
        let size = size.unwrap_or(settings.montage.default_refresh).max(Qty(1)).min(shape.reserve);
        let refreshes = shape.shown() < settings.round_lot && size > Qty::ZERO;
        if refreshes {
            shape.reserve -= size;
            shape.slices.push(Slice { arrival: self.next_arrival(), qty: size });
        }
        if let Some(slot) = self.reshape(slot, &shape).filter(|_| refreshes) {
            self.emit_restated(self.peek(Place::Shown(slot)), Change::Replenished, events);
        }
    }

    /// When an order grows, only the added shares get a new time.
    pub(crate) fn add_shares(&mut self, slot: OrderSlot, qty: Qty) -> OrderSlot {
        let order = self.peek(Place::Shown(slot));
        let mut shape = Shape::of(order);
        if order.terms().is_some_and(|terms| terms.display_qty.is_some()) {
            shape.reserve += qty;
        } else {
            shape.slices.push(Slice { arrival: self.next_arrival(), qty });
        }
        self.reshape(slot, &shape).expect("it has grown")
    }

    /// An order that had run down to an odd lot may have grown a reserve to refresh it from.
    pub(crate) fn refresh_grown(&mut self, slot: OrderSlot, events: &mut Vec<Event>) {
        self.refresh(slot, Shape::of(self.peek(Place::Shown(slot))), events);
    }

    /// Takes a decrease of `qty` displayed shares out of the newest.
    pub(crate) fn trim_slices(&mut self, ix: InstrumentIx, number: OrderNumber, mut qty: Qty) {
        let market = self.instruments[ix].market.as_mut();
        let Some((_, extra)) = market.and_then(|market| market.attached.get_mut(&number)) else {
            return;
        };
        for slice in extra.added.iter_mut().rev() {
            let cut = qty.min(slice.qty);
            slice.qty -= cut;
            qty -= cut;
        }
        extra.added.retain(|slice| slice.qty > Qty::ZERO);
    }
}
