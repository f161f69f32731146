//! Lengths of time: `30s`, `5 min`, `1h30m`, `0:05:00`, or a number of seconds.

use std::fmt;
use std::time::Duration;

use super::{DecimalMark, Numbers, ValueError};

const SECOND: u128 = 1_000_000_000;

/// Largest first, each in nanoseconds. The first name is the one that is written.
const UNITS: &[(u128, &[&str])] = &[
    (3600 * SECOND, &["h", "hr", "hrs", "hour", "hours"]),
    (60 * SECOND, &["m", "min", "mins", "minute", "minutes"]),
    (SECOND, &["s", "sec", "secs", "second", "seconds"]),
    (1_000_000, &["ms", "millisecond", "milliseconds"]),
    (1_000, &["us", "µs", "microsecond", "microseconds"]),
    (1, &["ns", "nanosecond", "nanoseconds"]),
];

/// Read, but never written: a rule's day is not always 24 hours.
const DAYS: (u128, &[&str]) = (24 * 3600 * SECOND, &["d", "day", "days"]);

fn malformed() -> ValueError {
    ValueError::new("expected a length of time, such as 30s, 5m, 2h or 250ms")
}

/// Reads a length of time: `30s`, `5 min`, `1h30m`, `0:05:00`, `1d`, or a number of seconds.
///
/// # Errors
/// If it is none of those.
///
/// ```
/// assert_eq!(tapebook_text::parse_length("1h 30 min")?.as_secs(), 5400);
/// # Ok::<(), tapebook_text::ValueError>(())
/// ```
pub fn parse_length(text: &str) -> Result<Duration, ValueError> {
    Numbers::new(Some(DecimalMark::Point)).length(text.trim())
}

impl Numbers {
    pub fn length(&mut self, text: &str) -> Result<Duration, ValueError> {
        let nanos = match text.split(':').collect::<Vec<_>>()[..] {
            [hours, minutes, seconds] => self.sum(&format!("{hours}h{minutes}m{seconds}s"))?,
            _ if text.ends_with(char::is_alphabetic) => self.sum(text)?,
            _ => self.amount(text, SECOND)?,
        };
        let seconds = u64::try_from(nanos / SECOND).map_err(|_| malformed())?;
        Ok(Duration::new(seconds, (nanos % SECOND) as u32))
    }

    /// The nanoseconds in a run of numbers, each with its unit.
    fn sum(&mut self, mut text: &str) -> Result<u128, ValueError> {
        let mut nanos = 0_u128;
        while !text.is_empty() {
            let (number, rest) =
                text.split_at(text.find(char::is_alphabetic).ok_or_else(malformed)?);
            text = rest.trim_start_matches(char::is_alphabetic);
            let typed = &rest[..rest.len() - text.len()];
            let is_typed = |name: &&str| name.eq_ignore_ascii_case(typed);
            let unit = UNITS.iter().chain([&DAYS]).find(|(_, names)| names.iter().any(is_typed));
            nanos =
                nanos.saturating_add(self.amount(number.trim(), unit.ok_or_else(malformed)?.0)?);
        }
        Ok(nanos)
    }

    fn amount(&mut self, number: &str, unit: u128) -> Result<u128, ValueError> {
        let number =
            self.money(number).map_err(|e| if e.is_ambiguous() { e } else { malformed() })?;
        let scaled = u128::try_from(number.nanos()).ok().and_then(|it| it.checked_mul(unit));
        scaled.filter(|it| it.is_multiple_of(SECOND)).map(|it| it / SECOND).ok_or_else(malformed)
    }
}

/// A length of time in the largest unit that it is a whole number of.
pub(crate) struct Length(pub Duration);

impl fmt::Display for Length {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let nanos = self.0.as_nanos();
        if nanos > u64::MAX.into() {
            // So many nanoseconds would be too large a number to read back.
            return write!(f, "{}s{}ns", self.0.as_secs(), self.0.subsec_nanos());
        }
        let fits = UNITS.iter().find(|(unit, _)| nanos.is_multiple_of(*unit));
        let (unit, names) = fits.expect("the last unit is 1");
        write!(f, "{}{}", nanos / unit, names[0])
    }
}
