//! An order whose displayed shares have different times: after a refresh, or once it has grown.
//!
//! It has one place in the queue, that of its oldest shares. The ranking sorts out the rest.

use crate::kernel::Kernel;
use crate::kernel::book::{OrderSlot, Size};
use crate::kernel::resting::{LiveOrder, Place};
use crate::kernel::working::Slice;
use crate::{Change, Event, Qty};

/// An order's shares, apart from the order.
pub(super) struct Shape {
    /// Oldest first.
    pub slices: Vec<Slice>,
    pub reserve: Qty,
    pub traded: Qty,
}

/// An order's displayed shares, newest first.
pub(super) fn slices(order: LiveOrder<'_>) -> impl Iterator<Item = Slice> {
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
    pub fn of(order: LiveOrder<'_>) -> Self {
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

/// Gives an order a new shape, and returns its place unless nothing is left of it.
fn reshape(kernel: &mut Kernel, slot: OrderSlot, shape: &Shape) -> Option<OrderSlot> {
    let place = Place::Shown(slot);
    let size = Size { open: shape.shown() + shape.reserve, shown: shape.shown() };
    let Some((first, added)) = shape.slices.split_first() else {
        kernel.discard(place);
        return None;
    };
    if first.arrival == kernel.books[slot].arrival {
        kernel.resize(place, size, shape.traded);
        kernel.set_added_shares(slot, added);
        return Some(slot);
    }
    let mut order = kernel.take(place);
    (order.entry.arrival, order.entry.open) = (first.arrival, size.open);
    order.entry.filled += shape.traded;
    order.extra_mut().added = added.to_vec();
    match kernel.put(order, size.shown) {
        Place::Shown(slot) => Some(slot),
        Place::Unshown(..) => None,
    }
}

/// Rule 4710(b)(2)(A): leaves an order as trades have shaped it, refreshed if under a round lot.
pub(super) fn refresh(
    kernel: &mut Kernel,
    slot: OrderSlot,
    mut shape: Shape,
    events: &mut Vec<Event>,
) {
    let order = kernel.peek(Place::Shown(slot));
    let settings = &kernel.instruments[order.side.instrument()].settings;
    let size = order.terms().and_then(|terms| terms.refresh_qty);
    let size = size.unwrap_or(settings.montage.default_refresh).max(Qty(1)).min(shape.reserve);
    let refreshes = shape.shown() < settings.round_lot && size > Qty::ZERO;
    if refreshes {
        shape.reserve -= size;
        shape.slices.push(Slice { arrival: kernel.next_arrival(), qty: size });
    }
    if let Some(slot) = reshape(kernel, slot, &shape).filter(|_| refreshes) {
        kernel.emit_restated(kernel.peek(Place::Shown(slot)), Change::Replenished, events);
    }
}

/// When an order grows, only the added shares get a new time.
pub(super) fn add_shares(kernel: &mut Kernel, slot: OrderSlot, qty: Qty, events: &mut Vec<Event>) {
    let order = kernel.peek(Place::Shown(slot));
    let mut shape = Shape::of(order);
    if order.terms().is_some_and(|terms| terms.display_qty.is_some()) {
        shape.reserve += qty;
    } else {
        shape.slices.push(Slice { arrival: kernel.next_arrival(), qty });
    }
    let slot = reshape(kernel, slot, &shape).expect("it has grown");
    kernel.emit_amended(kernel.peek(Place::Shown(slot)), true, events);
    // An order that had run down to an odd lot may have grown a reserve to refresh it from.
    refresh(kernel, slot, shape, events);
}
