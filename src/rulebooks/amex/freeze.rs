//! While an order is announced, no one in the quote opposite may withdraw or change, but to improve.

use super::Amex;
use crate::kernel::book::BookSide;
use crate::kernel::checks::Known;
use crate::kernel::resting::{LiveOrder, Place};
use crate::kernel::working::Standing;
use crate::kernel::{Kernel, quotes};
use crate::{Price, Qty, Quote, Reason};

impl Amex {
    fn is_frozen(&self, order: LiveOrder<'_>) -> bool {
        self.announcement(order.side.instrument()).is_some_and(|announcement| {
            order.side.side() != announcement.side
                && order.standing() == Standing::Shown(announcement.price)
                && order.entry.arrival <= announcement.arrival
        })
    }

    /// Fails if `order` is frozen, unless this `price` improves it and this `open` size is no less.
    pub(super) fn check_change(
        &self,
        order: LiveOrder<'_>,
        price: Option<Price>,
        open: Option<Qty>,
    ) -> Result<(), Reason> {
        let rank = |price: Option<Price>| price.map(|price| order.side.rank(price));
        let improves = price.is_some()
            && rank(price) < rank(order.price)
            && open.is_none_or(|open| open >= order.open);
        if self.is_frozen(order) && !improves { Err(Reason::Frozen) } else { Ok(()) }
    }

    /// A quote may not worsen its frozen side, nor take the frozen quote from the announced order.
    pub(super) fn check_quote(
        &self,
        kernel: &Kernel,
        quote: &Quote,
        known: Known,
    ) -> Result<(), Reason> {
        let announced = known.listed.and_then(|ix| Some((ix, self.announcement(ix)?)));
        let Some((ix, announcement)) = announced else { return Ok(()) };
        for (side, new) in quotes::sides(quote) {
            let book_side = BookSide::new(ix, side);
            if side == announcement.side && new.qty > Qty::ZERO {
                kernel.check_passive(book_side, Some(new.price)).map_err(|_| Reason::Frozen)?;
            }
            let old = known.owner.and_then(|owner| kernel.find_quote(owner, book_side));
            let old = old.map(|old| kernel.peek(Place::Shown(old)));
            if let Some(old) = old.filter(|old| (old.price, old.open) != (Some(new.price), new.qty))
            {
                self.check_change(old, Some(new.price), Some(new.qty))?;
            }
        }
        Ok(())
    }
}
