//! A tape's commands or notes alone, for whoever needs no state or folds them in another way.

use tapebook::{Action, Command, RULES_VERSION, Text};

use crate::format::{Decoder, Record};
use crate::tape::frames::Frames;
use crate::{Error, Flaw};

pub(crate) struct Records {
    frames: Frames,
    decoder: Decoder,
    /// How many bytes of the frame's records have been read.
    read: usize,
    has_failed: bool,
}

impl Records {
    pub fn new(frames: Frames) -> Self {
        Self { frames, decoder: Decoder::default(), read: 0, has_failed: false }
    }

    #[cold]
    fn fail<T>(&mut self, error: Error) -> Option<Result<T, Error>> {
        (self.has_failed, self.read) = (true, usize::MAX);
        Some(Err(error))
    }

    /// The next record that `pick` takes.
    #[inline(never)]
    fn next<T>(&mut self, pick: impl Fn(Record) -> Option<T>) -> Option<Result<T, Error>> {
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
                Ok(record) => match pick(record) {
                    Some(picked) => return Some(Ok(picked)),
                    None => continue,
                },
                Err(cause) => return self.fail(self.frames.damage(Flaw::Record(cause))),
            }
        }
    }
}

/// The commands of a journal, in order. It ends at its first error.
///
/// Checksums and the hash chain are checked. Nothing is applied, so checkpoints are not.
pub struct Commands(pub(crate) Records);

impl Iterator for Commands {
    type Item = Result<Command, Error>;

    /// Inline, a routine command is built where the caller reads it, and never copied.
    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        let Records { frames, decoder, read, .. } = &mut self.0;
        let mut rest = frames.records().get(*read..).unwrap_or_default();
        let Some(command) = decoder.routine(&mut rest) else {
            return self.0.next(|it| if let Record::Command(it) = it { Some(it) } else { None });
        };
        *read = frames.records().len() - rest.len();
        Some(Ok(command))
    }
}

/// Every [note](crate::Venue::note) of a journal, as its key and its bytes. It is checked as
/// [`Commands`] are.
pub struct AllNotes(pub(crate) Records);

impl Iterator for AllNotes {
    type Item = Result<(Text, Vec<u8>), Error>;

    fn next(&mut self) -> Option<Self::Item> {
        self.0
            .next(|record| if let Record::Note(key, it) = record { Some((key, it)) } else { None })
    }
}
