//! The reports, against figures worked out from the rules.

mod alerts;
mod ise_pilot;
mod raes;

use tapebook::{Command, EventKind};
use tapebook_journal::{Journal, Venue};
use tapebook_text::{CommandReader, ReadOptions};
use tempfile::TempDir;

/// A journal of `commands`, none of which may be rejected, and the folder that holds it.
fn journal(commands: &str) -> (Journal, TempDir) {
    let dir = tempfile::tempdir().unwrap();
    let mut venue = Venue::open(&dir).unwrap();
    let options = ReadOptions::new("2000-06-30T15:00:00Z".parse().unwrap());
    for command in CommandReader::new(commands.as_bytes(), "commands", options) {
        let command: Command = command.unwrap();
        for event in venue.execute(&command).unwrap() {
            assert!(!matches!(event.kind, EventKind::Rejected(_)), "{command:?}: {event:?}");
        }
    }
    (Journal::open(&dir).unwrap(), dir)
}
