//! Settings that an instrument trades under, and the checks of one size or price against them.

use std::ops::Deref;

use super::tick::TickTest;
use crate::{Price, Qty, Reason, Settings};

/// [`Settings`] that have been validated, with what is worked out from them once.
#[derive(Debug)]
pub(crate) struct InForce {
    settings: Settings,
    tick_test: TickTest,
}

impl Deref for InForce {
    type Target = Settings;

    #[inline(always)]
    fn deref(&self) -> &Settings {
        &self.settings
    }
}

impl InForce {
    pub const fn new(settings: Settings) -> Self {
        Self { tick_test: TickTest::new(settings.tick), settings }
    }

    /// For a size that may be absent, or 0.
    #[inline]
    pub fn check_lot(&self, qty: Option<Qty>) -> Result<(), Reason> {
        qty.filter(|&qty| qty > Qty::ZERO).map_or(Ok(()), |qty| self.check_qty(qty))
    }

    /// A price that is not above zero outranks one that is off the tick, whichever comes first.
    #[inline(always)]
    pub fn check_prices(&self, [first, second]: [Option<Price>; 2]) -> Result<(), Reason> {
        first.map_or(Ok(()), |price| self.check_sign(price))?;
        second.map_or(Ok(()), |price| self.check_sign(price))?;
        first.map_or(Ok(()), |price| self.check_tick(price))?;
        second.map_or(Ok(()), |price| self.check_tick(price))
    }

    #[inline]
    pub fn check_qty(&self, qty: Qty) -> Result<(), Reason> {
        if qty == Qty::ZERO {
            Err(Reason::ZeroQuantity)
        } else if self.lot > Qty(1) && !qty.0.is_multiple_of(self.lot.0) {
            Err(Reason::OffLot { qty, lot: self.lot })
        } else {
            Ok(())
        }
    }

    #[inline]
    pub fn check_price(&self, price: Price) -> Result<(), Reason> {
        self.check_prices([Some(price), None])
    }

    #[inline]
    fn check_sign(&self, price: Price) -> Result<(), Reason> {
        if self.allows(price) { Ok(()) } else { Err(Reason::PriceNotPositive(price)) }
    }

    #[inline]
    pub fn check_tick(&self, price: Price) -> Result<(), Reason> {
        if self.tick_test.divides(price) {
            Ok(())
        } else {
            Err(Reason::OffTick { price, tick: self.tick })
        }
    }
}
