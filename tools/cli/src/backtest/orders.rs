//! A file of orders, as a strategy.

use std::fs::File;
use std::io::BufReader;
use std::path::Path;

use jiff::civil::Time;
use tapebook::{Participant, State, Timestamp};
use tapebook_backtest::strategies::Script;
use tapebook_forensics::Extent;
use tapebook_forensics::internal::{listed, span};
use tapebook_journal::Journal;
use tapebook_text::{CommandReader, ReadOptions, Word};

use super::Args;
use crate::console::{counted, tell};
use crate::failure::{Failure, Outcome};

/// Without `--participant`, the file's first participant becomes the `strategy`.
pub fn read(
    path: &Path,
    args: &Args,
    journal: &Journal,
    end: &State,
    strategy: &mut Participant,
) -> Outcome<Script> {
    let (name, extent) = (path.display().to_string(), Extent::of(journal)?);
    let mut options = ReadOptions::after(end, extent.from);
    // A bare time of day is then on the journal's first date.
    let date = options.zone.to_datetime(extent.from.into()).date();
    let midnight = options.zone.to_timestamp(date.to_datetime(Time::midnight()));
    options.not_before = midnight.ok().and_then(|it| Timestamp::try_from(it).ok());
    (options.encoding, options.decimal, options.dates) = (args.encoding, args.decimal, args.dates);
    options.sender = Some(strategy.clone());
    let open = |options: &ReadOptions| -> Outcome<_> {
        let file = File::open(path).map_err(|cause| Failure::unreadable(path, &cause))?;
        Ok(CommandReader::new(BufReader::new(file), &name, options.clone()))
    };
    if path.is_file() {
        open(&options)?.survey(&mut options);
    }

    let (mut reader, mut commands) = (open(&options)?, Vec::new());
    while let Some(command) = reader.next().transpose()? {
        let refuse = |problem| Failure::Input(format!("{name} line {}: {problem}", reader.line()));
        let Some(sender) = command.action.sender() else {
            return Err(refuse("a strategy sends only what a participant may".to_owned()));
        };
        if commands.is_empty() && args.participant.is_none() {
            strategy.clone_from(sender);
        } else if sender != strategy {
            let [one, other] = [&*strategy, sender].map(|it| Word(it.as_str()));
            return Err(refuse(format!("the strategy is {one}, and cannot also be {other}")));
        }
        if let Some(symbol) = command.action.symbol() {
            listed(end, symbol.as_str()).map_err(refuse)?;
        }
        commands.push(command);
    }
    let late = commands.iter().filter(|command| command.time > extent.to).count() as u64;
    if late > 0 {
        let (late, holds) = (counted(late, "command"), span(&extent));
        tell(
            "warning",
            format_args!("{late} of {name} will not be sent: the journal holds {holds}"),
        );
    }
    Ok(Script::new(commands))
}
