//! The settings of a venue and its instruments, as commands and the venue file both give them.

use tapebook::{Grounds, Listing, Model, Source, Text, VenueSettings};

use super::fields::{Fields, Taken, named};
use crate::error::Fault;
use crate::{ValueError, time_zone};

pub(crate) const VENUE_KEYS: &[&str] = &["timezone", "calendar", "list_on_sight"];

#[rustfmt::skip]
pub(crate) const INSTRUMENT_KEYS: &[&str] = &[
    "symbol", "model", "source", "tick", "lot", "negative_prices", "underlying", "halt_grounds",
    "halt_days", "suspension_days", "quote_gap_days", "halt_with_underlying",
];

const CALENDARS: &[&str] = &["always", "XNYS"];

pub(crate) fn venue(fields: &mut Fields, lists_on_sight: bool) -> Result<VenueSettings, Fault> {
    let text = |name: &str| Text::new(name).map_err(ValueError::new);
    let mut venue = VenueSettings::default();
    let zone = |name: &str| text(time_zone(name)?.iana_name().unwrap_or(name));
    set(&mut venue.timezone, fields.parsed("timezone", zone)?);
    let calendar = |typed: &str| match CALENDARS.iter().find(|it| it.eq_ignore_ascii_case(typed)) {
        Some(name) => text(name),
        None => Err(ValueError::new("expected always or XNYS")),
    };
    set(&mut venue.calendar, fields.parsed("calendar", calendar)?);
    venue.list_on_sight = fields.flag("list_on_sight")?.unwrap_or(lists_on_sight);
    Ok(venue)
}

pub(crate) fn listing(fields: &mut Fields) -> Result<Listing, Fault> {
    let symbol = fields.need("instrument", "symbol", Fields::name)?;
    let mut settings = named!(Model)(fields, "model")?.unwrap_or_default().settings();
    set(&mut settings.source, named!(Source)(fields, "source")?);
    set(&mut settings.tick, fields.price("tick")?);
    set(&mut settings.lot, fields.qty("lot")?);
    set(&mut settings.negative_prices, fields.flag("negative_prices")?);
    settings.underlying = fields.name("underlying")?;

    let halts = &mut settings.halts;
    set(&mut halts.grounds, named!(Grounds)(fields, "halt_grounds")?);
    set(&mut halts.halt_days, or_off(fields, "halt_days", Fields::count)?);
    set(&mut halts.suspension_days, or_off(fields, "suspension_days", Fields::count)?);
    set(&mut halts.quote_gap_days, or_off(fields, "quote_gap_days", Fields::count)?);
    set(&mut halts.with_underlying, fields.flag("halt_with_underlying")?);
    Ok(Listing::new(symbol, settings))
}

fn set<T>(setting: &mut T, given: Option<T>) {
    if let Some(given) = given {
        *setting = given;
    }
}

/// A setting that `off` turns off.
fn or_off<T>(
    fields: &mut Fields,
    field: &'static str,
    take: fn(&mut Fields, &'static str) -> Taken<T>,
) -> Taken<Option<T>> {
    if fields.skip_word(field, &["off", "none", "false"]) {
        return Ok(Some(None));
    }
    Ok(take(fields, field)?.map(Some))
}
