//! An instrument's phase: from its halt, else from its hold, else from its timetable.

use std::time::Duration;

use crate::kernel::Kernel;
use crate::kernel::instruments::InstrumentIx;
use crate::kernel::rulebook::Rulebook;
use crate::kernel::timers::Timer;
use crate::settings::check_duration;
use crate::values::named;
use crate::{
    Auction, Event, EventKind, PhaseChanged, PhaseReason, Reason, Session, SetPhase, SettingsError,
    TermsError, Timestamp,
};

named! {
    /// What an instrument does with orders.
    #[non_exhaustive]
    pub enum Phase {
        /// It takes none.
        Closed = "closed",
        /// It collects them for the opening.
        PreOpen = "pre_open",
        /// It collects them for an auction, whose indicative price is published.
        Call = "call",
        /// It matches them as they come.
        Continuous = "continuous",
        /// It takes none until the halt ends.
        Halted = "halted",
        /// The call that follows a news halt.
        QuoteOnly = "quote_only",
    }
}

impl Phase {
    #[inline]
    pub(crate) fn collects(self) -> bool {
        self == Self::PreOpen || self.publishes()
    }

    fn publishes(self) -> bool {
        matches!(self, Self::Call | Self::QuoteOnly)
    }
}

/// When an instrument collects orders for its auctions. Lengths of time keep zones out of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Timetable {
    /// How long before the open it takes orders.
    pub pre_open: Option<Duration>,
    /// How long before the open the call begins.
    pub opening_call: Option<Duration>,
    /// How long before the close the call begins.
    pub closing_call: Option<Duration>,
    /// How long the call after a halt lasts.
    pub reopening_call: Option<Duration>,
}

impl Timetable {
    pub(crate) const NONE: Self =
        Self { pre_open: None, opening_call: None, closing_call: None, reopening_call: None };

    pub(crate) fn validate(&self) -> Result<(), SettingsError> {
        check_duration("pre_open", self.pre_open)?;
        check_duration("opening_call", self.opening_call)?;
        check_duration("closing_call", self.closing_call)?;
        check_duration("reopening_call", self.reopening_call)
    }

    /// Whether it changes the phase every trading day.
    pub(crate) fn is_daily(&self) -> bool {
        Self { reopening_call: None, ..*self } != Self::NONE
    }

    /// The phases of a day, each with its start. The last that has started is in force.
    fn starts(&self, Session { open, close }: Session) -> [(Timestamp, Phase); 5] {
        let before = |time: Timestamp, length: Option<_>| time.before(length.unwrap_or_default());
        [
            (before(open, self.pre_open), Phase::PreOpen),
            (before(open, self.opening_call), Phase::Call),
            (open, Phase::Continuous),
            (before(close, self.closing_call).max(open), Phase::Call),
            (close, Phase::Closed),
        ]
    }
}

/// What keeps an instrument off its timetable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Hold {
    /// The phase that it is kept in.
    pub phase: Phase,
    /// When that ends by itself.
    pub until: Option<Timestamp>,
}

impl Kernel {
    #[inline(always)]
    pub(crate) fn phase(&self, ix: InstrumentIx) -> Phase {
        match self.market(ix) {
            Some(market) => market.phase,
            None if self.instruments[ix].halt.is_some() => Phase::Halted,
            None => self.session_phase(),
        }
    }

    /// The phase of an instrument with no timetable.
    #[inline]
    pub(crate) fn session_phase(&self) -> Phase {
        if self.calendar.is_open { Phase::Continuous } else { Phase::Closed }
    }

    fn timetable(&self, ix: InstrumentIx) -> impl Iterator<Item = (Timestamp, Phase)> + use<> {
        let session = self.calendar.today.and_then(|today| today.session);
        session.map(|it| self.instruments[ix].settings.timetable.starts(it)).into_iter().flatten()
    }

    fn scheduled_phase(&self, ix: InstrumentIx) -> Phase {
        let started = self.timetable(ix).filter(|&(start, _)| start <= self.time);
        started.last().map_or(Phase::Closed, |(_, phase)| phase)
    }

