//! A stored journal, with a compressed segment and snapshots, replays as it did when it was made.

use std::fs;

use tapebook::{Action, CancelReason, Command, RULES_VERSION, ResumeReason, Rule};
use tapebook_journal::{Journal, Moment, state_hash};
use tapebook_tests::sim::{Act, Job, Record, Trial, fold, script};

use crate::{assert_stored, event_text, fixtures, is_regenerating, store};

const RECORDS: usize = 600;

fn events(records: &[Record]) -> String {
    Record::events(records).map(event_text::line).collect()
}

/// The kinds of event that `events` lacks. Only a checkpoint's digest pins how they are stored.
fn lacking(events: &str) -> Vec<String> {
    let plain = ["accepted", "amended", "rejected", "halted", "filing", "closure"];
    let mut kinds: Vec<_> = plain.map(String::from).into();
    kinds.extend(CancelReason::ALL.iter().map(|reason| format!("cancelled {reason}")));
    kinds.extend(ResumeReason::ALL.iter().map(|reason| format!("resumed {reason}")));
    kinds.extend(Rule::ALL.iter().map(|rule| format!("trade {rule}")));
    let happenings = || events.lines().filter_map(|line| line.splitn(3, ' ').nth(2));
    kinds.retain(|kind| !happenings().any(|what| what.starts_with(kind.as_str())));
    kinds
}

/// The expected events and state come from a fold with no journal.
fn regenerate() {
    let mut scripts = (0..20_000).map(|seed| script(seed, RECORDS));
    let script = scripts.find(|script| lacking(&events(script)).is_empty());
    let script = script.expect("some stream should give every kind of event");
    let mut trial = Trial::new(1, script, 8_000, 250);
    let mut acts = vec![Act::Commit(25); RECORDS / 25];
    acts.push(Act::Close(0));
    for job in [Job::Write(acts), Job::Compress] {
        trial.run(&job, trial.disk.process()).unwrap();
    }
    let _ = fs::remove_dir_all(fixtures().join("journal"));
    let files = trial.disk.files().into_iter().filter(|(name, _)| !name.ends_with("lock"));
    files.for_each(|(name, bytes)| store(&format!("journal/{name}"), bytes));
    store("events.txt", events(&trial.script));
    let (state, head) = (state_hash(&fold(&trial.script).0), trial.journal().unwrap().head_hash());
    store("hashes.txt", format!("state {state}\nhead {head}\n"));
}

#[test]
fn the_stored_journal_replays_as_it_ran_and_takes_more() {
    if is_regenerating() {
        regenerate();
    }
    let journal = Journal::open(fixtures().join("journal")).unwrap();
    let events = events(&Record::read_all(&mut journal.replay()).unwrap());
    assert_stored("events.txt", &events);
    assert_eq!(lacking(&events), [""; 0], "the fixture should have every kind of event");

    let verified = journal.verify(None, |_| {}).unwrap();
    let (state, head) = (verified.state_hash, verified.head_hash);
    assert_stored("hashes.txt", &format!("state {state}\nhead {head}\n"));
    assert!(verified.segments >= 2 && verified.snapshots >= 1);

    // Whatever version the rules have moved to, what is stored stays under version 1.
    let past = journal.state_at(Moment::End).unwrap();
    assert_eq!((state_hash(&past.state), past.state.rules_version()), (state, 1));
    assert_eq!(past.notices, []);

    let copy = Trial::new(0, Vec::new(), 8_000, 250);
    journal.back_up_on(copy.disk.process(), |_| {}).unwrap();
    let mut venue = copy.venue().unwrap();
    venue.submit(&Command::new(past.state.time(), Action::Clock)).unwrap();
    assert_eq!(venue.state().rules_version(), RULES_VERSION);
    venue.close().unwrap();
    copy.journal().unwrap().verify(Some(head), |_| {}).unwrap();
}
