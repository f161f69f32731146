//! Runs every file under `tests/scenarios`. Its README gives their form.

mod fields;
mod mirror;
mod script;

use std::fs;
use std::path::{Path, PathBuf};

use script::Script;
use tapebook::{Command, Event, State};
use tapebook_tests::lockstep::Lockstep;
use tapebook_tests::reference::Exceptions;
use tapebook_tests::step::Step;

fn files() -> Vec<PathBuf> {
    let list = |dir: &Path| fs::read_dir(dir).unwrap().map(|entry| entry.unwrap().path());
    let folders = list(&Path::new(env!("CARGO_MANIFEST_DIR")).join("scenarios"));
    let mut files: Vec<_> = folders.filter(|it| it.is_dir()).flat_map(|it| list(&it)).collect();
    files.sort();
    assert!(files.len() > 50);
    files
}

/// Runs every scenario that `rewrite` keeps, with `step` in place of the reducer.
fn run_all<S: FnMut(&mut State, &Command) -> Result<Vec<Event>, String>>(
    rewrite: impl Fn(String) -> Option<String>,
    step: impl Fn() -> S,
) {
    let failures = files().into_iter().filter_map(|path| {
        let text = rewrite(fs::read_to_string(&path).unwrap())?;
        let failure = Script::new(&text).run(step()).err()?;
        Some(format!("{}:{failure}", path.display()))
    });
    let failures: Vec<_> = failures.collect();
    assert!(failures.is_empty(), "\n{}", failures.join("\n"));
}

/// The room that the events have. The reducer takes its quickest path only where there is some.
const ROOMS: [usize; 2] = [0, 1];

/// The reducer, with room for so many events, and restored after each command if `restores`.
fn reducer(
    room: usize,
    restores: bool,
) -> impl FnMut(&mut State, &Command) -> Result<Vec<Event>, String> {
    move |state, command| Step { command: command.clone(), room, restores }.apply(state)
}

/// The reducer, beside a model that has `exceptions`.
fn beside_the_model(
    exceptions: Exceptions,
) -> impl FnMut(&mut State, &Command) -> Result<Vec<Event>, String> {
    let mut lockstep = Lockstep::with(exceptions);
    move |state, command| {
        let step = Step::new(command.clone());
        lockstep.apply(&step).and_then(|_| step.apply(state))
    }
}

#[test]
fn as_written() {
    for room in ROOMS {
        run_all(Some, || reducer(room, false));
    }
}

#[test]
fn with_a_snapshot_and_restore_after_each_command() {
    for room in ROOMS {
        run_all(Some, || reducer(room, true));
    }
}

#[test]
fn with_buying_and_selling_mirrored() {
    for room in ROOMS {
        run_all(|text| mirror::mirror(&text), || reducer(room, false));
    }
}

#[test]
fn beside_the_reference_model() {
    let is_modelled = |text: &String| !text.contains("\nunmodelled because");
    run_all(|text| Some(text).filter(is_modelled), || beside_the_model(Exceptions::RULES_1));
}

#[test]
fn only_the_scenarios_of_rules_1_need_the_models_exceptions() {
    for path in files() {
        let text = fs::read_to_string(&path).unwrap();
        if !text.contains("\nunmodelled because") {
            let outcome = Script::new(&text).run(beside_the_model(Exceptions::default()));
            let is_exception = path.parent().unwrap().ends_with("rules_1");
            assert_eq!(outcome.is_err(), is_exception, "{}: {outcome:?}", path.display());
        }
    }
}

#[test]
fn a_wrong_missing_or_extra_expectation_fails() {
    let order = "# Purpose.\norder participant=A id=1 symbol=X side=buy qty=5 price=2\n";
    let run = |expected: &str| Script::new(&format!("{order}{expected}")).run(reducer(0, false));
    assert_eq!(run("> accepted qty=5\n= X buy A/1 5@2"), Ok(()));
    for wrong in ["", "> accepted qty=6", "> accepted\n> accepted", "> accepted\n= X buy"] {
        assert!(run(wrong).is_err(), "{wrong}");
    }
}

#[test]
fn only_a_field_that_the_event_can_have_may_be_expected_to_be_absent() {
    let order = "# Purpose.\norder participant=A id=1 symbol=X side=buy qty=5 price=2\n";
    let run = |word| Script::new(&format!("{order}> accepted {word}")).run(reducer(0, false));
    assert_eq!(run("stop_price=none"), Ok(()));
    assert!(run("price=none").unwrap_err().starts_with("3: found accepted"));
    assert_eq!(run("stop_prise=none"), Err("3: accepted has no field stop_prise".into()));
    assert_eq!(run("aggressor=none"), Err("3: accepted has no field aggressor".into()));
    assert_eq!(run("qyt=5"), Err("3: accepted has no field qyt".into()));
}
