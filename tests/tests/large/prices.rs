//! Prices in whole cents, for the generators to do sums with.

use std::fmt;

use tapebook::{Price, Side};

const NANOS: i64 = 10_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Cents(pub i64);

impl Cents {
    /// The price that is worse by `cents` for an order on `side`, or better if that is negative.
    pub fn behind(self, side: Side, cents: i64) -> Self {
        Self(if side == Side::Buy { self.0 - cents } else { self.0 + cents })
    }

    pub fn price(self) -> Price {
        Price::from_nanos(self.0 * NANOS)
    }
}

impl fmt::Display for Cents {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.price().fmt(f)
    }
}
