//! The events of the equity markets.

use crate::values::named;
use crate::{OrderRef, Participant, Price, Qty, Rule, Side, Symbol, Timestamp};

/// See [`EventKind::Delivered`](super::EventKind::Delivered).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Delivered {
    /// Its number, which is never reused.
    pub delivery: u64,
    /// The incoming order.
    pub order: OrderRef,
    /// The recipient, with its resting order, which is smaller by `qty`; or with the number 0.
    pub to: OrderRef,
    /// The instrument.
    pub symbol: Symbol,
    /// The incoming order's side.
    pub side: Side,
    /// The price of the trade to come.
    pub price: Price,
    /// Its size.
    pub qty: Qty,
    /// When silence counts as a decline.
    pub until: Timestamp,
    /// The rule of that trade.
    pub rule: Rule,
}

/// See [`EventKind::DeliveryEnded`](super::EventKind::DeliveryEnded).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DeliveryEnded {
    /// Its number.
    pub delivery: u64,
    /// The instrument.
    pub symbol: Symbol,
    /// How much trades.
    pub filled: Qty,
    /// How much goes back to the incoming order.
    pub returned: Qty,
    /// Why it ended.
    pub reason: DeliveryEnd,
}

named! {
    /// How a delivery ended.
    #[non_exhaustive]
    pub enum DeliveryEnd {
        /// Its recipient answered.
        Answered = "answered",
        /// Its recipient was silent.
        TimedOut = "timed_out",
        /// Its order was cancelled, or trading stopped.
        Withdrawn = "withdrawn",
    }
}

/// See [`EventKind::Requoted`](super::EventKind::Requoted).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Requoted {
    /// The market maker.
    pub participant: Participant,
    /// The instrument.
    pub symbol: Symbol,
    /// The side.
    pub side: Side,
    /// Its new price.
    pub price: Price,
    /// Its new size.
    pub qty: Qty,
    /// Why.
    pub reason: RequoteReason,
}

named! {
    /// Why the venue quoted for a market maker.
    #[non_exhaustive]
    pub enum RequoteReason {
        /// It asked for Auto Quote Refresh.
        AutoRefresh = "auto_refresh",
        /// It left the side empty for too long.
        Penalty = "penalty",
        /// Its time closed, under the earlier penalty, is up.
        Reopened = "reopened",
    }
}

/// See [`EventKind::Announced`](super::EventKind::Announced).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Announced {
    /// The order.
    pub order: OrderRef,
    /// The instrument.
    pub symbol: Symbol,
    /// Its side.
    pub side: Side,
    /// The frozen price.
    pub price: Price,
    /// The frozen size.
    pub qty: Qty,
    /// When the time for improvement ends.
    pub until: Timestamp,
}
