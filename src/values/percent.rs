use std::fmt;
use std::str::FromStr;

use crate::{Price, PriceError};

/// An exact percentage, to nine decimals. It parses with or without its sign.
///
/// ```
/// assert_eq!("2.50%".parse::<tapebook::Percent>()?.to_string(), "2.5");
/// # Ok::<(), tapebook::PriceError>(())
/// ```
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Percent(i64);

impl Percent {
    /// 0%.
    pub const ZERO: Self = Self(0);

    /// 100%.
    pub const ALL: Self = Self::new(100);

    /// A whole percentage.
    pub const fn new(percent: u8) -> Self {
        Self(percent as i64 * 1_000_000_000)
    }

    /// This many billionths of one percent.
    pub const fn from_nanos(nanos: i64) -> Self {
        Self(nanos)
    }

    /// The percentage in billionths of one percent.
    pub const fn nanos(self) -> i64 {
        self.0
    }

    /// This much of `amount`, rounded down. The percentage must lie within ±100.
    pub(crate) fn floor_of(self, amount: i128) -> i128 {
        let (all, percent) = (i128::from(Self::ALL.0), i128::from(self.0));
        match amount.checked_mul(percent) {
            Some(product) => product.div_euclid(all),
            None => {
                amount.div_euclid(all) * percent
                    + (amount.rem_euclid(all) * percent).div_euclid(all)
            }
        }
    }

    /// The same, rounded up.
    pub(crate) fn ceil_of(self, amount: i128) -> i128 {
        -Self(-self.0).floor_of(amount)
    }
}

impl FromStr for Percent {
    type Err = PriceError;

    fn from_str(text: &str) -> Result<Self, PriceError> {
        let number = text.strip_suffix('%').map_or(text, str::trim_end);
        number.parse().map(|number: Price| Self(number.nanos()))
    }
}

impl fmt::Display for Percent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&Price::from_nanos(self.0), f)
    }
}

impl fmt::Debug for Percent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{self}%")
    }
}
