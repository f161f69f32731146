//! The depository's thresholds and cutoffs.

use crate::settings::check_percent;
use crate::{Money, Percent, SettingsError, TimeOfDay};

const MILLION: i128 = 1_000_000 * 1_000_000_000;

/// Which items wait for their receivers, and until when. `None` turns a setting off.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DepositorySettings {
    /// A delivery for this much or more needs approval.
    pub delivery_threshold: Option<Money>,
    /// So does a payment order for this much or more.
    pub payment_threshold: Option<Money>,
    /// So does a delivery for this much or more over its market value.
    pub overvalued_percent: Option<Percent>,
    /// So does every delivery against payment and payment order from this local time.
    pub late_cutoff: Option<TimeOfDay>,
    /// When blocked items are dropped.
    pub recycle_cutoff: Option<TimeOfDay>,
    /// When unapproved items are dropped, and the day closes. Without one, that is at midnight.
    pub approval_cutoff: Option<TimeOfDay>,
}

impl Default for DepositorySettings {
    fn default() -> Self {
        Self {
            delivery_threshold: Some(Money::from_nanos(15 * MILLION)),
            payment_threshold: Some(Money::from_nanos(MILLION)),
            overvalued_percent: Some(Percent::new(50)),
            late_cutoff: Some(TimeOfDay::constant(15, 0, 0, 0)),
            recycle_cutoff: Some(TimeOfDay::constant(15, 10, 0, 0)),
            approval_cutoff: Some(TimeOfDay::constant(15, 30, 0, 0)),
        }
    }
}

impl DepositorySettings {
    /// Checks that the settings can work together.
    ///
    /// # Errors
    /// With the first that cannot.
    pub fn validate(&self) -> Result<(), SettingsError> {
        for (key, threshold) in [
            ("delivery_threshold", self.delivery_threshold),
            ("payment_threshold", self.payment_threshold),
        ] {
            if threshold.is_some_and(|it| it <= Money::ZERO) {
                return Err(SettingsError::NotPositive(key));
            }
        }
        check_percent("overvalued_percent", self.overvalued_percent)?;
        let late = ("late_cutoff", self.late_cutoff);
        let recycle = ("recycle_cutoff", self.recycle_cutoff);
        let approval = ("approval_cutoff", self.approval_cutoff);
        for (first, second) in [(late, recycle), (recycle, approval), (late, approval)] {
            if first.1.zip(second.1).is_some_and(|(first, second)| first > second) {
                return Err(SettingsError::After(first.0, second.0));
            }
        }
        Ok(())
    }
}
