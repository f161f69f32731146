//! Where an order stands in its book.

use tapebook::{BookView, OrderNumber, Price, Qty, Side};

/// Where an order is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Standing {
    /// On the displayed book.
    Queued(QueuePlace),
    /// Live, but hidden, pegged, a stop, or waiting for an auction or the like.
    #[non_exhaustive]
    Unshown {
        /// What is left of it.
        open: Qty,
    },
    /// Filled or cancelled, or never on the book.
    Gone,
}

/// A displayed order's place, by time. A rule such as pro-rata may serve the queue in another order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct QueuePlace {
    /// The queue's price.
    pub price: Price,
    /// What is left of the order, shown or not.
    pub open: Qty,
    /// How many orders are ahead of it at its price.
    pub orders_ahead: u64,
    /// The size that those show.
    pub qty_ahead: Qty,
    /// The size shown at better prices.
    pub qty_better: Qty,
}

pub(super) fn standing(book: BookView<'_>, side: Side, number: OrderNumber) -> Standing {
    let queued = place(book, side, number).map(Standing::Queued);
    let unshown = || book.unshown().find(|it| it.order.number == number);
    queued
        .or_else(|| unshown().map(|it| Standing::Unshown { open: it.open }))
        .unwrap_or(Standing::Gone)
}

pub(super) fn place(book: BookView<'_>, side: Side, number: OrderNumber) -> Option<QueuePlace> {
    let (mut level, mut orders_ahead) = (None, 0);
    let (mut qty_ahead, mut qty_better) = (Qty::ZERO, Qty::ZERO);
    for resting in book.orders(side) {
        if level.replace(resting.price) != Some(resting.price) {
            qty_better += std::mem::take(&mut qty_ahead);
            orders_ahead = 0;
        }
        if resting.order.number == number {
            let (price, open) = (resting.price, resting.open);
            return Some(QueuePlace { price, open, orders_ahead, qty_ahead, qty_better });
        }
        orders_ahead += 1;
        qty_ahead += resting.shown;
    }
    None
}
