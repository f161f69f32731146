//! Settings are stored as a list of those that differ from a fixed base, in the order declared
//! here. A new setting is a new variant whose absence means the old behaviour, so that older
//! records and state hashes stay as they are.

use serde::{Deserialize, Serialize};
use tapebook::{Price, Qty, Settings, VenueSettings};

use super::DecodeError;
use super::values::{Grounds, Model, Source, text};

#[derive(Serialize, Deserialize)]
pub(super) enum Setting<'a> {
    Model(Model),
    Source(Source),
    Tick(i64),
    Lot(u64),
    NegativePrices,
    Underlying(&'a str),
    HaltGrounds(Grounds),
    HaltDays(u16),
    SuspensionDays(u16),
    QuoteGapDays(u16),
    HaltWithUnderlying,
}

/// Spelled out, so that a later change to a model's preset cannot reach back into a journal.
fn base() -> Settings {
    let mut base = Settings::default();
    base.model = tapebook::Model::PriceTime;
    base.source = tapebook::Source::Matching;
    base.tick = Price::from_nanos(1);
    base.lot = Qty(1);
    base.negative_prices = false;
    base.underlying = None;
    base.halts.grounds = tapebook::Grounds::Any;
    base.halts.halt_days = None;
    base.halts.suspension_days = None;
    base.halts.quote_gap_days = None;
    base.halts.with_underlying = false;
    base
}

pub(super) fn store(settings: &Settings) -> Vec<Setting<'_>> {
    let (base, halts) = (base(), settings.halts);
    let differing = [
        (settings.model != base.model).then(|| Setting::Model(settings.model.into())),
        (settings.source != base.source).then(|| Setting::Source(settings.source.into())),
        (settings.tick != base.tick).then_some(Setting::Tick(settings.tick.nanos())),
        (settings.lot != base.lot).then_some(Setting::Lot(settings.lot.0)),
        settings.negative_prices.then_some(Setting::NegativePrices),
        settings.underlying.as_ref().map(|symbol| Setting::Underlying(symbol.as_str())),
        (halts.grounds != base.halts.grounds).then(|| Setting::HaltGrounds(halts.grounds.into())),
        halts.halt_days.map(Setting::HaltDays),
        halts.suspension_days.map(Setting::SuspensionDays),
        halts.quote_gap_days.map(Setting::QuoteGapDays),
        halts.with_underlying.then_some(Setting::HaltWithUnderlying),
    ];
    differing.into_iter().flatten().collect()
}

pub(super) fn load(stored: Vec<Setting<'_>>) -> Result<Settings, DecodeError> {
    let mut settings = base();
    for setting in stored {
        match setting {
            Setting::Model(model) => settings.model = model.into(),
            Setting::Source(source) => settings.source = source.into(),
            Setting::Tick(nanos) => settings.tick = Price::from_nanos(nanos),
            Setting::Lot(lot) => settings.lot = Qty(lot),
            Setting::NegativePrices => settings.negative_prices = true,
            Setting::Underlying(symbol) => settings.underlying = Some(text(symbol)?),
            Setting::HaltGrounds(grounds) => settings.halts.grounds = grounds.into(),
            Setting::HaltDays(days) => settings.halts.halt_days = Some(days),
            Setting::SuspensionDays(days) => settings.halts.suspension_days = Some(days),
            Setting::QuoteGapDays(days) => settings.halts.quote_gap_days = Some(days),
            Setting::HaltWithUnderlying => settings.halts.with_underlying = true,
        }
    }
    Ok(settings)
}

#[derive(Serialize, Deserialize)]
pub(super) struct Venue<'a> {
    timezone: &'a str,
    calendar: &'a str,
    list_on_sight: bool,
}

impl<'a> Venue<'a> {
    pub fn store(venue: &'a VenueSettings) -> Self {
        let (timezone, calendar) = (venue.timezone.as_str(), venue.calendar.as_str());
        Self { timezone, calendar, list_on_sight: venue.list_on_sight }
    }

    pub fn load(self) -> Result<VenueSettings, DecodeError> {
        let mut venue = VenueSettings::default();
        venue.timezone = text(self.timezone)?;
        venue.calendar = text(self.calendar)?;
        venue.list_on_sight = self.list_on_sight;
        Ok(venue)
    }
}
