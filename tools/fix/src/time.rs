//! FIX's dates and times.

use jiff::Timestamp;
use jiff::civil::{Date, date};
use jiff::tz::Offset;

use crate::message::parse_number;

pub(crate) const SECOND: u64 = 1_000_000_000;

/// Reads `YYYYMMDD-HH:MM:SS`, with 0, 3, 6, 9 or 12 decimals, as nanoseconds since 1970.
/// A time that does not exist, or does not fit, gives `None`.
///
/// ```
/// assert_eq!(tapebook_fix::parse_time(b"19700101-00:00:01.500"), Some(1_500_000_000));
/// ```
pub fn parse_time(text: &[u8]) -> Option<u64> {
    parse_any_time(text)?.try_into().ok()
}

/// As [`parse_time`], for any year that FIX can write.
pub(crate) fn parse_any_time(text: &[u8]) -> Option<i128> {
    let (day, [b'-', time @ ..]) = text.split_at_checked(8)? else { return None };
    let midnight = parse_date(day)?.duration_since(date(1970, 1, 1)).as_nanos();
    Some(midnight + i128::from(parse_time_of_day(time)?))
}

pub(crate) fn parse_date(text: &[u8]) -> Option<Date> {
    let digits = parse_number(<&[u8; 8]>::try_from(text).ok()?)?;
    Date::new((digits / 10_000) as i16, (digits / 100 % 100) as i8, (digits % 100) as i8).ok()
}

pub(crate) fn parse_time_of_day(text: &[u8]) -> Option<u64> {
    let &[h0, h1, b':', m0, m1, b':', s0, s1, ref fraction @ ..] = text else { return None };
    let hour = parse_number(&[h0, h1]).filter(|&hour| hour < 24)?;
    let minute = parse_number(&[m0, m1]).filter(|&minute| minute < 60)?;
    // FIX allows a leap second.
    let second = parse_number(&[s0, s1]).filter(|&second| second <= 60)?;
    let nanos = match fraction {
        [] => 0,
        [b'.', digits @ ..] => match digits.len() {
            3 => parse_number(digits)? * 1_000_000,
            6 => parse_number(digits)? * 1_000,
            9 => parse_number(digits)?,
            12 => parse_number(digits)? / 1_000,
            _ => return None,
        },
        _ => return None,
    };
    Some((hour * 3600 + minute * 60 + second) * SECOND + nanos)
}

/// Writes times to the millisecond, which is all that FIX 4.2 and 4.4 define. It consults the
/// calendar only when the second changes.
#[derive(Clone, Debug)]
pub(crate) struct Stamp {
    second: u64,
    text: [u8; Self::LEN],
}

impl Default for Stamp {
    fn default() -> Self {
        Self { second: 0, text: *b"19700101-00:00:00.000" }
    }
}

impl Stamp {
    pub(crate) const LEN: usize = 21;

    pub(crate) fn format(&mut self, nanos: u64) -> &[u8; Self::LEN] {
        let second = nanos / SECOND;
        if second != self.second {
            self.second = second;
            let instant = Timestamp::from_second(second as i64).expect("a u64 ends in 2554");
            let time = Offset::UTC.to_datetime(instant);
            fill(&mut self.text[..4], time.year() as u64);
            let parts = [time.month(), time.day(), time.hour(), time.minute(), time.second()];
            for (at, part) in [4, 6, 9, 12, 15].into_iter().zip(parts) {
                fill(&mut self.text[at..at + 2], part as u64);
            }
        }
        fill(&mut self.text[18..], nanos % SECOND / 1_000_000);
        &self.text
    }
}

/// Writes a number with leading zeros.
pub(crate) fn fill(digits: &mut [u8], mut number: u64) {
    for digit in digits.iter_mut().rev() {
        *digit = b'0' + (number % 10) as u8;
        number /= 10;
    }
}
