//! Sharing an incoming order out among the displayed orders at one price.

use std::cmp::Reverse;

use tapebook::{Allocation, Percent, PmmRights, Qty, Rule};

use super::{Instrument, Live};

pub(super) const WHOLE: u128 = Percent::ALL.nanos() as u128;

pub(super) fn has_steps(it: &Allocation) -> bool {
    it.top_order
        || !it.lead_makers.is_empty()
        || it.fifo_percent > Percent::ZERO
        || it.pro_rata
        || it.customer_priority
        || it.size_pro_rata
}

pub(super) struct Sharing {
    /// What each order can still take.
    sizes: Vec<u128>,
    left: u128,
    lot: u128,
    pub shares: Vec<(usize, Qty, Rule)>,
}

impl Sharing {
    pub fn new(sizes: impl Iterator<Item = Qty>, wanted: Qty, lot: u128) -> Self {
        let sizes = Vec::from_iter(sizes.map(|size| u128::from(size.0)));
        let left = sizes.iter().sum::<u128>().min(wanted.0.into());
        Self { sizes, left, lot, shares: Vec::new() }
    }

    pub fn customers(&mut self, line: &[Live], rule: Rule) {
        self.give_in_turn((0..line.len()).filter(|&it| line[it].is_customer()), self.left, rule);
    }

    /// ISE Rule 713: the largest first, each its part of what is left, rounded up.
    pub fn by_size(&mut self, rule: Rule) {
        let mut places = Vec::from_iter((0..self.sizes.len()).filter(|&it| self.sizes[it] > 0));
        places.sort_by_key(|&place| Reverse(self.sizes[place]));
        for (done, &place) in places.iter().enumerate() {
            let size_left: u128 = places[done..].iter().map(|&it| self.sizes[it]).sum();
            self.give(place, self.rounded_up(self.left * self.sizes[place], size_left), rule);
        }
    }

    /// ISE Rule 713: the quote at `place` takes its due, and no part in what follows.
    fn primary_market_maker(&mut self, place: usize, rights: &PmmRights, incoming: Qty) {
        let others = (0..self.sizes.len()).filter(|&it| it != place && self.sizes[it] > 0);
        let percent = match others.count() {
            0 => Percent::ALL,
            1 => rights.with_one_other,
            2 => rights.with_two_others,
            _ => rights.with_more_others,
        };
        if incoming <= rights.small_order {
            self.give(place, self.left, Rule::PmmSmallOrder);
        } else if self.left > 0 {
            let by_size = self.rounded_up(self.left * self.sizes[place], self.sizes.iter().sum());
            let by_right = self.rounded_up(self.left * percent.nanos() as u128, WHOLE);
            self.give(place, by_size.max(by_right), Rule::PmmEntitlement);
        }
        self.sizes[place] = 0;
    }

    fn rounded_up(&self, dividend: u128, divisor: u128) -> u128 {
        dividend.div_ceil(divisor).next_multiple_of(self.lot)
    }

    fn give(&mut self, place: usize, most: u128, rule: Rule) -> u128 {
        let share = most.min(self.sizes[place]).min(self.left);
        if share > 0 {
            self.sizes[place] -= share;
            self.left -= share;
            self.shares.push((place, Qty(share as u64), rule));
        }
        share
    }

    fn give_in_turn(&mut self, places: impl Iterator<Item = usize>, mut most: u128, rule: Rule) {
        places.for_each(|place| most -= self.give(place, most, rule));
    }
}

impl Instrument {
    /// Each trade's place in `line`, size and step.
    ///
    /// `incoming` is the size that the order came in with, if this was the best price then.
    pub(super) fn share_out(
        &self,
        line: &[Live],
        wanted: Qty,
        incoming: Option<Qty>,
    ) -> Vec<(usize, Qty, Rule)> {
        let (steps, lot) = (&self.settings.allocation, u128::from(self.settings.lot.0));
        let mut it = Sharing::new(line.iter().map(Live::shown), wanted, lot);
        let everyone = || 0..line.len();

        if steps.customer_priority {
            it.customers(line, Rule::CustomerPriority);
        }

        for place in everyone().filter(|_| steps.top_order) {
            if let Some(given) = line[place].top {
                let room = steps.top_cap.map_or(u64::MAX, |cap| cap.0.saturating_sub(given.0));
                it.give(place, room.into(), Rule::TopOrder);
            }
        }

        let is_primary = |order: &Live| {
            order.is_quote() && steps.primary_market_maker.as_ref() == Some(&order.name.participant)
        };
        if let Some((place, incoming)) = line.iter().position(is_primary).zip(incoming) {
            it.primary_market_maker(place, &steps.pmm, incoming);
        }

        let after_top = it.left;
        for (maker, percent) in &steps.lead_makers {
            let own = everyone().filter(|&place| line[place].name.participant == *maker);
            let share = after_top * percent.nanos() as u128 / WHOLE / lot * lot;
            it.give_in_turn(own, share, Rule::LeadMaker);
        }

        let share = (it.left * steps.fifo_percent.nanos() as u128).div_ceil(WHOLE * lot) * lot;
        it.give_in_turn(everyone(), share, Rule::FifoShare);

        if steps.size_pro_rata {
            it.by_size(Rule::SizeProRata);
        }

        let (pool, sum) = (it.left, it.sizes.iter().sum::<u128>());
        let mut passed_over = Vec::new();
        for place in everyone().filter(|_| steps.pro_rata && pool > 0) {
            let share = pool * it.sizes[place] / sum / lot * lot;
            if share < steps.pro_rata_min.0.into() || it.give(place, share, Rule::ProRata) == 0 {
                passed_over.push(place);
            }
        }

        passed_over.sort_by_key(|&place| Reverse(it.sizes[place]));
        for place in passed_over.into_iter().filter(|_| steps.leveling) {
            it.give(place, lot, Rule::Leveling);
        }

        it.give_in_turn(everyone(), it.left, Rule::PriceTime);
        it.shares
    }
}
