//! A part of a whole, kept as its two counts.

use tapebook::Percent;

/// `part` out of `whole`.
///
/// ```
/// use tapebook::Percent;
///
/// let share = tapebook_forensics::Share { part: 40_001, whole: 100_000 };
/// assert_eq!(share.percent(), Some(Percent::new(40)));
/// assert!(share.is_over(Percent::new(40)));
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Share {
    /// What is counted.
    pub part: u128,
    /// What it is counted among.
    pub whole: u128,
}

impl Share {
    /// To the nearest hundredth of a percent, halves up. `None` if the whole is 0.
    pub fn percent(self) -> Option<Percent> {
        let hundredths = (self.part * 10_000 + self.whole / 2).checked_div(self.whole)?;
        Some(Percent::from_nanos(hundredths as i64 * (Percent::new(1).nanos() / 100)))
    }

    /// Whether it is more than `threshold`, before any rounding.
    pub fn is_over(self, threshold: Percent) -> bool {
        let [threshold, all] = [threshold, Percent::ALL].map(|it| it.nanos().max(0) as u128);
        self.part.saturating_mul(all) > self.whole.saturating_mul(threshold)
    }

    pub(crate) fn count(&mut self, amount: u64, is_part: bool) {
        self.whole += u128::from(amount);
        if is_part {
            self.part += u128::from(amount);
        }
    }
}
