//! Running a stream. Lines that arrive during one sync share the next.

use std::io::{BufReader, Read};
use std::path::Path;
use std::sync::mpsc::{self, Receiver};

use tapebook::Command;
use tapebook_text::{CommandReader, ReadError};

use super::session::{GROUP, Session, Target};
use super::{Listener, Run, refused};
use crate::ImportError;

/// A command and its line.
type Line = Result<(Command, u64), ReadError>;

impl Run {
    /// Appends each line of `input`, which errors call `name`, and answers it once it is durable.
    ///
    /// `input` is read on another thread. After an error, that ends when its read returns.
    ///
    /// # Errors
    /// As [`Run::file`], but a bad line after good ones is [`ImportError::Partial`]. A stream cannot
    /// be [resumed](Run::resume).
    pub fn stream(
        &self,
        input: impl Read + Send + 'static,
        name: &str,
        journal: impl AsRef<Path>,
        listener: &mut dyn Listener,
    ) -> Result<(), ImportError> {
        if self.resume {
            return Err(ImportError::Request(format!("--resume needs a file, and not {name}")));
        }
        let target = Target::lock(journal.as_ref(), listener)?;
        self.setup(target.state(), None)?;
        let options = self.read_options(target.state());
        let mut session = target.open(self.quiet, listener)?;

        let (sender, lines) = mpsc::sync_channel::<Line>(GROUP);
        let mut reader = CommandReader::new(BufReader::new(input), name, options);
        std::thread::spawn(move || {
            while let Some(command) = reader.next()
                && sender.send(command.map(|command| (command, reader.line()))).is_ok()
            {
            }
        });
        let outcome = self.answer(&lines, name, &mut session);
        session.close(outcome)
    }

    fn answer(
        &self,
        lines: &Receiver<Line>,
        name: &str,
        session: &mut Session<'_>,
    ) -> Result<(), ImportError> {
        let mut next = lines.recv().ok().transpose()?;
        for command in self.setup(session.venue.state(), next.as_ref().map(|(first, _)| first))? {
            session.submit(&command)?;
        }
        while let Some((command, line)) = next {
            if session.is_due(&command) {
                session.commit(Some(&command))?;
            }
            if session.is_cancelled {
                break;
            }
            session.submit(&command).map_err(|error| refused(name, line, &error))?;
            next = match lines.try_recv() {
                Ok(line) => Some(line?),
                Err(_) => {
                    session.commit(None)?;
                    (!session.is_cancelled).then(|| lines.recv().ok()).flatten().transpose()?
                }
            };
        }
        Ok(())
    }
}
