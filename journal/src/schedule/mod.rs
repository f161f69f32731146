//! Turning a zone and a calendar's name into the [`Day`]s that go onto the tape.
//!
//! Only a writer uses this. Replay finds the days among the commands.

mod xnys;

use jiff::civil::{Time, date};
use jiff::tz::{TimeZone, TimeZoneDatabase};
use tapebook::{ClockChange, Command, Date, Day, Session, State, Text, Timestamp, VenueSettings};

/// Why a venue's days cannot be worked out.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum CalendarError {
    /// No IANA zone has this name.
    #[error("unknown time zone {0:?}; use an IANA name such as America/New_York")]
    UnknownZone(Text),
    /// No calendar has this name.
    #[error("unknown calendar {0:?}; use always or XNYS")]
    UnknownCalendar(Text),
    /// The calendar's sessions would run past midnight in the zone.
    #[error("New York's sessions do not fit within the days of {0}; use America/New_York")]
    ZoneTooFar(Text),
    /// The calendar does not know whether the market opens on this date.
    #[error(
        "the XNYS calendar knows the years {first} to {last}, and not {0}; \
         other dates need their own `day` commands",
        first = xnys::YEARS.start(), last = xnys::YEARS.end(),
    )]
    Unknown(Date),
    /// The time is at or past [`Timestamp::END`].
    #[error("a time must lie in the years 1970 to 2199")]
    OutOfRange,
}

/// A venue's zone and trading calendar.
///
/// ```
/// use tapebook::{Date, VenueSettings};
///
/// let mut venue = VenueSettings::default();
/// venue.timezone = "America/New_York".parse()?;
/// venue.calendar = "XNYS".parse()?;
/// let july_3 = tapebook_journal::Schedule::new(&venue)?.day(Date::new(2000, 7, 3)?)?;
/// assert_eq!(july_3.session.map(|s| s.close), Some("2000-07-03T13:00-04:00".parse()?));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Schedule {
    zone: TimeZone,
    /// The exchange's zone, unless the venue is always open.
    new_york: Option<TimeZone>,
}

impl Schedule {
    /// The schedule that `venue` names. Zones come from data built into this crate.
    ///
    /// # Errors
    /// If either name is unknown, or the two cannot work together.
    pub fn new(venue: &VenueSettings) -> Result<Self, CalendarError> {
        let zones = TimeZoneDatabase::bundled();
        let zone = zones.get(venue.timezone.as_str()).ok().filter(|zone| !zone.is_unknown());
        let zone = zone.ok_or_else(|| CalendarError::UnknownZone(venue.timezone.clone()))?;
        let new_york = match venue.calendar.as_str() {
            "always" => None,
            "XNYS" => Some(zones.get("America/New_York").expect("the zone is bundled")),
            _ => return Err(CalendarError::UnknownCalendar(venue.calendar.clone())),
        };
        let schedule = Self { zone, new_york };
        // One day in winter time and one in summer time show a zone that can never work.
        schedule.day(date(2024, 1, 10))?;
        schedule.day(date(2024, 7, 10))?;
        Ok(schedule)
    }

    /// The venue's zone.
    #[doc(hidden)] // For the tests.
    pub fn zone(&self) -> &TimeZone {
        &self.zone
    }

    /// The day `date`.
    ///
    /// # Errors
    /// If the calendar does not know that year.
    pub fn day(&self, date: Date) -> Result<Day, CalendarError> {
        let tomorrow = date.tomorrow().map_err(|_| CalendarError::OutOfRange)?;
        let start = instant(&self.zone, date, Time::midnight());
        let end = instant(&self.zone, tomorrow, Time::midnight());
        let mut day = Day::new(date, Some(Session::new(start, end)), end);
        let change = self.zone.following(start.into()).next();
        let change = change.and_then(|it| it.timestamp().try_into().ok()).filter(|&at| at <= end);
        day.clock_change = change.map(|at| ClockChange::new(start, at));
        let Some(new_york) = &self.new_york else {
            return Ok(day);
        };
        if !xnys::YEARS.contains(&date.year()) {
            return Err(CalendarError::Unknown(date));
        }
        let session = xnys::close(date).map(|close| {
            Session::new(instant(new_york, date, xnys::OPEN), instant(new_york, date, close))
        });
        if session.is_some_and(|session| session.open < start || session.close > end) {
            let name = self.zone.iana_name().and_then(|name| name.parse().ok());
            return Err(CalendarError::ZoneTooFar(name.expect("the zone was found by name")));
        }
        day.session = session;
        Ok(day)
    }

    /// The `day` commands that `state` must be given before `command`.
    ///
    /// They bear the venue's present time, so that timers fire under `command` itself.
    ///
    /// # Errors
    /// If the calendar does not reach the command's time.
    pub fn days_needed(
        &self,
        state: &State,
        command: &Command,
    ) -> Result<Vec<Command>, CalendarError> {
        if command.time >= Timestamp::END {
            return Err(CalendarError::OutOfRange);
        }
        let wanted = self.zone.to_datetime(command.time.into()).date();
        let (mut next, mut horizon, stamp) = match state.last_day() {
            _ if state.venue().keeps_utc_days() => return Ok(Vec::new()),
            None if command.action.is_setup() => return Ok(Vec::new()),
            None => (Ok(wanted), Timestamp::EPOCH, command.time),
            Some(last) => (last.date.tomorrow(), last.end, state.time()),
        };
        let mut days = Vec::new();
        while horizon <= command.time {
            let date = next.map_err(|_| CalendarError::OutOfRange)?;
            let mut day = self.day(date).map_err(|error| match error {
                CalendarError::Unknown(_) if date < wanted => {
                    self.day(wanted).err().unwrap_or(error)
                }
                error => error,
            })?;
            next = date.tomorrow();
            // A zone can skip a date, and a day written by hand can end late.
            if day.end > horizon.max(stamp) {
                let session = day.session.map(|s| Session::new(s.open.max(horizon), s.close));
                day.session = session.filter(|session| session.open < session.close);
                horizon = day.end;
                days.push(Command::new(stamp, day));
            }
        }
        Ok(days)
    }
}

/// A local time as an instant, held within the range of a timestamp.
fn instant(zone: &TimeZone, date: Date, time: Time) -> Timestamp {
    let exact = zone.to_timestamp(date.to_datetime(time)).ok().and_then(|at| at.try_into().ok());
    exact.unwrap_or(if date.year() <= 1970 { Timestamp::EPOCH } else { Timestamp::END })
}
