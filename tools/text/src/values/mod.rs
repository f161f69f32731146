//! Numbers, dates and times as people write them.

mod dates;
mod lengths;
mod minute;
mod numbers;
mod times;

use std::fmt;

pub use dates::{DateOrder, parse_date};
pub(crate) use lengths::Length;
pub use lengths::parse_length;
pub(crate) use numbers::Numbers;
pub use numbers::{DecimalMark, parse_price};
pub use times::{parse_time, time_zone};
pub(crate) use {dates::date, minute::Times, times::local_time};

/// As [`str::trim`], and quicker where there is nothing to trim.
#[inline(always)]
pub(crate) fn trimmed(text: &str) -> &str {
    let is_solid = |byte: Option<&u8>| byte.is_some_and(u8::is_ascii_graphic);
    let bytes = text.as_bytes();
    if is_solid(bytes.first()) && is_solid(bytes.last()) { text } else { text.trim() }
}

/// The value of the first `most` digits that `bytes` opens with, and how many there are.
#[inline(always)]
fn leading_digits(bytes: &[u8], most: usize) -> (u64, usize) {
    let (mut value, mut len) = (0, 0);
    while len < most.min(bytes.len()) && bytes[len].is_ascii_digit() {
        value = value * 10 + u64::from(bytes[len] - b'0');
        len += 1;
    }
    (value, len)
}

/// The billionths in the last of this many decimals.
const LAST_DECIMAL: [u64; 10] =
    [1_000_000_000, 100_000_000, 10_000_000, 1_000_000, 100_000, 10_000, 1_000, 100, 10, 1];

/// Why one value cannot be read. It prints as what is wrong, or what was expected.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ValueError(Box<Problem>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Problem {
    text: String,
    is_ambiguous: bool,
}

impl ValueError {
    #[cold]
    pub(crate) fn new(problem: impl fmt::Display) -> Self {
        Self(Box::new(Problem { text: problem.to_string(), is_ambiguous: false }))
    }

    #[cold]
    fn ambiguous(problem: impl fmt::Display) -> Self {
        Self(Box::new(Problem { text: problem.to_string(), is_ambiguous: true }))
    }

    pub(crate) fn is_ambiguous(&self) -> bool {
        self.0.is_ambiguous
    }
}

impl fmt::Display for ValueError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.text)
    }
}

impl std::error::Error for ValueError {}

/// A convention that a file keeps without declaring it, such as its decimal mark.
pub(crate) trait Convention: Copy + PartialEq {
    /// What to say when a value could be read either way.
    const UNCLEAR: &str;
}

/// What a file has shown of one [`Convention`].
///
/// A value with one reading is always taken, and is evidence. A value with two is read by the
/// evidence, and is an error if there is none, or if any disagrees, earlier or later.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Evidence<C> {
    given: Option<C>,
    seen: Option<C>,
    is_mixed: bool,
    relied_on: Option<C>,
}

impl<C: Convention> Evidence<C> {
    pub fn new(given: Option<C>) -> Self {
        Self { given, seen: None, is_mixed: false, relied_on: None }
    }

    /// The convention, if it was given or all the evidence agrees.
    pub fn verdict(&self) -> Option<C> {
        self.given.or(self.seen.filter(|_| !self.is_mixed))
    }

    #[inline]
    fn see(&mut self, shown: C) -> Result<(), ValueError> {
        self.is_mixed |= self.seen.replace(shown).is_some_and(|seen| seen != shown);
        match self.relied_on {
            Some(other) if other != shown && self.given.is_none() => Err(ValueError::ambiguous(
                format_args!("an earlier line was read the other way, so {}", C::UNCLEAR),
            )),
            _ => Ok(()),
        }
    }

    #[inline]
    fn decide(&mut self, usual: Option<C>) -> Result<C, ValueError> {
        let usual = self.relied_on.or(usual).filter(|_| !self.is_mixed);
        let decided = self.verdict().or(usual).ok_or_else(|| ValueError::ambiguous(C::UNCLEAR))?;
        self.relied_on = Some(decided);
        Ok(decided)
    }
}
