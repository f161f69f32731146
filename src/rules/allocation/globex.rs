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
        if let Some(cap) = cap {
            self.note(|| format!("the top order has had {} of its cap of {cap}", top.given));
        }
        self.give_by_time(allowed, (Rule::TopOrder, "it set the best price"), |claim| {
            claim.arrival == top.arrival
        });
    }

    pub(super) fn lead_makers(&mut self, makers: impl Iterator<Item = (AccountIx, Percent)>) {
        let base = self.left.0.into();
        for (maker, percent) in makers {
            let qty = self.whole_lots(percent.floor_of(base) as u64);
            self.note(|| {
                format!("a lead market maker gets {percent}% of {base}, rounded down: {qty}")
            });
            self.give_by_time(qty, (Rule::LeadMaker, "a lead market maker's"), |claim| {
                claim.owner == maker
            });
        }
    }

    pub(super) fn fifo_share(&mut self, percent: Percent) {
        let qty = self.lots_covering(percent.ceil_of(self.left.0.into()) as u64);
        let left = self.left;
        self.note(|| format!("{percent}% of {left}, rounded up, goes by time: {qty}"));
        self.give_by_time(qty, (Rule::FifoShare, "next in time"), |_| true);
    }

    /// Returns the claims that got nothing.
    pub(super) fn pro_rata(&mut self, minimum: Qty) -> Vec<usize> {
        let qty = u128::from(self.left.0);
        let total = self.claims.iter().map(|claim| u128::from(claim.size.0)).sum::<u128>().max(1);
        let claims = 0..self.claims.len();
        let gets_nothing = |n: &usize| {
            let size = self.claims[*n].size;
            let share = self.whole_lots((qty * u128::from(size.0) / total) as u64);
            let why = || {
                let short = if share < minimum {
                    format!(", under the minimum of {minimum}")
                } else {
                    String::new()
                };
                format!("{size}/{total} of {qty}, rounded down, is {share}{short}")
            };
            self.give(*n, if share < minimum { Qty::ZERO } else { share }, Rule::ProRata, why)
                == Qty::ZERO
        };
        claims.filter(gets_nothing).collect()
    }

    pub(super) fn leveling(&mut self, mut passed_over: Vec<usize>) {
        passed_over.sort_by_key(|&n| Reverse(self.claims[n].size));
        for n in passed_over {
            self.give(n, Qty(self.lot), Rule::Leveling, || {
                "one lot, as pro-rata gave it nothing".into()
            });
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
