//! What a venue refuses, and what it adds, on the way to the tape.

use tapebook::image::Image;
use tapebook::{
    Action, Command, Listing, RULES_VERSION, Seq, Settings, State, Text, VenueSettings,
};
use tapebook_journal::{CalendarError, DryRun, Error, Venue};
use tapebook_tests::sim::{Record, Trial, fold};
use tapebook_tests::stream::{Stream, seeds};

fn empty() -> Trial {
    Trial::new(0, Vec::new(), 4_000, 100)
}

fn clock(time: &str) -> Command {
    Command::new(time.parse().unwrap(), Action::Clock)
}

fn started(trial: &Trial, zone: &str, calendar: &str) -> Venue {
    let (mut venue, mut settings) = (trial.venue().unwrap(), VenueSettings::default());
    (settings.timezone, settings.calendar) = (zone.parse().unwrap(), calendar.parse().unwrap());
    let first = clock("2024-01-01T12:00:00Z");
    venue.execute(&Command::new(first.time, settings)).unwrap();
    venue.execute(&first).unwrap();
    venue
}

#[test]
fn an_unruly_stream_replays_as_it_ran_and_a_dry_run_refuses_the_same() {
    for seed in seeds(60) {
        let trial = empty();
        let (mut venue, mut dry) = (trial.venue().unwrap(), DryRun::new(&State::new()).unwrap());
        let mut told = Vec::new();
        for (step, command) in Stream::new(seed).take(600).enumerate() {
            let (before, foreseen) = (venue.state().seq(), dry.submit(&command).is_ok());
            assert_eq!(venue.submit(&command).is_ok(), foreseen, "seed {seed}, step {step}");
            assert_eq!(venue.state().seq() > before, foreseen, "seed {seed}, step {step}");
            if step % 20 == 19 {
                told.extend_from_slice(venue.commit().unwrap());
            }
        }
        let records = trial.records().unwrap();
        assert!(Record::events(&records).eq(&told), "seed {seed}");
        assert_eq!(Image::of(&fold(&records).0), Image::of(venue.state()), "seed {seed}");
    }
}

#[test]
fn a_clock_years_ahead_costs_one_command_a_day_at_most() {
    // From 2024 to the end of 2199 there are 176 years, 43 of them leap years.
    for (zone, days) in [("UTC", 0), ("Asia/Tokyo", 176 * 365 + 43 - 1)] {
        let trial = empty();
        let mut venue = started(&trial, zone, "always");
        let before = venue.state().seq().0;
        venue.execute(&clock("2199-12-31T12:00:00Z")).unwrap();
        assert_eq!(trial.verify().unwrap().last_seq.0, before + days + 1, "{zone}");
    }
}

#[test]
fn a_clock_past_the_calendar_or_in_the_past_is_refused_and_leaves_no_trace() {
    let trial = empty();
    let mut venue = started(&trial, "America/New_York", "XNYS");
    let before = Image::of(venue.state());
    let unknown = venue.submit(&clock("2199-01-01T12:00:00Z"));
    assert!(matches!(unknown, Err(Error::Calendar(CalendarError::Unknown(_)))));
    let never = venue.submit(&Command::new(tapebook::Timestamp::END, Action::Clock));
    assert!(matches!(never, Err(Error::Calendar(CalendarError::OutOfRange))));
    assert!(matches!(venue.submit(&clock("2023-01-01T12:00:00Z")), Err(Error::TimeFell { .. })));
    let newer = Command::new(before.time, Action::Rules(RULES_VERSION + 1));
    assert!(matches!(venue.submit(&newer), Err(Error::NewerRules(_))));
    assert_eq!((Image::of(venue.state()), venue.pending()), (before, 0));
}

#[test]
fn a_clock_too_far_ahead_is_refused_so_that_the_tapes_time_never_falls() {
    for zone in ["UTC", "Asia/Tokyo"] {
        let trial = empty();
        let (mut venue, mut settings) = (started(&trial, zone, "always"), Settings::default());
        settings.timetable.closing_call = Some(std::time::Duration::from_secs(60));
        for n in 0..20 {
            let listing = Listing::new(format!("S{n}").parse().unwrap(), settings.clone());
            venue.submit(&Command::new(venue.state().time(), listing)).unwrap();
        }
        let refused = venue.submit(&clock("2199-01-01T12:00:00Z"));
        assert!(matches!(refused, Err(Error::TooFarAhead(_))), "{zone}");
        assert_eq!(venue.pending(), 20);
        venue.execute(&clock("2024-03-01T12:00:00Z")).unwrap();
        trial.verify().unwrap();
    }
}

#[test]
fn a_new_journal_first_records_its_rules() {
    let (trial, first) = (empty(), clock("2024-01-01T12:00:00Z"));
    let mut venue = trial.venue().unwrap();
    assert_eq!(venue.submit(&first).unwrap(), Seq(2));
    venue.close().unwrap();
    let rules = Command::new(first.time, Action::Rules(RULES_VERSION));
    let expected = [rules, first].map(|command| Record::Command(command, Vec::new()));
    assert_eq!(trial.records().unwrap(), expected);
}

#[test]
fn notes_and_groups_have_limits_and_a_full_group_can_be_committed() {
    let (trial, key) = (empty(), "key".parse::<Text>().unwrap());
    let mut venue = trial.venue().unwrap();
    let note = vec![7; Venue::MAX_NOTE + 1];
    assert!(matches!(venue.note(&key, &note), Err(Error::NoteTooLarge)));
    for _ in 0..Venue::MAX_GROUP / Venue::MAX_NOTE {
        venue.note(&key, &note[1..]).unwrap();
    }
    assert!(matches!(venue.note(&key, b"more"), Err(Error::GroupFull)));
    assert!(matches!(venue.submit(&clock("2024-01-01T12:00:00Z")), Err(Error::GroupFull)));
    venue.commit().unwrap();
    drop(venue);
    assert!(trial.venue().unwrap().last_note(&key) == Some(&note[1..]));
}
