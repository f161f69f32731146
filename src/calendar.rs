//! Trading days, as the tape has told them. There is no zone or holiday table here.

use std::collections::{BTreeMap, VecDeque};

use jiff::tz::Offset;

use crate::{Closure, Date, Reason, TimeOfDay, Timestamp};

/// One calendar day at the venue, trading or not. It starts when the day before it ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Day {
    /// Its date in the venue's zone.
    pub date: Date,
    /// Its regular session, unless the market is closed all day.
    pub session: Option<Session>,
    /// The midnight that ends it.
    pub end: Timestamp,
    /// Set on a day when the venue's clocks go forward or back.
    pub clock_change: Option<ClockChange>,
}

/// What places a day's local times from before its clocks changed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ClockChange {
    /// The midnight that starts the day.
    pub start: Timestamp,
    /// When the clocks change.
    pub at: Timestamp,
}

impl ClockChange {
    /// The clocks change at `at`, on the day that began at `start`.
    pub fn new(start: Timestamp, at: Timestamp) -> Self {
        Self { start, at }
    }
}

/// The hours in which the market takes orders: from `open` up to, but not at, `close`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Session {
    /// The first instant of trading.
    pub open: Timestamp,
    /// The instant at which day orders expire.
    pub close: Timestamp,
}

impl Session {
    /// The hours from `open` to `close`.
    pub fn new(open: Timestamp, close: Timestamp) -> Self {
        Self { open, close }
    }
}

impl Day {
    /// The day `date`, ending at `end`.
    pub fn new(date: Date, session: Option<Session>, end: Timestamp) -> Self {
        Self { date, session, end, clock_change: None }
    }

    /// When the venue's clocks first reach `time` on this day, or jump past it.
    pub(crate) fn instant_of(&self, time: TimeOfDay) -> Timestamp {
        let since_midnight = time.duration_since(TimeOfDay::midnight()).unsigned_abs();
        let by_new_clock = self.end.before(Timestamp::DAY - since_midnight);
        self.clock_change.map_or(by_new_clock, |ClockChange { start, at }| {
            let by_old_clock = start.after(since_midnight);
            if by_old_clock < at { by_old_clock } else { by_new_clock.max(at) }
        })
    }

    /// The UTC day that holds `time`, open round the clock.
    pub(crate) fn utc(time: Timestamp) -> Self {
        const DAY: u64 = 24 * 60 * 60 * 1_000_000_000;
        let open = Timestamp::from_nanos(time.nanos() / DAY * DAY);
        let end = Timestamp::from_nanos(open.nanos() + DAY);
        let date = Offset::UTC.to_datetime(time.into()).date();
        Self::new(date, Some(Session { open, close: end }), end)
    }

    /// Whether the day comes after `previous`, with its session between the two midnights.
    pub(crate) fn follows(&self, previous: Option<&Day>) -> bool {
        let start = previous.map_or(Timestamp::EPOCH, |previous| previous.end);
        let fits = |s: Session| start <= s.open && s.open <= s.close && s.close <= self.end;
        previous.is_none_or(|previous| previous.date < self.date)
            && (start < self.end && self.end <= Timestamp::END)
            && self.session.is_none_or(fits)
            && self.clock_change.is_none_or(|it| it.start < it.at && it.at <= self.end)
    }

    /// The day as it is once the market shuts at `close`, or `None` never opens.
    pub(crate) fn shut_at(self, close: Option<Timestamp>) -> Self {
        let session = self.session.zip(close).and_then(|(session, close)| {
            (session.open < close).then(|| Session { close: close.min(session.close), ..session })
        });
        Self { session, ..self }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Calendar {
    /// `None` until the first day begins.
    pub today: Option<Day>,
    pub upcoming: VecDeque<Day>,
    /// Closures of days after today, each applied when its day begins.
    pub closures: BTreeMap<Date, Option<Timestamp>>,
    pub is_open: bool,
}

impl Calendar {
    pub fn last_day(&self) -> Option<&Day> {
        self.upcoming.back().or(self.today.as_ref())
    }

    /// Notes a closure of a later day. Of two for one day, only a stricter second is taken.
    pub fn announce(&mut self, closure: Closure) -> Result<(), Reason> {
        if self.closures.get(&closure.date).is_some_and(|&earlier| earlier <= closure.close) {
            return Err(Reason::BadClosure);
        }
        self.closures.insert(closure.date, closure.close);
        Ok(())
    }

    /// `day`, less any closure announced for it.
    pub fn apply_closure(&mut self, day: Day) -> Day {
        let closure = self.closures.get(&day.date).copied();
        while self.closures.first_key_value().is_some_and(|(&date, _)| date <= day.date) {
            self.closures.pop_first();
        }
        closure.map_or(day, |close| day.shut_at(close))
    }
}
