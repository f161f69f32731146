//! The streams reach every kind of outcome, so that agreement over them means something.

use std::collections::BTreeMap;

use tapebook::{CancelReason, EventKind, Reason, ResumeReason, Rule, SettingsError, Side, State};
use tapebook_tests::reference::PRECEDENCE;
use tapebook_tests::stream::Stream;

/// No more than the shortest of the tests that rely on the streams runs.
const SEEDS: u64 = 80;
const STEPS: usize = 1_500;

fn label(kind: &EventKind) -> String {
    match kind {
        EventKind::Accepted(_) => "accepted".into(),
        EventKind::Amended(it) => format!("amended kept_place={}", it.kept_place),
        EventKind::Cancelled(it) => format!("cancelled {}", it.reason),
        EventKind::Rejected(it) => match it.reason {
            Reason::BadSettings(error) => format!("rejected bad_settings {error:?}"),
            reason => format!("rejected {}", reason.code()),
        },
        EventKind::Trade(it) => format!("trade {}", it.rule),
        EventKind::Halted(_) => "halted".into(),
        EventKind::Resumed(it) => format!("resumed {}", it.reason),
        EventKind::FilingRecorded(_) => "filing_recorded".into(),
        EventKind::ClosureAnnounced(_) => "closure_announced".into(),
        other => panic!("no label for {other:?}"),
    }
}

fn every_label() -> Vec<String> {
    use SettingsError::*;
    let settings = [
        Tick,
        Lot,
        HaltDays,
        NoUnderlying,
        FeedHalts,
        UnknownUnderlying,
        UnderlyingCycle,
        SourceFixed,
        CalendarFixed,
    ];
    let codes = PRECEDENCE.iter().filter(|&&code| code != "bad_settings");
    let plain = ["accepted", "halted", "filing_recorded", "closure_announced"];
    let mut labels = Vec::from(plain.map(String::from));
    labels.extend([true, false].map(|kept| format!("amended kept_place={kept}")));
    labels.extend(CancelReason::ALL.iter().map(|reason| format!("cancelled {reason}")));
    labels.extend(ResumeReason::ALL.iter().map(|reason| format!("resumed {reason}")));
    labels.extend(Rule::ALL.iter().map(|rule| format!("trade {rule}")));
    labels.extend(codes.map(|code| format!("rejected {code}")));
    labels.extend(settings.map(|error| format!("rejected bad_settings {error:?}")));
    labels
}

#[test]
fn the_streams_reach_every_event_and_every_reason() {
    let mut counts: BTreeMap<_, _> = every_label().into_iter().map(|label| (label, 0)).collect();
    for seed in 0..SEEDS {
        let (mut state, mut events) = (State::new(), Vec::new());
        Stream::new(seed).take(STEPS).for_each(|command| state.apply(&command, &mut events));
        for label in events.iter().map(|event| label(&event.kind)) {
            *counts.get_mut(&label).unwrap_or_else(|| panic!("{label} is not listed")) += 1;
        }
    }
    counts.retain(|_, count| *count < 3);
    assert!(counts.is_empty(), "hardly reached: {counts:?}");
}

#[test]
fn the_streams_build_deep_books_and_long_queues() {
    let (mut most_levels, mut longest_queue) = (0, 0);
    for seed in 0..SEEDS {
        let mut state = State::new();
        for command in Stream::new(seed).take(STEPS) {
            state.apply(&command, &mut Vec::new());
            for book in state.books() {
                most_levels = book.levels(Side::Buy).count().max(most_levels);
                longest_queue =
                    book.levels(Side::Buy).map(|it| it.orders).fold(longest_queue, u32::max);
            }
        }
    }
    assert!(
        most_levels >= 30 && longest_queue >= 10,
        "{most_levels} levels, {longest_queue} orders"
    );
}
