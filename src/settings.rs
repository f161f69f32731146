//! What a venue and its instruments can be set to. A model is only a preset of these.

use std::time::Duration;

use crate::values::named;
use crate::{
    Allocation, Bands, Facilitation, FeeRates, HaltRules, NewsRules, Percent, Price, Qty, Reason,
    Symbol, Text, Timestamp, Timetable,
};

/// The settings that all of a venue's instruments share.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct VenueSettings {
    /// The IANA name of the zone in which days end and local times are read.
    pub timezone: Text,
    /// The name of the trading calendar.
    ///
    /// The reducer never looks either name up. With `UTC` and `always` it counts days by itself;
    /// with anything else each [`Day`](crate::Day) must arrive as a command.
    pub calendar: Text,
    /// Whether an unknown symbol is listed, with the default [`Settings`], when first used.
    pub list_on_sight: bool,
}

impl Default for VenueSettings {
    fn default() -> Self {
        Self { timezone: Text::short("UTC"), calendar: Text::short("always"), list_on_sight: true }
    }
}

impl VenueSettings {
    /// Whether `other` has the same zone and calendar.
    pub fn same_days_as(&self, other: &Self) -> bool {
        self.timezone == other.timezone && self.calendar == other.calendar
    }

    /// Whether the venue is open round the clock with days that end at midnight UTC.
    pub fn keeps_utc_days(&self) -> bool {
        self.same_days_as(&Self::default())
    }
}

named! {
    /// A preset of [`Settings`].
    #[derive(Default)]
    #[non_exhaustive]
    pub enum Model {
        /// Best price first, then earliest. A halt may be for any reason.
        #[default]
        PriceTime = "price-time",
        /// Price-time, with the halts of NASD Rule 6545.
        Otcbb = "otcbb",
        /// The book follows a market-data feed.
        Feed = "feed",
        /// Best price first, then by size with a minimum of 2, then earliest.
        ProRata = "pro-rata",
        /// The allocation and facilitation of ISE Rules 713 and 716(d).
        Ise = "ise",
        /// Price-time, with the wheels and the opening of CBOE Rules 6.8 and 6.2A.
        Cboe = "cboe",
    }
}

impl Model {
    /// The settings that the model stands for.
    pub fn settings(self) -> Settings {
        let plain = Settings { model: self, ..Settings::DEFAULT };
        match self {
            Self::PriceTime => plain,
            Self::Otcbb => Settings { halts: HaltRules::OTCBB, ..plain },
            Self::Feed => Settings { source: Source::Feed, ..plain },
            Self::Ise => Settings {
                allocation: Allocation {
                    customer_priority: true,
                    size_pro_rata: true,
                    ..Allocation::FIFO
                },
                facilitation: Facilitation { is_offered: true, ..Facilitation::NONE },
                ..plain
            },
            Self::Cboe => Settings { raes: true, rapid_opening: true, ..plain },
            Self::ProRata => {
                let allocation =
                    Allocation { pro_rata: true, pro_rata_min: Qty(2), ..Allocation::FIFO };
                Settings { allocation, ..plain }
            }
        }
    }
}

named! {
    /// Where an instrument's book comes from.
    #[non_exhaustive]
    pub enum Source {
        /// Orders are matched here.
        Matching = "matching",
        /// A feed reports it, and orders queue as they are reported.
        Feed = "feed",
        /// A feed reports it, and orders queue by their ids, which rise as they arrive there.
        FeedById = "feed_by_id",
    }
}

/// The rules that one instrument trades under.
///
/// ```
/// let mut settings = tapebook::Model::Otcbb.settings();
/// settings.tick = "1/16".parse()?;
/// assert_eq!(settings.halts.halt_days, Some(5));
/// assert!(settings.validate().is_ok());
/// # Ok::<(), tapebook::PriceError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Settings {
    /// The preset that these began as. It is a label: no rule looks at it.
    pub model: Model,
    /// Where the book comes from.
    pub source: Source,
    /// Every price is a multiple of this.
    pub tick: Price,
    /// Every size is a multiple of this.
    pub lot: Qty,
    /// Whether a price may be 0 or negative.
    pub negative_prices: bool,
    /// The listed instrument of which this is a derivative or component.
    pub underlying: Option<Symbol>,
    /// When it may be halted, and for how long.
    pub halts: HaltRules,
    /// How an incoming order is shared out among the orders at one price.
    pub allocation: Allocation,
    /// When orders are collected for auctions.
    pub timetable: Timetable,
    /// What stands for the last trade's price until there is one.
    pub reference_price: Option<Price>,
    /// How far the price may move without a pause.
    pub bands: Bands,
    /// The times that NASD Rule 4120 names.
    pub news: NewsRules,
    /// What each side of a trade pays.
    pub fees: FeeRates,
    /// How a member may trade with its customer's block.
    pub facilitation: Facilitation,
    /// Whether small customer orders trade at the AutoQuote with the wheel of its class.
    pub raes: bool,
    /// Whether it waits each day for the Rapid Opening System.
    pub rapid_opening: bool,
}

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
    #[error("an instrument that follows a feed has no allocation, auctions, bands or fees")]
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
    /// The zone and calendar cannot change once days are being counted.
    #[error("the time zone and calendar cannot change after the venue's first day has begun")]
    CalendarFixed,
}

