//! What a venue and its instruments can be set to. A model is only a preset of these.

use crate::values::named;
use crate::{HaltRules, Price, Qty, Reason, Symbol, Text};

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
        } else {
            Ok(())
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
        if price <= Price::ZERO && !self.negative_prices {
            Err(Reason::PriceNotPositive(price))
        } else if !price.nanos().unsigned_abs().is_multiple_of(self.tick.nanos() as u64) {
            Err(Reason::OffTick { price, tick: self.tick })
        } else {
            Ok(())
        }
    }
}
