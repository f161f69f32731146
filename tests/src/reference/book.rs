//! A book: one list of both sides' orders, in the order that they joined it.

use tapebook::{
    CancelReason, Capacity, Id, OrderNumber, Price, Qty, RestingOrder, Side, TimeInForce,
};

use super::{Instrument, Model, Name, Outcome};

/// An order, or one side of a quote, on the book.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Resting {
    pub(crate) name: Name,
    pub(crate) side: Side,
    pub(crate) price: Price,
    pub(crate) open: Qty,
    pub(crate) filled: Qty,
    pub(crate) tif: TimeInForce,
    pub(crate) capacity: Capacity,
}

impl Resting {
    pub(super) fn is_quote(&self) -> bool {
        self.name.id == Id::QUOTE && self.capacity == Capacity::MarketMaker
    }
}

impl From<RestingOrder> for Resting {
    fn from(order: RestingOrder) -> Self {
        let RestingOrder { participant, id, number, side, price, open, filled, .. } = order;
        let name = Name { participant, id, number };
        Self { name, side, price, open, filled, tif: order.tif, capacity: order.capacity }
    }
}

impl Instrument {
    /// One side's orders in priority: the best price first, and then the first to join.
    pub fn queue(&self, side: Side) -> Vec<Resting> {
        let mut queue = Vec::from_iter(self.orders.iter().filter(|it| it.side == side).cloned());
        queue.sort_by(|a, b| match side {
            Side::Buy => b.price.cmp(&a.price),
            Side::Sell => a.price.cmp(&b.price),
        });
        queue
    }

    /// Whether `side` would pass [`Qty::MAX`] with `added` in place of `removed`.
    pub(super) fn overflows(&self, side: Side, removed: Qty, added: Qty) -> bool {
        let open: u128 = self.queue(side).iter().map(|order| u128::from(order.open.0)).sum();
        open - u128::from(removed.0) + u128::from(added.0) > u128::from(Qty::MAX.0)
    }

    pub(super) fn place_of(&self, number: OrderNumber) -> usize {
        self.orders.iter().position(|order| order.name.number == number).expect("it rests here")
    }

    pub(super) fn take(&mut self, number: OrderNumber) -> Resting {
        self.orders.remove(self.place_of(number))
    }

    pub(super) fn fill(&mut self, number: OrderNumber, qty: Qty) {
        let place = self.place_of(number);
        self.orders[place].open -= qty;
        self.orders[place].filled += qty;
        self.orders.retain(|order| order.open > Qty::ZERO);
    }
}

impl Model {
    /// Takes an order off the book of the instrument `at`.
    pub(super) fn withdraw(&mut self, at: usize, number: OrderNumber, reason: CancelReason) {
        let Resting { name, side, open, .. } = self.instruments[at].take(number);
        let symbol = self.instruments[at].symbol.clone();
        self.report(Outcome::Cancelled { order: name, symbol, side, qty: open, reason });
    }

    /// Gives an order its new size without moving it.
    pub(super) fn resize(&mut self, at: usize, order: Resting) {
        self.report_amended(at, &order, true);
        let place = self.instruments[at].place_of(order.name.number);
        self.instruments[at].orders[place] = order;
    }

    pub(super) fn report_amended(&mut self, at: usize, order: &Resting, kept_place: bool) {
        self.report(Outcome::Amended {
            order: order.name.clone(),
            symbol: self.instruments[at].symbol.clone(),
            side: order.side,
            qty: order.open + order.filled,
            open: order.open,
            price: order.price,
            kept_place,
        });
    }
}
