//! What only the operator sends.

use crate::values::named;
use crate::{
    Date, HaltReason, Limits, Participant, Phase, Series, Settings, Symbol, Timestamp, Trade,
    TradeId,
};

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
    /// What option it is, if it is one.
    pub series: Series,
}

impl Listing {
    /// Lists `symbol`, or replaces its settings.
    pub fn new(symbol: Symbol, settings: Settings) -> Self {
        Self { symbol, settings, series: Series::default() }
    }
}

/// A participant and its settings.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Membership {
    /// Its name.
    pub participant: Participant,
    /// What its orders are checked against.
    pub limits: Limits,
    /// The Designated Primary Market Maker whose designee it is.
    pub dpm_unit: Option<Participant>,
}

impl Membership {
    /// Replaces the settings of `participant`.
    pub fn new(participant: Participant, limits: Limits) -> Self {
        Self { participant, limits, dpm_unit: None }
    }
}

/// The operator's hold on an instrument, which lasts at most until the close.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SetPhase {
    /// The instrument.
    pub symbol: Symbol,
    /// The phase to hold it in. [`Phase::Continuous`] returns it to its schedule.
    pub phase: Phase,
}

impl SetPhase {
    /// Moves `symbol` to `phase`.
    pub fn new(symbol: Symbol, phase: Phase) -> Self {
        Self { symbol, phase }
    }
}

named! {
    /// A step in the release of material news, under NASD Rule 4120.
    #[non_exhaustive]
    pub enum NewsStage {
        /// The issuer has told the market of it.
        Notice = "notice",
        /// T2: it is public.
        Released = "released",
        /// T3: the times for quoting and trading are set.
        Resumption = "resumption",
    }
}

/// The operator's record of one [`NewsStage`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct News {
    /// The issuer's security.
    pub symbol: Symbol,
    /// What has happened.
    pub stage: NewsStage,
    /// In a notice, the time of the release. In a resumption, when quoting starts, if not at once.
    pub at: Option<Timestamp>,
}

impl News {
    /// Records `stage` for `symbol`.
    pub fn new(symbol: Symbol, stage: NewsStage, at: Option<Timestamp>) -> Self {
        Self { symbol, stage, at }
    }
}

/// The operator's annulment of a trade.
///
/// The state keeps no list of trades, so the command carries the one that it annuls.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Bust {
    /// The trade's number.
    pub id: TradeId,
    /// The trade as its event gave it. A durable venue looks it up if this is `None`.
    pub trade: Option<Box<Trade>>,
}

impl Bust {
    /// Busts the trade `id`, which a durable venue finds on its tape.
    pub fn new(id: TradeId) -> Self {
        Self { id, trade: None }
    }

    /// Busts `trade`, which must be as its event gave it.
    pub fn of(trade: Trade) -> Self {
        Self { id: trade.id, trade: Some(Box::new(trade)) }
    }
}
