//! The pro-rata family, after CME Globex.

use std::cmp::Reverse;

use super::Sharing;
use crate::accounts::AccountIx;
use crate::book::BookSide;
use crate::{Percent, Phase, Price, Qty, Rule, State};

/// The order that set a side's best price.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TopOrder {
    /// Its arrival in its place.
    pub arrival: u64,
    /// What it has been given for being on top.
    pub given: Qty,
}

impl Sharing {
    pub(super) fn top_order(&mut self, top: TopOrder, cap: Option<Qty>) {
        let allowed = cap.map_or(Qty::MAX, |cap| cap - top.given.min(cap));
        self.give_by_time(allowed, Rule::TopOrder, |claim| claim.arrival == top.arrival);
    }

    pub(super) fn lead_makers(&mut self, makers: impl Iterator<Item = (AccountIx, Percent)>) {
        let base = self.left.0.into();
        for (maker, percent) in makers {
            let qty = self.whole_lots(percent.floor_of(base) as u64);
            self.give_by_time(qty, Rule::LeadMaker, |claim| claim.owner == maker);
        }
    }

    pub(super) fn fifo_share(&mut self, percent: Percent) {
        let qty = self.lots_covering(percent.ceil_of(self.left.0.into()) as u64);
        self.give_by_time(qty, Rule::FifoShare, |_| true);
    }

    /// Returns the claims that got nothing.
    pub(super) fn pro_rata(&mut self, minimum: Qty) -> Vec<usize> {
        let qty = u128::from(self.left.0);
        let total = self.claims.iter().map(|claim| u128::from(claim.size.0)).sum::<u128>().max(1);
        let claims = 0..self.claims.len();
        let gets_nothing = |n: &usize| {
            let share = self.whole_lots((qty * u128::from(self.claims[*n].size.0) / total) as u64);
            share < minimum || self.give(*n, share, Rule::ProRata) == Qty::ZERO
        };
        claims.filter(gets_nothing).collect()
    }

    pub(super) fn leveling(&mut self, mut passed_over: Vec<usize>) {
        passed_over.sort_by_key(|&n| Reverse(self.claims[n].size));
        for n in passed_over {
            self.give(n, Qty(self.lot), Rule::Leveling);
        }
    }
}

impl State {
    /// Makes the order that is about to be displayed at `price` the top order, if it earns that.
    pub(crate) fn claim_top(&mut self, side: BookSide, price: Price, arrival: u64) {
        let ix = side.instrument();
        if self.instruments[ix].settings.allocation.top_order
            && self.phase(ix) == Phase::Continuous
            && self.books.best(side).is_none_or(|best| side.rank(price) < side.rank(best.price))
        {
            self.market_mut(ix).top[side.index()] = Some(TopOrder { arrival, given: Qty::ZERO });
        }
    }

    pub(crate) fn count_top_share(&mut self, side: BookSide, qty: Qty) {
        if let Some(top) = &mut self.market_mut(side.instrument()).top[side.index()] {
            top.given = Qty(top.given.0.saturating_add(qty.0));
        }
    }
}
