//! The figures that SuperMontage's rules name, and which of them can work together.

use std::time::Duration;

use crate::settings::{CENT, check_duration};
use crate::{Penalty, Price, Qty, Settings, SettingsError};

/// The figures that SuperMontage's rules name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Montage {
    /// Whether any of these rules apply.
    pub is_on: bool,
    /// The largest order.
    pub max_order_qty: Qty,
    /// What is added from a reserve whose order names no size.
    pub default_refresh: Qty,
    /// How long a delivery waits for its answer.
    pub delivery_timeout: Duration,
    /// What happens to a market maker that leaves a side empty.
    pub penalty: Penalty,
    /// How long it may do so before it is requoted.
    pub penalty_wait: Duration,
    /// How long it is closed, under the earlier rule.
    pub penalty_close: Duration,
    /// How much worse a penalty quote is, and the least that it may be.
    pub penalty_step: Price,
    /// Whether odd lots go round the market makers, as they did before they were integrated.
    pub odd_lot_rotation: bool,
    /// The time between two odd lots for one market maker.
    pub odd_lot_interval: Duration,
    /// The time between two odd lots from one participant.
    pub odd_lot_entry: Duration,
    /// How long before the open Trade-or-Move applies.
    pub trade_or_move: Option<Duration>,
    /// The shares that its messages must come to.
    pub trade_or_move_qty: Qty,
    /// The time to send them, and to answer one.
    pub trade_or_move_wait: Duration,
}

impl Montage {
    pub(crate) const OFF: Self = Self {
        is_on: false,
        max_order_qty: Qty(999_999),
        default_refresh: Qty(100),
        delivery_timeout: Duration::from_secs(30),
        penalty: Penalty::Requote,
        penalty_wait: Duration::from_secs(30),
        penalty_close: Duration::from_secs(3 * 60),
        penalty_step: CENT,
        odd_lot_rotation: false,
        odd_lot_interval: Duration::from_secs(5),
        odd_lot_entry: Duration::from_secs(1),
        trade_or_move: Some(Duration::from_secs(10 * 60)),
        trade_or_move_qty: Qty(5_000),
        trade_or_move_wait: Duration::from_secs(30),
    };

    pub(crate) fn validate(&self, settings: &Settings) -> Result<(), SettingsError> {
        check_duration("delivery_timeout", self.delivery_timeout)?;
        check_duration("penalty_wait", self.penalty_wait)?;
        check_duration("penalty_close", self.penalty_close)?;
        check_duration("odd_lot_interval", self.odd_lot_interval)?;
        check_duration("odd_lot_entry", self.odd_lot_entry)?;
        check_duration("trade_or_move", self.trade_or_move)?;
        check_duration("trade_or_move_wait", self.trade_or_move_wait)?;
        // It bounds how often one order can set off Auto Quote Refresh.
        let most = settings.round_lot.0.saturating_mul(100_000);
        if self.penalty_step <= Price::ZERO {
            Err(SettingsError::NotPositive("penalty_step"))
        } else if !self.is_on {
            Ok(())
        } else if !(1..=most).contains(&self.max_order_qty.0) {
            Err(SettingsError::Range("max_order_qty", most))
        } else if self.default_refresh < settings.round_lot {
            Err(SettingsError::Needs("default_refresh", "to be at least the round_lot"))
        } else if settings.lot != Qty(1) || settings.negative_prices {
            Err(SettingsError::Needs("montage", "a lot of 1 and no negative_prices"))
        } else {
            Ok(())
        }
    }
}
