//! The events of an options floor.

use crate::{
    Date, OpeningRule, OrderRef, Participant, Percent, Price, Qty, Side, Symbol, Timestamp,
};

/// See [`EventKind::Exposed`](super::EventKind::Exposed).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Exposed {
    /// The block or the indication.
    pub order: OrderRef,
    /// The series.
    pub symbol: Symbol,
    /// Its side.
    pub side: Side,
    /// Its size.
    pub qty: Qty,
    /// Its price.
    pub price: Price,
    /// When the block executes.
    pub until: Timestamp,
}

/// See [`EventKind::Opened`](super::EventKind::Opened).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Opened {
    /// The series.
    pub symbol: Symbol,
    /// The opening price, if anything trades.
    pub price: Option<Price>,
    /// The volume, without non-bookable orders.
    pub qty: Qty,
    /// The rule that set the price.
    pub rule: OpeningRule,
    /// The better of the AutoQuote and the displayed bid, after the opening.
    pub bid: Price,
    /// The same for the offer.
    pub ask: Price,
}

/// See [`EventKind::Reviewed`](super::EventKind::Reviewed).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reviewed {
    /// The option class.
    pub class: Symbol,
    /// The market maker or unit.
    pub participant: Participant,
    /// The period's first day.
    pub began: Date,
    /// Its in-person agency contracts.
    pub in_person: Qty,
    /// The contracts that the wheel assigned to it.
    pub raes: Qty,
    /// Its share of the wheel from now on.
    pub percent: Percent,
}
