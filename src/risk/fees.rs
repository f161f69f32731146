//! Maker and taker fees.

use super::valuation::value;
use crate::settings::check_percent;
use crate::{Fees, Money, Percent, Price, Qty, SettingsError, Side};

/// What the two sides of a trade pay. A negative rate is a rebate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FeeRates {
    /// The resting order, for each share or contract.
    pub maker_fee: Price,
    /// The incoming order, or either side in an auction, for each share or contract.
    pub taker_fee: Price,
    /// The resting order, of the trade's value.
    pub maker_fee_percent: Percent,
    /// The incoming order, or either side in an auction, of the trade's value.
    pub taker_fee_percent: Percent,
}

impl FeeRates {
    pub(crate) const NONE: Self = Self {
        maker_fee: Price::ZERO,
        taker_fee: Price::ZERO,
        maker_fee_percent: Percent::ZERO,
        taker_fee_percent: Percent::ZERO,
    };

    pub(crate) fn validate(&self) -> Result<(), SettingsError> {
        let size = |percent: Percent| Percent::from_nanos(percent.nanos().saturating_abs());
        check_percent("maker_fee_percent", size(self.maker_fee_percent))?;
        check_percent("taker_fee_percent", size(self.taker_fee_percent))
    }

    #[inline]
    pub(crate) fn on(&self, price: Price, qty: Qty, aggressor: Option<Side>) -> Option<Box<Fees>> {
        (*self != Self::NONE).then(|| self.work_out(price, qty, aggressor))
    }

    #[inline(never)]
    fn work_out(&self, price: Price, qty: Qty, aggressor: Option<Side>) -> Box<Fees> {
        let fee = |side: Side| {
            let (each, percent) = match aggressor == Some(side.opposite()) {
                true => (self.maker_fee, self.maker_fee_percent),
                false => (self.taker_fee, self.taker_fee_percent),
            };
            let share = percent.ceil_of(value(price, qty).nanos());
            Money::of(each, qty).plus(Money::from_nanos(share))
        };
        Box::new(Fees { buyer: fee(Side::Buy), seller: fee(Side::Sell) })
    }
}
