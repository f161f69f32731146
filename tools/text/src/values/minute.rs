//! The times of one file. Most fall in the same minute as the one before, which is remembered.

use jiff::tz::TimeZone;
use tapebook::Timestamp;

use super::{DateOrder, Evidence, LAST_DECIMAL, ValueError, leading_digits, times};

/// The length of `2024-03-01T14:30:`.
const HEAD: usize = 17;

#[derive(Debug)]
pub(crate) struct Times {
    zone: TimeZone,
    pub order: Evidence<DateOrder>,
    last: Option<Minute>,
}

/// A minute as it was written, before and after its seconds.
#[derive(Debug)]
struct Minute {
    head: [u8; HEAD],
    tail: Vec<u8>,
    start: u64,
}

impl Times {
    pub fn new(zone: TimeZone, order: Option<DateOrder>) -> Self {
        Self { zone, order: Evidence::new(order), last: None }
    }

    pub fn zone(&self) -> &TimeZone {
        &self.zone
    }

    pub fn set_zone(&mut self, zone: TimeZone) {
        (self.zone, self.last) = (zone, None);
    }

    /// A time without a date is on the day of `near`.
    #[inline]
    pub fn read(&mut self, text: &str, near: Option<Timestamp>) -> Result<Timestamp, ValueError> {
        match (&self.last, split(text.as_bytes())) {
            (Some(last), Some((head, nanos, tail)))
                if last.head == *head && last.tail.iter().eq(tail) =>
            {
                Ok(Timestamp::from_nanos(last.start + nanos))
            }
            _ => self.read_anew(text, near),
        }
    }

    #[inline(never)]
    fn read_anew(&mut self, text: &str, near: Option<Timestamp>) -> Result<Timestamp, ValueError> {
        let time = times::time(text.trim(), &self.zone, near, &mut self.order)?;
        if let Some((head, nanos, tail)) = split(text.as_bytes())
            && matches!(head, [_, _, _, _, b'-', _, _, b'-', _, _, _, _, _, b':', _, _, b':'])
            && matches!(tail, [] | [b'Z' | b'z' | b'+' | b'-' | b' ', ..])
            && let Some(start) = time.nanos().checked_sub(nanos)
        {
            let mut room = self.last.take().map(|last| last.tail).unwrap_or_default();
            tail.clone_into(&mut room);
            self.last = Some(Minute { head: *head, tail: room, start });
        }
        Ok(time)
    }
}

/// What comes before the seconds of an ISO 8601 time, those as nanoseconds, and what follows.
#[inline(always)]
fn split(text: &[u8]) -> Option<(&[u8; HEAD], u64, &[u8])> {
    let (head, [tens @ b'0'..=b'5', ones @ b'0'..=b'9', rest @ ..]) = text.split_first_chunk()?
    else {
        return None;
    };
    let whole = u64::from((tens - b'0') * 10 + (ones - b'0')) * LAST_DECIMAL[0];
    let [b'.', decimals @ ..] = rest else { return Some((head, whole, rest)) };
    let (part, len) = leading_digits(decimals, 9);
    if len > 0 { Some((head, whole + part * LAST_DECIMAL[len], &decimals[len..])) } else { None }
}
