//! Events in the life of an order.

use crate::values::named;
use crate::{
    Capacity, Id, MassCancel, OrderNumber, Participant, Price, Qty, Reason, Side, Symbol, Terms,
    TimeInForce,
};

/// Which order an event is about.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct OrderRef {
    /// Its owner.
    pub participant: Participant,
    /// The owner's id for it, or [`Id::QUOTE`].
    pub id: Id,
    /// The venue's number for it. 0 for an order that a feed names without having added it.
    pub number: OrderNumber,
}

impl OrderRef {
    /// The order `id` of `participant`, to which the venue gave `number`.
    pub fn new(participant: Participant, id: Id, number: OrderNumber) -> Self {
        Self { participant, id, number }
    }
}

/// See [`EventKind::Accepted`](super::EventKind::Accepted).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Accepted {
    /// The order.
    pub order: OrderRef,
    /// What it trades.
    pub symbol: Symbol,
    /// Its side.
    pub side: Side,
    /// Its size.
    pub qty: Qty,
    /// Its limit, unless it is a market order.
    pub price: Option<Price>,
    /// How long it lasts.
    pub tif: TimeInForce,
    /// On whose account.
    pub capacity: Capacity,
    /// Its terms as they were given, unless it has none.
    pub terms: Option<Box<Terms>>,
}

/// See [`EventKind::Amended`](super::EventKind::Amended).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Amended {
    /// The order.
    pub order: OrderRef,
    /// What it trades.
    pub symbol: Symbol,
    /// Its side.
    pub side: Side,
    /// Its total now, fills included.
    pub qty: Qty,
    /// The part of that which has not traded.
    pub open: Qty,
    /// Its limit now.
    pub price: Option<Price>,
    /// Its stop now, if it is a stop order that is still waiting.
    pub stop_price: Option<Price>,
    /// Whether it kept its place in the queue.
    pub kept_place: bool,
}

/// See [`EventKind::Cancelled`](super::EventKind::Cancelled).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cancelled {
    /// The order.
    pub order: OrderRef,
    /// What it traded.
    pub symbol: Symbol,
    /// Its side.
    pub side: Side,
    /// How much was cancelled.
    pub qty: Qty,
    /// Why.
    pub reason: CancelReason,
}

named! {
    /// Why an order was cancelled.
    #[non_exhaustive]
    pub enum CancelReason {
        /// Its owner cancelled it, or quoted a size of 0.
        Requested = "requested",
        /// An amendment left its total at or under its fills.
        Amended = "amended",
        /// It was a market, IOC or FOK order, or for one auction, and this much could not trade.
        Unfilled = "unfilled",
        /// The session closed, or its own time ran out.
        Expired = "expired",
        /// It was a side of a quote, and a new quote took its place.
        Replaced = "replaced",
        /// It was a side of a quote, and the instrument was halted.
        Halted = "halted",
        /// A feed no longer tells what becomes of it.
        OutOfView = "out_of_view",
        /// It would have traded with another of its owner's orders.
        SelfTrade = "self_trade",
        /// A mass cancel matched it.
        MassCancel = "mass_cancel",
        /// Its owner's kill switch was thrown.
        Killed = "killed",
        /// It was a block or an indication, and the exposure ended before its time.
        ExposureEnded = "exposure_ended",
    }
}

/// See [`EventKind::Rejected`](super::EventKind::Rejected).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Rejected {
    /// The command's sender.
    pub participant: Option<Participant>,
    /// The order that the command named.
    pub id: Option<Id>,
    /// The instrument that the command named.
    pub symbol: Option<Symbol>,
    /// Why.
    pub reason: Reason,
}

/// See [`EventKind::Restated`](super::EventKind::Restated).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Restated {
    /// The order.
    pub order: OrderRef,
    /// What it trades.
    pub symbol: Symbol,
    /// Its side.
    pub side: Side,
    /// What the venue did.
    pub change: Change,
    /// What is left of it now, shown or not.
    pub open: Qty,
    /// The price at which it now trades. `None` for a market order, or a peg without a price.
    pub price: Option<Price>,
}

named! {
    /// What the venue did to an order.
    #[non_exhaustive]
    pub enum Change {
        /// Its stop was reached, and it enters the market. Its trades follow.
        Triggered = "triggered",
        /// Its peg moved. Its trades follow.
        Repriced = "repriced",
        /// More of its reserve is shown, at the back of the queue.
        Replenished = "replenished",
        /// Self-trade prevention made it smaller.
        Decremented = "decremented",
    }
}

/// See [`EventKind::MassCancelled`](super::EventKind::MassCancelled).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct MassCancelled {
    /// What was asked for.
    pub request: MassCancel,
    /// How many orders and sides of quotes it cancelled.
    pub count: u64,
}
