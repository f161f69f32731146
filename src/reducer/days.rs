//! The passing of time: timers, sessions, midnights and closures.

use crate::timers::Timer;
use crate::{
    Closure, Command, Day, Event, EventKind, Reason, ResumeReason, Session, State, Timestamp,
};

/// A command may be this many days ahead, whatever is listed.
const NEAR_DAYS: u64 = 31;
/// Past that, the most days times instruments with a timetable, each of which gives events.
const MAX_TIMETABLE_DAYS: u64 = 1_000_000;

impl State {
    /// Fires the timers due by the command's time, each at its own.
    #[cold]
    pub(super) fn pass_time(
        &mut self,
        command: &Command,
        events: &mut Vec<Event>,
    ) -> Result<(), Reason> {
        if command.time < self.time {
            return Err(Reason::TimeFell(self.time));
        }
        let awaits_first_day = self.calendar.today.is_none();
        let horizon = match self.calendar.last_day() {
            _ if self.venue.keeps_utc_days() => Timestamp::END,
            Some(last) => last.end,
            None if command.action.is_setup() => Timestamp::END,
            None => Timestamp::EPOCH,
        };
        if command.time >= horizon {
            return Err(Reason::CalendarUnknown);
        }
        if !awaits_first_day && self.is_too_far_ahead(command.time) {
            return Err(Reason::TooFarAhead);
        }

        if awaits_first_day && !command.action.is_setup() {
            self.time = command.time;
            self.start_day(Day::utc(command.time), events);
        }
        while let Some((due, timer)) = self.timers.pop_due(command.time) {
            self.time = due;
            match timer {
                Timer::Expiry(number, ix) => self.expire(ix, number, events),
                Timer::Open => {
                    self.calendar.is_open = true;
                    self.update_phases(events);
                }
                Timer::Close => self.close_session(events),
                Timer::DayEnd => {
                    self.expire_day_orders(events);
                    self.expire_series(events);
                    self.end_depository_day(events);
                    self.accounts.forget_todays_ids();
                    let next = self.calendar.upcoming.pop_front();
                    self.start_day(next.unwrap_or_else(|| Day::utc(due)), events);
                }
                Timer::Resumption(ix) => self.end_halts(&[ix], ResumeReason::Lifted, events),
                Timer::Exposure(ix) => self.execute_block(ix, events),
                Timer::Equity(ix) => self.wake_equity(ix, events),
                Timer::Phase(ix) => self.update_phase(ix, events),
                Timer::Depository => self.wake_depository(events),
            }
        }
        Ok(())
    }

    pub(super) fn is_too_far_ahead(&self, time: Timestamp) -> bool {
        let days = time.since(self.time).as_secs() / Timestamp::DAY.as_secs();
        let daily =
            self.with_market.iter().filter(|&&ix| self.instruments[ix].settings.has_daily_phases());
        days > NEAR_DAYS && days * daily.count() as u64 > MAX_TIMETABLE_DAYS
    }

    pub(super) fn add_day(&mut self, day: Day, events: &mut Vec<Event>) -> Result<(), Reason> {
        let last = self.calendar.last_day();
        let has_hours = day.session.is_none_or(|session| session.open < session.close);
        if self.venue.keeps_utc_days() || !day.follows(last) || !has_hours || day.end <= self.time {
            return Err(Reason::BadDay);
        }
        match last {
            Some(_) => self.calendar.upcoming.push_back(day),
            None => self.start_day(day, events),
        }
        Ok(())
    }

    fn start_day(&mut self, day: Day, events: &mut Vec<Event>) {
        self.begin_day(day);
        self.review_classes(day.date, events);
        self.apply_corporate_actions(day.date, events);
        self.close_expired_series();
        self.set_depository_timer();
        self.update_phases(events);
    }

    /// Makes `day` today, and sets the timers for what is left of it.
    pub(super) fn begin_day(&mut self, day: Day) {
        let day = self.calendar.apply_closure(day);
        self.calendar.today = Some(day);
        self.calendar.is_open = day.session.is_some_and(|s| (s.open..s.close).contains(&self.time));
        for (due, timer) in timers_of(day).filter(|&(due, _)| due > self.time) {
            self.timers.set(due, timer);
        }
    }

    pub(super) fn announce_closure(
        &mut self,
        closure: Closure,
        events: &mut Vec<Event>,
    ) -> Result<(), Reason> {
        let today = self.calendar.today.expect("a closure is not set-up, so a day has begun");
        if closure.date < today.date || closure.close.is_some_and(|close| close < self.time) {
            return Err(Reason::BadClosure);
        }
        if closure.date > today.date {
            self.calendar.announce(closure)?;
            self.emit(events, EventKind::ClosureAnnounced(closure));
            return Ok(());
        }

        let close = closure.close.unwrap_or(self.time);
        let session = today.session.filter(|session| close < session.close);
        let session = session.ok_or(Reason::BadClosure)?;
        self.emit(events, EventKind::ClosureAnnounced(closure));
        timers_of(today).for_each(|(due, timer)| self.timers.cancel(due, timer));
        if self.calendar.is_open {
            self.begin_day(Day { session: Some(Session { close, ..session }), ..today });
            if close == self.time {
                self.close_session(events);
            }
        } else {
            self.begin_day(today.shut_at(Some(close)));
        }
        self.update_phases(events);
        Ok(())
    }

    /// Closing auctions run, and day orders expire. Then the day counts towards each halt.
    fn close_session(&mut self, events: &mut Vec<Event>) {
        self.calendar.is_open = false;
        self.close_markets(events);
        self.expire_day_orders(events);
        self.expire_series(events);
        let session = self.calendar.today.and_then(|today| today.session);
        self.count_trading_day(session.expect("only a session closes").open, events);
        self.drop_idle_markets();
    }
}

fn timers_of(day: Day) -> impl Iterator<Item = (Timestamp, Timer)> {
    let session = day.session.map(|s| [(s.open, Timer::Open), (s.close, Timer::Close)]);
    session.into_iter().flatten().chain([(day.end, Timer::DayEnd)])
}
