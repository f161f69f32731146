//! Which settings can work together.

use std::time::Duration;

use crate::{FeeRates, Percent, Price, Qty, Settings, Simulation, Source, Timestamp};

const MAX_ROUND_LOT: u64 = 1_000_000;

/// Why settings cannot be used.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SettingsError {
    /// The tick is 0 or negative.
    #[error("the tick must be above zero")]
    Tick,
    /// The lot is 0.
    #[error("the lot must be at least 1")]
    Lot,
    /// A halt would last no days.
    #[error("a halt or suspension must last at least one trading day")]
    HaltDays,
    /// Halts are to follow an underlying, and none is named.
    #[error("halt_with_underlying needs an underlying")]
    NoUnderlying,
    /// Halts are to follow an underlying, and they come from a feed.
    #[error("an instrument that follows a feed takes its halts from that feed alone")]
    FeedHalts,
    /// Rules of matching are set, and the instrument is not matched here.
    #[error(
        "an instrument that follows a feed has no allocation, auctions or bands, and fees only with simulation"
    )]
    FeedRules,
    /// The setting of this name is a percentage that is out of range.
    #[error("{0} must be a percentage of at most 100, and negative only as a rebate")]
    Percent(&'static str),
    /// The setting of this name is a length of time that is out of range.
    #[error("{0} must be longer than zero and at most a day")]
    Duration(&'static str),
    /// The first setting makes no sense without the second.
    #[error("{0} needs {1}")]
    Needs(&'static str, &'static str),
    /// The two settings cannot work together.
    #[error("{0} does not go with {1}")]
    Excludes(&'static str, &'static str),
    /// The setting of this name is not from 1 to this number.
    #[error("{0} must be from 1 to {1}")]
    Range(&'static str, u64),
    /// The setting of this name is 0 or negative.
    #[error("{0} must be above zero")]
    NotPositive(&'static str),
    /// The setting of this name lists a participant twice.
    #[error("{0} names a participant twice")]
    Twice(&'static str),
    /// The underlying is not listed.
    #[error("the underlying is not listed")]
    UnknownUnderlying,
    /// The instrument would be its own underlying, directly or through others.
    #[error("an instrument cannot be its own underlying, directly or through others")]
    UnderlyingCycle,
    /// A listed instrument cannot change its source.
    #[error("a listed instrument cannot change between matching and following a feed")]
    SourceFixed,
    /// Simulated orders are asked for where real ones can be sent.
    #[error("simulation is only for an instrument that follows a feed")]
    NothingToSimulate,
    /// Simulated orders may be on the book.
    #[error("simulation cannot be turned off again")]
    SimulationFixed,
    /// The zone and calendar cannot change once days are being counted.
    #[error("the time zone and calendar cannot change after the venue's first day has begun")]
    CalendarFixed,
    /// The first setting is a time that is later than the second.
    #[error("{0} cannot be after {1}")]
    After(&'static str, &'static str),
    /// NYSE Rule 227.
    #[error("a listed security must be depository eligible")]
    NotDepositoryEligible,
    /// Section 501 of the NYSE's Listed Company Manual.
    #[error(
        "without individual certificates a listing needs direct_registration, or to be a bond with a global certificate"
    )]
    NoCertificates,
}

impl Settings {
    /// Checks that the settings can work together.
    ///
    /// # Errors
    /// With the first that cannot.
    pub fn validate(&self) -> Result<(), SettingsError> {
        if self.tick <= Price::ZERO {
            Err(SettingsError::Tick)
        } else if self.lot == Qty::ZERO {
            Err(SettingsError::Lot)
        } else if self.halts.halt_days == Some(0) || self.halts.suspension_days == Some(0) {
            Err(SettingsError::HaltDays)
        } else if self.halts.with_underlying && self.underlying.is_none() {
            Err(SettingsError::NoUnderlying)
        } else if self.halts.with_underlying && self.source != Source::Matching {
            Err(SettingsError::FeedHalts)
        } else if self.source != Source::Matching
            && (self.has_matching_rules()
                || (self.fees != FeeRates::NONE && self.simulation == Simulation::Off))
        {
            Err(SettingsError::FeedRules)
        } else if self.source == Source::Matching && self.simulation != Simulation::Off {
            Err(SettingsError::NothingToSimulate)
        } else if self.reference_price.is_some_and(|price| !self.allows(price)) {
            Err(SettingsError::NotPositive("reference_price"))
        } else {
            self.allocation.validate()?;
            self.timetable.validate()?;
            self.bands.validate()?;
            self.news.validate()?;
            self.facilitation.validate()?;
            self.check_floor_rules()?;
            self.check_equity_rules()?;
            self.fees.validate()?;
            self.form.validate()
        }
    }

    fn check_floor_rules(&self) -> Result<(), SettingsError> {
        let has_call = self.timetable.opening_call.or(self.timetable.closing_call).is_some();
        if self.has_autoquote() && self.negative_prices {
            Err(SettingsError::Excludes("negative_prices", "raes or rapid_opening"))
        } else if self.raes && self.bands.are_set() {
            Err(SettingsError::Excludes("raes", "price bands"))
        } else if self.rapid_opening && has_call {
            Err(SettingsError::Excludes("rapid_opening", "opening_call or closing_call"))
        } else {
            Ok(())
        }
    }

    fn check_equity_rules(&self) -> Result<(), SettingsError> {
        check_duration("eq_priority", self.eq_priority)?;
        self.montage.validate(self)?;
        let is_options = self.has_autoquote() || self.facilitation.is_offered;
        let markets =
            [self.montage.is_on, self.eq_priority.is_some(), self.away_matching, is_options];
        let key = match markets {
            [true, ..] => "montage",
            [_, true, ..] => "eq_priority",
            _ => "away_matching",
        };
        if !(1..=MAX_ROUND_LOT).contains(&self.round_lot.0) {
            Err(SettingsError::Range("round_lot", MAX_ROUND_LOT))
        } else if markets.into_iter().filter(|&is_on| is_on).count() > 1 {
            Err(SettingsError::Excludes(key, "another market's floor rules"))
        } else if (self.montage.is_on || self.eq_priority.is_some()) && !self.allocation.is_fifo() {
            Err(SettingsError::Excludes(key, "allocation steps"))
        } else if self.eq_priority.is_some() && self.bands.are_set() {
            Err(SettingsError::Excludes(key, "price bands"))
        } else {
            Ok(())
        }
    }
}

impl SettingsError {
    /// The key of the setting at fault, if it is one alone.
    pub fn key(self) -> Option<&'static str> {
        match self {
            Self::Tick => Some("tick"),
            Self::Lot => Some("lot"),
            Self::NotDepositoryEligible => Some("depository_eligible"),
            Self::NoCertificates => Some("certificates"),
            Self::Percent(key)
            | Self::Duration(key)
            | Self::Needs(key, _)
            | Self::Excludes(key, _)
            | Self::Range(key, _)
            | Self::After(key, _)
            | Self::NotPositive(key)
            | Self::Twice(key) => Some(key),
            _ => None,
        }
    }
}

pub(crate) fn check_duration(
    key: &'static str,
    length: impl Into<Option<Duration>>,
) -> Result<(), SettingsError> {
    let fits = |length: Duration| !length.is_zero() && length <= Timestamp::DAY;
    if length.into().is_none_or(fits) { Ok(()) } else { Err(SettingsError::Duration(key)) }
}

pub(crate) fn check_percent(
    key: &'static str,
    percent: impl Into<Option<Percent>>,
) -> Result<(), SettingsError> {
    let fits = |percent| (Percent::ZERO..=Percent::ALL).contains(&percent);
    if percent.into().is_none_or(fits) { Ok(()) } else { Err(SettingsError::Percent(key)) }
}
