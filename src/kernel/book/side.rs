//! Prices as one side of a book ranks them.

use crate::kernel::instruments::InstrumentIx;
use crate::{Price, Side};

/// One side of one instrument's book.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct BookSide(u32);

impl BookSide {
    /// Marks a level that is not in use, so that the cache cannot match it.
    pub(super) const NONE: Self = Self(u32::MAX);

    #[inline]
    pub fn new(instrument: InstrumentIx, side: Side) -> Self {
        assert!(instrument.0 < u32::MAX / 2, "there must be fewer than 2³¹ instruments");
        Self(instrument.0 * 2 + side as u32)
    }

    /// The bids and then the offers of `instrument`.
    pub fn both(instrument: InstrumentIx) -> [Self; 2] {
        [Side::Buy, Side::Sell].map(|side| Self::new(instrument, side))
    }

    #[inline]
    pub fn instrument(self) -> InstrumentIx {
        InstrumentIx(self.0 / 2)
    }

    #[inline]
    pub fn side(self) -> Side {
        if self.0 & 1 == Side::Buy as u32 { Side::Buy } else { Side::Sell }
    }

    #[inline]
    pub fn opposite(self) -> Self {
        Self(self.0 ^ 1)
    }

    /// Its place in a pair of things, one for each side.
    #[inline]
    pub fn index(self) -> usize {
        (self.0 & 1) as usize
    }

    #[inline]
    pub fn number(self) -> u32 {
        self.0
    }

    /// Orders prices best first on either side. A bid's bits are inverted, which needs no branch
    /// and cannot overflow.
    #[inline]
    pub fn rank(self, price: Price) -> i64 {
        price.nanos() ^ (i64::from(self.0 & 1) - 1)
    }

    /// The price that has this [rank](Self::rank).
    #[inline]
    pub fn price(self, rank: i64) -> Price {
        Price::from_nanos(self.rank(Price::from_nanos(rank)))
    }

    /// Whether an order on this side with `limit` may trade at `price`.
    #[inline]
    pub fn reaches(self, limit: Option<Price>, price: Price) -> bool {
        let other = self.opposite();
        limit.is_none_or(|limit| other.rank(price) <= other.rank(limit))
    }
}
