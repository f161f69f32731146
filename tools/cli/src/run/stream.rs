//! Running standard input. Lines that arrive during one sync share the next.

use std::io;
use std::sync::mpsc::{self, Receiver};

use tapebook::Command;
use tapebook_text::{CommandReader, ReadError};

use super::{Args, Session, Setup, refused};
use crate::append::{GROUP, Target};
use crate::console::Console;
use crate::failure::Outcome;

const NAME: &str = "standard input";

/// A command and its line.
type Line = Result<(Command, u64), ReadError>;

pub(super) fn run(args: &Args, setup: &Setup, console: &mut Console) -> Outcome {
    let target = Target::lock(&args.journal)?;
    setup.commands(target.state(), None)?;
    let options = args.read_options(target.state(), setup);
    let mut session = Session::new(target.open()?, console);

    let (sender, lines) = mpsc::sync_channel::<Line>(GROUP);
    std::thread::spawn(move || {
        let mut reader = CommandReader::new(io::stdin().lock(), NAME, options);
        while let Some(command) = reader.next()
            && sender.send(command.map(|command| (command, reader.line()))).is_ok()
        {}
    });
    let outcome = answer(&lines, setup, &mut session);
    match (outcome, session.close()) {
        (Err(failure), Ok(())) => Err(failure.and("The lines before it were appended.")),
        (outcome, closed) => outcome.and(closed),
    }
}

fn answer(lines: &Receiver<Line>, setup: &Setup, session: &mut Session<'_>) -> Outcome {
    let mut next = lines.recv().ok().transpose()?;
    for command in setup.commands(session.venue.state(), next.as_ref().map(|(first, _)| first))? {
        session.submit(&command)?;
    }
    while let Some((command, line)) = next {
        if session.is_due(&command) {
            session.commit()?;
        }
        if !session.has_reader {
            break;
        }
        session.submit(&command).map_err(|error| refused(NAME, line, &error))?;
        next = match lines.try_recv() {
            Ok(line) => Some(line?),
            Err(_) => {
                session.commit()?;
                session.has_reader.then(|| lines.recv().ok()).flatten().transpose()?
            }
        };
    }
    Ok(())
}
