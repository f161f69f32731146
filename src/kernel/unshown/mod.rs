//! One instrument's orders that are off the displayed book, each filed by what it waits for.
//!
//! The files are such that a trade, or a move of the inside, visits only the orders that it moves.

mod pegs;
mod trailing;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Bound::{Excluded, Unbounded};
use std::ops::Index;

use pegs::Pegs;
use trailing::Trailing;

use super::book::{BookSide, Entry};
use super::working::{Standing, Wait, Working};
use crate::{OrderNumber, Peg, Price, Side};

#[derive(Clone, Debug, Default)]
pub(crate) struct Unshown {
    orders: BTreeMap<OrderNumber, Working>,
    /// Made on first use, as most option series never have such an order.
    files: Option<Box<Files>>,
}

/// A hidden order's place in line: the rank of its price, its arrival and its number.
pub(crate) type HiddenPlace = (i64, u64, OrderNumber);

/// Each pair has one file for each side.
#[derive(Clone, Debug, Default)]
struct Files {
    /// What can trade.
    hidden: [BTreeSet<HiddenPlace>; 2],
    /// The stops that do not trail, the first to be reached first.
    stops: [BTreeSet<(i64, OrderNumber)>; 2],
    trailing: [Trailing; 2],
    pegs: Pegs,
    /// Held orders by their lines, and then by arrival.
    held: BTreeSet<(HeldLine, u64, OrderNumber)>,
    /// Those that are held for another market and have a limit, the highest limit for the side first.
    held_limits: [BTreeSet<(i64, OrderNumber)>; 2],
}

/// Held orders that wait for the same thing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum HeldLine {
    Delivery,
    OddLot,
    /// An announced order, and those that wait for their turn after it.
    Announcement,
    AwayMarket(Side),
}

impl HeldLine {
    fn of(wait: Wait, side: Side) -> Self {
        match wait {
            Wait::Delivery { .. } => Self::Delivery,
            Wait::OddLot(_) => Self::OddLot,
            Wait::Announced | Wait::Turn => Self::Announcement,
            Wait::AwayMarket => Self::AwayMarket(side),
        }
    }
}

fn file<T: Ord>(set: &mut BTreeSet<T>, key: T, is_in: bool) {
    if is_in {
        set.insert(key);
    } else {
        set.remove(&key);
    }
}

/// The distance at which `order` trails, if it is a trailing stop that is waiting.
fn trail_of(order: &Working) -> Option<Price> {
    order.extra.as_ref()?.terms.trail.filter(|_| matches!(order.standing(), Standing::Stop(_)))
}

impl Unshown {
    pub fn is_empty(&self) -> bool {
        self.orders.is_empty()
    }

    pub fn get(&self, number: OrderNumber) -> Option<&Working> {
        self.orders.get(&number)
    }

    /// By number.
    pub fn iter(&self) -> impl Iterator<Item = &Working> {
        self.orders.values()
    }

    pub(super) fn insert(&mut self, order: Working) {
        self.file(&order, true);
        self.orders.insert(order.entry.number, order);
    }

    pub(super) fn remove(&mut self, number: OrderNumber) -> Working {
        let mut order = self.orders.remove(&number).expect("the order is here");
        if let Some(stop) = self.trailed_to(&order) {
            order.extra_mut().terms.stop_price = Some(stop);
        }
        self.file(&order, false);
        order
    }

    /// For a change of size, which no file depends on.
    pub(super) fn entry_mut(&mut self, number: OrderNumber) -> &mut Entry {
        &mut self.orders.get_mut(&number).expect("the order is here").entry
    }

