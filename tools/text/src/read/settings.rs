//! The settings of a venue, instrument, class or participant, in a command or the venue file.

use tapebook::{
    ClassListing, ClassSettings, Limits, Listing, Membership, Model, Role, Series, Text,
    VenueSettings,
};

use super::fields::{Fields, named};
use crate::error::Fault;
use crate::keys::{self, CLASS_SETTINGS, LIMITS, ROLE, SERIES, SETTINGS};
use crate::{ValueError, time_zone};

const CALENDARS: &[&str] = &["always", "XNYS"];

pub(crate) fn venue(fields: &mut Fields, lists_on_sight: bool) -> Result<VenueSettings, Fault> {
    let text = |name: &str| name.parse::<Text>().map_err(ValueError::new);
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
    let mut listing = Listing::new(symbol, keys::read(SETTINGS, fields, preset)?);
    listing.series = keys::read(SERIES, fields, Series::default())?;
    Ok(listing)
}

pub(crate) fn class(fields: &mut Fields) -> Result<ClassListing, Fault> {
    let class = fields.need("class", "class", Fields::name)?;
    Ok(ClassListing::new(class, keys::read(CLASS_SETTINGS, fields, ClassSettings::default())?))
}

pub(crate) fn membership(fields: &mut Fields) -> Result<Membership, Fault> {
    let participant = fields.need("participant", "participant", Fields::name)?;
    let mut member = Membership::new(participant, keys::read(LIMITS, fields, Limits::default())?);
    member.dpm_unit = fields.name("dpm_unit")?;
    member.role = keys::read(ROLE, fields, Role::default())?;
    Ok(member)
}

fn set<T>(setting: &mut T, given: Option<T>) {
    if let Some(given) = given {
        *setting = given;
    }
}
