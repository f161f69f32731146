//! Each order followed through its events, for as long as it is live.

use foldhash::HashMap;
use tapebook::{
    Accepted, CancelReason, Change, Delivered, Event, EventKind, OrderNumber, OrderRef, Price, Qty,
    Seq, Side, Timestamp, Trade,
};

use crate::Fills;

/// An order or a side of a quote, as its events so far leave it.
#[derive(Debug)]
pub struct LiveOrder {
    /// With its size and price as they were last amended.
    pub order: Accepted,
    /// When it was accepted.
    pub entered: (Seq, Timestamp),
    /// When it last changed.
    pub last: (Seq, Timestamp),
    /// What is left, less any shares delivered to its owner for an answer.
    pub open: Qty,
    /// What was open when it last came in: new, amended out of its place, triggered or repriced.
    pub incoming: Qty,
    /// What it has traded.
    pub fills: Fills,
    /// Why the rest of it is gone.
    pub cancelled: Option<CancelReason>,
    /// Shares that a delivery has taken out of `open`, and that may yet trade.
    delivered: Qty,
    /// Those of them whose trade is the next event.
    answered: Qty,
}

impl LiveOrder {
    fn new(order: &Accepted, now: (Seq, Timestamp)) -> Self {
        Self {
            order: order.clone(),
            entered: now,
            last: now,
            open: order.qty,
            incoming: order.qty,
            fills: Fills::default(),
            cancelled: None,
            delivered: Qty::ZERO,
            answered: Qty::ZERO,
        }
    }

    fn fill(&mut self, side: Side, trade: &Trade) {
        self.fills.add(side, trade);
        if std::mem::take(&mut self.answered) == Qty::ZERO {
            self.open -= trade.qty.min(self.open);
        }
    }

    fn restate(&mut self, open: Qty, price: Option<Price>, comes_in: bool) {
        self.order.qty = Qty((self.order.qty - self.open).0.saturating_add(open.0));
        (self.open, self.order.price) = (open, price);
        if comes_in {
            self.incoming = open;
        }
    }
}

/// The live orders whose acceptance it was shown.
#[derive(Debug, Default)]
pub struct LiveOrders {
    live: HashMap<OrderNumber, LiveOrder>,
    /// The resting order and the size of each delivery that waits for an answer.
    deliveries: HashMap<u64, (OrderNumber, Qty)>,
    ended: Vec<LiveOrder>,
}

impl LiveOrders {
    /// The order, if it is live.
    pub fn get(&self, order: &OrderRef) -> Option<&LiveOrder> {
        self.live.get(&order.number)
    }

    /// All of them, by number.
    pub fn all(&self) -> Vec<&LiveOrder> {
        let mut all = Vec::from_iter(self.live.values());
        all.sort_unstable_by_key(|it| it.order.order.number);
        all
    }

    /// Takes the next event, and returns the orders that it ends.
    pub fn follow(&mut self, event: &Event) -> &[LiveOrder] {
        let now = (event.seq, event.time);
        self.ended.clear();
        match &event.kind {
            EventKind::Accepted(it) => {
                self.live.insert(it.order.number, LiveOrder::new(it, now));
            }
            EventKind::Amended(it) => self.update(it.order.number, now, |order| {
                order.restate(it.open, it.price, !it.kept_place);
            }),
            EventKind::Restated(it) => self.update(it.order.number, now, |order| {
                let comes_in = matches!(it.change, Change::Triggered | Change::Repriced);
                order.restate(it.open, it.price, comes_in);
            }),
            EventKind::Cancelled(it) => self.update(it.order.number, now, |order| {
                (order.open, order.cancelled) = (Qty::ZERO, Some(it.reason));
            }),
            EventKind::Delivered(it) => self.deliver(it),
            EventKind::DeliveryEnded(it) => {
                if let Some((number, qty)) = self.deliveries.remove(&it.delivery) {
                    self.update(number, now, |order| {
                        let declined = (it.filled < qty).then_some(CancelReason::Declined);
                        (order.delivered, order.answered) = (order.delivered - qty, it.filled);
                        order.cancelled = order.cancelled.or(declined);
                    });
                }
            }
            EventKind::Trade(trade) => {
                for (side, order) in [(Side::Buy, &trade.buy), (Side::Sell, &trade.sell)] {
                    let Some(order) = order else { continue };
                    self.update(order.number, now, |order| order.fill(side, trade));
                }
            }
            _ => {}
        }
        &self.ended
    }

    fn deliver(&mut self, delivery: &Delivered) {
        if let Some(order) = self.live.get_mut(&delivery.to.number) {
            let qty = delivery.qty.min(order.open);
            (order.open, order.delivered) = (order.open - qty, order.delivered + qty);
            self.deliveries.insert(delivery.delivery, (delivery.to.number, qty));
        }
    }

    fn update(
        &mut self,
        number: OrderNumber,
        now: (Seq, Timestamp),
        change: impl FnOnce(&mut LiveOrder),
    ) {
        let Some(order) = self.live.get_mut(&number) else { return };
        change(order);
        order.last = now;
        if [order.open, order.delivered, order.answered] == [Qty::ZERO; 3] {
            self.ended.extend(self.live.remove(&number));
        }
    }
}
