//! The one valuation of an order or a trade. Limits and fees both use it.

use super::limits::Commitment;
use crate::kernel::Kernel;
use crate::kernel::book::BookSide;
use crate::kernel::instruments::InstrumentIx;
use crate::{Money, Price, Qty};

/// What `qty` is worth at `price`. A negative price counts as its opposite does.
#[inline]
pub(super) fn value(price: Price, qty: Qty) -> Money {
    Money::from_nanos(Money::of(price, qty).nanos().abs())
}

impl Kernel {
    /// What an order is worth: at its own price, or else at the best that it would meet, or else at
    /// the reference price. `None` if there is none of those.
    #[inline]
    pub(super) fn value_of(
        &self,
        order: &Commitment,
        listed: Option<InstrumentIx>,
    ) -> Option<Money> {
        let at_market = |ix| {
            let best = self.best(BookSide::new(ix, order.side.opposite()));
            best.map(|level| level.price).or(self.reference_price(ix))
        };
        Some(value(order.price.or_else(|| at_market(listed?))?, order.qty))
    }
}
