//! The one walk of the book: who is next in line. Trading takes the first step of it again after
//! each trade, and fill-or-kill follows it on without trading.

use super::Kernel;
use super::book::{BookSide, OrderSlot};
use super::indexes::LONG_SCAN;
use super::resting::Place;
use super::unshown::HiddenPlace;
use super::working::Working;
use crate::{Price, Qty, SelfTrade};

/// A resting order whose turn has come.
#[derive(Clone, Copy)]
pub(crate) struct Turn {
    pub price: Price,
    pub place: Place,
}

/// The resting orders that an incoming one can reach: best price first, and at each price those
/// that are displayed and then those that are hidden, each by time.
pub(crate) struct Walk<'a> {
    kernel: &'a Kernel,
    /// The side of the resting orders.
    side: BookSide,
    limit: Option<Price>,
    last_shown: Option<OrderSlot>,
    last_hidden: Option<HiddenPlace>,
}

impl Iterator for Walk<'_> {
    type Item = Turn;

    #[inline(always)]
    fn next(&mut self) -> Option<Turn> {
        let (books, side) = (&self.kernel.books, self.side);
        let shown = match self.last_shown {
            None => self.kernel.best(side).map(|level| (level.price, level.head)),
            Some(last) => self.kernel.behind(last).map(|slot| (books.level_of(slot).price, slot)),
        };
        let market = self.kernel.busy_market(side.instrument());
        let turn = match market.and_then(|it| it.unshown.next_hidden(side, self.last_hidden)) {
            Some(hidden @ (rank, _, number)) if shown.is_none_or(|it| rank < side.rank(it.0)) => {
                self.last_hidden = Some(hidden);
                Turn { price: side.price(rank), place: Place::Unshown(side.instrument(), number) }
            }
            _ => {
                let (price, slot) = shown?;
                self.last_shown = Some(slot);
                Turn { price, place: Place::Shown(slot) }
            }
        };
        side.opposite().reaches(self.limit, turn.price).then_some(turn)
    }
}

impl Kernel {
    /// The orders that one on `side` with `limit` would meet.
    #[inline(always)]
    pub(crate) fn walk(&self, side: BookSide, limit: Option<Price>) -> Walk<'_> {
        Walk { kernel: self, side: side.opposite(), limit, last_shown: None, last_hidden: None }
    }

    /// Whether `order` would trade `needed` before it meets `limit`, a band, or an order of its
    /// owner's that stops it.
    #[inline(never)]
    pub(super) fn can_fill(&mut self, order: &Working, needed: Qty, limit: Option<Price>) -> bool {
        let (other, band) = (order.side.opposite(), self.band(order.instrument()));
        let edge = band.edge_for(order.side.side());
        let worst = limit.filter(|&limit| other.rank(limit) < other.rank(edge)).unwrap_or(edge);
        if self.most_within(other, worst) < needed {
            return false;
        }
        let mut steps = 0;
        let turns = self.walk(order.side, limit).take_while(|turn| band.contains(turn.price));
        let fills = self.adds_up_to(needed, order, turns.inspect(|_| steps += 1));
        if !fills && steps >= LONG_SCAN {
            self.index_depth(other, steps);
        }
        fills
    }

    fn adds_up_to(&self, needed: Qty, order: &Working, turns: impl Iterator<Item = Turn>) -> bool {
        // A reserve is replenished at the back of its queue, and so counts only once that is passed.
        let (mut found, mut reserves, mut queue) = (Qty::ZERO, Qty::ZERO, None);
        for turn in turns {
            let shown_at = matches!(turn.place, Place::Shown(_)).then_some(turn.price);
            let is_head = std::mem::replace(&mut queue, shown_at) != shown_at;
            if is_head {
                found += std::mem::take(&mut reserves);
            }
            if found >= needed {
                return true;
            }
            let is_shared = is_head && self.is_shared(order.instrument(), turn);
            let resting = self.peek(turn.place);
            match self.self_trade(order, turn, is_shared) {
                Some((SelfTrade::CancelOldest, own)) if own == turn.place => {}
                Some((SelfTrade::CancelOldest, _)) | None => {
                    found += resting.entry.open;
                    reserves += resting.open - resting.entry.open;
                }
                Some(_) => return false,
            }
        }
        found + reserves >= needed
    }
}
