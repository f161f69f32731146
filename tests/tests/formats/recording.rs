//! Makes a new fixture from its script. It writes over nothing, and nothing in a sealed release.
//!
//! A script has commands as words, and these lines:
//!
//! | line | meaning |
//! |---|---|
//! | `note KEY HEX` | a gateway's note |
//! | `snapshot` | a `Venue` writes all since the last such line, and takes a snapshot |
//! | `snapshot live` | the live writer does so |
//! | `crash` | the live writer does so, but stops with its checkpoint open |
//!
//! Lines that start with `#`, `>` or `=` are passed over, so a transcript is a script too.

use std::fs;

use tapebook::{State, Timestamp};
use tapebook_journal::live::Recorder;
use tapebook_tests::sim::{Record, Trial};
use tapebook_text::{CommandReader, ReadOptions};

use crate::fixture::{Fixture, blank, listing, name, releases};
use crate::{seals, transcript};

#[test]
#[ignore = "it adds files to tests/fixtures"]
fn record_new_fixtures() {
    for release in releases().iter().filter(|release| !seals::is_sealed(release)) {
        for dir in listing(release).into_iter().filter(|dir| !dir.join(transcript::FILE).exists()) {
            if !dir.join("head").exists() {
                let files = run(&fs::read_to_string(dir.join("script.txt")).unwrap()).disk.files();
                let kept = files.iter().filter(|(name, _)| !name.ends_with("lock"));
                kept.for_each(|(name, bytes)| fs::write(dir.join(name), bytes).unwrap());
            }
            let text = transcript::of(&Fixture::open(dir.clone()));
            let packed = zstd::encode_all(text.as_bytes(), 19).unwrap();
            fs::write(dir.join(transcript::FILE), packed).unwrap();
        }
        println!("To seal it: ({:?}, {:?}),", name(release), seals::seal_of(release));
    }
}

fn run(script: &str) -> Trial {
    let (trial, mut group) = (blank(), Vec::new());
    for line in script.lines().filter(|it| !it.is_empty() && !it.starts_with(['#', '>', '='])) {
        match line {
            "snapshot" => by_venue(&trial, group.drain(..), true),
            "snapshot live" => by_live_writer(&trial, group.drain(..), true),
            "crash" => by_live_writer(&trial, group.drain(..), false),
            _ => group.push(line),
        }
    }
    if !group.is_empty() {
        by_venue(&trial, group.into_iter(), false);
    }
    trial.journal().unwrap().compress(|_| {}).unwrap();
    trial
}

fn read(line: &str, state: &State) -> Record {
    if let Some(note) = line.strip_prefix("note ") {
        let (key, hex) = note.split_once(' ').unwrap_or((note, ""));
        let byte = |at| u8::from_str_radix(&hex[at..at + 2], 16).expect(line);
        return Record::Note(key.parse().unwrap(), (0..hex.len()).step_by(2).map(byte).collect());
    }
    let options = ReadOptions::after(state, Timestamp::EPOCH);
    let command = CommandReader::new(line.as_bytes(), "script", options).next().unwrap();
    Record::Command(command.expect(line), Vec::new())
}

fn by_venue<'a>(trial: &Trial, lines: impl Iterator<Item = &'a str>, takes_snapshot: bool) {
    let mut venue = trial.venue().unwrap();
    lines.for_each(|line| read(line, venue.state()).submit(&mut venue).expect(line));
    if takes_snapshot {
        venue.snapshot().unwrap();
    }
    venue.close().unwrap();
}

fn by_live_writer<'a>(trial: &Trial, lines: impl Iterator<Item = &'a str>, takes_snapshot: bool) {
    let opened = Recorder::open(trial.disk.process(), trial.options.clone());
    let (mut recorder, mut mirror) = opened.unwrap();
    let mut composer = mirror.composer().unwrap();
    for line in lines {
        match read(line, composer.state()) {
            Record::Command(it, mut events) => _ = composer.submit(&it, &mut events).expect(line),
            Record::Note(key, value) => composer.note(&key, &value).expect(line),
        }
    }
    recorder.append(composer.seal()).unwrap();
    if takes_snapshot {
        mirror.fold_frame(|_| {}).unwrap();
        recorder.append(composer.seal()).unwrap();
        mirror.fold_frame(|_| {}).unwrap();
        mirror.take_snapshot().expect("a small state is hashed at once").write().unwrap();
        recorder.close().unwrap();
    }
}
