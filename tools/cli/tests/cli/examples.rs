use std::fs;
use std::path::Path;

use crate::{Desk, objects};

#[test]
fn the_demo_agrees_with_its_replay() {
    let desk = Desk::new();
    let out = desk.ok("demo --journal j");
    assert!(out.contains("2000-07-03 13:00:00.000 EDT  resumed") && out.contains("states agree"));
    assert_eq!(desk.json("demo")["state_hash"], desk.json("verify j")["state_hash"]);
    desk.run("demo --journal j").fails(2, "already holds a journal");
}

/// Each README ends with events that its example must give, in that order. No other may trade.
#[test]
fn every_example_gives_the_events_in_its_readme() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../examples");
    let mut checked = 0;
    for folder in fs::read_dir(root).unwrap().map(|entry| entry.unwrap().path()) {
        let (desk, read) = (Desk::new(), |name| fs::read_to_string(folder.join(name)).unwrap());
        desk.write("commands.txt", read("commands.txt")).write("venue.toml", read("venue.toml"));
        let events = objects(&desk.ok("run commands.txt --venue venue.toml --journal j --json"));
        let readme = read("README.md");
        let expected = readme.split("```text\n").nth(1).unwrap().split("```").next().unwrap();
        let mut rest = events.iter();
        for line in expected.lines() {
            let found = rest.any(|event| {
                line.split(' ').all(|word| {
                    let (field, value) = word.split_once('=').unwrap_or(("type", word));
                    event[field].to_string().trim_matches('"') == value
                })
            });
            assert!(found, "{}: no {line}", folder.display());
            checked += 1;
        }
        let trades = events.iter().filter(|event| event["type"] == "trade").count();
        assert_eq!(trades, expected.lines().filter(|line| line.starts_with("trade ")).count());
    }
    assert!(checked > 0);
}