impl Default for Settings {
    fn default() -> Self {
        Self::DEFAULT
    }
}

impl Settings {
    pub(crate) const DEFAULT: Self = Self {
        model: Model::PriceTime,
        source: Source::Matching,
        tick: Price::from_nanos(100_000),
        lot: Qty(1),
        negative_prices: false,
        underlying: None,
        halts: HaltRules::ANY_GROUND,
        allocation: Allocation::FIFO,
        timetable: Timetable::NONE,
        reference_price: None,
        bands: Bands::NONE,
        news: NewsRules::NASD_4120,
        fees: FeeRates::NONE,
        facilitation: Facilitation::NONE,
        raes: false,
        rapid_opening: false,
    };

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
            && (self.has_matching_rules() || self.fees != FeeRates::NONE)
        {
            Err(SettingsError::FeedRules)
        } else if self.reference_price.is_some_and(|price| !self.allows(price)) {
            Err(SettingsError::NotPositive("reference_price"))
        } else {
            self.allocation.validate()?;
            self.timetable.validate()?;
            self.bands.validate()?;
            self.news.validate()?;
            self.facilitation.validate()?;
            self.check_floor_rules()?;
            self.fees.validate()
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

    fn has_matching_rules(&self) -> bool {
        self.needs_market() || !self.allocation.is_fifo() || self.facilitation.is_offered
    }

    /// Whether any of these rules keeps state of its own even while the instrument is idle.
    pub(crate) fn needs_market(&self) -> bool {
        self.allocation.top_order
            || self.timetable != Timetable::NONE
            || self.bands.are_set()
            || self.has_autoquote()
    }

    pub(crate) fn has_autoquote(&self) -> bool {
        self.raes || self.rapid_opening
    }

    /// Whether its phases give events every trading day.
    pub(crate) fn has_daily_phases(&self) -> bool {
        self.timetable.is_daily() || self.rapid_opening
    }

    #[inline]
    pub(crate) fn allows(&self, price: Price) -> bool {
        price > Price::ZERO || self.negative_prices
    }

    #[inline]
    pub(crate) fn check_lot(&self, qty: Qty) -> Result<(), Reason> {
        if qty == Qty::ZERO { Ok(()) } else { self.check_qty(qty) }
    }

    /// A price that is not above zero outranks one that is off the tick, whichever comes first.
    #[inline]
    pub(crate) fn check_prices(&self, [first, second]: [Option<Price>; 2]) -> Result<(), Reason> {
        let check = |price: Option<Price>| price.map_or(Ok(()), |price| self.check_price(price));
        match (check(first), check(second)) {
            (Err(Reason::OffTick { .. }), worse @ Err(Reason::PriceNotPositive(_))) => worse,
            (first, second) => first.and(second),
        }
    }

    #[inline]
    pub(crate) fn check_qty(&self, qty: Qty) -> Result<(), Reason> {
        if qty == Qty::ZERO {
            Err(Reason::ZeroQuantity)
        } else if self.lot > Qty(1) && !qty.0.is_multiple_of(self.lot.0) {
            Err(Reason::OffLot { qty, lot: self.lot })
        } else {
            Ok(())
        }
    }

    #[inline]
    pub(crate) fn check_price(&self, price: Price) -> Result<(), Reason> {
        if self.allows(price) {
            self.check_tick(price)
        } else {
            Err(Reason::PriceNotPositive(price))
        }
    }

    #[inline]
    pub(crate) fn check_tick(&self, price: Price) -> Result<(), Reason> {
        if price.nanos().unsigned_abs().is_multiple_of(self.tick.nanos() as u64) {
            Ok(())
        } else {
            Err(Reason::OffTick { price, tick: self.tick })
        }
    }
}

impl SettingsError {
    /// The key of the setting at fault, if it is one alone.
    pub fn key(self) -> Option<&'static str> {
        match self {
            Self::Tick => Some("tick"),
            Self::Lot => Some("lot"),
            Self::Percent(key)
            | Self::Duration(key)
            | Self::Needs(key, _)
            | Self::Excludes(key, _)
            | Self::Range(key, _)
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
