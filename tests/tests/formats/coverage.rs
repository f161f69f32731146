//! Between them, the stored bytes hold all that can be stored. What is new needs a new fixture.

use std::collections::BTreeSet;
use std::fs;

use tapebook::image::Image;
use tapebook::{EventKind, Text};
use tapebook_tests::sim::Record;
use tapebook_tests::sim::layout::frames;

use crate::census::Census;
use crate::fixture::{self, Fixture, listing, name, repository};

#[track_caller]
pub fn assert_covered(what: &str, missing: &[impl AsRef<str>]) {
    let missing = Vec::from_iter(missing.iter().map(AsRef::as_ref));
    assert!(missing.is_empty(), "no fixture has {what}: {missing:?}; see docs/format.md");
}

#[test]
fn every_command_and_model_is_accepted() {
    let mut census = Census::default();
    for (command, events) in fixture::all().iter().flat_map(Fixture::commands) {
        if !events.iter().any(|event| matches!(event.kind, EventKind::Rejected(_))) {
            census.count(command);
        }
    }
    let missing = census.missing_variants(["Action", "DepositoryAction", "Fact", "Model"]);
    assert_covered("these accepted", &missing);
}

/// A setting that the journal forgets to store reads back as its default, and so fails this too.
#[test]
fn every_event_is_given_and_every_setting_term_and_field_varies() {
    let mut census = Census::default();
    for (command, events) in fixture::all().iter().flat_map(Fixture::commands) {
        census.count(command);
        events.iter().for_each(|event| census.count(event));
    }
    let stored = fs::read_to_string(repository("journal/src/format/v1/enums.rs")).unwrap();
    let (_, table) = stored.split_once("\nstored_enums!").unwrap();
    let plain = table.split_whitespace().filter_map(|word| word.strip_suffix(':'));
    let with_data = "EventKind DepositoryEvent ItemStep Asset HaltReason Reason DepositoryError";
    let mut missing = census.missing_variants(plain.chain(with_data.split(' ')));
    // A writer refuses a command that would get one of the first, and only a state has the rest.
    let refused = ["Reason::TimeFell", "Reason::CalendarUnknown", "Reason::TooFarAhead"];
    let never = [&refused[..], &["Delay::Position", "Delay::DebitCap"]].concat();
    missing.retain(|it| !never.contains(&it.as_str()));
    missing.extend(census.constant_fields().iter().map(|it| format!("two values of {it}")));
    assert_covered("these", &missing);
}

#[test]
fn every_model_and_every_part_of_the_state_is_in_a_snapshot() {
    let mut census = Census::default();
    for snapshot in fixture::all().iter().flat_map(Fixture::snapshots) {
        census.count(&Image::of(&snapshot.state));
    }
    let mut missing = census.missing_variants("Model Wait Duty Shares Delay ItemKind".split(' '));
    // A minimum is spent as its order enters.
    let blank = census.blank_fields().into_iter().filter(|&it| it != "Terms.min_qty");
    missing.extend(blank.map(str::to_owned));
    assert_covered("these in a snapshot", &missing);
}

#[test]
fn every_kind_of_file_frame_and_note_is_there() {
    let mut found = BTreeSet::new();
    for fixture in fixture::all() {
        let files = listing(&fixture.dir);
        found.extend(files.iter().any(|it| name(it).ends_with(".tape.zst")).then_some("zstd"));
        found.extend(fixture.snapshots().any(|it| it.has_notes).then_some("notes in a snapshot"));

        let (disk, mut is_open) = (fixture.plain(), false);
        for frame in frames(&disk) {
            let kind = disk.get(&frame.file)[frame.records.end..frame.bytes.end].first().copied();
            let has_snapshot = fixture.journal.snapshots().iter().any(|it| it.0 == frame.last);
            found.insert(match kind {
                None => "no checkpoint",
                Some(0 | 1) if is_open => "an opening that is never closed",
                Some(0) => "a whole checkpoint",
                Some(1) if has_snapshot => "a snapshot at an opening",
                Some(1) => "an opening",
                Some(_) => "a closing",
            });
            is_open = kind.map_or(is_open, |kind| kind == 1);
        }
        found.extend(fixture.records.iter().filter_map(|record| match record {
            Record::Note(_, value) if value.is_empty() => Some("a dropped note"),
            Record::Note(key, _) => Some(key.as_str().trim_end_matches(char::is_numeric)),
            Record::Command(..) => None,
        }));
    }
    let wanted = "zstd, no checkpoint, a whole checkpoint, a snapshot at an opening, a closing, \
                  an opening that is never closed, notes in a snapshot, a dropped note, \
                  fix/reported, fix/s, fix/m, fix/o, fix/sent, serve/venue";
    assert_covered("these", &Vec::from_iter(wanted.split(", ").filter(|it| !found.contains(it))));
}

/// A digest takes a short name as it is, and a long one by its hash.
#[test]
fn events_have_names_of_every_size() {
    let events = fixture::all().iter().flat_map(|it| Record::events(&it.records));
    let sizes = BTreeSet::from_iter(events.filter_map(|it| Some(it.kind.symbol()?.as_str().len())));
    let missing = [1, 8, 9, 15, 16, Text::MAX_LEN].into_iter().filter(|it| !sizes.contains(it));
    assert_covered("symbols of these sizes", &Vec::from_iter(missing.map(|it| it.to_string())));
}
