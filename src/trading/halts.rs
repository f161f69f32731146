//! Trade and quote halts, with the grounds and the time limit of NASD Rule 6545.

use std::collections::VecDeque;
use std::fmt;
use std::str::FromStr;

use crate::kernel::Kernel;
use crate::kernel::instruments::InstrumentIx;
use crate::kernel::rulebook::{Notice, Rulebook};
use crate::values::named;
use crate::{
    CancelReason, Event, EventKind, Halt, Halted, Reason, ResumeReason, Resumed, Symbol, Text,
    TextError, Timestamp,
};

/// Why an instrument is halted.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum HaltReason {
    /// A foreign market or regulator halted it over possible fraud or the public interest.
    ForeignRegulatory,
    /// It is a derivative or component of a halted security.
    UnderlyingHalted,
    /// The issuer did not give the notice that SEC Rule 10b-17 requires.
    Rule10b17,
    /// The SEC suspended trading, under section 12(k) of the Exchange Act.
    SecSuspension,
    /// Material news is pending.
    MaterialNews,
    /// The issuer missed a foreign filing or disclosure requirement.
    ForeignFiling,
    /// An operational matter, such as an order imbalance.
    Operational,
    /// A market-data feed reported the halt.
    Feed,
    /// Anything else, in the operator's words. Make one by parsing.
    #[non_exhaustive]
    Other(Text),
}

impl HaltReason {
    const KNOWN: [Self; 8] = [
        Self::ForeignRegulatory,
        Self::UnderlyingHalted,
        Self::Rule10b17,
        Self::SecSuspension,
        Self::MaterialNews,
        Self::ForeignFiling,
        Self::Operational,
        Self::Feed,
    ];

    /// The stable name, as files and output spell it.
    pub fn name(&self) -> &str {
        match self {
            Self::ForeignRegulatory => "foreign_regulatory",
            Self::UnderlyingHalted => "underlying_halted",
            Self::Rule10b17 => "rule_10b17",
            Self::SecSuspension => "sec_suspension",
            Self::MaterialNews => "material_news",
            Self::ForeignFiling => "foreign_filing",
            Self::Operational => "operational",
            Self::Feed => "feed",
            Self::Other(text) => text.as_str(),
        }
    }
}

impl FromStr for HaltReason {
    type Err = TextError;

    fn from_str(text: &str) -> Result<Self, TextError> {
        let known = Self::KNOWN.into_iter().find(|known| known.name().eq_ignore_ascii_case(text));
        known.map_or_else(|| Text::new(text).map(Self::Other), Ok)
    }
}

impl fmt::Display for HaltReason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

named! {
    /// The reasons for which the operator may halt an instrument.
    #[non_exhaustive]
    pub enum Grounds {
        /// Any at all.
        Any = "any",
        /// The three of NASD Rule 6545, and an SEC suspension.
        Nasd6545 = "nasd_6545",
    }
}

impl Grounds {
    fn allow(self, reason: &HaltReason) -> bool {
        use HaltReason::*;
        match self {
            Self::Any => true,
            Self::Nasd6545 => {
                matches!(reason, ForeignRegulatory | UnderlyingHalted | Rule10b17 | SecSuspension)
            }
        }
    }
}

/// When an instrument may be halted, and what follows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct HaltRules {
    /// The reasons allowed.
    pub grounds: Grounds,
    /// The trading days after which a halt lapses. With `None` it lasts until it is lifted.
    pub halt_days: Option<u16>,
    /// The same for an SEC suspension.
    pub suspension_days: Option<u16>,
    /// SEC Rule 15c2-11: after more whole trading days than this without quotes, counted from a
    /// halt, each market maker must file before it quotes. With `None`, none need to.
    pub quote_gap_days: Option<u16>,
    /// Whether it halts and resumes with its underlying.
    pub with_underlying: bool,
}

impl HaltRules {
    /// Section 12(k) of the Exchange Act limits a suspension of any security to ten days.
    pub(crate) const ANY_GROUND: Self = Self {
        grounds: Grounds::Any,
        halt_days: None,
        suspension_days: Some(10),
        quote_gap_days: None,
        with_underlying: false,
    };

    /// NASD Rule 6545.
    pub(crate) const OTCBB: Self = Self {
        grounds: Grounds::Nasd6545,
        halt_days: Some(5),
        quote_gap_days: Some(4),
        ..Self::ANY_GROUND
    };

    fn days_for(&self, reason: &HaltReason) -> Option<u16> {
        match reason {
            HaltReason::SecSuspension => self.suspension_days,
            _ => self.halt_days,
        }
    }
}

/// A halt under way.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ActiveHalt {
    /// Its ground.
    pub reason: HaltReason,
    /// When it began.
    pub since: Timestamp,
    /// The closes still to come before it lapses. They are counted as they happen, so a closure
    /// announced later moves the expiry.
    pub days_left: Option<u16>,
    /// Whether it came with the underlying's halt, and so ends with it.
    pub follows: bool,
}

impl ActiveHalt {
    /// Counts a session that has just closed, if it opened within the halt. True if that was the
    /// last.
    fn lapses_after(&mut self, open: Timestamp) -> bool {
        if open >= self.since {
            self.days_left = self.days_left.map(|days| days - 1);
        }
        self.days_left == Some(0)
    }
}

