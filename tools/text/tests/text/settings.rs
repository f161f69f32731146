use std::time::Duration;

use tapebook::{Action, Command, Listing, Percent, Settings};
use tapebook_text::COMMAND_COLUMNS;

use crate::{assert_reads_back, noon, read};

fn settings(words: &str) -> Settings {
    match read(format!("instrument symbol=A {words}")).unwrap().remove(0).action {
        Action::Instrument(listing) => listing.settings,
        other => panic!("{other:?}"),
    }
}

fn assert_settings_read_back(settings: Settings) {
    assert_reads_back(&Command::new(noon(), Listing::new("A".parse().unwrap(), settings)));
}

#[test]
fn no_field_is_declared_twice() {
    let distinct = std::collections::HashSet::<_>::from_iter(COMMAND_COLUMNS);
    assert_eq!(distinct.len(), COMMAND_COLUMNS.len());
}

#[test]
fn lengths_of_time_in_their_common_spellings() {
    for (text, millis) in [
        ("30s", 30_000),
        ("5m", 300_000),
        ("2H", 7_200_000),
        ("250ms", 250),
        ("90", 90_000),
        ("0.25", 250),
        ("1,5 min", 90_000),
        ("1h 30m", 5_400_000),
        ("0:05:00", 300_000),
    ] {
        let settings = settings(&format!("opening_call={text} lot=1"));
        assert_eq!(settings.timetable.opening_call, Some(Duration::from_millis(millis)), "{text}");
        assert_settings_read_back(settings);
    }
    let mut odd = settings("opening_call=off");
    (odd.bands.pause, odd.news.notice) = (Duration::MAX, Duration::ZERO);
    assert_settings_read_back(odd);
}

#[test]
fn percentages_need_no_sign() {
    for text in ["2.5", "2.5%", "2,5 %", "2 1/2"] {
        let band = settings(&format!("static_band={text}")).bands.static_band;
        assert_eq!(band, "2.5".parse().ok(), "{text}");
    }
}

#[test]
fn lead_makers_of_any_name_read_back() {
    for name in ["a,b", "a:b", "a;b", " a ", "\"", "\\", "=x", "-", "off", "#", "“", "a\u{202e}"]
    {
        let mut settings = settings("lead_makers=A:40, B : 5%");
        assert_eq!(settings.allocation.lead_makers[1], ("B".parse().unwrap(), Percent::new(5)));
        settings.allocation.lead_makers[0].0 = name.parse().unwrap();
        assert_settings_read_back(settings);
    }
}
