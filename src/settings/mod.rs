//! What a venue and its instruments can be set to. A model is only a preset of these.

mod in_force;
mod roles;
mod tick;
mod validity;

use std::time::Duration;

pub(crate) use in_force::InForce;
pub use roles::{ParticipantKind, Role};
pub use validity::SettingsError;
pub(crate) use validity::{check_duration, check_percent};

use crate::values::named;
use crate::{
    Allocation, Bands, Facilitation, FeeRates, HaltRules, ListingForm, Montage, NewsRules, Price,
    Qty, Symbol, Text, Timetable,
};

pub(crate) const CENT: Price = Price::from_nanos(10_000_000);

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
    pub(crate) fn same_days_as(&self, other: &Self) -> bool {
        self.timezone == other.timezone && self.calendar == other.calendar
    }

    /// Whether the venue is open round the clock with days that end at midnight UTC.
    #[doc(hidden)] // For the journal, which need not record such a venue's days.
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
        /// Nasdaq's SuperMontage, with Trade-or-Move before the open.
        Supermontage = "supermontage",
        /// Price-time, with the eQPriority of Amex Rule 126.
        Amex = "amex",
        /// Price-time in sixteenths, with the finer matching of CHX Article XX, Rule 22.
        Chx = "chx",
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
            Self::Supermontage => Settings {
                tick: CENT,
                montage: Montage { is_on: true, ..Montage::OFF },
                timetable: Timetable {
                    pre_open: Some(Duration::from_secs(2 * 60 * 60)),
                    ..Timetable::NONE
                },
                ..plain
            },
            Self::Amex => {
                Settings { tick: CENT, eq_priority: Some(Duration::from_secs(3)), ..plain }
            }
            Self::Chx => {
                Settings { tick: Price::from_nanos(62_500_000), away_matching: true, ..plain }
            }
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

named! {
    /// Whether an instrument that follows a feed takes simulated orders, and what fills them.
    #[non_exhaustive]
    pub enum Simulation {
        /// It takes none.
        Off = "off",
        /// A resting one fills only when the market trades at or through its place.
        Trades = "trades",
        /// It also trades with a real order that arrives at or through its price.
        Crossing = "crossing",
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
    /// The shares in a round lot.
    pub round_lot: Qty,
    /// The rules of SuperMontage.
    pub montage: Montage,
    /// How long an announced order waits for improvement, if Amex's eQPriority applies.
    pub eq_priority: Option<Duration>,
    /// Whether an order waits rather than trade through another market, as on the CHX.
    pub away_matching: bool,
    /// Whether it takes simulated orders, if it follows a feed.
    pub simulation: Simulation,
    /// How the security is held, which decides whether it may be listed.
    pub form: ListingForm,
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
        round_lot: Qty(100),
        montage: Montage::OFF,
        eq_priority: None,
        away_matching: false,
        simulation: Simulation::Off,
        form: ListingForm::USUAL,
    };

    /// How much of a trade of `qty` the public tape shows.
    pub fn tape_qty(&self, qty: Qty) -> Qty {
        if self.montage.is_on { self.round_lots(qty) } else { qty }
    }

    pub(crate) fn round_lots(&self, qty: Qty) -> Qty {
        Qty(qty.0 - qty.0 % self.round_lot.0)
    }

    fn has_equity_rules(&self) -> bool {
        self.montage.is_on || self.eq_priority.is_some() || self.away_matching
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
            || self.has_equity_rules()
    }

    pub(crate) fn has_autoquote(&self) -> bool {
        self.raes || self.rapid_opening
    }

    /// Whether it stays in the pre-open each day until a rulebook opens it.
    pub(crate) fn opens_on_command(&self) -> bool {
        self.rapid_opening
    }

    /// Whether its phases give events every trading day.
    pub(crate) fn has_daily_phases(&self) -> bool {
        self.timetable.is_daily() || self.opens_on_command()
    }

    #[inline]
    pub(crate) fn allows(&self, price: Price) -> bool {
        price > Price::ZERO || self.negative_prices
    }
}
