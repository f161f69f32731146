//! Dates in their common spellings.

use std::str::FromStr;

use jiff::civil::Time;
use tapebook::Date;

use super::times::{split_at_clock, time_of_day};
use super::{Convention, Evidence, ValueError};

/// How to read a date such as 01/02/2024. It parses from `dmy` or `mdy`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DateOrder {
    /// As the first of February.
    DayFirst,
    /// As the second of January.
    MonthFirst,
}

impl Convention for DateOrder {
    const UNCLEAR: &str = "it is unclear whether the day or the month comes first; \
                           write YYYY-MM-DD, or pass --dates dmy or --dates mdy";
}

impl FromStr for DateOrder {
    type Err = ValueError;

    fn from_str(name: &str) -> Result<Self, ValueError> {
        match name.to_ascii_lowercase().as_str() {
            "dmy" => Ok(Self::DayFirst),
            "mdy" => Ok(Self::MonthFirst),
            _ => Err(ValueError::new("expected dmy or mdy")),
        }
    }
}

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] =
    ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

/// Reads a date such as `2024-03-01`, `1 Mar 2024`, `01.03.2024` or `3/15/2024`.
///
/// # Errors
/// If it is no date, or could be two.
///
/// ```
/// assert_eq!(tapebook_text::parse_date("March 1st, 2024")?.to_string(), "2024-03-01");
/// assert!(tapebook_text::parse_date("01/02/2024").is_err());
/// # Ok::<(), tapebook_text::ValueError>(())
/// ```
pub fn parse_date(text: &str) -> Result<Date, ValueError> {
    date(text, &mut Evidence::new(None)).map_err(|error| match error.is_ambiguous() {
        true => ValueError::new("its numbers could be either way round; write YYYY-MM-DD"),
        false => error,
    })
}

pub(super) fn malformed() -> ValueError {
    ValueError::new("expected a date such as 2024-03-01")
}

pub(crate) fn date(text: &str, order: &mut Evidence<DateOrder>) -> Result<Date, ValueError> {
    refuse_serial(text.trim())?;
    let text = without_midnight(text.trim())?.to_ascii_lowercase();
    let parts = text.split(|c: char| "-/.,".contains(c) || c.is_whitespace());
    let parts: Vec<&str> =
        parts.filter(|part| !part.is_empty() && named(part, &WEEKDAYS).is_none()).collect();

    let is_month = |part| named(part, &MONTHS).is_some();
    let (year, month, day) = match parts[..] {
        [all] if all.len() == 8 && all.bytes().all(|byte| byte.is_ascii_digit()) => {
            (&all[..4], &all[4..6], &all[6..])
        }
        [all] => run_together(all).ok_or_else(malformed)?,
        [month, day, year] if is_month(month) => (year, month, day),
        [year, month, day] if number(year).is_some_and(|year| year > 31) && day.len() <= 2 => {
            (year, month, day)
        }
        [day, month, year] if is_month(month) => (year, month, day),
        [day, month, year] if text.contains('.') => match number(day).zip(number(month)) {
            Some((a @ 1..=12, b)) if a != b && order.verdict() == Some(DateOrder::MonthFirst) => {
                return Err(ValueError::new(
                    "with dots the day comes first, but here the month is said to; write YYYY-MM-DD",
                ));
            }
            _ => (year, month, day),
        },
        [first, second, year] => {
            let (a, b) = number(first).zip(number(second)).ok_or_else(malformed)?;
            let may_be_iso = text.contains('-') && may_open_with_year(first, b, year);
            if may_be_iso && first != year {
                check_year_is_last(a, order)?;
            }
            let shown = match (a, b) {
                // 24-03-24 is the same with its year first, so it is no evidence.
                (13..=31, _) if may_be_iso => DateOrder::DayFirst,
                (13..=31, ..=12) => order.see(DateOrder::DayFirst).map(|()| DateOrder::DayFirst)?,
                (..=12, 13..=31) => {
                    order.see(DateOrder::MonthFirst).map(|()| DateOrder::MonthFirst)?
                }
                (1..=12, 1..=12) if a != b => order.decide(None)?,
                _ => DateOrder::DayFirst,
            };
            if shown == DateOrder::DayFirst { (year, second, first) } else { (year, first, second) }
        }
        _ => return Err(malformed()),
    };

    let year = match (year.len(), number(year).ok_or_else(malformed)?) {
        (2, year @ ..70) => 2000 + year,
        (2, year) => 1900 + year,
        (4, year) => year,
        _ => return Err(malformed()),
    };
    let small = |part| number(part).and_then(|number| i8::try_from(number).ok());
    let month = named(month, &MONTHS).or_else(|| small(month)).ok_or_else(malformed)?;
    let day = small(day).ok_or_else(malformed)?;
    Date::new(year, month, day).map_err(|_| ValueError::new("there is no such date"))
}

