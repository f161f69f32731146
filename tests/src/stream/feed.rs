//! A market-data feed's facts, with the gaps and contradictions of a real one.

use tapebook::{Fact, Feed, FeedOrder, FeedStatus, Origin, Qty, Side};

use super::{FEED, Stream, parse};

impl Stream {
    pub(super) fn feed(&mut self) -> Feed {
        let symbol = if self.one_in(30) { self.symbol() } else { parse(FEED) };
        let side = self.pick(Side::ALL);
        let (price, qty) = (self.price(&symbol, side), self.qty(&symbol));
        let new = FeedOrder::new(self.reused_id(), side, price, qty);

        let book = self.state.book(&symbol).into_iter().flat_map(|book| book.orders(side));
        let mut known: Vec<_> =
            book.map(|it| FeedOrder::new(it.order.id, side, it.price, qty)).collect();
        known.push(new.clone());
        let mut old = self.pick(&known);
        if self.one_in(4) {
            old.id = self.reused_id();
        }

        let fact = match self.rng.u32(..50) {
            0..17 => Fact::Add(new),
            17 => Fact::Modify(old),
            18..20 => Fact::Modify(FeedOrder::new(old.id, side, price, qty)),
            20..25 => Fact::Reduce(old),
            25..29 => Fact::Delete(old),
            29..35 => Fact::Execute(old),
            35 => Fact::print(price, qty),
            36 => Fact::Hidden(new),
            37 => Fact::cross(price, qty),
            38..44 => Fact::level(side, old.price, qty),
            44 => Fact::level(side, old.price, Qty::ZERO),
            45 => Fact::Halt(parse("LULD pause")),
            46..49 => Fact::Status(self.pick(FeedStatus::ALL)),
            _ => Fact::Clear,
        };
        Feed::new(symbol, self.pick(Origin::ALL), fact)
    }
}
