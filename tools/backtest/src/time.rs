//! Sums of times that stop at the last instant, as a latency may be any length.

use std::time::Duration;

use tapebook::Timestamp;

pub(crate) fn later(time: Timestamp, by: Duration) -> Timestamp {
    Timestamp::from_nanos(time.nanos().saturating_add(nanos(by)))
}

pub(crate) fn nanos(length: Duration) -> u64 {
    length.as_nanos().try_into().unwrap_or(u64::MAX)
}
