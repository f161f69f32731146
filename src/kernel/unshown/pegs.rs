//! Pegged orders, filed by what it would take to move them.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Bound::{Excluded, Unbounded};

use super::file;
use crate::kernel::working::Working;
use crate::{OrderNumber, Peg, Price, Side};

/// By side, and by whether they follow the midpoint.
#[derive(Clone, Debug, Default)]
pub(super) struct Pegs(BTreeMap<(Side, bool), Followers>);

/// The pegs that follow one price. Prices here are [keen](keen): higher is more aggressive.
#[derive(Clone, Debug, Default)]
struct Followers {
    /// Those under their caps, by the followed price that puts them where they are.
    free: BTreeSet<(i128, OrderNumber)>,
    /// Those at their caps, by the least followed price that keeps them there.
    capped: BTreeSet<(i128, OrderNumber)>,
    /// Those with no price, by their offsets.
    unpriced: BTreeSet<(i128, OrderNumber)>,
}

const FIRST: OrderNumber = OrderNumber(0);
const LAST: OrderNumber = OrderNumber(u64::MAX);

/// A buyer's price as it is, and a seller's negated, so that one rule serves both.
fn keen(side: Side, nanos: impl Into<i128>) -> i128 {
    if side == Side::Buy { nanos.into() } else { -nanos.into() }
}

impl Pegs {
    pub fn file(&mut self, order: &Working, is_in: bool) {
        let Some(extra) = &order.extra else { return };
        let side = order.side.side();
        let followers = self.0.entry((side, extra.terms.peg == Some(Peg::Midpoint))).or_default();
        let offset = i128::from(extra.terms.peg_offset.unwrap_or_default().nanos());
        let set = match order.price {
            None => &mut followers.unpriced,
            price if price == extra.cap => &mut followers.capped,
            _ => &mut followers.free,
        };
        let price = order.price.map_or(0, |price| keen(side, price.nanos()));
        file(set, (price + offset, order.entry.number), is_in);
    }

    pub fn to_move(
        &self,
        followed: impl Fn(Peg, Side) -> Option<i128>,
        lowest: Price,
    ) -> Vec<OrderNumber> {
        let mut found = Vec::new();
        for (&(side, is_midpoint), Followers { free, capped, unpriced }) in &self.0 {
            let Some(now) = followed(if is_midpoint { Peg::Midpoint } else { Peg::Primary }, side)
            else {
                found.extend(free.iter().chain(capped).map(|&(_, number)| number));
                continue;
            };
            let now = keen(side, now);
            let above = (Excluded((now, LAST)), Unbounded);
            // Any larger offset would put the order past the least keen price that there is.
            let most = now - keen(side, if side == Side::Buy { lowest.nanos() } else { i64::MAX });
            let moving = free.range(..(now, FIRST)).chain(free.range(above));
            let moving = moving.chain(capped.range(above)).chain(unpriced.range(..=(most, LAST)));
            found.extend(moving.map(|&(_, number)| number));
        }
        found.sort_unstable();
        found
    }
}
