//! Phases: the schedule, holds and price bands.

use std::ops::RangeInclusive;
use std::time::Duration;

use tapebook::{
    Auction, Percent, Phase, PhaseReason, Price, Session, SetPhase, Timestamp, Timetable,
};

use super::{Faults, Instrument, Model, Outcome};

#[derive(Clone, Copy)]
pub(super) struct Hold {
    phase: Phase,
    until: Option<Timestamp>,
}

pub(super) fn collects(phase: Phase) -> bool {
    matches!(phase, Phase::PreOpen | Phase::Call | Phase::QuoteOnly)
}

pub(super) fn later(time: Timestamp, by: Duration) -> Timestamp {
    Timestamp::from_nanos(time.nanos() + by.as_nanos() as u64)
}

/// When the pre-open, the opening call and the closing call begin, if they do.
fn starts(timetable: &Timetable, session: Session) -> [Option<Timestamp>; 3] {
    let before = |time: Timestamp, by: Option<Duration>| {
        by.map(|by| Timestamp::from_nanos(time.nanos().saturating_sub(by.as_nanos() as u64)))
    };
    [
        before(session.open, timetable.pre_open),
        before(session.open, timetable.opening_call),
        before(session.close, timetable.closing_call).map(|start| start.max(session.open)),
    ]
}

impl Instrument {
    pub(super) fn reference_price(&self) -> Option<Price> {
        self.last_price.or(self.settings.reference_price)
    }

    /// The prices, in billionths, that each band allows an order that comes in now.
    pub(super) fn bands(&self) -> Vec<RangeInclusive<i128>> {
        let bands = self.settings.bands;
        let around = |(middle, percent): (Price, Percent)| {
            let middle = i128::from(middle.nanos());
            let width =
                middle.abs() * i128::from(percent.nanos()) / i128::from(Percent::ALL.nanos());
            middle - width..=middle + width
        };
        let both =
            [self.anchor.zip(bands.static_band), self.reference_price().zip(bands.dynamic_band)];
        both.into_iter().flatten().map(around).collect()
    }

    pub(super) fn has_schedule(&self) -> bool {
        let Timetable { pre_open, opening_call, closing_call, .. } = self.settings.timetable;
        pre_open.or(opening_call).or(closing_call).is_some() || self.settings.rapid_opening
    }
}

impl Model {
    fn has_expired(&self, book: &Instrument) -> bool {
        book.series.expiry.zip(self.today()).is_some_and(|(expiry, today)| expiry < today)
    }

    pub(super) fn is_in_session(&self, book: &Instrument) -> bool {
        self.is_open() && !self.has_expired(book)
    }

    pub(super) fn scheduled_phase(&self, book: &Instrument) -> Phase {
        let Some(session) = self.session().filter(|_| !self.has_expired(book)) else {
            return Phase::Closed;
        };
        let begun =
            starts(&book.settings.timetable, session).map(|it| it.is_some_and(|it| it <= self.now));
        match (self.is_open(), begun) {
            (true, [_, _, true]) | (false, [_, true, _]) => Phase::Call,
            (true, _) if book.awaits_rapid_opening() => Phase::PreOpen,
            (true, _) => Phase::Continuous,
            (false, [true, _, _]) => Phase::PreOpen,
            (false, _) => Phase::Closed,
        }
    }

    /// Every time at which `book` may have to change its phase.
    pub(super) fn phase_times(&self, book: &Instrument) -> Vec<Timestamp> {
        let starts = self.session().map(|session| starts(&book.settings.timetable, session));
        let until = book.hold.and_then(|hold| hold.until);
        starts.into_iter().flatten().chain([until]).flatten().collect()
    }

    fn next_auction(&self, book: &Instrument) -> Auction {
        if self.is_open() && self.scheduled_phase(book) == Phase::Call {
            Auction::Closing
        } else if book.has_opened {
            Auction::Reopening
        } else {
            Auction::Opening
        }
    }

