//! What goes onto the tape.

use crate::values::named;
use crate::{
    Date, Day, Feed, HaltReason, Id, Participant, Price, Qty, Settings, Side, Symbol, Timestamp,
    VenueSettings,
};

/// One input to the reducer.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Command {
    /// When it arrived. Timers due by then fire first.
    pub time: Timestamp,
    /// If set, the sender's repeat of this id on the same day is not applied again.
    pub request_id: Option<Id>,
    /// What to do.
    pub action: Action,
}

impl Command {
    /// A command with no request id.
    #[inline]
    pub fn new(time: Timestamp, action: impl Into<Action>) -> Self {
        Self { time, request_id: None, action: action.into() }
    }
}

/// What a [`Command`] asks for.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Action {
    /// Enter an order.
    Order(Order),
    /// Cancel an order.
    Cancel(Cancel),
    /// Change an order's size or price.
    Amend(Amend),
    /// Replace a participant's two-sided quote.
    Quote(Quote),
    /// Stop quoting and trading in an instrument.
    Halt(Halt),
    /// Lift an instrument's halt.
    Resume(Symbol),
    /// Let time pass.
    Clock,
    /// Record a market maker's Rule 15c2-11 filing.
    Filing(Filing),
    /// Close the market for a day, or for the rest of one.
    Closure(Closure),
    /// Add the next day to the calendar.
    Day(Day),
    /// List an instrument, or change its settings.
    Instrument(Box<Listing>),
    /// Set the venue's own settings.
    Venue(VenueSettings),
    /// Follow this version of the rules from here on.
    Rules(u32),
    /// Apply a fact from a market-data feed.
    Feed(Feed),
}

impl Action {
    /// Who sent it, unless it is the operator's.
    pub fn sender(&self) -> Option<&Participant> {
        match self {
            Self::Order(Order { participant, .. })
            | Self::Cancel(Cancel { participant, .. })
            | Self::Amend(Amend { participant, .. })
            | Self::Quote(Quote { participant, .. }) => Some(participant),
            _ => None,
        }
    }

    /// The order that it names.
    pub fn id(&self) -> Option<&Id> {
        match self {
            Self::Order(Order { id, .. })
            | Self::Cancel(Cancel { id, .. })
            | Self::Amend(Amend { id, .. }) => Some(id),
            Self::Feed(feed) => feed.fact.order().map(|order| &order.id),
            _ => None,
        }
    }

    /// The instrument that it names.
    pub fn symbol(&self) -> Option<&Symbol> {
        match self {
            Self::Order(Order { symbol, .. })
            | Self::Quote(Quote { symbol, .. })
            | Self::Halt(Halt { symbol, .. })
            | Self::Resume(symbol)
            | Self::Filing(Filing { symbol, .. })
            | Self::Feed(Feed { symbol, .. }) => Some(symbol),
            Self::Instrument(listing) => Some(&listing.symbol),
            _ => None,
        }
    }

    /// Whether it only sets the venue up, and so may come before the calendar's first day.
    pub fn is_setup(&self) -> bool {
        matches!(self, Self::Rules(_) | Self::Venue(_) | Self::Instrument(_) | Self::Day(_))
    }
}

macro_rules! actions {
    ($($variant:ident($type:ty)),+) => {
        $(impl From<$type> for Action {
            #[inline]
            fn from(action: $type) -> Self {
                Self::$variant(action.into())
            }
        })+
    };
}

actions! {
    Order(Order), Cancel(Cancel), Amend(Amend), Quote(Quote), Halt(Halt), Filing(Filing),
    Closure(Closure), Day(Day), Instrument(Listing), Venue(VenueSettings), Feed(Feed)
}

named! {
    /// How long an order lasts.
    #[derive(Default)]
    #[non_exhaustive]
    pub enum TimeInForce {
        /// Until the session closes.
        #[default]
        Day = "day",
        /// Until it is cancelled.
        Gtc = "gtc",
        /// It takes what it can at once, and the rest is cancelled.
        Ioc = "ioc",
        /// It fills at once in full, or is cancelled in full.
        Fok = "fok",
    }
}

named! {
    /// On whose account an order is entered.
    #[derive(Default)]
    #[non_exhaustive]
    pub enum Capacity {
        /// A public customer's.
        Customer = "customer",
        /// The member's own.
        #[default]
        Firm = "firm",
        /// A market maker's.
        MarketMaker = "market_maker",
    }
}