    /// The phase that it should be in now.
    pub(crate) fn due_phase(&self, ix: InstrumentIx) -> Phase {
        match self.market(ix).and_then(|market| market.hold) {
            _ if self.instruments[ix].halt.is_some() => Phase::Halted,
            _ if self.has_expired(ix) => Phase::Closed,
            Some(hold) => hold.phase,
            None => match self.scheduled_phase(ix) {
                Phase::Continuous if self.awaits_opening_command(ix) => Phase::PreOpen,
                phase => phase,
            },
        }
    }

    /// Whether it has yet to be opened today by a rulebook, whose opening replaces the auction.
    pub(crate) fn awaits_opening_command(&self, ix: InstrumentIx) -> bool {
        self.instruments[ix].settings.opens_on_command()
            && self.market(ix).is_some_and(|market| !market.has_opened)
    }

    /// Whether its trading is over for the day. One that is halted through the close never enters
    /// [`Phase::Closed`].
    pub(crate) fn has_closed(&self, ix: InstrumentIx) -> bool {
        let is_in_session = || {
            let session = self.today().and_then(|today| today.session);
            session.is_some_and(|it| (it.open..it.close).contains(&self.time))
        };
        self.phase(ix) == Phase::Closed || (self.phase(ix) == Phase::Halted && !is_in_session())
    }

    /// The auction that orders are collected for.
    pub(crate) fn next_auction(&self, ix: InstrumentIx) -> Auction {
        if self.calendar.is_open && self.scheduled_phase(ix) == Phase::Call {
            Auction::Closing
        } else if self.market(ix).is_some_and(|market| market.has_opened) {
            Auction::Reopening
        } else {
            Auction::Opening
        }
    }

    pub(crate) fn set_phase(
        &mut self,
        rules: &mut impl Rulebook,
        set: &SetPhase,
        events: &mut Vec<Event>,
    ) -> Result<(), Reason> {
        let listed = self.instruments.find(&set.symbol);
        self.matching_settings(listed)?;
        if listed.is_some_and(|ix| self.phase(ix) == Phase::Halted) {
            return Err(Reason::Halted);
        } else if !listed.map_or(self.calendar.is_open, |ix| self.is_in_session(ix)) {
            return Err(Reason::MarketClosed);
        }
        TermsError::check([(set.phase == Phase::Halted, "a halt needs the halt command")])?;

        let ix = listed.unwrap_or_else(|| self.list_on_sight(&set.symbol));
        if set.phase == Phase::Closed {
            self.closing_auction(ix, events);
        }
        self.begin_hold(ix, set.phase, None, PhaseReason::Operator, events);
        self.settle(rules, ix, events);
        Ok(())
    }

    /// Holding an instrument in continuous trading is returning it to its timetable.
    pub(crate) fn begin_hold(
        &mut self,
        ix: InstrumentIx,
        phase: Phase,
        length: Option<Duration>,
        reason: PhaseReason,
        events: &mut Vec<Event>,
    ) {
        let until = length.map(|length| self.time.after(length));
        self.market_mut(ix).hold = (phase != Phase::Continuous).then_some(Hold { phase, until });
        self.change_phase(ix, Some(reason), events);
    }

    /// Brings an instrument to the phase that is due, and its orders up to date with that.
    pub(crate) fn update_phase(
        &mut self,
        rules: &mut impl Rulebook,
        ix: InstrumentIx,
        events: &mut Vec<Event>,
    ) {
        let (now, is_over) =
            (self.time, !self.calendar.is_open || self.instruments[ix].halt.is_some());
        self.market_mut(ix)
            .hold
            .take_if(|hold| is_over || hold.until.is_some_and(|end| end <= now));
        self.change_phase(ix, None, events);
        self.settle(rules, ix, events);
    }

    /// Starts continuous trading, after an opening that is not the call auction's.
    pub(crate) fn enter_continuous(
        &mut self,
        rules: &mut impl Rulebook,
        ix: InstrumentIx,
        events: &mut Vec<Event>,
    ) {
        let market = self.market_mut(ix);
        (market.has_opened, market.hold) = (true, None);
        self.update_phase(rules, ix, events);
    }

