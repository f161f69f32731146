//! Pegged orders. They are hidden, so none follows another, and repricing cannot feed on itself.

use crate::kernel::Kernel;
use crate::kernel::book::BookSide;
use crate::kernel::instruments::InstrumentIx;
use crate::kernel::resting::Place;
use crate::kernel::rulebook::Rulebook;
use crate::kernel::working::{Standing, Working};
use crate::{Change, Event, Peg, Phase, Price, Side};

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

impl Kernel {
    fn inside(&self, ix: InstrumentIx) -> Inside {
        let best = |side| self.best(BookSide::new(ix, side)).map(|level| level.price);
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
    #[inline]
    pub(crate) fn reprice_pegs(
        &mut self,
        rules: &mut impl Rulebook,
        ix: InstrumentIx,
        events: &mut Vec<Event>,
    ) {
        while let inside = self.inside(ix)
            && self.market(ix).is_some_and(|market| market.pegged_to != Some(inside))
        {
            let were_priced = self.market_mut(ix).pegged_to.replace(inside).is_some();
            let moved = self.pegs_out_of_place(ix, were_priced.then_some(inside));
            // All leave before any returns, or one would trade with another's stale price.
            for mut order in Vec::from_iter(moved.into_iter().map(|place| self.take(place))) {
                order.price = self.peg_price(&order);
                self.emit_restated(&order, Change::Repriced, events);
                self.work(rules, order, events);
            }
        }
    }

    /// By number. Given the `inside`, only that has changed, and the files say which pegs to look at.
    fn pegs_out_of_place(&self, ix: InstrumentIx, inside: Option<Inside>) -> Vec<Place> {
        let is_out_of_place = |order: &&Working| self.peg_price(order) != order.price;
        let Some((inside, market)) = inside.zip(self.market(ix)) else {
            let pegs = self.unshown_in(ix).filter(|order| order.standing() == Standing::Pegged);
            return pegs.filter(is_out_of_place).map(Working::place).collect();
        };
        let lowest = if self.instruments[ix].settings.negative_prices { i64::MIN } else { 1 };
        let followed = |peg, side| inside.followed(peg, side);
        let numbers = market.unshown.pegs_to_move(followed, Price::from_nanos(lowest));
        let pegs = numbers.into_iter().map(|number| &market.unshown[number]);
        pegs.filter(is_out_of_place).map(Working::place).collect()
    }
}
