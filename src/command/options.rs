//! The commands of an options floor.

use crate::values::named;
use crate::{Capacity, ClassSettings, Participant, Percent, Price, Qty, Symbol};

/// An option class and its settings.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ClassListing {
    /// The option class.
    pub class: Symbol,
    /// What its series share.
    pub settings: ClassSettings,
}

impl ClassListing {
    /// Sets up `class`, or replaces its settings.
    pub fn new(class: Symbol, settings: ClassSettings) -> Self {
        Self { class, settings }
    }
}

/// A market maker's offer to trade at the AutoQuote in every series of a class.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LogOn {
    /// The market maker.
    pub participant: Participant,
    /// The option class.
    pub class: Symbol,
    /// The most that it takes in one turn of the variable wheel.
    pub max_qty: Option<Qty>,
}

impl LogOn {
    /// Logs `participant` on to `class`.
    pub fn new(participant: Participant, class: Symbol, max_qty: Option<Qty>) -> Self {
        Self { participant, class, max_qty }
    }
}

/// The end of a [`LogOn`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LogOff {
    /// The market maker.
    pub participant: Participant,
    /// The option class.
    pub class: Symbol,
}

impl LogOff {
    /// Logs `participant` off `class`.
    pub fn new(participant: Participant, class: Symbol) -> Self {
        Self { participant, class }
    }
}

/// The prices at which the market makers who are logged on buy and sell a series.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct AutoQuote {
    /// The series.
    pub symbol: Symbol,
    /// Where they buy. It may be 0.
    pub bid: Price,
    /// Where they sell.
    pub ask: Price,
}

impl AutoQuote {
    /// Quotes `symbol`.
    pub fn new(symbol: Symbol, bid: Price, ask: Price) -> Self {
        Self { symbol, bid, ask }
    }
}

named! {
    /// Which way a price moved.
    #[derive(Default)]
    pub enum Direction {
        /// It rose.
        #[default]
        Up = "up",
        /// It fell.
        Down = "down",
    }
}

/// The last move of a class's underlying, which breaks ties at the opening.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct UnderlyingChange {
    /// The option class.
    pub class: Symbol,
    /// Which way.
    pub direction: Direction,
}

impl UnderlyingChange {
    /// Records the move for `class`.
    pub fn new(class: Symbol, direction: Direction) -> Self {
        Self { class, direction }
    }
}

/// A trade that was made in the crowd.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FloorTrade {
    /// The series.
    pub symbol: Symbol,
    /// Its price.
    pub price: Price,
    /// Its size.
    pub qty: Qty,
    /// Who bought, and on whose account.
    pub buyer: (Participant, Capacity),
    /// Who sold, and on whose account.
    pub seller: (Participant, Capacity),
}

impl FloorTrade {
    /// `qty` of `symbol` at `price`.
    pub fn new(
        symbol: Symbol,
        price: Price,
        qty: Qty,
        buyer: (Participant, Capacity),
        seller: (Participant, Capacity),
    ) -> Self {
        Self { symbol, price, qty, buyer, seller }
    }
}

/// A percentage of the 100 Spoke wheel, which stands until a review replaces it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct WheelShare {
    /// The option class.
    pub class: Symbol,
    /// The market maker, or the unit of a Designated Primary Market Maker.
    pub participant: Participant,
    /// Its share.
    pub percent: Percent,
}

impl WheelShare {
    /// Gives `participant` `percent` of the wheel of `class`.
    pub fn new(class: Symbol, participant: Participant, percent: Percent) -> Self {
        Self { class, participant, percent }
    }
}
