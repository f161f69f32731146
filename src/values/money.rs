use std::fmt;
use std::str::FromStr;

use super::price::parse_nanos;
use crate::{Price, PriceError, Qty};

/// An exact amount of money, in billionths. Any price times any size fits.
///
/// ```
/// use tapebook::{Money, Qty};
///
/// assert_eq!(Money::of("-0.002".parse()?, Qty(1250)).to_string(), "-2.5");
/// # Ok::<(), tapebook::PriceError>(())
/// ```
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Money(i128);

impl Money {
    /// Nothing.
    pub const ZERO: Self = Self(0);

    /// This many billionths.
    pub const fn from_nanos(nanos: i128) -> Self {
        Self(nanos)
    }

    /// The amount in billionths.
    pub const fn nanos(self) -> i128 {
        self.0
    }

    /// What `qty` comes to at `price`.
    pub fn of(price: Price, qty: Qty) -> Self {
        Self(i128::from(price.nanos()) * i128::from(qty.0))
    }

    pub(crate) fn plus(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }

    pub(crate) fn minus(self, other: Self) -> Self {
        Self(self.0.saturating_sub(other.0))
    }
}

impl FromStr for Money {
    type Err = PriceError;

    fn from_str(text: &str) -> Result<Self, PriceError> {
        parse_nanos(text).map(Self)
    }
}

impl fmt::Display for Money {
    /// As a [`Price`] does, it takes a precision as the fewest decimals to show.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let size = self.0.unsigned_abs();
        let (whole, part) =
            (size / 1_000_000_000, Price::from_nanos((size % 1_000_000_000) as i64));
        let part = format!("{part:.*}", f.precision().unwrap_or(0));
        f.pad_integral(self.0 >= 0, "", &format!("{whole}{}", &part[1..]))
    }
}

impl fmt::Debug for Money {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Money({self})")
    }
}
