use crate::{Price, Qty, SettingsError, Timestamp};

/// Why a command was rejected. [`Reason::code`] is stable; the message may be reworded.
///
/// When several apply, the one declared first wins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Reason {
    /// The command's time is before the venue's, which is given.
    #[error("the venue's time is already {0}, and time never falls")]
    TimeFell(Timestamp),
    /// No day of the calendar holds the command's time.
    #[error("the calendar does not reach this time")]
    CalendarUnknown,
    /// The sender used this request id today.
    #[error("this request id was already applied today")]
    DuplicateRequest,
    /// The id is that of a live order, or of one accepted today.
    #[error("this id belongs to a live order or to one accepted today")]
    DuplicateId,
    /// The id is one that events use for something other than an order.
    #[error("this id is reserved; choose another")]
    ReservedId,
    /// The sender has no live order with this id.
    #[error("no live order has this id")]
    UnknownOrder,
    /// The symbol is not listed.
    #[error("this symbol is not listed")]
    UnknownSymbol,
    /// The instrument follows a feed, and takes nothing else.
    #[error("this instrument follows a market-data feed and takes no other commands")]
    FeedOnly,
    /// A feed's fact names an instrument that is matched here.
    #[error("this instrument is matched here and takes no facts from a feed")]
    NotAFeed,
    /// The instrument is halted.
    #[error("the instrument is halted")]
    Halted,
    /// The session is not open.
    #[error("the market is closed")]
    MarketClosed,
    /// SEC Rule 15c2-11: the market maker must file before it quotes again.
    #[error("quoting needs a Rule 15c2-11 filing after so many trading days without quotes")]
    FilingRequired,
    /// An amendment gives neither a size nor a price.
    #[error("an amendment needs a quantity or a price")]
    EmptyAmendment,
    /// The quantity is 0.
    #[error("the quantity must be at least 1")]
    ZeroQuantity,
    /// The quantity is not a whole number of lots.
    #[error("quantity {qty} is not a multiple of the lot {lot}")]
    #[non_exhaustive]
    OffLot {
        /// What was asked for.
        qty: Qty,
        /// The instrument's lot.
        lot: Qty,
    },
    /// The price is 0 or less, and the instrument does not allow that.
    #[error("price {0} is not above zero")]
    PriceNotPositive(Price),
    /// The price is not a whole number of ticks.
    #[error("price {price} is not a multiple of the tick {tick}")]
    #[non_exhaustive]
    OffTick {
        /// What was asked for.
        price: Price,
        /// The instrument's tick.
        tick: Price,
    },
    /// A quote's bid is at or above its own offer.
    #[error("the bid must be under the ask")]
    CrossedQuote,
    /// The order, or its side of the book with it, would be for more than [`Qty::MAX`].
    #[error("the quantity would take this side of the book past {max}", max = Qty::MAX)]
    Overflow,
    /// A second halt cannot extend the first.
    #[error("the instrument is already halted")]
    AlreadyHalted,
    /// NASD Rule 6545 gives no authority to halt for this reason.
    #[error(
        "NASD Rule 6545 allows a halt only for foreign_regulatory, underlying_halted or \
         rule_10b17, or on an sec_suspension"
    )]
    NoHaltGround,
    /// There is no halt to lift.
    #[error("the instrument is not halted")]
    NotHalted,
    /// The closure is in the past, or would shorten no session.
    #[error("a closure must shorten a session that is still to come or under way")]
    BadClosure,
    /// The day does not follow the calendar's last, or the venue keeps plain UTC days.
    #[error(
        "a day must follow the last one and hold its session, on a venue with a zone or calendar"
    )]
    BadDay,
    /// The settings cannot be used.
    #[error(transparent)]
    BadSettings(#[from] SettingsError),
    /// The version is unknown, or older than the one in force.
    #[error("rules version {0} is unknown, or older than the one in force")]
    BadRulesVersion(u32),
}

impl Reason {
    /// The stable code that output and digests use.
    pub const fn code(&self) -> &'static str {
        match self {
            Self::TimeFell(_) => "time_fell",
            Self::CalendarUnknown => "calendar_unknown",
            Self::DuplicateRequest => "duplicate_request",
            Self::DuplicateId => "duplicate_id",
            Self::ReservedId => "reserved_id",
            Self::UnknownOrder => "unknown_order",
            Self::UnknownSymbol => "unknown_symbol",
            Self::FeedOnly => "feed_only",
            Self::NotAFeed => "not_a_feed",
            Self::Halted => "halted",
            Self::MarketClosed => "market_closed",
            Self::FilingRequired => "filing_required",
            Self::EmptyAmendment => "empty_amendment",
            Self::ZeroQuantity => "zero_quantity",
            Self::OffLot { .. } => "off_lot",
            Self::PriceNotPositive(_) => "price_not_positive",
            Self::OffTick { .. } => "off_tick",
            Self::CrossedQuote => "crossed_quote",
            Self::Overflow => "overflow",
            Self::AlreadyHalted => "already_halted",
            Self::NoHaltGround => "no_halt_ground",
            Self::NotHalted => "not_halted",
            Self::BadClosure => "bad_closure",
            Self::BadDay => "bad_day",
            Self::BadSettings(_) => "bad_settings",
            Self::BadRulesVersion(_) => "bad_rules_version",
        }
    }
}
