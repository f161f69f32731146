//! The one matching loop. New orders, amended orders and quotes all come through it.

use crate::book::{BookSide, Entry, Level, OrderSlot};
use crate::{
    CancelReason, Event, EventKind, Price, Qty, Rule, Side, State, TimeInForce, Trade, TradeId,
};

/// An order on its way in.
pub(super) struct Aggressor {
    pub entry: Entry,
    pub side: BookSide,
    pub limit: Option<Price>,
}

impl Aggressor {
    /// Whether its limit lets it trade at `level`, on the other side.
    #[inline]
    fn reaches(&self, level: &Level) -> bool {
        let other = self.side.opposite();
        self.limit.is_none_or(|limit| other.rank(level.price) <= other.rank(limit))
    }
}

#[inline]
fn may_rest(entry: &Entry) -> bool {
    matches!(entry.tif, TimeInForce::Day | TimeInForce::Gtc)
}

impl State {
    /// Trades what can trade, best price first, then rests or cancels what is left.
    #[inline(always)]
    pub(super) fn enter(&mut self, mut aggressor: Aggressor, events: &mut Vec<Event>) {
        let (side, entry) = (aggressor.side, &mut aggressor.entry);
        match aggressor.limit {
            Some(price) if may_rest(entry) && !self.books.may_reach(side.opposite(), price) => {
                self.rest(side, price, entry.take());
            }
            // Rebuilt, so that an order which only rests is never copied out of registers.
            limit => self.sweep(Aggressor { entry: entry.take(), side, limit }, events),
        }
    }

    #[inline(always)]
    fn rest(&mut self, side: BookSide, price: Price, entry: Entry) {
        self.has_day_orders |= entry.tif == TimeInForce::Day;
        self.books.push(side, price, entry);
    }

    #[inline(always)]
    fn best_within_reach(&self, aggressor: &Aggressor) -> Option<&Level> {
        self.books.best(aggressor.side.opposite()).filter(|level| aggressor.reaches(level))
    }

    #[inline(never)]
    fn sweep(&mut self, mut aggressor: Aggressor, events: &mut Vec<Event>) {
        let may_trade = aggressor.entry.tif != TimeInForce::Fok || self.can_fill(&aggressor);
        while may_trade && let Some(level) = self.best_within_reach(&aggressor) {
            let first = level.head;
            let qty = aggressor.entry.open.min(self.books[first].open);
            self.trade(&mut aggressor, first, qty, Rule::PriceTime, events);
            if aggressor.entry.open == Qty::ZERO {
                return;
            }
        }
        let Aggressor { entry, side, limit } = aggressor;
        match limit {
            Some(price) if may_rest(&entry) => self.rest(side, price, entry),
            _ => self.emit_cancelled(entry, side, CancelReason::Unfilled, events),
        }
    }

    fn can_fill(&self, aggressor: &Aggressor) -> bool {
        let mut found = Qty::ZERO;
        let levels = self.books.levels(aggressor.side.opposite());
        levels.take_while(|level| aggressor.reaches(level)).any(|level| {
            found += level.qty;
            found >= aggressor.entry.open
        })
    }

    /// Trades `qty` between the aggressor and one resting order, at the resting order's price.
    #[inline]
    fn trade(
        &mut self,
        aggressor: &mut Aggressor,
        resting: OrderSlot,
        qty: Qty,
        rule: Rule,
        events: &mut Vec<Event>,
    ) {
        let id = self.next_trade_id();
        let (buy, sell) = match aggressor.side.side() {
            Side::Buy => (&aggressor.entry, &self.books[resting]),
            Side::Sell => (&self.books[resting], &aggressor.entry),
        };
        let trade = Trade {
            id,
            symbol: self.instruments[aggressor.side.instrument()].symbol.clone(),
            price: self.books.level_of(resting).price,
            qty,
            buy: Some(self.order_ref(buy)),
            sell: Some(self.order_ref(sell)),
            aggressor: Some(aggressor.side.side()),
            rule,
        };
        self.emit(events, EventKind::Trade(trade));
        self.books.fill(resting, qty);
        aggressor.entry.open -= qty;
        aggressor.entry.filled += qty;
    }

    #[inline]
    pub(super) fn next_trade_id(&mut self) -> TradeId {
        self.last_trade.0 += 1;
        self.last_trade
    }
}
