//! The reasoning behind a trade. It is never stored: the rules say it again, as they run, on request.

use std::fmt;

use super::resting::Place;
use crate::book::BookSide;
use crate::market::Working;
use crate::rules::allocation::Sharing;
use crate::{Capacity, Command, Event, OrderRef, Price, Qty, RestingOrder, Side, State, TradeId};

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
}

/// An order as `participant/id`.
pub(crate) struct Named(pub OrderRef);

impl fmt::Display for Named {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.0.participant, self.0.id)
    }
}

impl State {
    /// As [`State::apply`], and explains `trade` if the command makes it by matching.
    ///
    /// ```
    /// use tapebook::{Command, Order, Qty, Side, State, Timestamp, TradeId};
    ///
    /// let sell = Order::new("ALFA".parse()?, 1.into(), "ABC".parse()?, Side::Sell, Qty(100));
    /// let buy = Order::new("BRAVO".parse()?, 1.into(), "ABC".parse()?, Side::Buy, Qty(40));
    /// let (mut state, mut events) = (State::new(), Vec::new());
    /// state.apply(&Command::new(Timestamp::EPOCH, sell.limit("20".parse()?)), &mut events);
    ///
    /// let why = state.explain(&Command::new(Timestamp::EPOCH, buy), TradeId(1), &mut events);
    /// assert_eq!(why.unwrap().steps, ["ALFA/1: first in time, with 100; takes 40, leaving 0"]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn explain(
        &mut self,
        command: &Command,
        trade: TradeId,
        events: &mut Vec<Event>,
    ) -> Option<Explanation> {
        let is_to_come = self.last_trade < trade;
        self.inquiry =
            Some(Box::new(Inquiry { trade, found: Explanation::default(), is_closed: false }));
        self.apply(command, events);
        self.close_contest();
        let found = self.inquiry.take()?.found;
        (is_to_come && !found.subject.is_empty() && trade <= found.last_trade).then_some(found)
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
            let shown = if let Place::Shown(_) = place { order.entry.open } else { Qty::ZERO };
            let (side, price, open, capacity) =
                (order.side.side(), order.price, order.open, order.entry.capacity);
            Contender { order: self.order_ref(order.entry), side, price, open, shown, capacity }
        };
        let (resting, first_trade) =
            (places.into_iter().map(contender).collect(), TradeId(self.last_trade.0 + 1));
        if let Some(inquiry) = &mut self.inquiry {
            inquiry.found = Explanation { subject, resting, first_trade, ..Explanation::default() };
        }
    }

    /// Adds a step to the contest, if anyone is asking.
    #[inline(always)]
    pub(crate) fn because(&mut self, step: impl FnOnce(&Self) -> String) {
        if self.is_explaining() {
            let step = step(self);
            self.inquiry.iter_mut().for_each(|inquiry| inquiry.found.steps.push(step.clone()));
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

    /// Adds the steps of a sharing. Its orders must not have traded yet.
    pub(crate) fn because_shared(&mut self, sharing: &mut Sharing) {
        for (place, step) in sharing.take_steps() {
            self.because(|state| {
                place.map_or(step.clone(), |it| format!("{}: {step}", state.named_at(it)))
            });
        }
    }

    /// Starts the contest for an incoming order at one price.
    #[inline(always)]
    pub(crate) fn contest_at(&mut self, order: &Working, price: Price) {
        self.contest(|state| {
            let subject = format!("{} meets the orders at {price}", state.describe_incoming(order));
            (subject, state.resting_at(order.side.opposite(), price))
        });
    }

    fn resting_at(&self, side: BookSide, price: Price) -> Vec<Place> {
        let ix = side.instrument();
        let shown =
            self.books.level_at(side, price).into_iter().flat_map(|it| self.books.queue(it));
        let hidden = self.market(ix).into_iter().flat_map(|market| market.unshown.hidden(side));
        let hidden = hidden
            .filter(|&(at, _)| at == price)
            .map(|(_, it)| Place::Unshown(ix, it.entry.number));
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
