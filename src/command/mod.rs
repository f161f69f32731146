//! What goes onto the tape.

mod equities;
mod operator;
mod options;
mod orders;
mod terms;

pub use equities::{Addressed, Answer, AwayMatch, AwayQuote, CorporateAction, Legacy, OddLotLimit};
pub use operator::{Bust, Closure, Filing, Halt, Listing, Membership, News, NewsStage, SetPhase};
pub use options::{
    AutoQuote, ClassListing, Direction, FloorTrade, LogOff, LogOn, UnderlyingChange, WheelShare,
};
pub use orders::{Amend, Cancel, Capacity, MassCancel, Order, Quote, QuoteSide, TimeInForce};
pub use terms::{Marking, Peg, Ranking, SelfTrade, Terms, TermsError};

use crate::{Day, DepositoryAction, Feed, Id, Participant, Symbol, Timestamp, VenueSettings};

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
    /// Cancel many orders and quotes at once.
    MassCancel(MassCancel),
    /// Hold an instrument in a phase, or return it to its schedule.
    Phase(SetPhase),
    /// Record a step in an issuer's release of material news.
    News(News),
    /// Replace a participant's settings.
    Participant(Box<Membership>),
    /// Cancel all of a participant's orders, and take no more.
    Kill(Participant),
    /// Take a killed participant's orders again.
    Reinstate(Participant),
    /// Take a trade out of the positions and fees.
    Bust(Bust),
    /// Expose a customer's block, which the sender offers to trade with: ISE Rule 716(d).
    Facilitate(Order),
    /// Answer the block that is being exposed. Without a price, it is at the block's.
    Indicate(Order),
    /// Set up an option class, or replace its settings.
    Class(Box<ClassListing>),
    /// Join the market makers of a class.
    LogOn(LogOn),
    /// Leave them.
    LogOff(LogOff),
    /// Set the prices at which a series' market makers trade.
    AutoQuote(AutoQuote),
    /// Record which way a class's underlying last moved.
    UnderlyingChange(UnderlyingChange),
    /// Open every series of this class, by the Rapid Opening System.
    OpenClass(Symbol),
    /// Record a trade that was made in the crowd.
    FloorTrade(Box<FloorTrade>),
    /// Set a market maker's percentage of the 100 Spoke wheel.
    WheelShare(WheelShare),
    /// Trade only with one participant, if it is at the best price.
    Prefer(Box<Addressed>),
    /// Deliver an order to one participant.
    Direct(Box<Addressed>),
    /// Answer a delivery.
    Answer(Answer),
    /// Set a market maker's exposure to odd lots.
    OddLotLimit(OddLotLimit),
    /// Record what another market shows.
    AwayQuote(Box<AwayQuote>),
    /// Execute a waiting order at another market's price.
    AwayMatch(Box<AwayMatch>),
    /// Announce a dividend, split or rights offering.
    CorporateAction(Box<CorporateAction>),
    /// Instruct the depository.
    Depository(Box<DepositoryAction>),
}

impl Action {
    /// Who sent it, unless it is the operator's.
    pub fn sender(&self) -> Option<&Participant> {
        match self {
            Self::Order(Order { participant, .. })
            | Self::Facilitate(Order { participant, .. })
            | Self::Indicate(Order { participant, .. })
            | Self::LogOn(LogOn { participant, .. })
            | Self::Answer(Answer { participant, .. })
            | Self::OddLotLimit(OddLotLimit { participant, .. })
            | Self::LogOff(LogOff { participant, .. })
            | Self::Cancel(Cancel { participant, .. })
            | Self::Amend(Amend { participant, .. })
            | Self::Quote(Quote { participant, .. }) => Some(participant),
            Self::Prefer(it) | Self::Direct(it) => Some(&it.order.participant),
            Self::AwayMatch(it) => Some(&it.participant),
            Self::MassCancel(cancel) => cancel.participant.as_ref(),
            Self::Depository(it) => it.sender(),
            _ => None,
        }
    }

    /// The new order that it brings.
    #[inline]
    pub fn order(&self) -> Option<&Order> {
        match self {
            Self::Order(order) | Self::Facilitate(order) | Self::Indicate(order) => Some(order),
            Self::Prefer(it) | Self::Direct(it) => Some(&it.order),
            _ => None,
        }
    }

    /// The order, or the depository's item, that it names.
    pub fn id(&self) -> Option<&Id> {
        match self {
            Self::Order(Order { id, .. })
            | Self::Facilitate(Order { id, .. })
            | Self::Indicate(Order { id, .. })
            | Self::Cancel(Cancel { id, .. })
            | Self::Amend(Amend { id, .. }) => Some(id),
            Self::Prefer(it) | Self::Direct(it) => Some(&it.order.id),
            Self::Feed(feed) => feed.fact.order().map(|order| &order.id),
            Self::Depository(it) => it.item().map(|(_, id)| id),
            _ => None,
        }
    }

    /// The instrument that it names.
    pub fn symbol(&self) -> Option<&Symbol> {
        match self {
            Self::Order(Order { symbol, .. })
            | Self::Facilitate(Order { symbol, .. })
            | Self::Indicate(Order { symbol, .. })
            | Self::AutoQuote(AutoQuote { symbol, .. })
            | Self::Quote(Quote { symbol, .. })
            | Self::Halt(Halt { symbol, .. })
            | Self::Resume(symbol)
            | Self::Filing(Filing { symbol, .. })
            | Self::Phase(SetPhase { symbol, .. })
            | Self::News(News { symbol, .. })
            | Self::Feed(Feed { symbol, .. }) => Some(symbol),
            Self::MassCancel(cancel) => cancel.symbol.as_ref(),
            Self::Prefer(it) | Self::Direct(it) => Some(&it.order.symbol),
            Self::OddLotLimit(it) => Some(&it.symbol),
            Self::AwayQuote(it) => Some(&it.symbol),
            Self::CorporateAction(it) => Some(&it.symbol),
            Self::FloorTrade(trade) => Some(&trade.symbol),
            Self::Instrument(listing) => Some(&listing.symbol),
            Self::Depository(it) => it.symbol(),
            _ => None,
        }
    }

    /// Whether it only sets the venue up, and so may come before the calendar's first day.
    pub fn is_setup(&self) -> bool {
        match self {
            Self::Rules(_)
            | Self::Venue(_)
            | Self::Instrument(_)
            | Self::Participant(_)
            | Self::Class(_)
            | Self::Day(_) => true,
            Self::Depository(it) => it.is_setup(),
            _ => false,
        }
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
    Closure(Closure), Day(Day), Instrument(Listing), Venue(VenueSettings), Feed(Feed),
    MassCancel(MassCancel), Phase(SetPhase), News(News), Participant(Membership), Bust(Bust),
    Class(ClassListing), LogOn(LogOn), LogOff(LogOff), AutoQuote(AutoQuote),
    UnderlyingChange(UnderlyingChange), FloorTrade(FloorTrade), WheelShare(WheelShare),
    Answer(Answer), OddLotLimit(OddLotLimit), AwayQuote(AwayQuote), AwayMatch(AwayMatch),
    CorporateAction(CorporateAction), Depository(DepositoryAction)
}
