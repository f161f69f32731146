//! ISE Rule 713: public customers, then the Primary Market Maker (PMM), then the rest by size.

use std::cmp::Reverse;

use super::sharing::{Claim, Line, Sharing};
use crate::kernel::book::OrderSlot;
use crate::kernel::resting::Place;
use crate::settings::check_percent;
use crate::{Percent, Qty, Rule, SettingsError};

/// The rights of a Primary Market Maker that is quoting at the best price.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PmmRights {
    /// Its least share beside one other non-customer order or quote.
    pub with_one_other: Percent,
    /// Beside two.
    pub with_two_others: Percent,
    /// Beside more.
    pub with_more_others: Percent,
    /// It takes all of an order of at most this size.
    pub small_order: Qty,
}

impl PmmRights {
    pub(super) const ISE_713: Self = Self {
        with_one_other: Percent::new(60),
        with_two_others: Percent::new(40),
        with_more_others: Percent::new(30),
        small_order: Qty(5),
    };

    pub(super) fn validate(&self) -> Result<(), SettingsError> {
        check_percent("pmm_with_one", self.with_one_other)?;
        check_percent("pmm_with_two", self.with_two_others)?;
        check_percent("pmm_with_more", self.with_more_others)
    }

    /// Supplementary Material .01: the PMM's share beside `others` competitors.
    fn entitlement(&self, others: usize) -> Percent {
        match others {
            0 => Percent::ALL,
            1 => self.with_one_other,
            2 => self.with_two_others,
            _ => self.with_more_others,
        }
    }
}

/// `qty` × `size` ÷ `total`, rounded up.
fn proportion(qty: Qty, size: Qty, total: u64) -> u64 {
    match qty.0.checked_mul(size.0) {
        Some(product) => product.div_ceil(total),
        None => (u128::from(qty.0) * u128::from(size.0)).div_ceil(total.into()) as u64,
    }
}

impl Sharing<'_> {
    /// Rule 713(d): public customers, in time order, in full.
    pub fn customers(&mut self, rule: Rule) {
        self.give_by_time(Qty::MAX, (rule, "a public customer, in time order"), Line::Customers);
    }

    /// Rule 713(e): the PMM's quote, which then has no part in what is left.
    pub(super) fn primary_market_maker(
        &mut self,
        quote: OrderSlot,
        rights: &PmmRights,
        incoming: Qty,
    ) {
        self.call_up([quote].into_iter(), Qty::MAX);
        let Some(n) = self.claims.iter().position(|it| it.place == Place::Shown(quote)) else {
            return;
        };
        if incoming <= rights.small_order {
            self.give(n, Qty::MAX, Rule::PmmSmallOrder, || {
                format!("the PMM, and the order was for {incoming}, at most {}", rights.small_order)
            });
        } else if self.claims[n].size > Qty::ZERO {
            let (left, size) = (self.left, self.claims[n].size);
            let (total, others) = (self.total(), self.contenders() - 1);
            let right = rights.entitlement(others);
            let share = self.lots_covering(
                proportion(left, size, total).max(right.ceil_of(left.0.into()) as u64),
            );
            self.give(n, share, Rule::PmmEntitlement, || {
                format!("the PMM, with {others} others: the greater of {right}% and {size}/{total} of {left} is {share}")
            });
        }
        self.claims[n].size = Qty::ZERO;
    }

    /// The rest, largest first, each in proportion to the size that has not yet had its turn.
    pub fn by_size(&mut self, rule: Rule) {
        if self.left == Qty::ZERO {
            return;
        }
        let (mut total, known) = (self.total(), self.claims.len());
        let (mut claimed, mut indexed) =
            (self.largest_first().peekable(), self.by_size_from_index());
        let mut uncalled = self.next_uncalled(known, &mut indexed);
        let rank = |claim: &Claim| (Reverse(claim.size), claim.arrival);
        while self.left > Qty::ZERO {
            let goes_first =
                |it: &Claim| claimed.peek().is_none_or(|&n| rank(it) < rank(&self.claims[n]));
            let next = match uncalled.filter(goes_first) {
                Some(claim) => {
                    uncalled = self.next_uncalled(known, &mut indexed);
                    Some(self.add(claim))
                }
                None => claimed.next(),
            };
            let Some(n) = next.filter(|&n| self.claims[n].size > Qty::ZERO) else { break };
            let (size, left) = (self.claims[n].size, self.left.min(Qty(total)));
            let share = self.lots_covering(proportion(left, size, total));
            self.give(n, share, rule, || {
                format!("{size}/{total} of {left}, rounded up, is {share}")
            });
            total -= size.0;
        }
        self.sort_claims();
    }

    /// The place of each claim that could get a share, with ties in time order.
    fn largest_first(&mut self) -> impl Iterator<Item = usize> + use<> {
        // One number for each sorts without branches.
        let rank = |(claim, n): (&Claim, u128)| u128::from(!claim.size.0) << 64 | n;
        let mut ranks: Vec<_> = self.claims.iter().zip(0..).map(rank).collect();
        // Shares round up to a lot, so a small order reaches only so many of the largest.
        let reach = self.left.0.div_ceil(self.lot);
        let odd = self.claims.iter().filter(|claim| (1..self.lot).contains(&claim.size.0)).count();
        let reach = usize::try_from(reach).map_or(usize::MAX, |reach| reach.saturating_add(odd));
        if reach < ranks.len() {
            ranks.select_nth_unstable(reach);
            ranks.truncate(reach);
        }
        ranks.sort_unstable();
        self.shares.reserve(ranks.len());
        ranks.into_iter().map(|rank| rank as u64 as usize)
    }
}
