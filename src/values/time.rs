use std::fmt;
use std::str::FromStr;
use std::time::Duration;

/// An instant, in nanoseconds since 1970 UTC. It parses from and prints as RFC 3339.
///
/// ```
/// let time: tapebook::Timestamp = "2000-07-03T13:00:00-04:00".parse()?;
/// assert_eq!(time.to_string(), "2000-07-03T17:00:00Z");
/// # Ok::<(), tapebook::TimeError>(())
/// ```
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Timestamp(u64);

/// Why a value is not a [`Timestamp`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum TimeError {
    /// It is not RFC 3339.
    #[error("expected a time such as 2000-06-26T09:30:00-04:00")]
    Malformed,
    /// It is before 1970 or after 2199.
    #[error("a time must lie in the years 1970 to 2199")]
    OutOfRange,
}

impl Timestamp {
    /// The start of 1970, and the time of a venue that has had no command.
    pub const EPOCH: Self = Self(0);

    /// The start of 2200. A command's time must be earlier.
    pub const END: Self = Self(7_258_118_400_000_000_000);

    pub(crate) const DAY: Duration = Duration::from_secs(24 * 60 * 60);

    /// `length` is a setting, and so at most a day.
    pub(crate) fn after(self, length: Duration) -> Self {
        Self(self.0.saturating_add(length.as_nanos() as u64))
    }

    pub(crate) fn before(self, length: Duration) -> Self {
        Self(self.0.saturating_sub(length.as_nanos() as u64))
    }

    pub(crate) fn since(self, earlier: Self) -> Duration {
        Duration::from_nanos(self.0.saturating_sub(earlier.0))
    }

    /// The instant this many nanoseconds after [`Timestamp::EPOCH`].
    #[inline]
    pub const fn from_nanos(nanos: u64) -> Self {
        Self(nanos)
    }

    /// Nanoseconds since [`Timestamp::EPOCH`].
    #[inline]
    pub const fn nanos(self) -> u64 {
        self.0
    }
}

impl From<Timestamp> for jiff::Timestamp {
    fn from(time: Timestamp) -> Self {
        Self::from_nanosecond(time.0.into()).expect("jiff's range is wider")
    }
}

impl TryFrom<jiff::Timestamp> for Timestamp {
    type Error = TimeError;

    fn try_from(time: jiff::Timestamp) -> Result<Self, TimeError> {
        let time = u64::try_from(time.as_nanosecond()).ok().map(Self);
        time.filter(|&time| time < Self::END).ok_or(TimeError::OutOfRange)
    }
}

impl FromStr for Timestamp {
    type Err = TimeError;

    fn from_str(text: &str) -> Result<Self, TimeError> {
        text.parse::<jiff::Timestamp>().map_err(|_| TimeError::Malformed)?.try_into()
    }
}

impl fmt::Display for Timestamp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        jiff::Timestamp::from(*self).fmt(f)
    }
}

impl fmt::Debug for Timestamp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
