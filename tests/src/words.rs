//! Steps as the words that `tapebook run` and a scenario take, and words as commands.

use tapebook::{Action, Command, Listing, Timestamp};
use tapebook_text::{CommandReader, ReadOptions, Record, Spelling};

use crate::step::Step;

/// One line for each command, and a comment for each restore.
pub fn write(steps: &[Step]) -> String {
    let mut text = Vec::new();
    for step in steps {
        record(&step.command).write(Spelling::Words, &mut text);
        if step.restores {
            text.extend(b"# Here the state is restored from its snapshot.\n");
        }
    }
    String::from_utf8(text).expect("words are UTF-8")
}

/// The command on `line`, at `time` unless it gives its own.
///
/// # Panics
/// If the line is not a command.
pub fn read(line: &str, time: Timestamp) -> Command {
    let mut options = ReadOptions::new(time);
    // Without this, a command that sets the venue up would be taken to start no clock.
    options.not_before = Some(time);
    let mut reader = CommandReader::new(line.as_bytes(), "words", options);
    let read = reader.next().expect("the line is not blank");
    read.unwrap_or_else(|error| panic!("{line}: {error}"))
}

/// The fields of `command`, without the dozens of settings that an instrument has from its model.
fn record(command: &Command) -> Record {
    let mut record = Record::new();
    record.command(command);
    if let Action::Instrument(listing) = &command.action {
        let unchanged = Listing::new(listing.symbol.clone(), listing.settings.model.settings());
        let (whole, mut preset) = (record.clone(), Record::new());
        preset.command(&Command::new(command.time, unchanged));
        let is_needed = |field: &str| ["type", "time", "symbol", "model"].contains(&field);
        record.retain(|field| is_needed(field) || whole.get(field) != preset.get(field));
    }
    record
}
