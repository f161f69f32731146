//! The auction's price.
//!
//! Going up in price, buying interest only falls and selling interest only rises. So the most
//! volume and the least surplus are where the two cross, and as no three limit prices have the same
//! interest, only the two on each side of that point can win. A cursor is kept there, which makes an
//! indicative price after every order cheap.

use std::cmp::{Ordering, Reverse};
use std::collections::BTreeMap;
use std::ops::Bound::{Excluded, Unbounded};

use super::Auction;
use crate::values::named;
use crate::{Price, Qty, Side};

/// What an auction gives, or would.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Indication {
    /// The price of all its trades.
    pub price: Price,
    /// How much trades.
    pub qty: Qty,
    /// How much more is willing to trade at that price on one side.
    pub imbalance: Qty,
    /// That side, unless the imbalance is 0.
    pub imbalance_side: Option<Side>,
}

named! {
    /// The step that settled an auction's price.
    #[non_exhaustive]
    pub enum PriceRule {
        /// More trades there than at any other.
        MostVolume = "most_volume",
        /// Of those with the most volume, it leaves the least unfilled.
        LeastSurplus = "least_surplus",
        /// Every surplus was on one side, which pushed the price its way.
        MarketPressure = "market_pressure",
        /// It is nearest the reference price.
        ReferencePrice = "reference_price",
    }
}

/// Sizes to buy and to sell.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Interest {
    pub buy: i64,
    pub sell: i64,
}

impl Interest {
    fn at(self, price: Price) -> Indication {
        let imbalance_side = match self.buy.cmp(&self.sell) {
            Ordering::Greater => Some(Side::Buy),
            Ordering::Less => Some(Side::Sell),
            Ordering::Equal => None,
        };
        let (qty, imbalance) = (self.buy.min(self.sell) as u64, self.buy.abs_diff(self.sell));
        Indication { price, qty: Qty(qty), imbalance: Qty(imbalance), imbalance_side }
    }

    /// From the gap below `level`, the interest at it and in the gap above.
    fn up(self, level: Self) -> (Self, Self) {
        let at = Self { sell: self.sell + level.sell, ..self };
        (at, Self { buy: at.buy - level.buy, ..at })
    }

    /// From the gap above `level`, the interest at it and in the gap below.
    fn down(self, level: Self) -> (Self, Self) {
        let at = Self { buy: self.buy + level.buy, ..self };
        (at, Self { sell: at.sell - level.sell, ..at })
    }
}

/// The interest in one auction, by price.
#[derive(Clone, Debug)]
pub(crate) struct Call {
    pub auction: Auction,
    pub published: Option<Indication>,
    limits: BTreeMap<Price, Interest>,
    /// The cursor stands in the gap just above this price, or with `None` below every price.
    cursor: Option<Price>,
    /// All that would trade in that gap, market orders included.
    willing: Interest,
}

impl Call {
    pub fn new(auction: Auction) -> Self {
        let (published, limits, cursor, willing) = Default::default();
        Self { auction, published, limits, cursor, willing }
    }

    /// Adds `qty`, which may be negative, at a limit or with `None` at the market.
    pub fn change(&mut self, side: Side, limit: Option<Price>, qty: i64) {
        let is_above = limit > self.cursor;
        let add = |interest: &mut Interest| match side {
            Side::Buy => interest.buy += qty,
            Side::Sell => interest.sell += qty,
        };
        if limit.is_none() || is_above == (side == Side::Buy) {
            add(&mut self.willing);
        }
        if let Some(limit) = limit {
            let level = self.limits.entry(limit).or_default();
            add(level);
            if *level == Interest::default() {
                self.limits.remove(&limit);
            }
        }
    }

    /// The limit prices above the cursor, nearest first: the interest at each, and just above it.
    fn above(&self) -> impl Iterator<Item = (Price, Interest, Interest)> {
        let levels = self.limits.range((self.cursor.map_or(Unbounded, Excluded), Unbounded));
        levels.scan(self.willing, |gap, (&price, &level)| {
            let at;
            (at, *gap) = gap.up(level);
            Some((price, at, *gap))
        })
    }

