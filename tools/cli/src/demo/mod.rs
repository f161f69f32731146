//! `tapebook demo`.

use std::path::{Path, PathBuf};

use tapebook::{Event, State, Timestamp};
use tapebook_forensics::internal::Depth;
use tapebook_journal::{Entry, Error, Journal, state_hash};
use tapebook_text::{CommandReader, ReadOptions, Record};

use crate::append::{close, commit, open_venue};
use crate::book::show_depth;
use crate::console::{Console, counted};
use crate::failure::{Failure, Outcome};

/// Its comments are the narration.
const MARKET: &str = include_str!("market.txt");

#[derive(clap::Args)]
pub struct Args {
    /// Keep the demo's journal in this new folder, to try the other commands on
    #[arg(long, value_name = "DIR")]
    journal: Option<PathBuf>,
}

impl Args {
    pub fn run(self, console: &mut Console) -> Outcome {
        let scratch;
        let dir = match &self.journal {
            Some(dir) if Journal::exists(dir)? => {
                return Err(Error::AlreadyAJournal(dir.clone()).into());
            }
            Some(dir) => dir.as_path(),
            None => {
                scratch = tempfile::tempdir().map_err(|e| Failure::unwritable("a journal", &e))?;
                scratch.path()
            }
        };
        let (live, told) = trade(dir, console)?;
        let reopened = state_hash(open_venue(dir)?.state());
        let (replayed, retold) = replay(dir)?;
        let (last, replayed, hash) = (live.seq(), state_hash(&replayed), state_hash(&live));
        let agree = hash == reopened && hash == replayed && told == retold;

        console.say("\nThe book at the end:");
        let book = live.books().next();
        show_depth(&Depth { book, levels: usize::MAX, orders: false }, console);
        let (commands, events) = (counted(last.0, "command"), counted(told.len() as u64, "event"));
        console
            .say(format_args!("\nThe journal holds {commands}. The hash of the state after them:"));
        console.row("live", hash);
        console.row("reopened", format_args!("{reopened}  (from a snapshot and the tail)"));
        console.row("replayed", format_args!("{replayed}  (from the first command)"));
        let mut record = Record::new();
        record.number("last_seq", last.0).number("events", told.len()).text("state_hash", hash);
        record.text("reopened_state_hash", reopened).text("replayed_state_hash", replayed);
        console.object(record.flag("agree", agree));
        if !agree {
            return Err(Failure::Check("the replay does not agree with the live run".into()));
        }
        console.say(format_args!("The states agree, and the replay gave the same {events}."));
        console.say(match &self.journal {
            Some(dir) => {
                format!("\nNext: tapebook book {} ABC --at 2000-06-26T10:15:00", dir.display())
            }
            None => "\nTo keep the journal and look into it: tapebook demo --journal DIR".into(),
        });
        Ok(())
    }
}

/// Runs the market, with a snapshot half way. Returns its last state and its events.
fn trade(dir: &Path, console: &mut Console) -> Outcome<(State, Vec<Event>)> {
    console.say("A small OTC Bulletin Board market. Each event is printed once it is on disk.");
    let (mut venue, mut told) = (open_venue(dir)?, Vec::new());
    let scenes: Vec<&str> = MARKET.split("\n\n").collect();
    for (n, scene) in scenes.iter().enumerate() {
        if let Some(story) = scene.lines().next().and_then(|line| line.strip_prefix("# ")) {
            console.say(format_args!("\n{story}"));
        }
        let options = ReadOptions::after(venue.state(), Timestamp::EPOCH);
        for command in CommandReader::new(scene.as_bytes(), "the demo", options) {
            venue.submit(&command?)?;
        }
        console.follow_zone(venue.state());
        let events = commit(&mut venue)?;
        if !console.json {
            console.events(events)?;
        }
        told.extend_from_slice(events);
        if n == scenes.len() / 2 {
            venue.snapshot()?;
        }
    }
    let state = venue.state().clone();
    close(venue)?;
    Ok((state, told))
}

fn replay(dir: &Path) -> Outcome<(State, Vec<Event>)> {
    let (mut replay, mut told) = (Journal::open(dir)?.replay(), Vec::new());
    while let Some(entry) = replay.step()? {
        if let Entry::Command { events, .. } = entry {
            told.extend_from_slice(events);
        }
    }
    Ok((replay.into_state(), told))
}
