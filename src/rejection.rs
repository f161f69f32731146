use crate::{DepositoryError, Price, Qty, SettingsError, TermsError, Timestamp};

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
    /// So many days would pass at once that their events would be without bound.
    #[error("too many scheduled phases lie before this time; send clock commands in shorter steps")]
    TooFarAhead,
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
    /// No delivery with this number is waiting for an answer.
    #[error("no delivery with this number is waiting for an answer")]
    UnknownDelivery,
    /// The symbol is not listed.
    #[error("this symbol is not listed")]
    UnknownSymbol,
    /// There is no such option class.
    #[error("there is no such option class")]
    UnknownClass,
    /// The instrument follows a feed, and takes nothing else.
    #[error("this instrument follows a market-data feed and takes no other commands")]
    FeedOnly,
    /// A feed's fact names an instrument that is matched here.
    #[error("this instrument is matched here and takes no facts from a feed")]
    NotAFeed,
    /// The instrument's rules do not have this command.
    #[error("the instrument's rules do not have this command")]
    NotOffered,
    /// The instrument is halted.
    #[error("the instrument is halted")]
    Halted,
    /// The session is not open.
    #[error("the market is closed")]
    MarketClosed,
    /// The sender's kill switch is thrown.
    #[error("the participant's kill switch is thrown")]
    Killed,
    /// The quote is frozen for an announced order; send this again after it.
    #[error("the quote is frozen for an announced order; send this again after it")]
    Frozen,
    /// Shares of this order are out on delivery.
    #[error("shares of this order are out on delivery")]
    DeliveryPending,
    /// SEC Rule 15c2-11: the market maker must file before it quotes again.
    #[error("quoting needs a Rule 15c2-11 filing after so many trading days without quotes")]
    FilingRequired,
    /// An amendment changes nothing.
    #[error("an amendment needs a quantity, a price or a stop price")]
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
    /// The command's fields make no sense together.
    #[error(transparent)]
    BadTerms(#[from] TermsError),
    /// The order needs continuous trading, and orders are being collected for an auction.
    #[error("this needs continuous trading, and orders are being collected for an auction")]
    NotContinuous,
    /// The order is for the opening auction, and none is being collected for.
    #[error("orders are not being collected for an opening auction")]
    NoOpening,
    /// A trailing stop has no price to start from.
    #[error("a trailing stop needs a last trade or a reference_price to start from")]
    NoReferencePrice,
    /// A post-only order would take liquidity.
    #[error("the order is post-only, and would trade")]
    WouldTrade,
    /// The instrument's rules do not have this kind of order or quote.
    #[error("the instrument's rules do not have this kind of order or quote")]
    Unsupported,
    /// This participant may not do that.
    #[error("this participant may not do that")]
    NotPermitted,
    /// A reserve needs a round lot displayed, and a refresh needs a round lot and an interval on the tick.
    #[error(
        "a reserve needs a round lot displayed, and a refresh needs a round lot and an interval on the tick"
    )]
    BadReserve,
    /// This odd lot comes too soon after the participant's last.
    #[error("this odd lot comes too soon after the participant's last")]
    OddLotTooSoon,
    /// This is not the time for Trade-or-Move messages.
    #[error("this is not the time for Trade-or-Move messages")]
    OutsideTradeOrMove,
    /// The answer is for more than was delivered.
    #[error("the answer is for more than was delivered")]
    BadAnswer,
    /// The order is not waiting for this price, the best of the other markets.
    #[error("the order is not waiting for this price, the best of the other markets")]
    NoMatchingPrice,
    /// The order is too small to be facilitated.
    #[error("the order is too small to be facilitated")]
    NotABlock,
    /// Another block is being exposed in this instrument.
    #[error("another block is being exposed in this instrument")]
    ExposureUnderWay,
    /// The price is worse than the best on its own side of the book.
    #[error("the price is worse than the best on its own side of the book")]
    BadFacilitationPrice,
    /// No block is being exposed on the other side.
    #[error("no block is being exposed on the other side")]
    NoExposure,
    /// An indication is no larger than the block, and at its price or between that and the book's best.
    #[error(
        "an indication is no larger than the block, and at its price or between that and the book's best"
    )]
    BadIndication,
    /// The order is larger than this limit.
    #[error("the order is larger than the limit of {0}")]
    OrderSizeLimit(Qty),
    /// The order is worth more than the limit, or there is no price to value it at.
    #[error(
        "the order is worth more than the participant's limit, or has no price to be valued at"
    )]
    NotionalLimit,
    /// The participant would have more live orders than this limit.
    #[error("the participant would pass its limit of {0} open orders")]
    OpenOrdersLimit(u64),
    /// The participant's position could pass this limit.
    #[error("the participant's position could pass its limit of {0}")]
    PositionLimit(Qty),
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
    /// The times of a resumption were set too soon, or in the past.
    #[error(
        "a resumption needs a material_news halt whose news is released, and no time in the past"
    )]
    BadNewsStage,
    /// The participant is not logged on to this class.
    #[error("the participant is not logged on to this class")]
    NotLoggedOn,
    /// There was no such trade.
    #[error("there is no such trade")]
    UnknownTrade,
    /// The trade was busted before.
    #[error("the trade is already busted")]
    AlreadyBusted,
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
    /// The depository cannot do what was asked.
    #[error(transparent)]
    Depository(#[from] DepositoryError),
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
            Self::TooFarAhead => "too_far_ahead",
            Self::Killed => "killed",
            Self::BadTerms(_) => "bad_terms",
            Self::NotContinuous => "not_continuous",
            Self::NoOpening => "no_opening",
            Self::NoReferencePrice => "no_reference_price",
            Self::WouldTrade => "would_trade",
            Self::OrderSizeLimit(_) => "order_size_limit",
            Self::NotionalLimit => "notional_limit",
            Self::OpenOrdersLimit(_) => "open_orders_limit",
            Self::PositionLimit(_) => "position_limit",
            Self::BadNewsStage => "bad_news_stage",
            Self::UnknownTrade => "unknown_trade",
            Self::AlreadyBusted => "already_busted",
            Self::UnknownClass => "unknown_class",
            Self::NotOffered => "not_offered",
            Self::NotABlock => "not_a_block",
            Self::ExposureUnderWay => "exposure_under_way",
            Self::BadFacilitationPrice => "bad_facilitation_price",
            Self::NoExposure => "no_exposure",
            Self::BadIndication => "bad_indication",
            Self::NotLoggedOn => "not_logged_on",
            Self::UnknownDelivery => "unknown_delivery",
            Self::Frozen => "frozen",
            Self::DeliveryPending => "delivery_pending",
            Self::Unsupported => "unsupported",
            Self::NotPermitted => "not_permitted",
            Self::BadReserve => "bad_reserve",
            Self::OddLotTooSoon => "odd_lot_too_soon",
            Self::OutsideTradeOrMove => "outside_trade_or_move",
            Self::BadAnswer => "bad_answer",
            Self::NoMatchingPrice => "no_matching_price",
            Self::BadClosure => "bad_closure",
            Self::BadDay => "bad_day",
            Self::BadSettings(_) => "bad_settings",
            Self::BadRulesVersion(_) => "bad_rules_version",
            Self::Depository(error) => error.code(),
        }
    }
}
