//! Stored journals, with compressed segments and snapshots, replay as they did when they were made.

use std::collections::BTreeSet;
use std::fs;

use tapebook::{
    Action, AlertReason, Auction, CancelReason, Change, Command, DeliveryEnd, NewsStage,
    OpeningRule, PhaseReason, PriceRule, RULES_VERSION, RequoteReason, ResumeReason, Rule,
};
use tapebook_journal::{Journal, Moment, state_hash};
use tapebook_tests::sim::{Act, Job, Record, Trial, fold, script, script_of};
use tapebook_text::{CommandReader, ReadOptions};

use crate::{assert_stored, event_text, fixtures, is_regenerating, store};

const RECORDS: usize = 600;

fn events(records: &[Record]) -> String {
    Record::events(records).map(event_text::line).collect()
}

/// Words that some event must have. Only a checkpoint's digest pins how events are stored.
fn kinds() -> BTreeSet<String> {
    fn each(name: &str, all: &[impl ToString]) -> Vec<String> {
        all.iter().map(|value| format!(" {name}{} ", value.to_string())).collect()
    }
    let plain = "accepted terms amended rejected fees halted filing closure mass_cancelled killed \
                 reinstated busted exposed indicated logged_on logged_off autoquote reviewed \
                 delivered announced corporate_action_announced corporate_action_applied";
    let kinds = [
        each("", &Vec::from_iter(plain.split(' '))),
        each("", Change::ALL),
        each("cancelled ", CancelReason::ALL),
        each("resumed ", ResumeReason::ALL),
        each("trade ", Rule::ALL),
        each("phase ", PhaseReason::ALL),
        each("indicative ", Auction::ALL),
        each("auction ", PriceRule::ALL),
        each("opened ", OpeningRule::ALL),
        each("news ", NewsStage::ALL),
        each("alert ", AlertReason::ALL),
        each("delivery_ended ", DeliveryEnd::ALL),
        each("requoted ", RequoteReason::ALL),
    ];
    kinds.into_iter().flatten().collect()
}

/// The [`kinds`] among `events`. But for two that are parts of one, each must open an event.
fn kinds_in(events: &str) -> BTreeSet<String> {
    let happenings = events.lines().filter_map(|line| line.splitn(3, ' ').nth(2));
    let happenings: Vec<_> = happenings.map(|what| format!(" {what} ")).collect();
    let is_there = |kind: &String| match kind.as_str() {
        " terms " | " fees " => events.contains(kind),
        _ => happenings.iter().any(|what| what.starts_with(kind)),
    };
    kinds().into_iter().filter(is_there).collect()
}

/// No one stream gives every kind of event, so each journal is of the one that adds the most.
fn regenerate() {
    for n in (1..).take_while(|n| fixtures().join(format!("journal-{n}")).exists()) {
        fs::remove_dir_all(fixtures().join(format!("journal-{n}"))).unwrap();
        for name in [format!("events-{n}.txt"), format!("hashes-{n}.txt")] {
            fs::remove_file(fixtures().join(name)).unwrap();
        }
    }
    let script = |seed: Option<u64>| seed.map_or_else(simulated, |seed| script(seed, RECORDS));
    let seeds = (0..2_000).map(Some).chain([None]);
    let seeds = Vec::from_iter(seeds.map(|seed| (seed, kinds_in(&events(&script(seed))))));
    let mut lacking = kinds();
    for n in 1.. {
        let adds = |kinds: &BTreeSet<_>| kinds.intersection(&lacking).count();
        let (seed, kinds) = seeds.iter().max_by_key(|(_, kinds)| adds(kinds)).unwrap();
        if adds(kinds) == 0 {
            return;
        }
        store_journal(n, script(*seed));
        lacking = &lacking - kinds;
    }
}

/// The streams simulate no orders in a feed.
fn simulated() -> Vec<Record> {
    let round = |n| {
        format!(
            "feed symbol=S fact=add id={n}1 side=sell qty=100 price=12
             order participant=P id={n}1 symbol=S side=buy qty=10 price=12
             order participant=P id={n}2 symbol=S side=buy qty=90 price=10
             feed symbol=S fact=add id={n}2 side=buy qty=20 price=10
             feed symbol=S fact=execute id={n}2 side=buy qty=20 price=10
             feed symbol=S fact=print qty=30 price=9
             feed symbol=S fact=add id={n}3 side=sell qty=25 price=10\n"
        )
    };
    let text = String::from_iter((1..RECORDS).map(round));
    let text = format!("instrument symbol=S model=feed simulation=crossing\n{text}");
    let options = ReadOptions::new("2024-03-01T14:30:00Z".parse().unwrap());
    let commands = CommandReader::new(text.as_bytes(), "simulated", options);
    script_of(commands.map(Result::unwrap), 0, RECORDS)
}

/// The expected events and state come from a fold with no journal.
fn store_journal(n: usize, script: Vec<Record>) {
    let mut trial = Trial::new(1, script, 8_000, 250);
    let mut acts = vec![Act::Commit(25); RECORDS / 25];
    acts.push(Act::Close(0));
    for job in [Job::Write(acts), Job::Compress] {
        trial.run(&job, trial.disk.process()).unwrap();
    }
    let files = trial.disk.files().into_iter().filter(|(name, _)| !name.ends_with("lock"));
    files.for_each(|(name, bytes)| store(&format!("journal-{n}/{name}"), bytes));
    store(&format!("events-{n}.txt"), events(&trial.script));
    let (state, head) = (state_hash(&fold(&trial.script).0), trial.journal().unwrap().head_hash());
    store(&format!("hashes-{n}.txt"), format!("state {state}\nhead {head}\n"));
}

#[test]
fn the_stored_journals_replay_as_they_ran_and_take_more() {
    if is_regenerating() {
        regenerate();
    }
    let stored = (1..).take_while(|n| fixtures().join(format!("journal-{n}")).exists());
    let lacking = &kinds() - &kinds_in(&stored.map(check).collect::<String>());
    assert!(lacking.is_empty(), "no fixture has {lacking:?}");
}

/// Returns the events of journal `n`.
fn check(n: usize) -> String {
    let journal = Journal::open(fixtures().join(format!("journal-{n}"))).unwrap();
    let events = events(&Record::read_all(&mut journal.replay()).unwrap());
    assert_stored(&format!("events-{n}.txt"), &events);

    let verified = journal.verify(None, |_| {}).unwrap();
    let (state, head) = (verified.state_hash, verified.head_hash);
    assert_stored(&format!("hashes-{n}.txt"), &format!("state {state}\nhead {head}\n"));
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
    events
}
