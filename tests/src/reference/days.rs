//! Time, days, sessions and closures.

use jiff::tz::TimeZone;
use tapebook::{
    CancelReason, Closure, Command, Date, Day, Session, TimeInForce, Timestamp, VenueSettings,
};

use super::{Faults, Model, Outcome};

#[derive(Clone, Default)]
pub(super) struct Calendar {
    /// The days that `day` commands gave, as they gave them.
    given: Vec<Day>,
    /// Closures that were announced before their day.
    closures: Vec<Closure>,
    /// `None` until the first day begins.
    today: Option<Day>,
    /// What is left of today's session, after closures. `None` once it has closed.
    session: Option<Session>,
    /// When each session that has closed opened.
    past_opens: Vec<Timestamp>,
}

fn utc_day(time: Timestamp) -> Day {
    let date = TimeZone::UTC.to_datetime(time.into()).date();
    let midnight = TimeZone::UTC.to_timestamp(date.into()).expect("the date is in range");
    let open = Timestamp::try_from(midnight).expect("the date is in range");
    let close = Timestamp::from_nanos(open.nanos() + 86_400_000_000_000);
    Day::new(date, Some(Session::new(open, close)), close)
}

/// What a closure leaves of a session that has not opened yet.
fn shortened(session: Session, closure: &Closure) -> Option<Session> {
    let close = closure.close.filter(|&close| close > session.open)?;
    Some(Session::new(session.open, close.min(session.close)))
}

impl Model {
    pub(super) fn time_faults(&self, command: &Command) -> Faults {
        let mut faults = Faults::default();
        faults.add_if(command.time < self.now, "time_fell");
        let known = command.time < Timestamp::END
            && (self.is_setting_up(command) || self.day_holding(command.time).is_some());
        faults.add_if(!known, "calendar_unknown");
        let days = command.time.nanos().saturating_sub(self.now.nanos()) / 86_400_000_000_000;
        let scheduled = self.instruments.iter().filter(|it| it.has_schedule()).count() as u64;
        let has_begun = self.calendar.today.is_some();
        faults.add_if(has_begun && days > 31 && days * scheduled > 1_000_000, "too_far_ahead");
        faults
    }

    /// Walks through every moment at which something is due, up to the command's time.
    pub(super) fn pass_time(&mut self, command: &Command) {
        if self.calendar.today.is_none() && !self.is_setting_up(command) {
            self.now = command.time;
            self.begin_first_day();
        }
        while let Some(due) = self.next_due().filter(|&due| due <= command.time) {
            self.now = due;
            self.withdraw_all(CancelReason::Expired, |_, it| it.terms.expire_time == Some(due));
            self.settle_all();
            if self.session().is_some_and(|session| session.open == due) {
                self.follow_schedules();
            }
            self.close_if_due();
            if self.calendar.today.is_some_and(|today| today.end == due) {
                self.expire_day_orders();
                self.order_ids_today.clear();
                self.request_ids_today.clear();
                self.begin_day();
                self.apply_actions();
                self.follow_schedules();
            }
            (0..self.instruments.len()).for_each(|at| self.resume_if_due(at));
            self.follow_schedules();
            (0..self.instruments.len()).for_each(|at| self.execute_block_if_due(at));
            (0..self.instruments.len()).for_each(|at| self.run_equity_timers(at));
        }
        self.now = command.time;
    }

    fn next_due(&self) -> Option<Timestamp> {
        let mut times = vec![self.calendar.today?.end];
        times.extend(self.session().iter().flat_map(|session| [session.open, session.close]));
        for book in &self.instruments {
            times.extend(self.phase_times(book));
            times.extend(book.exposed_until);
            times.extend(book.equity_times());
            times.extend(book.halt.as_ref().and_then(|halt| halt.ends));
            times.extend(book.orders.iter().filter_map(|order| order.terms.expire_time));
        }
        times.into_iter().filter(|&time| time > self.now).min()
    }

    fn follow_schedules(&mut self) {
        (0..self.instruments.len()).for_each(|at| self.follow_schedule(at));
    }

    pub(super) fn today(&self) -> Option<Date> {
        self.calendar.today.map(|today| today.date)
    }

    pub(super) fn date(&self) -> Date {
        self.today().expect("the first day has begun")
    }

    /// Today's session, until it has closed.
    pub(super) fn session(&self) -> Option<Session> {
        self.calendar.session
    }

