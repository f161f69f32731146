//! Explanations of trades and orders, and the index that finds them.

mod index;
mod orders;
mod streams;
mod trades;

use std::path::Path;

use tapebook::Command;
use tapebook_journal::disk::OsDisk;
use tapebook_journal::{Journal, Options, Venue};
use tapebook_text::{CommandReader, ReadOptions};
use tempfile::TempDir;

/// Appends `commands` to the journal in `dir`, with a snapshot about every 500.
fn append(dir: &Path, commands: impl IntoIterator<Item = Command>) -> Journal {
    let mut options = Options::default();
    options.snapshot_every = Some(500);
    let mut venue = Venue::open_on(OsDisk::new(dir), options).unwrap();
    for command in commands {
        // A seeded stream has a few times and versions that a venue refuses.
        if let Err(error) = venue.submit(&command) {
            assert!(!error.is_failed_check(), "{error}");
        }
        if venue.pending() >= 250 {
            venue.commit().unwrap();
        }
    }
    venue.commit().unwrap();
    venue.close().unwrap();
    Journal::open(dir).unwrap()
}

fn parse(commands: &str) -> Vec<Command> {
    let options = ReadOptions::new("2024-03-01T15:00:00Z".parse().unwrap());
    CommandReader::new(commands.as_bytes(), "commands", options).map(Result::unwrap).collect()
}

fn journal(commands: &str) -> (Journal, TempDir) {
    let dir = tempfile::tempdir().unwrap();
    (append(dir.path(), parse(commands)), dir)
}
