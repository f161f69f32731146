//! The settings of a venue, an instrument and a participant, in a command or the venue file.

use tapebook::{Limits, Listing, Membership, Model, Text, VenueSettings};

use super::fields::{Fields, named};
use crate::error::Fault;
use crate::keys::{self, LIMITS, SETTINGS};
use crate::{ValueError, time_zone};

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
    let preset = named!(Model)(fields, "model")?.unwrap_or_default().settings();
    Ok(Listing::new(symbol, keys::read(SETTINGS, fields, preset)?))
}

pub(crate) fn membership(fields: &mut Fields) -> Result<Membership, Fault> {
    let participant = fields.need("participant", "participant", Fields::name)?;
    Ok(Membership::new(participant, keys::read(LIMITS, fields, Limits::default())?))
}

fn set<T>(setting: &mut T, given: Option<T>) {
    if let Some(given) = given {
        *setting = given;
    }
}
