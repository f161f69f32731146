//! Instants in their common spellings.

use jiff::civil::{DateTime, Time};
use jiff::tz::{AmbiguousOffset, Offset, TimeZone, TimeZoneDatabase};
use tapebook::{TimeError, Timestamp};

use super::{DateOrder, Evidence, ValueError, date, dates};

/// The zone of this IANA name, from the zone data built into the program and never the host's.
///
/// # Errors
/// If there is none.
pub fn time_zone(name: &str) -> Result<TimeZone, ValueError> {
    let zones = TimeZoneDatabase::bundled();
    zones.get(name).map_err(|_| {
        let names: Vec<String> = zones.available().map(|name| name.to_string()).collect();
        ValueError::new(match crate::nearest(name, names.iter().map(String::as_str)) {
            Some(nearest) => format!("there is no such time zone; did you mean {nearest}?"),
            None => "expected a time zone such as America/New_York or UTC".to_owned(),
        })
    })
}

/// Reads an instant. Without an offset it is in `zone`, and without a date on the day of `near`.
///
/// # Errors
/// If it is no time, or could be two.
///
/// ```
/// use tapebook_text::{parse_time, time_zone};
///
/// let time = parse_time("1 Mar 2024 9:30 AM", &time_zone("America/New_York")?, None)?;
/// assert_eq!(time.to_string(), "2024-03-01T14:30:00Z");
/// # Ok::<(), tapebook_text::ValueError>(())
/// ```
pub fn parse_time(
    text: &str,
    zone: &TimeZone,
    near: Option<Timestamp>,
) -> Result<Timestamp, ValueError> {
    time(text.trim(), zone, near, &mut Evidence::new(None)).map_err(|error| {
        if error.is_ambiguous() { ValueError::new("write the date as YYYY-MM-DD") } else { error }
    })
}

impl DateOrder {
    /// As [`parse_time`], with a date that has two readings in this order.
    ///
    /// # Errors
    /// If it is no time, or could still be two.
    ///
    /// ```
    /// use tapebook_text::{DateOrder, time_zone};
    ///
    /// let time = DateOrder::DayFirst.parse_time("07/08/2025 09:30", &time_zone("UTC")?, None)?;
    /// assert_eq!(time.to_string(), "2025-08-07T09:30:00Z");
    /// # Ok::<(), tapebook_text::ValueError>(())
    /// ```
    pub fn parse_time(
        self,
        text: &str,
        zone: &TimeZone,
        near: Option<Timestamp>,
    ) -> Result<Timestamp, ValueError> {
        time(text.trim(), zone, near, &mut Evidence::new(Some(self)))
    }
}

pub(super) fn time(
    text: &str,
    zone: &TimeZone,
    near: Option<Timestamp>,
    order: &mut Evidence<DateOrder>,
) -> Result<Timestamp, ValueError> {
    let instant = match digits_alone(text, zone)?.or_else(|| text.parse().ok()) {
        Some(instant) => instant,
        None => match text.parse::<DateTime>() {
            // Brackets would name a zone, which this parser drops.
            Ok(local) if !text.ends_with(']') => in_zone(local, zone)?,
            _ => spelled_out(text, zone, near, order)?,
        },
    };
    Timestamp::try_from(instant).map_err(ValueError::new)
}

fn malformed() -> ValueError {
    ValueError::new(TimeError::Malformed)
}

/// A time that is one number: `YYYYMMDDhhmmss`, or else a count since 1970.
fn digits_alone(text: &str, zone: &TimeZone) -> Result<Option<jiff::Timestamp>, ValueError> {
    let (whole, part) = text.split_once('.').unwrap_or((text, ""));
    if !whole.bytes().all(|byte| byte.is_ascii_digit()) {
        return Ok(None);
    }
    match (whole.len(), part) {
        (14, _) | (17, "") => {
            let (day, clock, part) = (&whole[..8], &whole[8..14], [&whole[14..], part].concat());
            fraction(&part, 9).ok_or_else(malformed)?;
            let local = format!("{day}T{clock}.{part:0<1}").parse();
            in_zone(local.map_err(|_| malformed())?, zone).map(Some)
        }
        _ if may_be_packed(whole) => Err(ValueError::new(
            "it is unclear whether the digits count from 1970 or spell a date or a time of day; \
             write it as 2024-03-01T09:30:00",
        )),
        _ => Ok(since_epoch(whole, part)),
    }
}