    pub(super) fn check_phase(&self, set: &SetPhase, faults: &mut Faults) {
        let Some(book) = self.matched_here(&set.symbol, faults) else { return };
        faults.add_if(book.halt.is_some(), "halted");
        faults.add_if(!self.is_in_session(&book), "market_closed");
        faults.add_if(set.phase == Phase::Halted, "bad_terms");
    }

    pub(super) fn set_phase(&mut self, &SetPhase { ref symbol, phase, .. }: &SetPhase) {
        let at = self.find_or_list(symbol);
        if phase == Phase::Closed {
            self.run_closing_auction(at);
        }
        self.instruments[at].hold =
            (phase != Phase::Continuous).then_some(Hold { phase, until: None });
        self.change_phase(at, Some(PhaseReason::Operator));
    }

    /// After its rapid opening.
    pub(super) fn start_trading(&mut self, at: usize) {
        let book = &mut self.instruments[at];
        (book.phase, book.hold, book.has_opened) = (Phase::Continuous, None, true);
        book.published = None;
        let (symbol, phase) = (book.symbol.clone(), book.phase);
        self.report(Outcome::Phase { symbol, phase, reason: PhaseReason::Schedule, until: None });
        self.follow_schedule(at);
    }

    pub(super) fn pause(&mut self, at: usize) {
        let length = self.instruments[at].settings.bands.pause;
        self.hold(at, Phase::Call, length, PhaseReason::PriceBand);
    }

    pub(super) fn hold(&mut self, at: usize, phase: Phase, length: Duration, why: PhaseReason) {
        self.instruments[at].hold = Some(Hold { phase, until: Some(later(self.now, length)) });
        self.change_phase(at, Some(why));
    }

    /// The instrument's part of the close.
    pub(super) fn close(&mut self, at: usize) {
        self.run_closing_auction(at);

        (self.instruments[at].hold, self.instruments[at].has_opened) = (None, false);
        self.follow_schedule(at);
    }

    /// Moves the instrument to the phase that it should be in now.
    pub(super) fn follow_schedule(&mut self, at: usize) {
        self.instruments[at].hold.take_if(|hold| hold.until.is_some_and(|until| until <= self.now));
        self.change_phase(at, None);
        self.settle(at);
    }

    fn run_closing_auction(&mut self, at: usize) {
        let book = &self.instruments[at];
        let is_shut = matches!(book.phase, Phase::Halted | Phase::Closed);
        if book.is_matched() && !is_shut && !book.awaits_rapid_opening() {
            self.run_auction(at, Auction::Closing);
        }
    }

    /// A change with a `cause` is always reported.
    fn change_phase(&mut self, at: usize, cause: Option<PhaseReason>) {
        let book = &self.instruments[at];
        let (old, until) = (book.phase, book.hold.and_then(|hold| hold.until));
        let phase = match (&book.halt, book.hold) {
            (Some(_), _) => Phase::Halted,
            (None, Some(hold)) if !self.has_expired(book) => hold.phase,
            (None, _) => self.scheduled_phase(book),
        };
        if phase == Phase::Continuous && old != phase && book.is_matched() {
            let auction = if book.has_opened { Auction::Reopening } else { Auction::Opening };
            self.run_auction(at, auction);
        }
        let book = &mut self.instruments[at];
        book.phase = phase;
        book.published = book.published.filter(|_| phase == old);
        match phase {
            Phase::Continuous => book.has_opened = true,
            Phase::Closed | Phase::PreOpen => book.has_opened = false,
            _ => {}
        }
        self.instruments[at].awaits = self.next_auction(&self.instruments[at]);
        let is_news = phase != old && (collects(phase) || collects(old) && phase != Phase::Halted);
        if let Some(reason) = cause.or(is_news.then_some(PhaseReason::Schedule)) {
            let (symbol, until) = (self.instruments[at].symbol.clone(), cause.and(until));
            self.report(Outcome::Phase { symbol, phase, reason, until });
        }
    }
}
