//! The pro-rata family, after CME Globex: steps that share an order out among those at one price.

use std::cmp::Reverse;

use crate::accounts::AccountIx;
use crate::book::{BookSide, Level, OrderSlot};
use crate::settings::check_percent;
use crate::{Participant, Percent, Phase, Price, Qty, Rule, SettingsError, State};

/// The steps that come before time priority, in the order of these fields. The default has none.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Allocation {
    /// Whether the order that set the best price goes first.
    pub top_order: bool,
    /// The most that it gets that way, in all.
    pub top_cap: Option<Qty>,
    /// The lead market makers, each with its percentage.
    pub lead_makers: Vec<(Participant, Percent)>,
    /// The percentage that goes in time order.
    pub fifo_percent: Percent,
    /// Whether the rest is shared in proportion to size.
    pub pro_rata: bool,
    /// A share under this becomes 0.
    pub pro_rata_min: Qty,
    /// Whether those who got no such share get one lot each.
    pub leveling: bool,
}

impl Default for Allocation {
    fn default() -> Self {
        Self::FIFO
    }
}

/// The order that set a side's best price.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TopOrder {
    /// Its arrival in its place.
    pub arrival: u64,
    /// What it has been given for being on top.
    pub given: Qty,
}

impl Allocation {
    pub(crate) const FIFO: Self = Self {
        top_order: false,
        top_cap: None,
        lead_makers: Vec::new(),
        fifo_percent: Percent::ZERO,
        pro_rata: false,
        pro_rata_min: Qty(1),
        leveling: false,
    };

    pub(crate) fn is_fifo(&self) -> bool {
        !(self.top_order || self.pro_rata)
            && self.lead_makers.is_empty()
            && self.fifo_percent == Percent::ZERO
    }

    pub(crate) fn validate(&self) -> Result<(), SettingsError> {
        check_percent("fifo_percent", self.fifo_percent)?;
        let mut total = 0;
        for &(_, percent) in &self.lead_makers {
            check_percent("lead_makers", percent)?;
            total += percent.nanos();
            check_percent("lead_makers", Percent::from_nanos(total))?;
        }
        let mut names: Vec<_> = self.lead_makers.iter().map(|(name, _)| name).collect();
        names.sort_unstable();
        if names.windows(2).any(|pair| pair[0] == pair[1]) {
            Err(SettingsError::Twice("lead_makers"))
        } else if self.top_cap == Some(Qty::ZERO) {
            Err(SettingsError::NotPositive("top_cap"))
        } else if self.top_cap.is_some() && !self.top_order {
            Err(SettingsError::Needs("top_cap", "top_order"))
        } else if self.leveling && !self.pro_rata {
            Err(SettingsError::Needs("leveling", "pro_rata"))
        } else {
            Ok(())
        }
    }
}

/// What one step gives to one resting order.
pub(crate) struct Share {
    pub slot: OrderSlot,
    pub qty: Qty,
    pub rule: Rule,
}

/// A displayed order, and how much more it can take.
struct Claim {
    slot: OrderSlot,
    owner: AccountIx,
    arrival: u64,
    size: Qty,
}

/// One quantity being shared out at one price.
struct Sharing {
    /// In time order.
    claims: Vec<Claim>,
    left: Qty,
    lot: u64,
    shares: Vec<Share>,
}

impl Sharing {
    /// Gives the claim `n` up to `qty`, and returns how much that was.
    fn give(&mut self, n: usize, qty: Qty, rule: Rule) -> Qty {
        let claim = &mut self.claims[n];
        let qty = qty.min(claim.size).min(self.left);
        if qty > Qty::ZERO {
            claim.size -= qty;
            self.left -= qty;
            self.shares.push(Share { slot: claim.slot, qty, rule });
        }
        qty
    }

    fn give_by_time(&mut self, mut qty: Qty, rule: Rule, is_entitled: impl Fn(&Claim) -> bool) {
        for n in 0..self.claims.len() {
            if is_entitled(&self.claims[n]) {
                qty -= self.give(n, qty, rule);
            }
        }
    }

    fn whole_lots(&self, qty: u64) -> Qty {
        Qty(qty - qty % self.lot)
    }

    fn top_order(&mut self, top: TopOrder, cap: Option<Qty>) {
        let allowed = cap.map_or(Qty::MAX, |cap| cap - top.given.min(cap));
        self.give_by_time(allowed, Rule::TopOrder, |claim| claim.arrival == top.arrival);
    }

    fn lead_makers(&mut self, makers: impl Iterator<Item = (AccountIx, Percent)>) {
        let base = self.left.0.into();
        for (maker, percent) in makers {
            let qty = self.whole_lots(percent.floor_of(base) as u64);
            self.give_by_time(qty, Rule::LeadMaker, |claim| claim.owner == maker);
        }
    }

    fn fifo_share(&mut self, percent: Percent) {
        let qty = percent.ceil_of(self.left.0.into()) as u64;
        self.give_by_time(
            Qty(qty.div_ceil(self.lot).saturating_mul(self.lot)),
            Rule::FifoShare,
            |_| true,
        );
    }

    /// Returns the claims that got nothing.
    fn pro_rata(&mut self, minimum: Qty) -> Vec<usize> {
        let qty = u128::from(self.left.0);
        let total = self.claims.iter().map(|claim| u128::from(claim.size.0)).sum::<u128>().max(1);
        let claims = 0..self.claims.len();
        let gets_nothing = |n: &usize| {
            let share = self.whole_lots((qty * u128::from(self.claims[*n].size.0) / total) as u64);
            share < minimum || self.give(*n, share, Rule::ProRata) == Qty::ZERO
        };
        claims.filter(gets_nothing).collect()
    }

    fn leveling(&mut self, mut passed_over: Vec<usize>) {
        passed_over.sort_by_key(|&n| Reverse(self.claims[n].size));
        for n in passed_over {
            self.give(n, Qty(self.lot), Rule::Leveling);
        }
    }
}

impl State {
    /// Shares out `qty`, or all that `level` displays if that is less. It changes nothing.
    pub(crate) fn allocate(&self, level: &Level, qty: Qty) -> Vec<Share> {
        let instrument = &self.instruments[level.side.instrument()];
        let steps = &instrument.settings.allocation;
        let claims = self.books.queue(level).map(|slot| {
            let entry = &self.books[slot];
            Claim { slot, owner: entry.owner, arrival: entry.arrival, size: entry.open }
        });
        let (left, lot) = (qty.min(level.qty), instrument.settings.lot.0);
        let mut sharing = Sharing { claims: claims.collect(), left, lot, shares: Vec::new() };

        if let Some(top) = instrument.market.as_ref().and_then(|it| it.top[level.side.index()]) {
            sharing.top_order(top, steps.top_cap);
        }
        let makers = steps.lead_makers.iter();
        sharing.lead_makers(
            makers.filter_map(|(name, share)| Some((self.accounts.find(name)?, *share))),
        );
        if steps.fifo_percent > Percent::ZERO {
            sharing.fifo_share(steps.fifo_percent);
        }
        if steps.pro_rata {
            let passed_over = sharing.pro_rata(steps.pro_rata_min);
            if steps.leveling {
                sharing.leveling(passed_over);
            }
        }
        sharing.give_by_time(Qty::MAX, Rule::PriceTime, |_| true);
        sharing.shares
    }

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
