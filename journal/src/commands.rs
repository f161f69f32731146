//! A tape's commands alone, for whoever folds them in another way.

use tapebook::{Action, Command, RULES_VERSION};

use crate::format::{Decoder, Record};
use crate::tape::Tape;
use crate::tape::frames::Frames;
use crate::{Error, Flaw};

/// The commands of a journal, in order. It ends at its first error.
///
/// Checksums and the hash chain are checked. Nothing is applied, so checkpoints are not.
pub struct Commands {
    frames: Frames,
    decoder: Decoder,
    /// How many bytes of the frame's records have been read.
    read: usize,
    has_failed: bool,
}

impl Commands {
    pub(crate) fn new(tape: &Tape) -> Self {
        let frames = Frames::new(tape.clone(), tape.start());
        Self { frames, decoder: Decoder::default(), read: 0, has_failed: false }
    }

    #[cold]
    fn fail(&mut self, error: Error) -> Option<Result<Command, Error>> {
        (self.has_failed, self.read) = (true, usize::MAX);
        Some(Err(error))
    }

    #[inline(never)]
    fn any_command(&mut self) -> Option<Result<Command, Error>> {
        loop {
            while self.read >= self.frames.records().len() {
                match if self.has_failed { Ok(false) } else { self.frames.advance() } {
                    Ok(true) => self.decoder.start_frame(),
                    Ok(false) => return None,
                    Err(error) => return self.fail(error),
                }
                self.read = 0;
            }
            let records = self.frames.records();
            let mut rest = &records[self.read..];
            let record = self.decoder.record(&mut rest);
            self.read = records.len() - rest.len();
            match record {
                Ok(Record::Command(Command { action: Action::Rules(version), .. }))
                    if version > RULES_VERSION =>
                {
                    return self.fail(Error::NewerRules(version));
                }
                Ok(Record::Command(command)) => return Some(Ok(command)),
                Ok(Record::Note(..)) => {}
                Err(cause) => return self.fail(self.frames.damage(Flaw::Record(cause))),
            }
        }
    }
}

impl Iterator for Commands {
    type Item = Result<Command, Error>;

    /// Inline, a routine command is built where the caller reads it, and never copied.
    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        let records = self.frames.records();
        let mut rest = records.get(self.read..).unwrap_or_default();
        let Some(command) = self.decoder.routine(&mut rest) else { return self.any_command() };
        self.read = records.len() - rest.len();
        Some(Ok(command))
    }
}