    pub(crate) fn update_phases(&mut self, rules: &mut impl Rulebook, events: &mut Vec<Event>) {
        self.markets().into_iter().for_each(|ix| self.update_phase(rules, ix, events));
    }

    /// Ends the session for each instrument that has more to do than stop.
    pub(crate) fn close_markets(&mut self, rules: &mut impl Rulebook, events: &mut Vec<Event>) {
        for ix in self.markets() {
            self.closing_auction(ix, events);
            self.market_mut(ix).has_opened = false;
            self.update_phase(rules, ix, events);
        }
    }

    fn closing_auction(&mut self, ix: InstrumentIx, events: &mut Vec<Event>) {
        if !matches!(self.phase(ix), Phase::Halted | Phase::Closed)
            && !self.awaits_opening_command(ix)
        {
            self.uncross(ix, Auction::Closing, events);
        }
    }

    /// What follows the end of a halt: a quote-only period, a call, or the timetable.
    pub(crate) fn reopen(
        &mut self,
        rules: &mut impl Rulebook,
        ix: InstrumentIx,
        events: &mut Vec<Event>,
    ) {
        let settings = &self.instruments[ix].settings;
        let (quote_only, call) = (settings.news.quote_only, settings.timetable.reopening_call);
        let hold = match self.end_news_halt(ix) {
            true => Some((Phase::QuoteOnly, quote_only)),
            false => call.map(|length| (Phase::Call, length)),
        };
        if let Some((phase, length)) = hold.filter(|_| self.is_in_session(ix)) {
            self.begin_hold(ix, phase, Some(length), PhaseReason::Reopening, events);
        }
        self.update_phase(rules, ix, events);
    }

    fn is_in_session(&self, ix: InstrumentIx) -> bool {
        self.calendar.is_open && !self.has_expired(ix)
    }

    /// With a `cause`, the phase is announced even if it is the same.
    fn change_phase(
        &mut self,
        ix: InstrumentIx,
        cause: Option<PhaseReason>,
        events: &mut Vec<Event>,
    ) {
        let (old, new) = (self.phase(ix), self.due_phase(ix));
        if new == Phase::Continuous && old != Phase::Continuous {
            if self.market_mut(ix).has_opened {
                self.uncross(ix, Auction::Reopening, events);
            } else {
                self.uncross(ix, Auction::Opening, events);
                self.reset_static_band(ix);
            }
        }
        let market = self.market_mut(ix);
        market.phase = new;
        match new {
            Phase::Continuous => market.has_opened = true,
            Phase::Closed | Phase::PreOpen => market.has_opened = false,
            _ => {}
        }
        market.call.take_if(|_| new != old);

        let is_news = new != old && (new.collects() || (old.collects() && new != Phase::Halted));
        if let Some(reason) = cause.or(is_news.then_some(PhaseReason::Schedule)) {
            let until = cause.and(market.hold).and_then(|hold| hold.until);
            let symbol = self.instruments[ix].symbol.clone();
            self.emit(events, EventKind::Phase(PhaseChanged { symbol, phase: new, reason, until }));
        }
        self.prepare_phase(ix);
    }

    /// Sets the timer for the next change of phase, and gathers the call if there is one.
    pub(crate) fn prepare_phase(&mut self, ix: InstrumentIx) {
        let auction = self.next_auction(ix);
        // The open and the close have timers of their own.
        let is_daily = self.instruments[ix].settings.timetable.is_daily();
        let starts = self.timetable(ix).filter(|_| is_daily).map(|(start, _)| start);
        let (now, market) = (self.time, self.market_mut(ix));
        let hold_end = market.hold.and_then(|hold| hold.until);
        let wake = starts.chain(hold_end).filter(|&due| due > now).min();
        let old_wake = std::mem::replace(&mut market.wake, wake);

        if market.phase.publishes() && market.call.as_ref().is_none_or(|it| it.auction != auction) {
            let published = market.call.as_ref().and_then(|call| call.published);
            let call = self.gather(ix, auction);
            self.market_mut(ix).call.insert(Box::new(call)).published = published;
        }
        self.timers.replace(old_wake, wake, Timer::Phase(ix));
    }
}