impl Kernel {
    pub(crate) fn halt(
        &mut self,
        rules: &mut impl Rulebook,
        halt: &Halt,
        events: &mut Vec<Event>,
    ) -> Result<(), Reason> {
        let listed = self.instruments.find(&halt.symbol);
        let grounds = self.matching_settings(listed)?.halts.grounds;
        if listed.is_some_and(|listed| self.instruments[listed].halt.is_some()) {
            return Err(Reason::AlreadyHalted);
        }
        if !grounds.allow(&halt.reason) {
            return Err(Reason::NoHaltGround);
        }
        let instrument = listed.unwrap_or_else(|| self.list_on_sight(&halt.symbol));
        self.begin_halt(rules, instrument, halt.reason.clone(), events);
        Ok(())
    }

    pub(crate) fn resume(
        &mut self,
        rules: &mut impl Rulebook,
        symbol: &Symbol,
        events: &mut Vec<Event>,
    ) -> Result<(), Reason> {
        let listed = self.instruments.find(symbol);
        self.matching_settings(listed)?;
        let halted = listed.filter(|&listed| self.instruments[listed].halt.is_some());
        self.end_halts(rules, &[halted.ok_or(Reason::NotHalted)?], ResumeReason::Lifted, events);
        Ok(())
    }

    pub(crate) fn begin_halt(
        &mut self,
        rules: &mut impl Rulebook,
        instrument: InstrumentIx,
        reason: HaltReason,
        events: &mut Vec<Event>,
    ) {
        self.halt_one(rules, instrument, reason, false, events);
        self.halt_followers(
            rules,
            self.instruments[instrument].followers.iter().copied().collect(),
            events,
        );
    }

    /// Nearest the underlying first, then in the order of listing. One that is already halted
    /// keeps its own halt.
    fn halt_followers(
        &mut self,
        rules: &mut impl Rulebook,
        mut waiting: VecDeque<InstrumentIx>,
        events: &mut Vec<Event>,
    ) {
        while let Some(follower) = waiting.pop_front() {
            if self.instruments[follower].halt.is_none() {
                self.halt_one(rules, follower, HaltReason::UnderlyingHalted, true, events);
                waiting.extend(&self.instruments[follower].followers);
            }
        }
    }

    fn halt_one(
        &mut self,
        rules: &mut impl Rulebook,
        ix: InstrumentIx,
        reason: HaltReason,
        follows: bool,
        events: &mut Vec<Event>,
    ) {
        let is_matched = self.instruments[ix].feed_account.is_none();
        if is_matched {
            self.market_mut(ix);
        }
        let instrument = &mut self.instruments[ix];
        let days_left = instrument.settings.halts.days_for(&reason);
        let halted = Halted { symbol: instrument.symbol.clone(), reason: reason.clone() };
        instrument.halt =
            Some(Box::new(ActiveHalt { reason, since: self.time, days_left, follows }));
        rules.note(self, Notice::Halted(ix), events);
        self.track_day_count(ix);
        self.emit(events, EventKind::Halted(halted));
        self.withdraw_quotes(ix, CancelReason::Halted, events);
        if is_matched {
            self.update_phase(rules, ix, events);
        }
    }

    /// Ends these halts, and then lifts those that came with them.
    pub(crate) fn end_halts(
        &mut self,
        rules: &mut impl Rulebook,
        halted: &[InstrumentIx],
        reason: ResumeReason,
        events: &mut Vec<Event>,
    ) {
        let mut waiting = VecDeque::new();
        for &instrument in halted {
            self.resume_one(rules, instrument, reason, events);
            waiting.extend(&self.instruments[instrument].followers);
        }
        while let Some(follower) = waiting.pop_front() {
            if self.instruments[follower].halt.as_ref().is_some_and(|halt| halt.follows) {
                self.resume_one(rules, follower, ResumeReason::Lifted, events);
                waiting.extend(&self.instruments[follower].followers);
            }
        }
    }

    fn resume_one(
        &mut self,
        rules: &mut impl Rulebook,
        ix: InstrumentIx,
        reason: ResumeReason,
        events: &mut Vec<Event>,
    ) {
        self.instruments[ix].halt = None;
        let symbol = self.instruments[ix].symbol.clone();
        self.emit(events, EventKind::Resumed(Resumed { symbol, reason }));
        if self.market(ix).is_some() {
            self.reopen(rules, ix, events);
        }
    }

    /// A halt that came with the old underlying stands by itself from here on.
    pub(crate) fn change_leader(
        &mut self,
        rules: &mut impl Rulebook,
        instrument: InstrumentIx,
        old: Option<InstrumentIx>,
        new: Option<InstrumentIx>,
        events: &mut Vec<Event>,
    ) {
        if let Some(old) = old {
            self.instruments[old].followers.remove(&instrument);
        }
        if let Some(halt) = &mut self.instruments[instrument].halt {
            halt.follows = false;
        }
        if let Some(new) = new {
            self.instruments[new].followers.insert(instrument);
            if self.instruments[new].halt.is_some() {
                self.halt_followers(rules, [instrument].into(), events);
            }
        }
    }

    /// Counts the session that opened at `open` and has just closed.
    pub(crate) fn count_trading_day(
        &mut self,
        rules: &mut impl Rulebook,
        open: Timestamp,
        events: &mut Vec<Event>,
    ) {
        let mut lapsed = Vec::new();
        for ix in std::mem::take(&mut self.lapsing) {
            if self.instruments[ix].halt.as_mut().is_some_and(|halt| halt.lapses_after(open)) {
                lapsed.push(ix);
            }
            self.track_day_count(ix);
        }
        self.end_halts(rules, &lapsed, ResumeReason::Expired, events);
    }

    /// Has the next close visit `ix`, if it has a halt that can lapse.
    pub(crate) fn track_day_count(&mut self, ix: InstrumentIx) {
        if self.instruments[ix].halt.as_ref().is_some_and(|halt| halt.days_left.is_some()) {
            self.lapsing.insert(ix);
        }
    }
}