/// A new order.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Order {
    /// Its owner.
    pub participant: Participant,
    /// Unique among the owner's live orders and those accepted today.
    pub id: Id,
    /// What it trades.
    pub symbol: Symbol,
    /// Buying or selling.
    pub side: Side,
    /// How much.
    pub qty: Qty,
    /// Its limit, or `None` for a market order, which never rests.
    pub price: Option<Price>,
    /// How long it lasts.
    pub tif: TimeInForce,
    /// On whose account.
    pub capacity: Capacity,
}

impl Order {
    /// A market order for the firm's account.
    #[inline]
    pub fn new(participant: Participant, id: Id, symbol: Symbol, side: Side, qty: Qty) -> Self {
        let (tif, capacity) = Default::default();
        Self { participant, id, symbol, side, qty, price: None, tif, capacity }
    }

    /// The same order, with a limit.
    #[must_use]
    pub fn limit(self, price: Price) -> Self {
        Self { price: Some(price), ..self }
    }

    /// The same order, with another time in force.
    #[must_use]
    pub fn tif(self, tif: TimeInForce) -> Self {
        Self { tif, ..self }
    }
}

/// A request to take an order off the book. It is allowed in a halt and outside the session.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cancel {
    /// The order's owner.
    pub participant: Participant,
    /// The order's id.
    pub id: Id,
}

impl Cancel {
    /// Cancels `participant`'s order `id`.
    #[inline]
    pub fn new(participant: Participant, id: Id) -> Self {
        Self { participant, id }
    }
}

/// A change to a resting order. A larger size or a new price loses its place, and may trade.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Amend {
    /// The order's owner.
    pub participant: Participant,
    /// The order's id.
    pub id: Id,
    /// The new total, fills included, as in FIX. At or under the fills, it cancels the order.
    pub qty: Option<Qty>,
    /// The new limit.
    pub price: Option<Price>,
}

impl Amend {
    /// Changes what is `Some` on `participant`'s order `id`.
    #[inline]
    pub fn new(participant: Participant, id: Id, qty: Option<Qty>, price: Option<Price>) -> Self {
        Self { participant, id, qty, price }
    }
}

/// A market maker's bid and offer. They replace its last ones, and last until the close.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Quote {
    /// The market maker.
    pub participant: Participant,
    /// What it quotes.
    pub symbol: Symbol,
    /// The buying side.
    pub bid: QuoteSide,
    /// The selling side.
    pub ask: QuoteSide,
}

impl Quote {
    /// Replaces `participant`'s quote in `symbol`.
    pub fn new(participant: Participant, symbol: Symbol, bid: QuoteSide, ask: QuoteSide) -> Self {
        Self { participant, symbol, bid, ask }
    }
}

/// One side of a [`Quote`]. The default withdraws the side.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct QuoteSide {
    /// Its price, ignored when the size is 0.
    pub price: Price,
    /// The size to have open. 0 withdraws the side.
    pub qty: Qty,
}

impl QuoteSide {
    /// `qty` at `price`.
    pub fn new(price: Price, qty: Qty) -> Self {
        Self { price, qty }
    }
}

/// The operator's halt of one instrument.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Halt {
    /// What to halt.
    pub symbol: Symbol,
    /// On what ground.
    pub reason: HaltReason,
}

impl Halt {
    /// Halts `symbol`.
    pub fn new(symbol: Symbol, reason: HaltReason) -> Self {
        Self { symbol, reason }
    }
}

/// The operator's record that a market maker has made its filing under SEC Rule 15c2-11.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Filing {
    /// The market maker.
    pub participant: Participant,
    /// The security.
    pub symbol: Symbol,
}

impl Filing {
    /// Records `participant`'s filing for `symbol`.
    pub fn new(participant: Participant, symbol: Symbol) -> Self {
        Self { participant, symbol }
    }
}

/// A closure that the calendar did not foresee.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Closure {
    /// Today or a later day, in the venue's zone.
    pub date: Date,
    /// The early close. `None` closes the whole day, or what is left of it.
    pub close: Option<Timestamp>,
}

impl Closure {
    /// Closes `date`, from `close` or altogether.
    pub fn new(date: Date, close: Option<Timestamp>) -> Self {
        Self { date, close }
    }
}

/// An instrument and its settings.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Listing {
    /// Its name.
    pub symbol: Symbol,
    /// The rules that it trades under.
    pub settings: Settings,
}

impl Listing {
    /// Lists `symbol`, or replaces its settings.
    pub fn new(symbol: Symbol, settings: Settings) -> Self {
        Self { symbol, settings }
    }
}
