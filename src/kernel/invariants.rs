//! What is true of the kernel between commands.
//!
//! The cheap parts are asserted in every build, where a change could break them:
//!
//! - no [`Qty`] overflows, or falls below zero;
//! - a live order has something left, and a displayed one shows something;
//! - one side of a book holds at most [`Qty::MAX`];
//! - a level that empties has no size left;
//! - an order that leaves the book was in its owner's index;
//! - a trade is for something, and is within the incoming order's limit.
//!
//! A broken one is a fault in this crate, never in its input. It panics, so the command that met it
//! is never journaled. [`Kernel::audit`] checks the rest, at the cost of reading the whole state.

use std::collections::BTreeMap;

use super::Kernel;
use super::book::{BookSide, Kind};
use super::instruments::InstrumentIx;
use super::resting::Place;
use super::working::Standing;
use crate::Qty;

type Verdict = Result<(), &'static str>;

fn require(holds: bool, invariant: &'static str) -> Verdict {
    if holds { Ok(()) } else { Err(invariant) }
}

impl Kernel {
    /// The first invariant that does not hold.
    pub(crate) fn audit(&self) -> Verdict {
        let mut live = 0;
        for ix in self.instruments.indices() {
            BookSide::both(ix).into_iter().try_for_each(|side| self.audit_levels(side))?;
            self.orders_in(ix).try_for_each(|place| self.audit_order(place))?;
            self.audit_totals(ix)?;
            let instrument = &self.instruments[ix];
            let is_heard = instrument.is_busy || instrument.feed_account.is_some();
            require(is_heard || !self.has_rulebook(ix), "an instrument with a rulebook is busy")?;
            live += self.orders_in(ix).count();
        }
        let indexed: usize = self.accounts.iter().map(|account| account.live_orders()).sum();
        require(live == indexed, "the accounts hold just the orders that the books do")
    }

    fn audit_levels(&self, side: BookSide) -> Verdict {
        let ranks = || self.levels(side).map(|level| side.rank(level.price));
        require(ranks().is_sorted_by(|a, b| a < b), "levels are in the order of their prices")?;
        let best = self.best(side).map(|level| side.rank(level.price));
        require(best == ranks().next(), "the best level is the first that holds an order")?;
        let is_feed = self.instruments[side.instrument()].feed_account.is_some();
        self.levels(side).try_for_each(|level| {
            let entries = || self.books.queue(level).map(|slot| &self.books[slot]);
            let (count, qty) = (entries().count(), entries().map(|entry| entry.open.0).sum());
            let adds_up = (count, Qty(qty)) == (level.count() as usize, level.qty);
            require(adds_up, "a level's size and count are those of its orders")?;
            let is_in_order = is_feed || entries().is_sorted_by(|a, b| a.arrival < b.arrival);
            require(is_in_order, "a queue is in the order of arrival")
        })
    }

    fn audit_order(&self, place: Place) -> Verdict {
        let order = self.peek(place);
        let (entry, is_shown) = (order.entry, matches!(place, Place::Shown(_)));
        let found = match (entry.kind, is_shown) {
            (Kind::Quote, true) => self.find_quote(entry.owner, order.side).map(Place::Shown),
            (Kind::Quote | Kind::Unnamed, _) => Some(place),
            _ => self.find(entry.owner, &entry.id()),
        };
        require(found == Some(place), "an order can be found by its name")?;
        let belongs = matches!(order.standing(), Standing::Shown(_)) == is_shown;
        require(belongs, "an order stands where its terms put it")?;
        let is_busy = self.instruments[order.side.instrument()].is_busy;
        require(
            is_busy || (is_shown && !entry.has_extra()),
            "only a busy instrument hides anything",
        )
    }

    fn audit_totals(&self, ix: InstrumentIx) -> Verdict {
        let (mut all, mut guarded) = ([Qty::ZERO; 2], BTreeMap::<_, [Qty; 2]>::new());
        for order in self.orders_in(ix).map(|place| self.peek(place)) {
            all[order.side.index()] += order.open;
            if self.accounts[order.entry.owner].guard.is_some() {
                guarded.entry(order.entry.owner).or_default()[order.side.index()] += order.open;
            }
        }
        require(
            all == BookSide::both(ix).map(|side| self.ladder(side).open()),
            "a side's total is that of its orders",
        )?;
        let is_held = |owner| self.ledger.find(owner, ix).open;
        let agrees = |owner| is_held(owner) == guarded.get(&owner).copied().unwrap_or_default();
        require(self.accounts.members().all(agrees), "limits count just the orders that are live")?;
        let has_elected = self.market(ix).is_some_and(|market| !market.elected.is_empty());
        require(!has_elected, "no elected stop is left waiting")
    }
}
