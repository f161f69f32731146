//! Numbers, dates and times as people write them.

mod dates;
mod lengths;
mod numbers;
mod times;

use std::fmt;

pub use dates::{DateOrder, parse_date};
pub(crate) use lengths::Length;
pub use lengths::parse_length;
pub use numbers::DecimalMark;
pub(crate) use numbers::Numbers;
pub use times::{parse_time, time_zone};
pub(crate) use {dates::date, times::local_time, times::time};

/// Why one value cannot be read.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ValueError {
    problem: String,
    pub(crate) is_ambiguous: bool,
}

impl ValueError {
    pub(crate) fn new(problem: impl fmt::Display) -> Self {
        Self { problem: problem.to_string(), is_ambiguous: false }
    }

    fn ambiguous(problem: impl fmt::Display) -> Self {
        Self { is_ambiguous: true, ..Self::new(problem) }
    }
}

impl fmt::Display for ValueError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.problem)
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

    fn see(&mut self, shown: C) -> Result<(), ValueError> {
        self.is_mixed |= self.seen.replace(shown).is_some_and(|seen| seen != shown);
        match self.relied_on {
            Some(other) if other != shown && self.given.is_none() => Err(ValueError::ambiguous(
                format_args!("an earlier line was read the other way, so {}", C::UNCLEAR),
            )),
            _ => Ok(()),
        }
    }

    fn decide(&mut self, usual: Option<C>) -> Result<C, ValueError> {
        let usual = self.relied_on.or(usual).filter(|_| !self.is_mixed);
        let decided = self.verdict().or(usual).ok_or_else(|| ValueError::ambiguous(C::UNCLEAR))?;
        self.relied_on = Some(decided);
        Ok(decided)
    }
}
