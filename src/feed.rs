//! What a market-data feed says happened. These are applied as they are, never matched again.

use crate::values::named;
use crate::{HaltReason, Id, Price, Qty, Side, Symbol};

/// One fact about an instrument whose [`Source`](crate::Source) is a feed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Feed {
    /// The instrument.
    pub symbol: Symbol,
    /// How the fact is known.
    pub origin: Origin,
    /// What happened.
    pub fact: Fact,
}

impl Feed {
    /// `fact`, about `symbol`.
    pub fn new(symbol: Symbol, origin: Origin, fact: Fact) -> Self {
        Self { symbol, origin, fact }
    }
}

named! {
    /// How an importer came by a [`Fact`].
    #[non_exhaustive]
    pub enum Origin {
        /// It is one of the feed's messages.
        Message = "message",
        /// Messages imply it, or it is the first step of the message that follows.
        Inferred = "inferred",
        /// The publisher's own book shows it, just after the last message.
        BookFile = "book_file",
    }
}

/// Something that happened on another market.
///
/// A reduction, deletion or execution of an order that was never added comes out of the
/// [unnamed](Id::UNNAMED) shares at its price.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fact {
    /// An order joined the book.
    Add(FeedOrder),
    /// This much of an order was cancelled.
    Reduce(FeedOrder),
    /// The rest of an order was cancelled.
    Delete(FeedOrder),
    /// An order now has this price and this much open. It keeps its side, and keeps its place only
    /// at the same price and no larger.
    Modify(FeedOrder),
    /// This much of an order traded, at this price. Any more than it showed came from its reserve:
    /// the trade is for all of it, and the order leaves the book.
    Execute(FeedOrder),
    /// An order that was never shown traded. The book does not change.
    Hidden(FeedOrder),
    /// There was a trade off the displayed book, and the feed names neither side.
    #[non_exhaustive]
    Print {
        /// Its price.
        price: Price,
        /// Its size.
        qty: Qty,
    },
    /// An auction traded. The book does not change.
    #[non_exhaustive]
    Cross {
        /// The auction's price.
        price: Price,
        /// Its volume.
        qty: Qty,
    },
    /// One price holds this much in all. A surplus joins the front of the queue, unnamed. A
    /// shortfall cannot be pinned on one order, so all that remains becomes unnamed.
    #[non_exhaustive]
    Level {
        /// Bids or offers.
        side: Side,
        /// The price.
        price: Price,
        /// The total there. 0 forgets the level.
        qty: Qty,
    },
    /// Trading stopped or started.
    Status(FeedStatus),
    /// Trading stopped, for the reason that the feed gives. It replaces any halt under way.
    Halt(HaltReason),
    /// Nothing is known of the book any more.
    Clear,
}

impl Fact {
    /// A [`Fact::Print`].
    #[inline]
    pub fn print(price: Price, qty: Qty) -> Self {
        Self::Print { price, qty }
    }

    /// A [`Fact::Cross`].
    #[inline]
    pub fn cross(price: Price, qty: Qty) -> Self {
        Self::Cross { price, qty }
    }

    /// A [`Fact::Level`].
    #[inline]
    pub fn level(side: Side, price: Price, qty: Qty) -> Self {
        Self::Level { side, price, qty }
    }

    /// The order that it is about.
    pub fn order(&self) -> Option<&FeedOrder> {
        match self {
            Self::Add(order)
            | Self::Reduce(order)
            | Self::Delete(order)
            | Self::Modify(order)
            | Self::Execute(order)
            | Self::Hidden(order) => Some(order),
            Self::Print { .. }
            | Self::Cross { .. }
            | Self::Level { .. }
            | Self::Status(_)
            | Self::Halt(_)
            | Self::Clear => None,
        }
    }
}

/// A resting order, as one message describes it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FeedOrder {
    /// The market's id for it.
    pub id: Id,
    /// Its side.
    pub side: Side,
    /// Its price.
    pub price: Price,
    /// The size added, left open, cancelled or traded.
    pub qty: Qty,
}

impl FeedOrder {
    /// `qty` of the order `id`.
    pub fn new(id: Id, side: Side, price: Price, qty: Qty) -> Self {
        Self { id, side, price, qty }
    }
}

named! {
    /// The trading status that a feed reports.
    #[non_exhaustive]
    pub enum FeedStatus {
        /// Halted.
        Halted = "halted",
        /// Still halted, but taking quotes.
        Quoting = "quoting",
        /// Trading.
        Trading = "trading",
    }
}
