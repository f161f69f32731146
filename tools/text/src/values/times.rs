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

pub(super) fn time(
    text: &str,
    zone: &TimeZone,
    near: Option<Timestamp>,
    order: &mut Evidence<DateOrder>,
) -> Result<Timestamp, ValueError> {
    let instant = match since_epoch(text).or_else(|| text.parse().ok()) {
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

/// Seconds since 1970, or thousandths of those up to three times over, told apart by their length.
fn since_epoch(text: &str) -> Option<jiff::Timestamp> {
    let (whole, part) = text.split_once('.').unwrap_or((text, ""));
    let decimals = match whole.len() {
        9 | 10 => 9,
        // This could as well be a date with hours and minutes.
        12 if whole.starts_with("19") || whole.starts_with("20") => return None,
        12 | 13 => 6,
        15 | 16 => 3,
        18 | 19 => 0,
        _ => return None,
    };
    let nanos = digits(whole)?.checked_mul(10_u64.pow(decimals))?;
    jiff::Timestamp::from_nanosecond(nanos.checked_add(fraction(part, decimals)?)?.into()).ok()
}

fn spelled_out(
    text: &str,
    zone: &TimeZone,
    near: Option<Timestamp>,
    order: &mut Evidence<DateOrder>,
) -> Result<jiff::Timestamp, ValueError> {
    let Some((before, _)) = text.split_once(':') else {
        let day =
            date(text, order).map_err(|e| if e == dates::malformed() { malformed() } else { e })?;
        return in_zone(day.into(), zone);
    };
    let (day, clock) = text.split_at(before.trim_end_matches(|c: char| c.is_ascii_digit()).len());
    let day = day.trim_end().trim_end_matches(" at").trim_end_matches(['T', 't', '_', '-', ',']);
    let day = match (day, near) {
        ("", Some(near)) => zone.to_datetime(near.into()).date(),
        ("", None) => return Err(ValueError::new("it needs a date, as in 2024-03-01T09:30:00")),
        _ => date(day, order)?,
    };
    let (clock, offset) = time_of_day(clock).ok_or_else(malformed)?;
    let local = day.to_datetime(clock);
    match offset.trim_matches(['[', ']']) {
        "" => in_zone(local, zone),
        name if name.eq_ignore_ascii_case("ET") => in_zone(local, &time_zone("America/New_York")?),
        name if name.contains('/') => in_zone(local, &time_zone(name)?),
        offset => in_zone(local, &TimeZone::fixed(fixed_offset(offset).ok_or_else(malformed)?)),
    }
}

/// A time of day with no date or zone: `15:10`, `15:10:30` or `3:10 PM`.
pub(crate) fn local_time(text: &str) -> Result<Time, ValueError> {
    match time_of_day(text) {
        Some((time, "")) => Ok(time),
        _ => Err(ValueError::new("expected a time of day in the venue's zone, such as 15:10")),
    }
}

/// The time that `text` opens with, and what follows it.
fn time_of_day(text: &str) -> Option<(Time, &str)> {
    let end = text.find(|c: char| !matches!(c, '0'..='9' | ':' | '.' | ',')).unwrap_or(text.len());
    let (clock, mut rest) = (&text[..end], text[end..].trim_start());
    let (clock, part) = clock.split_once(['.', ',']).unwrap_or((clock, ""));
    let two = |part: &str| i8::try_from(digits(part)?).ok().filter(|_| part.len() <= 2);
    let (mut hour, minute, second) = match clock.split(':').collect::<Vec<_>>()[..] {
        [hour, minute] if part.is_empty() => (two(hour)?, two(minute)?, 0),
        [hour, minute, second] => (two(hour)?, two(minute)?, two(second)?),
        _ => return None,
    };
    for (half, start) in [("am", 0), ("a.m.", 0), ("pm", 12), ("p.m.", 12)] {
        if rest.get(..half.len()).is_some_and(|typed| typed.eq_ignore_ascii_case(half)) {
            hour = Some(hour).filter(|hour| (1..=12).contains(hour))? % 12 + start;
            rest = rest[half.len()..].trim_start();
            break;
        }
    }
    Some((Time::new(hour, minute, second, fraction(part, 9)? as i32).ok()?, rest))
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