    fn file(&mut self, order: &Working, is_in: bool) {
        let (side, &Entry { number, arrival, .. }) = (order.side, &order.entry);
        let (standing, files) = (order.standing(), self.files.get_or_insert_default());
        if let (Standing::Hidden(_) | Standing::Pegged, Some(price)) = (standing, order.price) {
            file(&mut files.hidden[side.index()], (side.rank(price), arrival, number), is_in);
        }
        if let Some(wait) = order.wait() {
            file(&mut files.held, (HeldLine::of(wait, side.side()), arrival, number), is_in);
            if let (Wait::AwayMarket, Some(limit)) = (wait, order.price) {
                file(&mut files.held_limits[side.index()], (side.rank(limit), number), is_in);
            }
        }
        match (standing, trail_of(order)) {
            (Standing::Pegged, _) => files.pegs.file(order, is_in),
            (Standing::Stop(stop), None) => {
                file(&mut files.stops[side.index()], (side.opposite().rank(stop), number), is_in);
            }
            (Standing::Stop(stop), Some(trail)) if is_in => {
                files.trailing[side.index()].insert(side.side(), number, stop, trail);
            }
            (_, Some(trail)) => files.trailing[side.index()].remove(number, trail),
            _ => {}
        }
    }

    /// The hidden or pegged order on `side` that is next in line after `last`, or else first.
    #[inline]
    pub fn next_hidden(&self, side: BookSide, last: Option<HiddenPlace>) -> Option<HiddenPlace> {
        let hidden = &self.files.as_ref()?.hidden[side.index()];
        match last {
            None => hidden.first().copied(),
            Some(last) => hidden.range((Excluded(last), Unbounded)).next().copied(),
        }
    }

    /// The hidden and pegged orders that can trade on `side`, with their prices, in priority order.
    pub fn hidden(&self, side: BookSide) -> impl Iterator<Item = (Price, &Working)> {
        let places = self.files.iter().flat_map(move |files| &files.hidden[side.index()]);
        places.map(move |&(rank, _, number)| (side.price(rank), &self[number]))
    }

    /// The pegs that might not be at their prices, by number. `followed` gives the price that
    /// those of each kind and side follow, and `lowest` is the lowest that an order may have.
    pub fn pegs_to_move(
        &self,
        followed: impl Fn(Peg, Side) -> Option<i128>,
        lowest: Price,
    ) -> Vec<OrderNumber> {
        self.files.as_ref().map(|files| files.pegs.to_move(followed, lowest)).unwrap_or_default()
    }

    /// The orders in one `line`, the first to be held first.
    pub fn held(&self, line: HeldLine) -> impl Iterator<Item = &Working> {
        let whole = (line, 0, OrderNumber(0))..=(line, u64::MAX, OrderNumber(u64::MAX));
        let places = self.files.iter().flat_map(move |files| files.held.range(whole.clone()));
        places.map(|&(_, _, number)| &self[number])
    }

    /// The orders on `side` that are held for another market, and whose limits fall short of `price`.
    pub fn held_short_of(&self, side: BookSide, price: Price) -> impl Iterator<Item = &Working> {
        let short = (Excluded((side.rank(price), OrderNumber(u64::MAX))), Unbounded);
        let places =
            self.files.iter().flat_map(move |it| it.held_limits[side.index()].range(short));
        places.map(|&(_, number)| &self[number])
    }

    /// Where the stop of `order` stands now, if it is a trailing stop that waits here.
    pub fn trailed_to(&self, order: &Working) -> Option<Price> {
        let (trail, side) = (trail_of(order)?, order.side);
        Some(self.files.as_ref()?.trailing[side.index()].stop(
            side.side(),
            order.entry.number,
            trail,
        ))
    }

    /// Moves the trailing stops on `side` after a trade at `price`, and adds to `reached` all the
    /// stops there that the trade reaches.
    pub fn follow_trade(&mut self, side: BookSide, price: Price, reached: &mut Vec<OrderNumber>) {
        let Some(files) = &mut self.files else { return };
        let last = (side.opposite().rank(price), OrderNumber(u64::MAX));
        reached.extend(files.stops[side.index()].range(..=last).map(|&(_, number)| number));
        files.trailing[side.index()].follow_trade(side.side(), price, reached);
    }
}

impl Index<OrderNumber> for Unshown {
    type Output = Working;

    fn index(&self, number: OrderNumber) -> &Working {
        &self.orders[&number]
    }
}
