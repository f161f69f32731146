//! The commands of the equity markets.

use std::time::Duration;

use crate::{Date, Id, Order, Participant, Price, Qty, Symbol, Text};

/// An order for one named participant.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Addressed {
    /// The order.
    pub order: Order,
    /// Who it is for.
    pub to: Participant,
    /// Whether a directed order carries the duty of NASD Rule 4613(e).
    pub trade_or_move: bool,
}

impl Addressed {
    /// `order`, for `to`.
    pub fn new(order: Order, to: Participant) -> Self {
        Self { order, to, trade_or_move: false }
    }
}

/// A recipient's answer to a delivery.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Answer {
    /// The recipient.
    pub participant: Participant,
    /// The delivery's number.
    pub delivery: u64,
    /// How much it fills: all, if `None`. 0 declines.
    pub qty: Option<Qty>,
}

impl Answer {
    /// Fills `qty` of `delivery`.
    pub fn new(participant: Participant, delivery: u64, qty: Option<Qty>) -> Self {
        Self { participant, delivery, qty }
    }
}

/// A market maker's exposure to the odd-lot rotation.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct OddLotLimit {
    /// The market maker.
    pub participant: Participant,
    /// The instrument.
    pub symbol: Symbol,
    /// How many more shares it will take.
    pub qty: Qty,
    /// Its own time between two odd lots, if that is shorter than the venue's.
    pub interval: Option<Duration>,
}

impl OddLotLimit {
    /// Sets the limit to `qty`.
    pub fn new(
        participant: Participant,
        symbol: Symbol,
        qty: Qty,
        interval: Option<Duration>,
    ) -> Self {
        Self { participant, symbol, qty, interval }
    }
}

/// What a legacy quote has beyond its two sides. The default has nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Legacy {
    /// The reserve behind the bid.
    pub bid_reserve: Qty,
    /// The reserve behind the offer.
    pub ask_reserve: Qty,
    /// How much is added from a reserve at a time.
    pub refresh_qty: Option<Qty>,
    /// Auto Quote Refresh: how much worse a spent side is requoted, and for how much.
    pub auto_refresh: Option<(Price, Qty)>,
}

/// Another market's quote, which replaces its last.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct AwayQuote {
    /// The instrument.
    pub symbol: Symbol,
    /// The market's name.
    pub market: Text,
    /// Its bid, at any precision.
    pub bid: Option<Price>,
    /// Its offer.
    pub ask: Option<Price>,
    /// The member of this venue that posted the bid there.
    pub bid_by: Option<Participant>,
    /// The same for the offer.
    pub ask_by: Option<Participant>,
}

impl AwayQuote {
    /// `market` shows `bid` and `ask`.
    pub fn new(symbol: Symbol, market: Text, bid: Option<Price>, ask: Option<Price>) -> Self {
        Self { symbol, market, bid, ask, bid_by: None, ask_by: None }
    }
}

/// A specialist's or floor broker's execution of a waiting order at another market's price.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct AwayMatch {
    /// Who takes the other side.
    pub participant: Participant,
    /// The order's owner.
    pub owner: Participant,
    /// The order's id.
    pub id: Id,
    /// The other market's price.
    pub price: Price,
    /// The most to execute.
    pub qty: Option<Qty>,
}

impl AwayMatch {
    /// Executes all of `owner`'s order `id` at `price`.
    pub fn new(participant: Participant, owner: Participant, id: Id, price: Price) -> Self {
        Self { participant, owner, id, price, qty: None }
    }
}

/// A dividend, split or rights offering.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CorporateAction {
    /// The instrument.
    pub symbol: Symbol,
    /// The cash for each share.
    pub cash: Option<Price>,
    /// So many new shares for so many old.
    pub ratio: Option<(u32, u32)>,
    /// The day on which orders are adjusted, if that is not today.
    pub ex_date: Option<Date>,
    /// The day from which SEC Rule 10b-17 counts back.
    pub record_date: Option<Date>,
}

impl CorporateAction {
    /// An action that, until its fields are set, adjusts nothing.
    pub fn new(symbol: Symbol) -> Self {
        Self { symbol, cash: None, ratio: None, ex_date: None, record_date: None }
    }
}
