//! The units and names that commands and events are made of.

mod id;
mod money;
mod percent;
mod price;
mod text;
mod time;

use std::fmt;
use std::ops::{Add, AddAssign, Sub, SubAssign};

pub use id::Id;
pub use jiff::civil::{Date, Time as TimeOfDay};
pub use money::Money;
pub use percent::Percent;
pub use price::{Price, PriceError};
pub(crate) use text::LongText;
pub(crate) use text::rarely;
pub use text::{Participant, Symbol, Text, TextError};
pub use time::{TimeError, Timestamp};

/// Declares an enum whose variants each have a stable name, used in files and output.
macro_rules! named {
    ($(#[$meta:meta])* pub enum $type:ident {
        $($(#[$variant_meta:meta])* $variant:ident = $name:literal,)+
    }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum $type {
            $($(#[$variant_meta])* $variant,)+
        }

        impl $type {
            /// Every value.
            pub const ALL: &[Self] = &[$(Self::$variant,)+];

            /// The stable name, as files and output spell it.
            #[inline]
            pub const fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)+
                }
            }
        }

        impl std::fmt::Display for $type {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(self.name())
            }
        }
    };
}
pub(crate) use named;

macro_rules! count {
    ($(#[$meta:meta])* $type:ident) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $type(pub u64);

        impl fmt::Display for $type {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.0.fmt(f)
            }
        }
    };
}

count! {
    /// A number of shares or contracts.
    Qty
}
count! {
    /// A command's place on the tape. The first is 1.
    Seq
}
count! {
    /// The venue's own number for an order or one side of a quote. Never reused; the first is 1.
    OrderNumber
}
count! {
    /// The venue's number for a trade. Never reused; the first is 1.
    TradeId
}

impl Qty {
    /// Nothing.
    pub const ZERO: Self = Self(0);

    /// The most that one order, or all the orders on one side of a book together, may be for.
    pub const MAX: Self = Self(i64::MAX as u64);
}

/// # Panics
/// If the sum does not fit, in every kind of build. A size never wraps round.
impl Add for Qty {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self(self.0.checked_add(other.0).expect("a quantity must fit in 64 bits"))
    }
}

/// # Panics
/// If `other` is the larger, in every kind of build. A size never wraps round.
impl Sub for Qty {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        Self(self.0.checked_sub(other.0).expect("a quantity must not fall below zero"))
    }
}

impl AddAssign for Qty {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl SubAssign for Qty {
    #[inline]
    fn sub_assign(&mut self, other: Self) {
        *self = *self - other;
    }
}

named! {
    /// Buying or selling.
    #[derive(PartialOrd, Ord)]
    pub enum Side {
        /// A bid.
        Buy = "buy",
        /// An offer.
        Sell = "sell",
    }
}

impl Side {
    /// The side that this one trades with.
    #[inline]
    pub const fn opposite(self) -> Self {
        match self {
            Self::Buy => Self::Sell,
            Self::Sell => Self::Buy,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Qty;

    // The messages tell these checks from the compiler's, which a release build leaves out.

    #[test]
    #[should_panic(expected = "a quantity must not fall below zero")]
    fn a_quantity_never_wraps_downwards() {
        let mut open = Qty(100);
        open -= Qty(101);
    }

    #[test]
    #[should_panic(expected = "a quantity must fit in 64 bits")]
    fn a_quantity_never_wraps_upwards() {
        let mut open = Qty::MAX + Qty::MAX;
        open += Qty(2);
    }
}
