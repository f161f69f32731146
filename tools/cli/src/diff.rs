//! `tapebook diff`.

use std::path::PathBuf;

use tapebook::{Action, Command};
use tapebook_forensics::internal::command_words;
use tapebook_forensics::{Diff, diff};
use tapebook_journal::Moment;
use tapebook_text::Record;

use crate::comparison::{add_participants, print_participants};
use crate::console::{Console, counted, open_journal, row};
use crate::failure::{Failure, Outcome};

const NAMES: [&str; 2] = ["first", "second"];

#[derive(clap::Args)]
#[command(after_help = "The exit status is 0 if they agree, and 1 if not.\n\n\
                        Example:\n  tapebook diff day1 day1-as-ise")]
pub struct Args {
    /// The first journal's folder
    dir: PathBuf,
    /// The second's
    dir2: PathBuf,
}

impl Args {
    pub fn run(self, console: &mut Console) -> Outcome {
        let (first, second) = (open_journal(&self.dir)?, open_journal(&self.dir2)?);
        let found = diff(&first, &second)?;
        console.object(&record(&found));
        if !console.json {
            console.follow_zone(&first.state_at(Moment::End)?.state);
            for (name, dir, journal) in
                [("first", &self.dir, first), ("second", &self.dir2, second)]
            {
                let commands = counted(journal.last_seq().0, "command");
                console.row(name, format_args!("{}, {commands}", dir.display()));
            }
            print(console, &found);
        }
        if found.agree() { Ok(()) } else { Err(Failure::Check("the journals differ".to_owned())) }
    }
}

fn record(found: &Diff) -> Record {
    let mut record = Record::new();
    record.flag("agree", found.agree());
    if let Some((seq, commands)) = &found.command {
        let mut pair = Record::new();
        pair.number("seq", seq.0);
        for (name, command) in NAMES.into_iter().zip(commands) {
            command.as_ref().map(|command| pair.object(name, Record::new().command(command)));
        }
        record.object("command", &pair);
    }
    if let Some(events) = &found.event {
        let mut pair = Record::new();
        for (name, event) in NAMES.into_iter().zip(events) {
            event.as_ref().map(|event| pair.object(name, Record::new().event(event)));
        }
        record.object("event", &pair);
    }
    add_participants(&mut record, &found.participants, NAMES);
    record
}

fn print(console: &mut Console, found: &Diff) {
    let pair = |console: &mut Console, lines: [Option<String>; 2]| {
        for (name, line) in NAMES.into_iter().zip(lines) {
            console.say(format_args!("  {name:<8}{}", line.as_deref().unwrap_or("(no more)")));
        }
    };
    match &found.command {
        None => console.say("\nThe commands agree."),
        Some((seq, commands)) => {
            console.say(format_args!("\nThe commands first differ at {seq}:"));
            pair(console, command_lines(commands));
        }
    }
    match &found.event {
        None if found.agree() => console.say("The events agree."),
        None => console.say("The events agree, sequence numbers aside."),
        Some(events) => {
            console.say("The events first differ here:");
            let rows = events.each_ref().map(|it| it.as_ref().map(|it| row(&console.table, it)));
            pair(console, rows);
        }
    }
    console.say("");
    print_participants(console, &found.participants);
}

/// A listing has some sixty settings, so of two listings only those that differ are shown.
fn command_lines(commands: &[Option<Command>; 2]) -> [Option<String>; 2] {
    let lines = commands.each_ref().map(|it| it.as_ref().map(command_words));
    let is_listing = |it: &Command| matches!(it.action, Action::Instrument(_));
    match &lines {
        [Some(a), Some(b)] if commands.iter().flatten().all(is_listing) => {
            [(a, b), (b, a)].map(|(line, other)| {
                let is_shown = |word: &&str| {
                    let is_setting = word.contains('=') && !word.contains('"');
                    !is_setting
                        || word.starts_with("symbol=")
                        || !other.split(' ').any(|it| it == *word)
                };
                Some(line.split(' ').filter(is_shown).collect::<Vec<_>>().join(" "))
            })
        }
        _ => lines,
    }
}