/// Whether digits as many as a count since 1970 has could be a time with its punctuation left out.
fn may_be_packed(whole: &str) -> bool {
    let pair = |n: usize| digits(&whole[2 * n..][..2]).unwrap_or_default();
    let is_clock = |n| pair(n) < 24 && pair(n + 1) < 60 && pair(n + 2) < 60;
    let is_day = |n| (1..=12).contains(&pair(n)) && (1..=31).contains(&pair(n + 1));
    match whole.len() {
        9 | 10 | 12 | 13 | 15 | 16 if whole.starts_with('0') => true,
        // hhmmss and its decimals.
        9 => is_clock(0),
        // YYYYMMDDhh or YYMMDDhhmm. As a count these are after 2032, so no count of today is refused.
        10 if pair(0) == 20 && is_day(2) => pair(4) < 24,
        10 => pair(0) >= 20 && is_day(1) && pair(3) < 24 && pair(4) < 60,
        // YYYYMMDDhhmm.
        12 if matches!(pair(0), 19 | 20) => true,
        // Also YYMMDDhhmmss. As a count, any of these is before 2002.
        12 | 15 => is_clock(0) || (is_day(1) && is_clock(3)),
        _ => false,
    }
}

/// Seconds since 1970, or thousandths of those up to three times over, told apart by their length.
fn since_epoch(whole: &str, part: &str) -> Option<jiff::Timestamp> {
    let decimals = match whole.len() {
        9 | 10 => 9,
        12 | 13 => 6,
        15 | 16 => 3,
        18 | 19 => 0,
        _ => return None,
    };
    let nanos = digits(whole)?.checked_mul(10_u64.pow(decimals))?;
    jiff::Timestamp::from_nanosecond(nanos.checked_add(fraction(part, decimals)?)?.into()).ok()
}

/// What comes before the time of day, and the rest, if there is a time of day.
pub(super) fn split_at_clock(text: &str) -> Option<(&str, &str)> {
    let is_digit = |c: char| c.is_ascii_digit();
    let before = text.split_once(':').map(|(before, _)| before).or_else(|| {
        let halves = text.char_indices().filter(|&(at, _)| half_of_day(&text[at..]).is_some());
        halves.map(|(at, _)| text[..at].trim_end()).find(|before| before.ends_with(is_digit))
    })?;
    let day = before.trim_end_matches(is_digit);
    // SAS and web servers put a colon after the year: 15MAR24:09:30, 15/Mar/2024:09:30.
    let is_year = before.len() - day.len() == 4 || dates::run_together(before).is_some();
    if let Some(clock) = text[before.len()..].strip_prefix(':').filter(|_| is_year) {
        return Some((before, clock));
    }
    let clock = &text[day.len()..];
    let day = day.trim_end().trim_end_matches(" at").trim_end_matches(['_', '-', ',']);
    // kdb has a D where ISO 8601 has a T, and 0D before a time of day alone.
    let bare = day.strip_suffix(['T', 't', 'D']).filter(|it| !it.ends_with(char::is_alphabetic));
    Some((if day == "0D" { "" } else { bare.unwrap_or(day) }, clock))
}

fn spelled_out(
    text: &str,
    zone: &TimeZone,
    near: Option<Timestamp>,
    order: &mut Evidence<DateOrder>,
) -> Result<jiff::Timestamp, ValueError> {
    let Some((day, clock)) = split_at_clock(text) else {
        let day =
            date(text, order).map_err(|e| if e == dates::malformed() { malformed() } else { e })?;
        return in_zone(day.into(), zone);
    };
    let (clock, rest) = time_of_day(clock).ok_or_else(malformed)?;
    let (year, offset) = year_and_offset(rest);
    let day = match (day, year, near) {
        ("", None, Some(near)) => zone.to_datetime(near.into()).date(),
        ("", ..) => return Err(ValueError::new("it needs a date, as in 2024-03-01T09:30:00")),
        (_, Some(year), _) if day.contains(char::is_alphabetic) => {
            date(&format!("{day} {year}"), order)?
        }
        (_, Some(_), _) => return Err(malformed()),
        (_, None, _) => date(day, order)?,
    };
    let local = day.to_datetime(clock);
    match offset.trim_matches(['[', ']']) {
        "" => in_zone(local, zone),
        name if name.eq_ignore_ascii_case("ET") => in_zone(local, &time_zone("America/New_York")?),
        name if name.contains('/') => in_zone(local, &time_zone(name)?),
        offset => in_zone(local, &TimeZone::fixed(fixed_offset(offset).ok_or_else(malformed)?)),
    }
}

/// Parts what follows a time of day. In ctime's spelling, the year is on one side of any offset.
fn year_and_offset(text: &str) -> (Option<&str>, &str) {
    let is_year = |word: &str| word.len() == 4 && digits(word).is_some();
    match text.split_once(' ').unwrap_or((text, "")) {
        (year, offset) if is_year(year) => (Some(year), offset.trim()),
        (offset, year) if is_year(year.trim()) => (Some(year.trim()), offset),
        // JavaScript names the zone after its offset.
        (offset, name) if name.starts_with('(') && name.ends_with(')') => (None, offset),
        _ => (None, text),
    }
}

