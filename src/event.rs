//! What comes out of the fold.

use crate::values::named;
use crate::{
    Capacity, Closure, Filing, HaltReason, Id, OrderNumber, Participant, Price, Qty, Reason, Seq,
    Side, Symbol, TimeInForce, Timestamp, TradeId,
};

/// One consequence of a command.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Event {
    /// The command that caused it, or whose time made a timer fire.
    pub seq: Seq,
    /// The command's time, or the timer's.
    pub time: Timestamp,
    /// What happened.
    pub kind: EventKind,
}

/// What an [`Event`] reports.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum EventKind {
    /// An order or one side of a quote was taken in. Its trades follow.
    Accepted(Accepted),
    /// A resting order changed. Its trades follow.
    Amended(Amended),
    /// The rest of an order is gone.
    Cancelled(Cancelled),
    /// A command was refused, and changed nothing.
    Rejected(Rejected),
    /// Two orders traded.
    Trade(Trade),
    /// An instrument stopped trading.
    Halted(Halted),
    /// A halt ended.
    Resumed(Resumed),
    /// A Rule 15c2-11 filing was recorded.
    FilingRecorded(Filing),
    /// A closure was added to the calendar.
    ClosureAnnounced(Closure),
}

impl EventKind {
    /// The instrument that it is about.
    pub fn symbol(&self) -> Option<&Symbol> {
        match self {
            Self::Accepted(Accepted { symbol, .. })
            | Self::Amended(Amended { symbol, .. })
            | Self::Cancelled(Cancelled { symbol, .. })
            | Self::Trade(Trade { symbol, .. })
            | Self::Halted(Halted { symbol, .. })
            | Self::Resumed(Resumed { symbol, .. })
            | Self::FilingRecorded(Filing { symbol, .. }) => Some(symbol),
            Self::Rejected(rejected) => rejected.symbol.as_ref(),
            Self::ClosureAnnounced(_) => None,
        }
    }
}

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

/// See [`EventKind::Accepted`].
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
}

/// See [`EventKind::Amended`].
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
    pub price: Price,
    /// Whether it kept its place in the queue.
    pub kept_place: bool,
}

/// See [`EventKind::Cancelled`].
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
        /// It was a market, IOC or FOK order, and this much could not trade at once.
        Unfilled = "unfilled",
        /// The session closed.
        Expired = "expired",
        /// It was a side of a quote, and a new quote took its place.
        Replaced = "replaced",
        /// It was a side of a quote, and the instrument was halted.
        Halted = "halted",
        /// A feed no longer tells what becomes of it.
        OutOfView = "out_of_view",
    }
}

/// See [`EventKind::Rejected`].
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

/// See [`EventKind::Trade`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Trade {
    /// The venue's number for it.
    pub id: TradeId,
    /// What traded.
    pub symbol: Symbol,
    /// At what price.
    pub price: Price,
    /// How much.
    pub qty: Qty,
    /// The buying order. `None` only where a feed does not name it.
    pub buy: Option<OrderRef>,
    /// The selling order. `None` only where a feed does not name it.
    pub sell: Option<OrderRef>,
    /// The side of the incoming order. `None` in an auction.
    pub aggressor: Option<Side>,
    /// The step of the rules that produced it.
    pub rule: Rule,
}

named! {
    /// The step of the rules that produced a trade.
    #[non_exhaustive]
    pub enum Rule {
        /// The resting order was first in time at the best price.
        PriceTime = "price_time",
        /// A feed reported an execution of a displayed order.
        FeedExecution = "feed_execution",
        /// A feed reported an execution of a hidden order.
        FeedHidden = "feed_hidden",
        /// A feed reported an auction.
        FeedCross = "feed_cross",
    }
}

/// See [`EventKind::Halted`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Halted {
    /// The instrument.
    pub symbol: Symbol,
    /// On what ground.
    pub reason: HaltReason,
}

/// See [`EventKind::Resumed`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Resumed {
    /// The instrument.
    pub symbol: Symbol,
    /// How the halt ended.
    pub reason: ResumeReason,
}

named! {
    /// How a halt ended.
    #[non_exhaustive]
    pub enum ResumeReason {
        /// The operator lifted it, or the underlying's halt ended.
        Lifted = "lifted",
        /// Its trading days ran out.
        Expired = "expired",
    }
}
