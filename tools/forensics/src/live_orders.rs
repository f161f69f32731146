//! What a trade does not say about its orders, kept for as long as each is live.

use foldhash::HashMap;
use tapebook::{Capacity, Change, EventKind, OrderNumber, OrderRef, Qty};

#[derive(Clone, Copy)]
pub(crate) struct LiveOrder {
    pub capacity: Capacity,
    /// What was open when it last came in: new, amended out of its place, triggered or repriced.
    pub incoming: Qty,
    open: Qty,
}

/// The live orders of instruments that are matched here. A feed's events must not be shown to it.
#[derive(Default)]
pub(crate) struct LiveOrders(HashMap<OrderNumber, LiveOrder>);

impl LiveOrders {
    pub fn get(&self, order: &OrderRef) -> Option<LiveOrder> {
        self.0.get(&order.number).copied()
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn follow(&mut self, event: &EventKind) {
        match event {
            EventKind::Accepted(it) => {
                let order = LiveOrder { capacity: it.capacity, incoming: it.qty, open: it.qty };
                self.0.insert(it.order.number, order);
            }
            EventKind::Amended(it) => self.resize(&it.order, it.open, !it.kept_place),
            EventKind::Restated(it) => {
                let comes_in = matches!(it.change, Change::Triggered | Change::Repriced);
                self.resize(&it.order, it.open, comes_in);
            }
            EventKind::Cancelled(it) => _ = self.0.remove(&it.order.number),
            EventKind::Trade(it) => {
                it.buy.iter().chain(&it.sell).for_each(|order| self.fill(order, it.qty))
            }
            _ => {}
        }
    }

    fn resize(&mut self, order: &OrderRef, open: Qty, comes_in: bool) {
        if let Some(live) = self.0.get_mut(&order.number) {
            live.open = open;
            if comes_in {
                live.incoming = open;
            }
        }
    }

    fn fill(&mut self, order: &OrderRef, qty: Qty) {
        match self.0.get_mut(&order.number) {
            Some(live) if live.open > qty => live.open -= qty,
            _ => _ = self.0.remove(&order.number),
        }
    }
}
