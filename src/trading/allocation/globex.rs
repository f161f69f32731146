//! The pro-rata family, after CME Globex.

use std::cmp::Reverse;

use super::sharing::{Line, Sharing, whole_lots};
use crate::kernel::Kernel;
use crate::kernel::accounts::AccountIx;
use crate::kernel::book::BookSide;
use crate::{Percent, Phase, Price, Qty, Rule};

/// The order that set a side's best price.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TopOrder {
    /// Its arrival in its place.
    pub arrival: u64,
    /// What it has been given for being on top.
    pub given: Qty,
}

impl Sharing<'_> {
    pub(super) fn top_order(&mut self, top: TopOrder, cap: Option<Qty>) {
        let allowed = cap.map_or(Qty::MAX, |cap| cap - top.given.min(cap));
        if let Some(cap) = cap {
            self.note(|| format!("the top order has had {} of its cap of {cap}", top.given));
        }
        self.give_by_time(
            allowed,
            (Rule::TopOrder, "it set the best price"),
            Line::Arrival(top.arrival),
        );
    }

    pub(super) fn lead_makers(&mut self, makers: impl Iterator<Item = (AccountIx, Percent)>) {
        let base = self.left.0.into();
        for (maker, percent) in makers {
            let qty = self.whole_lots(percent.floor_of(base) as u64);
            self.note(|| {
                format!("a lead market maker gets {percent}% of {base}, rounded down: {qty}")
            });
            self.give_by_time(qty, (Rule::LeadMaker, "a lead market maker's"), Line::Owner(maker));
        }
    }

    pub(super) fn fifo_share(&mut self, percent: Percent) {
        let qty = self.lots_covering(percent.ceil_of(self.left.0.into()) as u64);
        let left = self.left;
        self.note(|| format!("{percent}% of {left}, rounded up, goes by time: {qty}"));
        self.give_by_time(qty, (Rule::FifoShare, "next in time"), Line::All);
    }

    pub(super) fn pro_rata(&mut self, minimum: Qty) {
        let (qty, total, lot) = (self.left.0, self.total().max(1), self.lot);
        let share_of = |size: Qty| {
            whole_lots((u128::from(qty) * u128::from(size.0) / u128::from(total)) as u64, lot)
        };
        self.call_up_largest(|size| share_of(size) >= minimum.max(Qty(1)));
        for n in 0..self.claims.len() {
            let size = self.claims[n].size;
            let share = share_of(size);
            let why = || {
                let short = match share < minimum {
                    true => format!(", under the minimum of {minimum}"),
                    false => String::new(),
                };
                format!("{size}/{total} of {qty}, rounded down, is {share}{short}")
            };
            let given =
                self.give(n, if share < minimum { Qty::ZERO } else { share }, Rule::ProRata, why);
            self.claims[n].has_pro_rata_share = given > Qty::ZERO;
        }
    }

    pub(super) fn leveling(&mut self) {
        let (mut uncovered, lot) = (self.left, Qty(self.lot));
        self.call_up_largest(|size| {
            let is_reached = uncovered > Qty::ZERO;
            uncovered -= uncovered.min(size).min(lot);
            is_reached
        });
        let claims = 0..self.claims.len();
        let mut passed_over =
            Vec::from_iter(claims.filter(|&n| !self.claims[n].has_pro_rata_share));
        passed_over.sort_by_key(|&n| Reverse(self.claims[n].size));
        for n in passed_over {
            self.give(n, lot, Rule::Leveling, || "one lot, as pro-rata gave it nothing".into());
        }
    }
}

impl Kernel {
    /// Makes the order that is about to be displayed at `price` the top order, if it earns that.
    pub(crate) fn claim_top(&mut self, side: BookSide, price: Price, arrival: u64) {
        let ix = side.instrument();
        if self.instruments[ix].settings.allocation.top_order
            && self.phase(ix) == Phase::Continuous
            && self.best(side).is_none_or(|best| side.rank(price) < side.rank(best.price))
        {
            self.market_mut(ix).top[side.index()] = Some(TopOrder { arrival, given: Qty::ZERO });
        }
    }

    pub(super) fn count_top_share(&mut self, side: BookSide, qty: Qty) {
        if let Some(top) = &mut self.market_mut(side.instrument()).top[side.index()] {
            top.given = Qty(top.given.0.saturating_add(qty.0));
        }
    }
}
