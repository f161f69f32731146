//! The New York Stock Exchange's holidays and early closes.

use std::ops::RangeInclusive;

use jiff::ToSpan;
use jiff::civil::Weekday::{Friday, Monday, Saturday, Sunday, Thursday, Wednesday};
use jiff::civil::{Date, Time, Weekday, date, time};

/// The rules below were checked against these years. Earlier ones had others, and the exchange
/// announces later ones only a few years ahead.
pub(super) const YEARS: RangeInclusive<i16> = 1998..=2027;

pub(super) const OPEN: Time = time(9, 30, 0, 0);
const EARLY_CLOSE: Time = time(13, 0, 0, 0);
const CLOSE: Time = time(16, 0, 0, 0);

const UNPLANNED_CLOSURES: [Date; 10] = [
    // The attacks of September 11.
    date(2001, 9, 11),
    date(2001, 9, 12),
    date(2001, 9, 13),
    date(2001, 9, 14),
    // Hurricane Sandy.
    date(2012, 10, 29),
    date(2012, 10, 30),
    // Days of mourning for Presidents Reagan, Ford, Bush and Carter.
    date(2004, 6, 11),
    date(2007, 1, 2),
    date(2018, 12, 5),
    date(2025, 1, 9),
];

const ONE_OFF_EARLY_CLOSES: [Date; 2] = [date(1999, 12, 31), date(2003, 12, 26)];

/// When the session closes, or `None` if there is none.
pub(super) fn close(day: Date) -> Option<Time> {
    let weekend = matches!(day.weekday(), Saturday | Sunday);
    if weekend || is_holiday(day) || UNPLANNED_CLOSURES.contains(&day) {
        None
    } else if closes_early(day) {
        Some(EARLY_CLOSE)
    } else {
        Some(CLOSE)
    }
}

fn is_holiday(day: Date) -> bool {
    let year = day.year();
    let juneteenth = (year >= 2022).then(|| observed(date(year, 6, 19)));
    juneteenth == Some(day)
        || [
            // On a Saturday this gives a day of the year before, which is never a holiday.
            observed(date(year, 1, 1)),
            nth(year, 1, 3, Monday),  // Martin Luther King Jr. Day
            nth(year, 2, 3, Monday),  // Washington's Birthday
            easter(year) - 2.days(),  // Good Friday
            nth(year, 5, -1, Monday), // Memorial Day
            observed(date(year, 7, 4)),
            nth(year, 9, 1, Monday), // Labor Day
            thanksgiving(year),
            observed(date(year, 12, 25)),
        ]
        .contains(&day)
}

fn closes_early(day: Date) -> bool {
    // Until 2013, a Thursday Fourth of July shortened the Friday after it, not the day before.
    let by_rule = match (day.month(), day.day(), day.weekday()) {
        (7, 3, Wednesday) => day.year() >= 2013,
        (7, 5, Friday) => day.year() < 2013,
        (7, 3, _) | (12, 24, _) => true,
        _ => day == thanksgiving(day.year()) + 1.day(),
    };
    by_rule || ONE_OFF_EARLY_CLOSES.contains(&day)
}

/// A holiday that falls on a weekend moves to the nearest weekday.
fn observed(holiday: Date) -> Date {
    match holiday.weekday() {
        Saturday => holiday - 1.day(),
        Sunday => holiday + 1.day(),
        _ => holiday,
    }
}

fn nth(year: i16, month: i8, nth: i8, weekday: Weekday) -> Date {
    date(year, month, 1).nth_weekday_of_month(nth, weekday).expect("every month has four")
}

fn thanksgiving(year: i16) -> Date {
    nth(year, 11, 4, Thursday)
}

/// The Sunday after the paschal full moon, by the table of moons that holds from 1900 to 2199.
fn easter(year: i16) -> Date {
    let cycle = year % 19;
    let after_equinox = match (19 * cycle + 24) % 30 {
        29 => 28,
        28 if cycle > 10 => 27,
        days => days,
    };
    let full_moon = date(year, 3, 21) + after_equinox.days();
    full_moon.nth_weekday(1, Sunday).expect("the year is in range")
}