/// A spreadsheet gives a date the time of midnight.
fn without_midnight(text: &str) -> Result<&str, ValueError> {
    let Some((day, clock)) = split_at_clock(text) else { return Ok(text) };
    match time_of_day(clock) {
        Some((time, "" | "Z" | "z" | "UTC" | "+00:00")) if time == Time::midnight() => Ok(day),
        _ => Err(ValueError::new("expected a date such as 2024-03-01, with no time of day")),
    }
}

/// The year, month and day of `15Mar2024` or `15MAR24`.
pub(super) fn run_together(text: &str) -> Option<(&str, &str, &str)> {
    let (day, rest) = text.split_at(text.find(|c: char| !c.is_ascii_digit())?);
    let (month, year) = rest.split_at(rest.find(|c: char| !c.is_ascii_alphabetic())?);
    let is_date = (1..=2).contains(&day.len())
        && named(&month.to_ascii_lowercase(), &MONTHS).is_some()
        && year.bytes().all(|byte| byte.is_ascii_digit());
    is_date.then_some((year, month, day))
}

/// Whether a date with hyphens could be ISO 8601's without its century.
fn may_open_with_year(first: &str, month: i16, last: &str) -> bool {
    let is_day = last.len() == 2 && number(last).is_some_and(|day| (1..=31).contains(&day));
    first.len() == 2 && month <= 12 && is_day
}

/// Only an order that was given, or that other dates show, puts the year last.
fn check_year_is_last(first: i16, order: &mut Evidence<DateOrder>) -> Result<(), ValueError> {
    match order.verdict() {
        Some(DateOrder::MonthFirst) if first > 12 => Err(ValueError::new(
            "the month is said to come first, but here it cannot; write YYYY-MM-DD",
        )),
        Some(_) => order.decide(None).map(drop),
        None => Err(ValueError::ambiguous(
            "it is unclear whether the year comes first or last; \
             write YYYY-MM-DD, or pass --dates dmy or --dates mdy",
        )),
    }
}

/// A spreadsheet counts days from 1900 or from 1904, and the number does not say which.
fn refuse_serial(text: &str) -> Result<(), ValueError> {
    let (days, part) = text.split_once(['.', ',']).unwrap_or((text, ""));
    match days.len() == 5 && days.bytes().chain(part.bytes()).all(|byte| byte.is_ascii_digit()) {
        true => Err(ValueError::new(
            "it looks like a spreadsheet's serial number; format the column as dates and save again",
        )),
        false => Ok(()),
    }
}

/// The place, from 1, of the name that `part` spells or abbreviates.
fn named(part: &str, names: &[&str]) -> Option<i8> {
    (1..).zip(names).find(|(_, name)| part.len() >= 3 && name.starts_with(part)).map(|(n, _)| n)
}

fn number(part: &str) -> Option<i16> {
    let digits = ["st", "nd", "rd", "th"].iter().find_map(|ordinal| part.strip_suffix(ordinal));
    digits.unwrap_or(part).parse().ok().filter(|_| !part.starts_with('+'))
}
