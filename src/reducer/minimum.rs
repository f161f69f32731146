//! Fill-or-kill and minimum quantities: how much an order would trade, without trading it.

use std::ops::RangeInclusive;

use super::resting::Place;
use crate::market::Working;
use crate::{Price, Qty, SelfTrade, State};

impl State {
    /// Whether `order` would trade `needed` before it meets its limit, a band, or an order of its
    /// owner's that stops it. This walks the book as the matching loop would.
    #[inline(never)]
    pub(crate) fn can_fill(
        &self,
        order: &Working,
        needed: Qty,
        band: &RangeInclusive<Price>,
    ) -> bool {
        let (ix, other, owner) = (order.instrument(), order.side.opposite(), order.entry.owner);
        let stp = order.terms().and_then(|terms| terms.stp);
        let is_own = |candidate| stp.is_some() && candidate == owner;
        let stops_at_own = stp.is_some_and(|mode| mode != SelfTrade::CancelOldest);
        let mut levels = self.books.levels(other).peekable();
        let hidden = self.market(ix).into_iter().flat_map(|market| market.unshown.hidden(other));
        let (mut hidden, mut found) = (hidden.peekable(), Qty::ZERO);

        while found < needed {
            let next =
                [levels.peek().map(|level| level.price), hidden.peek().map(|&(price, _)| price)];
            let best = next.into_iter().flatten().min_by_key(|&price| other.rank(price));
            let Some(price) = best.filter(|&it| order.reaches(it) && band.contains(&it)) else {
                return false;
            };
            if let Some(level) = levels.next_if(|level| level.price == price) {
                if stp.is_none() && self.market(ix).is_none_or(|it| it.attached.is_empty()) {
                    found += level.qty;
                    continue;
                }
                let is_shared = self.is_shared(ix);
                // Reserves are replenished behind the owner's order, and a shared level meets it first.
                let (mut displayed, mut all) = (Qty::ZERO, Qty::ZERO);
                for resting in self.books.queue(level).map(|slot| self.peek(Place::Shown(slot))) {
                    if !is_own(resting.entry.owner) {
                        displayed += resting.entry.open;
                        all += resting.open;
                    } else if stops_at_own {
                        return !is_shared && found + displayed >= needed;
                    }
                    if found + displayed >= needed && !(stops_at_own && is_shared) {
                        return true;
                    }
                }
                found += all;
            } else if let Some((_, resting)) = hidden.next() {
                if !is_own(resting.entry.owner) {
                    found += resting.entry.open;
                } else if stops_at_own {
                    return false;
                }
            }
        }
        true
    }
}