    /// The same below the cursor: the interest at each, and just below it.
    fn below(&self) -> impl Iterator<Item = (Price, Interest, Interest)> {
        let levels = self.cursor.into_iter().flat_map(|cursor| self.limits.range(..=cursor).rev());
        levels.scan(self.willing, |gap, (&price, &level)| {
            let at;
            (at, *gap) = gap.down(level);
            Some((price, at, *gap))
        })
    }

    /// For each of `prices`, which must rise: all that is willing to trade there, and the part of
    /// that which is limited at just that price. The cursor must not have moved.
    pub fn interest_at(
        &self,
        prices: impl Iterator<Item = Price>,
    ) -> impl Iterator<Item = (Price, Interest, Interest)> {
        let (mut levels, mut gap) = (self.above().peekable(), self.willing);
        prices.map(move |price| {
            while let Some((_, _, above)) = levels.next_if(|&(limit, ..)| limit < price) {
                gap = above;
            }
            let limited = self.limits.get(&price).copied().unwrap_or_default();
            (price, gap.up(limited).0, limited)
        })
    }

    /// Moves the cursor so that buyers are short at every price above it, and at none below.
    fn find_crossing(&mut self) {
        let up = self.above().take_while(|(_, at, _)| at.buy >= at.sell).last();
        if let Some((price, _, gap)) = up {
            (self.cursor, self.willing) = (Some(price), gap);
            return;
        }
        let down = self.below().take_while(|(_, at, _)| at.buy < at.sell).last();
        if let Some((price, _, gap)) = down {
            (self.cursor, self.willing) =
                (price.nanos().checked_sub(1).map(Price::from_nanos), gap);
        }
    }

    /// The prices that could win, lowest first.
    pub fn candidates(&mut self) -> Vec<Indication> {
        self.find_crossing();
        let near = self.below().take(2).chain(self.above().take(2));
        let mut prices: Vec<_> = near.map(|(price, interest, _)| interest.at(price)).collect();
        prices.sort_unstable_by_key(|it| it.price);
        prices
    }

    /// What the auction would give, and the step that decides it. `None` if nothing would trade.
    pub fn result(&mut self, reference: Option<Price>) -> Option<(Indication, PriceRule)> {
        let prices = self.candidates();
        let (best, rule) = match prices.is_empty() {
            true => (self.willing.at(reference?), PriceRule::ReferencePrice),
            false => choose(prices, reference),
        };
        (best.qty > Qty::ZERO).then_some((best, rule))
    }
}

fn choose(mut prices: Vec<Indication>, reference: Option<Price>) -> (Indication, PriceRule) {
    if keep_best(&mut prices, |it| it.qty) {
        return (prices[0], PriceRule::MostVolume);
    }
    if keep_best(&mut prices, |it| Reverse(it.imbalance)) {
        return (prices[0], PriceRule::LeastSurplus);
    }
    let all_to = |side| prices.iter().all(|it| it.imbalance_side == Some(side));
    let rule = if all_to(Side::Buy) {
        keep_best(&mut prices, |it| it.price);
        PriceRule::MarketPressure
    } else if all_to(Side::Sell) {
        keep_best(&mut prices, |it| Reverse(it.price));
        PriceRule::MarketPressure
    } else {
        let distance = |price: Price| reference.map(|it| it.nanos().abs_diff(price.nanos()));
        keep_best(&mut prices, |it| (Reverse(distance(it.price)), it.price));
        PriceRule::ReferencePrice
    };
    (prices[0], rule)
}

/// Keeps the prices with the highest `merit`, and says whether that leaves only one.
fn keep_best<M: Ord>(prices: &mut Vec<Indication>, merit: impl Fn(&Indication) -> M) -> bool {
    let best = prices.iter().map(&merit).max();
    prices.retain(|it| Some(merit(it)) == best);
    prices.len() == 1
}
