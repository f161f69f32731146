//! Shares of a resting order that SuperMontage has delivered to its owner.
//!
//! The book loses them at once, and for good. They can still trade, so in FIX they stay in LeavesQty
//! until the delivery ends.

use foldhash::HashMap;
use tapebook::{CancelReason, Delivered, DeliveryEnded, Event, OrderNumber, Qty};

use super::Gateway;
use super::execution::Happening;
use super::ticket::less;

#[derive(Default)]
pub(super) struct Deliveries {
    /// By number, each one's resting order and size.
    pub waiting: HashMap<u64, (OrderNumber, Qty)>,
    /// Those that the journal has otherwise.
    pub changed: Vec<u64>,
}

impl Gateway {
    pub(super) fn take_delivery(&mut self, it: &Delivered) {
        // A directed order goes to no resting one.
        if self.tickets.get(it.to.number).is_some() {
            self.await_delivery(it.delivery, it.to.number, it.qty);
            self.deliveries.changed.push(it.delivery);
        }
    }

    pub(super) fn await_delivery(&mut self, delivery: u64, order: OrderNumber, qty: Qty) {
        self.deliveries.waiting.insert(delivery, (order, qty));
        self.tickets.change(order, None, |ticket| ticket.out += qty);
    }

    /// Takes away what was not filled. The trade of the rest follows.
    pub(super) fn end_delivery(&mut self, event: &Event, it: &DeliveryEnded) {
        let Some((order, qty)) = self.deliveries.waiting.remove(&it.delivery) else { return };
        self.deliveries.changed.push(it.delivery);
        let changed = self.tickets.change(order, None, |ticket| ticket.out = less(ticket.out, qty));
        let Some(open) = changed.map(|(ticket, _)| ticket.open) else { return };
        if it.returned == Qty::ZERO || open == Qty::ZERO {
            return;
        }
        if open <= it.returned {
            let declined = Happening::Cancelled(CancelReason::Declined);
            return self.tell(event, order, declined, None, |ticket| ticket.end(b'4'));
        }
        self.tell(event, order, Happening::Declined, None, |ticket| {
            (ticket.qty, ticket.open) = (less(ticket.qty, it.returned), open - it.returned);
            ticket.void += it.returned;
        });
    }
}