/// A time of day with no date or zone: `15:10`, `15:10:30`, `3:10 PM` or `3pm`.
pub(crate) fn local_time(text: &str) -> Result<Time, ValueError> {
    match time_of_day(text) {
        Some((time, "")) => Ok(time),
        _ => Err(ValueError::new("expected a time of day in the venue's zone, such as 15:10")),
    }
}

/// The time that `text` opens with, and what follows it.
pub(super) fn time_of_day(text: &str) -> Option<(Time, &str)> {
    let end = text.find(|c: char| !matches!(c, '0'..='9' | ':' | '.' | ',')).unwrap_or(text.len());
    let (clock, mut rest) = (&text[..end], text[end..].trim_start());
    let (clock, part) = clock.split_once(['.', ',']).unwrap_or((clock, ""));
    let two = |part: &str| i8::try_from(digits(part)?).ok().filter(|_| part.len() <= 2);
    let (mut hour, minute, second) = match clock.split(':').collect::<Vec<_>>()[..] {
        [hour] if part.is_empty() && half_of_day(rest).is_some() => (two(hour)?, 0, 0),
        [hour, minute] if part.is_empty() => (two(hour)?, two(minute)?, 0),
        [hour, minute, second] => (two(hour)?, two(minute)?, two(second)?),
        _ => return None,
    };
    if let Some((start, after)) = half_of_day(rest) {
        hour = Some(hour).filter(|hour| (1..=12).contains(hour))? % 12 + start;
        rest = after.trim_start();
    }
    Some((Time::new(hour, minute, second, fraction(part, 9)? as i32).ok()?, rest))
}

/// The first hour of the half of the day that `text` opens with, and what follows it.
fn half_of_day(text: &str) -> Option<(i8, &str)> {
    [("am", 0), ("a.m.", 0), ("pm", 12), ("p.m.", 12)].into_iter().find_map(|(half, start)| {
        let (typed, rest) = text.split_at_checked(half.len())?;
        (typed.eq_ignore_ascii_case(half) && !rest.starts_with(char::is_alphabetic))
            .then_some((start, rest))
    })
}

fn fixed_offset(text: &str) -> Option<Offset> {
    let text = text.to_ascii_uppercase().replace('−', "-");
    match text.strip_prefix("UTC").or(text.strip_prefix("GMT")).unwrap_or(&text) {
        "" | "Z" => Some(Offset::UTC),
        "EST" => Some(Offset::constant(-5)),
        "EDT" => Some(Offset::constant(-4)),
        "CET" => Some(Offset::constant(1)),
        "CEST" => Some(Offset::constant(2)),
        signed => {
            let size = signed.strip_prefix(['+', '-'])?;
            let (hours, minutes) = match size.split_once(':') {
                Some(both) => both,
                None if size.len() == 4 => size.split_at_checked(2)?,
                None => (size, "0"),
            };
            let (hours @ ..24, minutes @ ..60) = (digits(hours)?, digits(minutes)?) else {
                return None;
            };
            let offset = Offset::from_seconds((hours * 3600 + minutes * 60) as i32).ok()?;
            Some(if signed.starts_with('-') { -offset } else { offset })
        }
    }
}

fn in_zone(local: DateTime, zone: &TimeZone) -> Result<jiff::Timestamp, ValueError> {
    let name = zone.iana_name().unwrap_or("this zone");
    match zone.to_ambiguous_timestamp(local).offset() {
        AmbiguousOffset::Unambiguous { offset } => {
            offset.to_timestamp(local).map_err(|_| ValueError::new(TimeError::OutOfRange))
        }
        AmbiguousOffset::Gap { .. } => {
            Err(ValueError::new(format_args!("the clocks in {name} skip this time")))
        }
        AmbiguousOffset::Fold { before, after } => Err(ValueError::new(format_args!(
            "this time is ambiguous, as it comes twice in {name}; add the offset {before} or {after}"
        ))),
    }
}

fn digits(text: &str) -> Option<u64> {
    text.parse().ok().filter(|_| !text.starts_with('+'))
}

/// The decimals `part` in units of 10^-`decimals`, if they are exact in those.
fn fraction(part: &str, decimals: u32) -> Option<u64> {
    match part.trim_end_matches('0') {
        "" => Some(0),
        part => Some(10_u64.pow(decimals.checked_sub(part.len() as u32)?) * digits(part)?),
    }
}
