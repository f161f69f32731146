//! The passing of time: timers, sessions, midnights and closures.

use crate::timers::Timer;
use crate::{
    CancelReason, Closure, Command, Day, Event, EventKind, Reason, Session, State, TimeInForce,
    Timestamp,
};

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

        if awaits_first_day && !command.action.is_setup() {
            self.time = command.time;
            self.begin_day(Day::utc(command.time));
        }
        while let Some((due, timer)) = self.timers.pop_due(command.time) {
            self.time = due;
            match timer {
                Timer::Open => self.calendar.is_open = true,
                Timer::Close => self.close_session(events),
                Timer::DayEnd => {
                    self.accounts.forget_todays_ids();
                    let next = self.calendar.upcoming.pop_front();
                    self.begin_day(next.unwrap_or_else(|| Day::utc(due)));
                }
            }
        }
        Ok(())
    }

    pub(super) fn add_day(&mut self, day: Day) -> Result<(), Reason> {
        let last = self.calendar.last_day();
        let has_hours = day.session.is_none_or(|session| session.open < session.close);
        if self.venue.keeps_utc_days() || !day.follows(last) || !has_hours || day.end <= self.time {
            return Err(Reason::BadDay);
        }
        match last {
            Some(_) => self.calendar.upcoming.push_back(day),
            None => self.begin_day(day),
        }
        Ok(())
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
        Ok(())
    }

    /// Day orders and quotes expire, oldest first. Then the day counts towards each halt.
    fn close_session(&mut self, events: &mut Vec<Event>) {
        self.calendar.is_open = false;
        if std::mem::take(&mut self.has_day_orders) {
            let all = self.books.unordered();
            let mut due: Vec<_> = all.filter(|&o| self.books[o].tif == TimeInForce::Day).collect();
            due.sort_unstable_by_key(|&slot| self.books[slot].number);
            due.into_iter()
                .for_each(|slot| self.cancel_resting(slot, CancelReason::Expired, events));
        }
        let session = self.calendar.today.and_then(|today| today.session);
        self.count_trading_day(session.expect("only a session closes").open, events);
    }
}

fn timers_of(day: Day) -> impl Iterator<Item = (Timestamp, Timer)> {
    let session = day.session.map(|s| [(s.open, Timer::Open), (s.close, Timer::Close)]);
    session.into_iter().flatten().chain([(day.end, Timer::DayEnd)])
}
