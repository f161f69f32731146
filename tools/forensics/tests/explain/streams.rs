//! Every trade of the seeded streams and the scenarios can be explained, and asking changes nothing.

use std::collections::BTreeMap;
use std::fs;

use tapebook::{Command, Rule, State};
use tapebook_forensics::internal::trades;
use tapebook_journal::Entry;
use tapebook_tests::stream::{Stream, seeds};
use tapebook_text::{CommandReader, ReadOptions};

use crate::append;

/// For each rule that was met, the first of its trades that lacks a sound explanation.
#[derive(Default)]
struct Gaps(BTreeMap<&'static str, Option<String>>);

impl Gaps {
    fn look(&mut self, source: &str, commands: impl IntoIterator<Item = Command>) {
        // `asked` is questioned at every command, so that any trace of that would build up.
        let (mut state, mut asked) = (State::new(), State::new());
        for command in commands {
            let mut events = Vec::new();
            state.apply(&command, &mut events);
            // Each question applies the command again, and one that passes months has thousands.
            let count = trades(&events).count();
            for (event, trade) in trades(&events).step_by(1 + count / 100) {
                let mut again = Vec::new();
                let why = asked.clone().explain(&command, trade.id, &mut again);
                assert_eq!(again, events, "{source}, trade {}", trade.id);
                let is_reported =
                    matches!(trade.rule, Rule::FeedExecution | Rule::FeedHidden | Rule::FeedCross);
                let is_sound = why.as_ref().map_or(is_reported, |why| {
                    let range = why.first_trade..=why.last_trade;
                    let is_one_contest = trades(&events)
                        .filter(|(_, other)| range.contains(&other.id))
                        .all(|(at, other)| (at.time, &other.symbol) == (event.time, &trade.symbol));
                    let is_told = range.contains(&trade.id) && !why.steps.is_empty();
                    is_told && is_one_contest && !is_reported
                });
                let gap = self.0.entry(trade.rule.name()).or_default();
                if !is_sound {
                    gap.get_or_insert(format!("{source}, trade {}", trade.id));
                }
            }
            let mut again = Vec::new();
            asked.explain(&command, state.last_trade(), &mut again);
            assert_eq!(again, events, "{source}, command {}", state.seq());
        }
    }

    #[track_caller]
    fn assert_none(self) {
        let is_whole = !self.0.is_empty() && self.0.values().all(Option::is_none);
        assert!(is_whole, "{:#?}", self.0);
    }
}

#[test]
fn every_matched_trade_of_the_streams_has_an_explanation() {
    let mut gaps = Gaps::default();
    for seed in seeds(100) {
        gaps.look(&format!("seed {seed}"), Stream::new(seed).take(1_500));
    }
    gaps.assert_none();
}

#[test]
fn every_matched_trade_of_the_scenarios_has_an_explanation() {
    let mut gaps = Gaps::default();
    let topics = fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../../tests/scenarios"));
    for file in topics.unwrap().flat_map(|topic| fs::read_dir(topic.unwrap().path())).flatten() {
        let path = file.unwrap().path();
        let text = fs::read_to_string(&path).unwrap();
        if !text.contains("> trade") {
            continue;
        }
        let is_command =
            |line: &&str| !line.starts_with(['>', '=']) && !line.starts_with("unmirrored");
        let text = Vec::from_iter(text.lines().filter(is_command)).join("\n");
        let options = ReadOptions::new("2024-03-01T15:00:00Z".parse().unwrap());
        let given = CommandReader::new(text.as_bytes(), "scenario", options).map_while(Result::ok);

        // A journal adds the days, and finds the trades that busts name.
        let dir = tempfile::tempdir().unwrap();
        let (mut replay, mut commands) = (append(dir.path(), given).replay(), Vec::new());
        while let Some(Entry::Command { command, .. }) = replay.step().unwrap() {
            commands.push(command.clone());
        }
        gaps.look(&path.display().to_string(), commands);
    }
    gaps.assert_none();
}
