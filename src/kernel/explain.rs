//! The reasoning behind a trade. It is never stored: the rules say it again, as they run, on request.

use std::fmt;

use super::Kernel;
use super::book::BookSide;
use super::resting::{LiveOrder, Place};
use super::working::Working;
use crate::{Capacity, OrderRef, Price, Qty, RestingOrder, Side, TradeId};

/// The contest that a trade came out of: one order at one price, an auction, or the like.
///
/// The words are for people, and may change from one release to the next.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Explanation {
    /// What was being decided.
    pub subject: String,
    /// The orders that could have traded, as they stood before it.
    pub resting: Vec<Contender>,
    /// Each step of the rule, with its arithmetic.
    pub steps: Vec<String>,
    /// The first of its trades.
    pub first_trade: TradeId,
    /// The last.
    pub last_trade: TradeId,
}

/// An order that could have traded.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Contender {
    /// The order.
    pub order: OrderRef,
    /// Its side.
    pub side: Side,
    /// Its price, unless it was a market order.
    pub price: Option<Price>,
    /// What was left of it.
    pub open: Qty,
    /// The part of that which was displayed.
    pub shown: Qty,
    /// On whose account.
    pub capacity: Capacity,
}

impl From<RestingOrder> for Contender {
    fn from(resting: RestingOrder) -> Self {
        let RestingOrder { order, side, price, open, shown, capacity, .. } = resting;
        Self { order, side, price: Some(price), open, shown, capacity }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Inquiry {
    trade: TradeId,
    /// The latest contest to begin before that trade.
    found: Explanation,
    /// Whether a later one has begun.
    is_closed: bool,
    /// The price of that contest, if it is of the order that is now going through the book.
    swept_price: Option<Price>,
}

/// An order as `participant/id`.
pub(crate) struct Named(pub OrderRef);

impl fmt::Display for Named {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.0.participant, self.0.id)
    }
}

impl Kernel {
    /// Has the rules give their reasons from here on, until `trade` has been made.
    pub(crate) fn open_inquiry(&mut self, trade: TradeId) {
        let is_closed = self.last_trade >= trade;
        let found = Explanation::default();
        self.inquiry = Some(Box::new(Inquiry { trade, found, is_closed, swept_price: None }));
    }

    /// The explanation that was asked for, if the trade was made by matching.
    pub(crate) fn close_inquiry(&mut self) -> Option<Explanation> {
        self.close_contest();
        let Inquiry { trade, found, .. } = *self.inquiry.take()?;
        (!found.subject.is_empty() && trade <= found.last_trade).then_some(found)
    }

    #[inline(always)]
    pub(crate) fn is_explaining(&self) -> bool {
        self.inquiry.as_ref().is_some_and(|inquiry| !inquiry.is_closed)
    }

    /// Returns whether the trade asked about has been made, so that no later contest matters.
    fn close_contest(&mut self) -> bool {
        let Some(inquiry) = self.inquiry.as_mut().filter(|it| !it.is_closed) else { return true };
        inquiry.found.last_trade = self.last_trade;
        inquiry.is_closed = self.last_trade >= inquiry.trade;
        inquiry.is_closed
    }

    /// Starts a contest, if anyone is asking. `describe` gives its subject and who could trade.
    #[inline(always)]
    pub(crate) fn contest(&mut self, describe: impl FnOnce(&Self) -> (String, Vec<Place>)) {
        if self.is_explaining() && !self.close_contest() {
            let (subject, places) = describe(self);
            self.open_contest(subject, places);
        }
    }

    #[cold]
    fn open_contest(&mut self, subject: String, places: Vec<Place>) {
        let contender = |place| {
            let order = self.peek(place);
            let LiveOrder { price, open, shown, .. } = order;
            let (side, capacity) = (order.side.side(), order.entry.capacity);
            Contender { order: self.order_ref(order.entry), side, price, open, shown, capacity }
        };
        let (resting, first_trade) =
            (places.into_iter().map(contender).collect(), TradeId(self.last_trade.0 + 1));
        if let Some(inquiry) = &mut self.inquiry {
            inquiry.found = Explanation { subject, resting, first_trade, ..Explanation::default() };
            inquiry.swept_price = None;
        }
    }

    /// Adds a step to the contest, if anyone is asking.
    #[inline(always)]
    pub(crate) fn because(&mut self, step: impl FnOnce(&Self) -> String) {
        if self.is_explaining() {
            self.add_step(step);
        }
    }

    #[cold]
    #[inline(never)]
    fn add_step(&mut self, step: impl FnOnce(&Self) -> String) {
        let step = step(self);
        if let Some(inquiry) = &mut self.inquiry {
            inquiry.found.steps.push(step);
        }
    }

    /// A contest of one step, with no rivals.
    #[inline]
    pub(crate) fn alone(&mut self, describe: impl FnOnce(&Self) -> [String; 2]) {
        if self.is_explaining() {
            let [subject, step] = describe(self);
            self.contest(|_| (subject, Vec::new()));
            self.because(|_| step);
        }
    }

    /// Adds steps, each with any order that it is about. Those must not have traded yet.
    pub(crate) fn because_all(&mut self, steps: Vec<(Option<Place>, String)>) {
        for (place, step) in steps {
            self.because(|kernel| match place {
                Some(place) => format!("{}: {step}", kernel.named_at(place)),
                None => step,
            });
        }
    }

    /// Starts the contest for an incoming order at one price.
    #[cold]
    pub(crate) fn contest_at(&mut self, order: &Working, price: Price) {
        self.contest(|kernel| {
            let subject =
                format!("{} meets the orders at {price}", kernel.describe_incoming(order));
            (subject, kernel.resting_at(order.side.opposite(), price))
        });
    }

    /// Must be told as an order starts through the book.
    #[inline(always)]
    pub(crate) fn begin_sweep(&mut self) {
        if let Some(inquiry) = &mut self.inquiry {
            inquiry.swept_price = None;
        }
    }

    /// As [`Kernel::contest_at`], unless that contest is the one under way. Returns whether it began.
    #[inline(always)]
    pub(crate) fn contest_once_at(&mut self, order: &Working, price: Price) -> bool {
        let begins = self.inquiry.as_ref().is_some_and(|it| it.swept_price != Some(price));
        if begins {
            self.contest_at(order, price);
            self.inquiry.iter_mut().for_each(|inquiry| inquiry.swept_price = Some(price));
        }
        begins
    }

    fn resting_at(&self, side: BookSide, price: Price) -> Vec<Place> {
        let ix = side.instrument();
        let shown = self.level_at(side, price).into_iter().flat_map(|it| self.books.queue(it));
        let hidden = self.market(ix).into_iter().flat_map(|market| market.unshown.hidden(side));
        let hidden = hidden.filter(|&(at, _)| at == price).map(|(_, it)| it.place());
        shown.map(Place::Shown).chain(hidden).collect()
    }

    pub(crate) fn named_at(&self, place: Place) -> Named {
        Named(self.order_ref(self.peek(place).entry))
    }

    pub(crate) fn describe_incoming(&self, order: &Working) -> String {
        let (name, side) = (Named(self.order_ref(&order.entry)), order.side.side());
        format!("{name}, with {} to {side},", order.entry.open)
    }
}
