//! One quantity being shared out among the orders at one price. Each step is a method of this.

use crate::accounts::AccountIx;
use crate::book::{Entry, Kind};
use crate::reducer::resting::Place;
use crate::{Capacity, Qty, Rule};

/// What one step gives to one resting order.
pub(crate) struct Share {
    pub place: Place,
    pub qty: Qty,
    pub rule: Rule,
}

/// A resting order, and how much more it can take.
#[derive(Clone, Copy)]
pub(crate) struct Claim {
    pub place: Place,
    pub owner: AccountIx,
    pub arrival: u64,
    pub size: Qty,
    pub is_customer: bool,
    pub is_quote: bool,
}

impl Claim {
    #[inline]
    pub fn new(place: Place, entry: &Entry, size: Qty) -> Self {
        let (is_customer, is_quote) =
            (entry.capacity == Capacity::Customer, entry.kind == Kind::Quote);
        Self { place, owner: entry.owner, arrival: entry.arrival, size, is_customer, is_quote }
    }
}

pub(crate) struct Sharing {
    /// In time order.
    pub(super) claims: Vec<Claim>,
    pub(super) lot: u64,
    pub left: Qty,
    pub shares: Vec<Share>,
    /// The reasoning, if it is wanted: each step with the order that it is about.
    steps: Option<Vec<(Option<Place>, String)>>,
}

impl Sharing {
    pub fn new(claims: Vec<Claim>, qty: Qty, lot: Qty, explains: bool) -> Self {
        Self { claims, lot: lot.0, left: qty, shares: Vec::new(), steps: explains.then(Vec::new) }
    }

    pub fn note(&mut self, step: impl FnOnce() -> String) {
        if let Some(steps) = &mut self.steps {
            steps.push((None, step()));
        }
    }

    pub fn take_steps(&mut self) -> Vec<(Option<Place>, String)> {
        self.steps.as_mut().map(std::mem::take).unwrap_or_default()
    }

    /// Gives the claim `n` up to `qty`, for the reason `why`, and returns how much that was.
    #[inline]
    pub(super) fn give(
        &mut self,
        n: usize,
        qty: Qty,
        rule: Rule,
        why: impl FnOnce() -> String,
    ) -> Qty {
        let claim = &mut self.claims[n];
        let (size, qty) = (claim.size, qty.min(claim.size).min(self.left));
        if qty > Qty::ZERO {
            claim.size -= qty;
            self.left -= qty;
            self.shares.push(Share { place: claim.place, qty, rule });
        }
        if let Some(steps) = self.steps.as_mut().filter(|_| size > Qty::ZERO) {
            let step = format!("{}; takes {qty} of its {size}, leaving {}", why(), self.left);
            steps.push((Some(claim.place), step));
        }
        qty
    }

    pub(super) fn give_by_time(
        &mut self,
        mut qty: Qty,
        (rule, why): (Rule, &str),
        is_entitled: impl Fn(&Claim) -> bool,
    ) {
        for n in 0..self.claims.len() {
            if qty == Qty::ZERO || self.left == Qty::ZERO {
                break;
            } else if is_entitled(&self.claims[n]) {
                qty -= self.give(n, qty, rule, || why.to_owned());
            }
        }
    }

    /// `qty`, rounded down to lots.
    pub fn whole_lots(&self, qty: u64) -> Qty {
        Qty(qty - qty % self.lot)
    }

    /// `qty`, rounded up to lots.
    pub(super) fn lots_covering(&self, qty: u64) -> Qty {
        Qty(qty.div_ceil(self.lot).saturating_mul(self.lot))
    }
}
