//! The passing of time: timers, sessions, midnights and closures.

use crate::kernel::timers::Timer;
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
        if command.time < self.kernel.time {
            return Err(Reason::TimeFell(self.kernel.time));
        }
        let awaits_first_day = self.kernel.calendar.today.is_none();
        let horizon = match self.kernel.calendar.last_day() {
            _ if self.kernel.venue.keeps_utc_days() => Timestamp::END,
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
            self.kernel.time = command.time;
            self.start_day(Day::utc(command.time), events);
        }
        while let Some((due, timer)) = self.kernel.timers.pop_due(command.time) {
            self.kernel.time = due;
            match timer {
                Timer::Expiry(number, ix) => {
                    self.kernel.expire(&mut self.rulebooks, ix, number, events)
                }
                Timer::Open => {
                    self.kernel.calendar.is_open = true;
                    self.kernel.update_phases(&mut self.rulebooks, events);
                }
                Timer::Close => self.close_session(events),
                Timer::DayEnd => {
                    self.kernel.expire_day_orders(&mut self.rulebooks, events);
                    self.kernel.expire_series(&mut self.rulebooks, events);
                    self.end_depository_day(events);
                    self.kernel.accounts.forget_todays_ids();
                    let next = self.kernel.calendar.upcoming.pop_front();
                    self.start_day(next.unwrap_or_else(|| Day::utc(due)), events);
                }
                Timer::Resumption(ix) => {
                    self.kernel.end_halts(&mut self.rulebooks, &[ix], ResumeReason::Lifted, events)
                }
                Timer::Rulebook(alarm) => self.rulebooks.wake(&mut self.kernel, alarm, events),
                Timer::Phase(ix) => self.kernel.update_phase(&mut self.rulebooks, ix, events),
                Timer::Depository => self.wake_depository(events),
            }
        }
        Ok(())
    }

    pub(super) fn is_too_far_ahead(&self, time: Timestamp) -> bool {
        let days = time.since(self.kernel.time).as_secs() / Timestamp::DAY.as_secs();
        let daily = self
            .kernel
            .with_market()
            .filter(|&ix| self.kernel.instruments[ix].settings.has_daily_phases());
        days > NEAR_DAYS && days * daily.count() as u64 > MAX_TIMETABLE_DAYS
    }

    pub(super) fn add_day(&mut self, day: Day, events: &mut Vec<Event>) -> Result<(), Reason> {
        let last = self.kernel.calendar.last_day();
        let has_hours = day.session.is_none_or(|session| session.open < session.close);
        if self.kernel.venue.keeps_utc_days()
            || !day.follows(last)
            || !has_hours
            || day.end <= self.kernel.time
        {
            return Err(Reason::BadDay);
        }
        match last {
            Some(_) => self.kernel.calendar.upcoming.push_back(day),
            None => self.start_day(day, events),
        }
        Ok(())
    }

    fn start_day(&mut self, day: Day, events: &mut Vec<Event>) {
        self.begin_day(day);
        self.rulebooks.cboe.review_classes(&self.kernel, day.date, events);
        self.kernel.apply_corporate_actions(&mut self.rulebooks, day.date, events);
        self.kernel.close_expired_series();
        self.set_depository_timer();
        self.kernel.update_phases(&mut self.rulebooks, events);
    }

    /// Makes `day` today, and sets the timers for what is left of it.
    pub(super) fn begin_day(&mut self, day: Day) {
        let day = self.kernel.calendar.apply_closure(day);
        self.kernel.calendar.today = Some(day);
        self.kernel.calendar.is_open =
            day.session.is_some_and(|s| (s.open..s.close).contains(&self.kernel.time));
        for (due, timer) in timers_of(day).filter(|&(due, _)| due > self.kernel.time) {
            self.kernel.timers.set(due, timer);
        }
    }

    pub(super) fn announce_closure(
        &mut self,
        closure: Closure,
        events: &mut Vec<Event>,
    ) -> Result<(), Reason> {
        let today =
            self.kernel.calendar.today.expect("a closure is not set-up, so a day has begun");
        if closure.date < today.date || closure.close.is_some_and(|close| close < self.kernel.time)
        {
            return Err(Reason::BadClosure);
        }
        if closure.date > today.date {
            self.kernel.calendar.announce(closure)?;
            self.kernel.emit(events, EventKind::ClosureAnnounced(closure));
            return Ok(());
        }

        let close = closure.close.unwrap_or(self.kernel.time);
        let session = today.session.filter(|session| close < session.close);
        let session = session.ok_or(Reason::BadClosure)?;
        self.kernel.emit(events, EventKind::ClosureAnnounced(closure));
        timers_of(today).for_each(|(due, timer)| self.kernel.timers.cancel(due, timer));
        if self.kernel.calendar.is_open {
            self.begin_day(Day { session: Some(Session { close, ..session }), ..today });
            if close == self.kernel.time {
                self.close_session(events);
            }
        } else {
            self.begin_day(today.shut_at(Some(close)));
        }
        self.kernel.update_phases(&mut self.rulebooks, events);
        Ok(())
    }

    /// Closing auctions run, and day orders expire. Then the day counts towards each halt.
    fn close_session(&mut self, events: &mut Vec<Event>) {
        self.kernel.calendar.is_open = false;
        self.kernel.close_markets(&mut self.rulebooks, events);
        self.kernel.expire_day_orders(&mut self.rulebooks, events);
        self.kernel.expire_series(&mut self.rulebooks, events);
        let session = self.kernel.calendar.today.and_then(|today| today.session);
        let open = session.expect("only a session closes").open;
        self.rulebooks.otcbb.count_trading_day(open);
        self.kernel.count_trading_day(&mut self.rulebooks, open, events);
        self.kernel.drop_idle_markets();
    }
}

fn timers_of(day: Day) -> impl Iterator<Item = (Timestamp, Timer)> {
    let session = day.session.map(|s| [(s.open, Timer::Open), (s.close, Timer::Close)]);
    session.into_iter().flatten().chain([(day.end, Timer::DayEnd)])
}