    pub(super) fn is_open(&self) -> bool {
        self.calendar.session.is_some_and(|session| session.open <= self.now)
    }

    /// How many sessions have opened at or after `time`, and closed.
    pub(super) fn trading_days_since(&self, time: Timestamp) -> usize {
        self.calendar.past_opens.iter().filter(|&&open| open >= time).count()
    }

    pub(super) fn can_become(&self, venue: &VenueSettings) -> bool {
        let fixed = self.calendar.today.is_some() || !self.calendar.given.is_empty();
        !fixed || (&venue.timezone, &venue.calendar) == (&self.venue.timezone, &self.venue.calendar)
    }

    pub(super) fn can_add(&self, day: &Day) -> bool {
        let last = self.calendar.given.last();
        let start = last.map_or(Timestamp::EPOCH, |last| last.end);
        !self.counts_own_days()
            && last.is_none_or(|last| last.date < day.date)
            && (start.max(self.now) < day.end && day.end <= Timestamp::END)
            && day.session.is_none_or(|it| it.open < it.close)
            && day.session.is_none_or(|it| [start, it.open, it.close, day.end].is_sorted())
    }

    pub(super) fn add_day(&mut self, day: Day) {
        self.calendar.given.push(day);
        if self.calendar.today.is_none() {
            self.begin_first_day();
        }
    }

    pub(super) fn shortens(&self, closure: &Closure) -> bool {
        let Calendar { closures, today, session, .. } = &self.calendar;
        let today = today.expect("a closure is no part of the setup").date;
        if closure.date < today || closure.close.is_some_and(|close| close < self.now) {
            false
        } else if closure.date == today {
            session.is_some_and(|session| closure.close.is_none_or(|close| close < session.close))
        } else {
            let mut earlier = closures.iter().filter(|it| it.date == closure.date);
            earlier.all(|it| it.close.is_some_and(|old| closure.close.is_none_or(|new| new < old)))
        }
    }

    pub(super) fn announce(&mut self, closure: Closure) {
        self.report(Outcome::ClosureAnnounced(closure));
        if self.calendar.today.is_some_and(|today| today.date < closure.date) {
            return self.calendar.closures.push(closure);
        }
        let session = self.calendar.session.expect("it was checked");
        self.calendar.session = if self.is_open() {
            Some(Session::new(session.open, closure.close.unwrap_or(self.now)))
        } else {
            shortened(session, &closure)
        };
        self.close_if_due();
        self.follow_schedules();
    }

    fn counts_own_days(&self) -> bool {
        (self.venue.timezone.as_str(), self.venue.calendar.as_str()) == ("UTC", "always")
    }

    fn is_setting_up(&self, command: &Command) -> bool {
        self.calendar.today.is_none() && command.action.is_setup()
    }

    fn day_holding(&self, time: Timestamp) -> Option<Day> {
        if self.counts_own_days() {
            Some(utc_day(time))
        } else {
            self.calendar.given.iter().copied().find(|day| time < day.end)
        }
    }

    fn begin_first_day(&mut self) {
        self.begin_day();
        self.calendar.session.take_if(|session| session.close <= self.now);
        self.follow_schedules();
    }

    fn begin_day(&mut self) {
        let day = self.day_holding(self.now).expect("the time was checked");
        let mut closures = self.calendar.closures.iter().filter(|closure| closure.date == day.date);
        self.calendar.session = day.session.and_then(|it| closures.try_fold(it, shortened));
        self.calendar.today = Some(day);
        self.review();
    }

    fn close_if_due(&mut self) {
        let Some(session) = self.calendar.session.take_if(|it| it.close <= self.now) else {
            return;
        };
        (0..self.instruments.len()).for_each(|at| self.close(at));
        self.expire_day_orders();
        self.calendar.past_opens.push(session.open);
        self.require_filings();
        self.lapse_halts();
    }

    fn expire_day_orders(&mut self) {
        let today = self.date();
        self.withdraw_all(CancelReason::Expired, |_, order| {
            order.tif == TimeInForce::Day
                || order.is_for_one_auction()
                || order.is_market()
                || order.terms.expire_date.is_some_and(|date| date <= today)
        });
        for at in 0..self.instruments.len() {
            let book = &self.instruments[at];
            for order in book.by_number(|_| book.series.expiry.is_some_and(|it| it <= today)) {
                self.withdraw(at, order.name.number, CancelReason::Expired);
            }
        }
    }
}
