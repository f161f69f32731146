//! The `XNYS` calendar, against the sessions that the Python package exchange-calendars gives.

use std::collections::BTreeMap;
use std::path::Path;

use jiff::ToSpan;
use jiff::civil::{Time, date, time};
use tapebook::{Action, Command, Date, State, Timestamp, VenueSettings};
use tapebook_journal::{CalendarError, Schedule};

fn new_york() -> (VenueSettings, Schedule) {
    let mut venue = VenueSettings::default();
    venue.timezone = "America/New_York".parse().unwrap();
    venue.calendar = "XNYS".parse().unwrap();
    let schedule = Schedule::new(&venue).unwrap();
    (venue, schedule)
}

#[test]
#[ignore = "needs real data"]
fn every_day_from_1998_to_2027_has_the_published_session() {
    let folder = std::env::var_os("TAPEBOOK_DATA").expect("TAPEBOOK_DATA should name a folder");
    let path = Path::new(&folder).join("xnys_sessions.csv");
    let text = std::fs::read_to_string(&path).unwrap_or_else(|e| panic!("{}: {e}", path.display()));
    let rows = text.lines().skip(1).map(|row| row.split_once(',').expect("date,close_time"));
    let closes: BTreeMap<Date, Time> =
        rows.map(|(date, close)| (date.parse().unwrap(), close.parse().unwrap())).collect();
    assert_eq!(closes.len(), 7_545);

    let (_, schedule) = new_york();
    let local = |instant: Timestamp| schedule.zone().to_datetime(instant.into());
    let mut wrong = Vec::new();
    for date in date(1998, 1, 1).series(1.day()).take_while(|date| date.year() <= 2027) {
        let ours = schedule.day(date).unwrap().session.map(|it| [it.open, it.close].map(local));
        let hours = closes.get(&date).map(|&close| [time(9, 30, 0, 0), close]);
        let published = hours.map(|hours| hours.map(|time| date.to_datetime(time)));
        if ours != published {
            wrong.push(format!("{date}: ours {ours:?}, published {published:?}"));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn a_day_outside_the_known_years_is_an_error_that_names_them() {
    let (_, schedule) = new_york();
    assert!(schedule.day(date(1998, 1, 1)).is_ok() && schedule.day(date(2027, 12, 31)).is_ok());
    for date in [date(1997, 12, 31), date(2028, 1, 1)] {
        let error = schedule.day(date).unwrap_err();
        assert_eq!(error, CalendarError::Unknown(date));
        assert!(error.to_string().contains("1998 to 2027"), "{error}");
    }
}

#[test]
fn a_command_past_the_known_years_is_given_no_days() {
    let (venue, schedule) = new_york();
    let clock = |time: &str| Command::new(time.parse().unwrap(), Action::Clock);
    let last_instant = clock("2027-12-31T23:59:59.999999999-05:00");
    let mut state = State::new();
    state.apply(&Command::new(Timestamp::EPOCH, venue), &mut Vec::new());
    for day in schedule.days_needed(&state, &last_instant).unwrap() {
        state.apply(&day, &mut Vec::new());
    }
    assert_eq!(schedule.days_needed(&state, &last_instant), Ok(Vec::new()));
    assert_eq!(
        schedule.days_needed(&state, &clock("2028-03-01T10:00:00-05:00")),
        Err(CalendarError::Unknown(date(2028, 3, 1))),
    );
}
