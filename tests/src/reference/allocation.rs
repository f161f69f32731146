//! Sharing an incoming order out among the displayed orders at one price.

use std::cmp::Reverse;

use tapebook::{Allocation, Percent, Qty, Rule};

use super::{Instrument, Live};

const WHOLE: u128 = Percent::ALL.nanos() as u128;

pub(super) fn has_steps(it: &Allocation) -> bool {
    it.top_order || !it.lead_makers.is_empty() || it.fifo_percent > Percent::ZERO || it.pro_rata
}

struct Sharing {
    /// What each order still displays.
    sizes: Vec<u128>,
    left: u128,
    shares: Vec<(usize, Qty, Rule)>,
}

impl Sharing {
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
    pub(super) fn share_out(&self, line: &[Live], wanted: Qty) -> Vec<(usize, Qty, Rule)> {
        let (steps, lot) = (&self.settings.allocation, u128::from(self.settings.lot.0));
        let sizes = Vec::from_iter(line.iter().map(|order| u128::from(order.shown().0)));
        let left = sizes.iter().sum::<u128>().min(wanted.0.into());
        let mut it = Sharing { sizes, left, shares: Vec::new() };
        let everyone = || 0..line.len();

        for place in everyone().filter(|_| steps.top_order) {
            if let Some(given) = line[place].top {
                let room = steps.top_cap.map_or(u64::MAX, |cap| cap.0.saturating_sub(given.0));
                it.give(place, room.into(), Rule::TopOrder);
            }
        }

        let after_top = it.left;
        for (maker, percent) in &steps.lead_makers {
            let own = everyone().filter(|&place| line[place].name.participant == *maker);
            let share = after_top * percent.nanos() as u128 / WHOLE / lot * lot;
            it.give_in_turn(own, share, Rule::LeadMaker);
        }

        let share = (it.left * steps.fifo_percent.nanos() as u128).div_ceil(WHOLE * lot) * lot;
        it.give_in_turn(everyone(), share, Rule::FifoShare);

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
