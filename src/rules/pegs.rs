//! Pegged orders. They are hidden, so none follows another, and repricing cannot feed on itself.

use crate::book::BookSide;
use crate::instruments::InstrumentIx;
use crate::market::Working;
use crate::reducer::resting::Place;
use crate::{Change, Event, Peg, Phase, Price, Side, State};

/// The best displayed bid and offer, in continuous trading.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Inside {
    bid: Option<Price>,
    ask: Option<Price>,
}

impl Inside {
    fn followed(self, peg: Peg, side: Side) -> Option<i128> {
        let [bid, ask] = [self.bid, self.ask].map(|price| Some(i128::from(price?.nanos())));
        match (peg, side) {
            (Peg::Primary, Side::Buy) => bid,
            (Peg::Primary, Side::Sell) => ask,
            (Peg::Midpoint, Side::Buy) => Some((bid? + ask?).div_euclid(2)),
            (Peg::Midpoint, Side::Sell) => Some((bid? + ask? + 1).div_euclid(2)),
        }
    }
}

impl State {
    fn inside(&self, ix: InstrumentIx) -> Inside {
        let best = |side| self.books.best(BookSide::new(ix, side)).map(|level| level.price);
        match self.phase(ix) {
            Phase::Continuous => Inside { bid: best(Side::Buy), ask: best(Side::Sell) },
            _ => Inside::default(),
        }
    }

    /// The price that a pegged order should have now.
    pub(crate) fn peg_price(&self, order: &Working) -> Option<Price> {
        let (extra, side) = (order.extra.as_ref()?, order.side.side());
        let followed = self.inside(order.instrument()).followed(extra.terms.peg?, side)?;
        let offset = i128::from(extra.terms.peg_offset.unwrap_or_default().nanos());
        let cap = extra.cap.map(|cap| i128::from(cap.nanos()));
        let price = match side {
            Side::Buy => (followed - offset).min(cap.unwrap_or(i128::MAX)),
            Side::Sell => (followed + offset).max(cap.unwrap_or(i128::MIN)),
        };
        let price = Price::from_nanos(price.try_into().ok()?);
        self.instruments[order.instrument()].settings.allows(price).then_some(price)
    }

    /// Moves the pegs until what they follow stands still.
    pub(crate) fn reprice_pegs(&mut self, ix: InstrumentIx, events: &mut Vec<Event>) {
        loop {
            let inside = Some(self.inside(ix));
            if std::mem::replace(&mut self.market_mut(ix).pegged_to, inside) == inside {
                return;
            }
            let pegs = self.market(ix).into_iter().flat_map(|market| market.unshown.pegs());
            let moved = pegs.filter(|order| self.peg_price(order) != order.price);
            let moved: Vec<_> = moved.map(|order| Place::Unshown(ix, order.entry.number)).collect();
            // All leave before any returns, or one would trade with another's stale price.
            let moved: Vec<_> = moved.into_iter().map(|place| self.take(place)).collect();
            for mut order in moved {
                order.price = self.peg_price(&order);
                self.emit_restated(&order, Change::Repriced, events);
                self.work(order, events);
            }
        }
    }
}
