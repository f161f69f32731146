//! The seeded streams hold what other tests count on, and one that fails is shortened.

use std::cell::Cell;

use tapebook::{Action, Command, Event, EventKind, State, Timestamp};
use tapebook_tests::shrink::{BUDGET, Failure, check_steps};
use tapebook_tests::step::{Step, streams};
use tapebook_tests::words;

fn stream(seed: u64) -> impl Iterator<Item = Step> {
    streams(seed).remove(0).1.take(1_500)
}

/// A check with a planted fault: it objects when an order that was amended is cancelled on request.
fn planted_fault() -> impl FnMut(&Step) -> Result<(), String> {
    let (mut state, mut amended) = (State::new(), Vec::new());
    move |step| {
        for event in step.apply(&mut state)? {
            match (event.kind, &step.command.action) {
                (EventKind::Amended(it), Action::Amend(_)) => amended.push(it.order.number),
                (EventKind::Cancelled(it), Action::Cancel(_))
                    if amended.contains(&it.order.number) =>
                {
                    return Err(format!("order {} was amended", it.order.number.0));
                }
                _ => {}
            }
        }
        Ok(())
    }
}

/// The failures that the planted fault gives, of those that take a hundred commands or more.
fn long_failures() -> Vec<Failure> {
    let failures = (0..40).filter_map(|seed| Failure::find(stream(seed), planted_fault()));
    let failures = Vec::from_iter(failures.filter(|it| it.steps.len() >= 100));
    assert!(failures.len() >= 10);
    failures
}

#[test]
fn a_failure_shrinks_until_no_command_can_go() {
    for failure in long_failures() {
        let Failure { steps, .. } = failure.shrink(BUDGET, planted_fault);
        // The order, its amendment and its cancel may need a few commands to set the venue up.
        assert!((3..=8).contains(&steps.len()), "{}", words::write(&steps));
        assert!(Failure::find(steps.clone(), planted_fault()).is_some());
        for place in 0..steps.len() {
            let mut fewer = steps.clone();
            fewer.remove(place);
            assert!(Failure::find(fewer, planted_fault()).is_none());
        }
    }
}

#[test]
fn the_report_gives_the_seed_and_words_that_fail_again() {
    for failure in long_failures() {
        let opening = format!("seed 7 fails at command {}: order ", failure.steps.len());
        let report = failure.report("seed 7", BUDGET, planted_fault);
        assert!(report.starts_with(&opening), "{report}");
        let lines = report.lines().skip_while(|line| !line.starts_with("# Shortened")).skip(1);
        let steps = lines.map(|line| Step::new(words::read(line, Timestamp::EPOCH)));
        assert!(Failure::find(steps, planted_fault()).is_some(), "{report}");
    }
}

#[test]
fn an_instrument_reads_back_from_its_shortened_words() {
    let is_listing = |step: &Step| matches!(step.command.action, Action::Instrument(_));
    for step in (0..20).flat_map(stream).filter(is_listing) {
        if step.command.time < Timestamp::END {
            let line = words::write(std::slice::from_ref(&step));
            assert_eq!(words::read(&line, Timestamp::EPOCH), step.command);
        }
    }
}

#[test]
#[should_panic(expected = "was amended\n\n# Shortened to ")]
fn a_panic_shrinks_as_an_error_does() {
    check_steps("a stream", long_failures().remove(0).steps, || {
        let mut check = planted_fault();
        move |step: &Step| check(step).map_err(|problem| panic!("{problem}"))
    });
}

#[test]
fn shrinking_keeps_to_the_failure_that_it_began_with() {
    let failure = long_failures().remove(0);
    let first = failure.steps[0].clone();
    let shrunk = failure.shrink(BUDGET, || {
        let (mut check, mut has_begun, first) = (planted_fault(), false, &first);
        move |step: &Step| {
            has_begun |= step == first;
            if has_begun { check(step) } else { Err("another problem".into()) }
        }
    });
    assert!(shrunk.problem.ends_with("was amended"));
    assert_eq!(shrunk.steps[0], first);
}

#[test]
fn shrinking_stops_when_its_budget_is_spent() {
    let applied = Cell::new(0);
    // No step can go from this failure, so only the budget ends the search early.
    let needs_every_step = || {
        let (mut count, applied) = (0, &applied);
        move |_: &Step| {
            applied.set(applied.get() + 1);
            count += 1;
            if count == 1_000 { Err("the thousandth".into()) } else { Ok(()) }
        }
    };
    let failure = Failure::find(stream(0), needs_every_step()).unwrap();
    applied.set(0);
    assert_eq!(failure.shrink(5_000, needs_every_step).steps.len(), 1_000);
    assert!((5_000..6_000).contains(&applied.get()));
}

/// Whether `command` is an accepted order, or a cancel, of the kind that the quickest path takes.
fn is_plain(command: &Command, events: &[Event], highest_id: &mut u64) -> bool {
    let is_plain = match &command.action {
        Action::Order(order) if order.symbol.as_str() == "PLAIN" && order.terms.is_none() => {
            let id = order.id.as_number().unwrap_or(0);
            std::mem::replace(highest_id, id) < id && order.participant.as_str().len() < 16
        }
        Action::Cancel(cancel) => cancel.id.as_number().is_some(),
        _ => false,
    };
    let is_rejected = events.iter().any(|it| matches!(it.kind, EventKind::Rejected(_)));
    is_plain && command.request_id.is_none() && !is_rejected
}

#[test]
fn the_streams_have_long_stretches_of_plain_commands_with_room_and_without() {
    let (mut long_stretches, mut with_room, mut without_room) = (0, 0, 0);
    for (_, steps) in (0..110).flat_map(streams) {
        let (mut state, mut highest_id, mut run) = (State::new(), 0, 0);
        for step in steps.take(1_500) {
            let events = step.apply(&mut state).unwrap();
            run = if is_plain(&step.command, &events, &mut highest_id) { run + 1 } else { 0 };
            long_stretches += u32::from(run == 50);
            with_room += u32::from(run > 1 && step.room > 0);
            without_room += u32::from(run > 1 && step.room == 0);
        }
    }
    let counts = (long_stretches, with_room, without_room);
    assert!(long_stretches >= 15 && with_room >= 4_000 && without_room >= 1_000, "{counts:?}");
}
