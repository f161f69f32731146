//! Reading one instrument's displayed book.

use super::{BookSide, Ladder, Level, OrderSlot};
use crate::Price;
use crate::kernel::Kernel;
use crate::kernel::instruments::InstrumentIx;

impl Kernel {
    #[inline(always)]
    pub(crate) fn ladder(&self, side: BookSide) -> &Ladder {
        &self.instruments[side.instrument()].ladders[side.index()]
    }

    #[inline(always)]
    pub(crate) fn best(&self, side: BookSide) -> Option<&Level> {
        self.books.levels.best(self.ladder(side))
    }

    pub(crate) fn level_at(&self, side: BookSide, price: Price) -> Option<&Level> {
        self.books.levels.find(self.ladder(side), side.rank(price))
    }

    /// Best first.
    pub(crate) fn levels(&self, side: BookSide) -> impl Iterator<Item = &Level> {
        self.books.levels.iter(self.ladder(side))
    }

    /// The order that is next in priority: at the same price, or else first at the next.
    pub(crate) fn behind(&self, slot: OrderSlot) -> Option<OrderSlot> {
        let &Level { side, price, .. } = self.books.level_of(slot);
        let next_level = || self.books.levels.after(self.ladder(side), side.rank(price));
        self.books.nodes[slot].next.get().or_else(|| Some(next_level()?.head))
    }

    /// Every displayed order on one side, by price and then by place in the queue.
    pub(crate) fn shown_on(&self, side: BookSide) -> impl Iterator<Item = OrderSlot> {
        self.levels(side).flat_map(|level| self.books.queue(level))
    }

    /// The displayed bids and then the offers, each in priority order.
    pub(crate) fn shown_in(&self, ix: InstrumentIx) -> impl Iterator<Item = OrderSlot> {
        BookSide::both(ix).into_iter().flat_map(|side| self.shown_on(side))
    }
}
