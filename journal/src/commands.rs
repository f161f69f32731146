//! A tape's commands or notes alone, for whoever needs no state or folds them in another way.

use tapebook::{Command, Text};

use crate::Error;
use crate::format::Record;
use crate::reader::Reader;
use crate::tape::frames::Frames;

pub(crate) struct Records {
    reader: Reader,
    has_failed: bool,
}

impl Records {
    pub fn new(frames: Frames) -> Self {
        Self { reader: Reader::new(frames), has_failed: false }
    }

    /// The next record that `pick` takes.
    #[inline(always)]
    fn next<T>(&mut self, pick: impl Fn(&Record) -> Option<T>) -> Option<Result<T, Error>> {
        while !self.has_failed {
            match self.step() {
                Ok(record) => match pick(record?) {
                    Some(picked) => return Some(Ok(picked)),
                    None => continue,
                },
                Err(error) => {
                    self.has_failed = true;
                    return Some(Err(error));
                }
            }
        }
        None
    }

    #[inline(always)]
    fn step(&mut self) -> Result<Option<&Record>, Error> {
        while !self.reader.next_record()? {
            if !self.reader.next_frame()? {
                return Ok(None);
            }
        }
        self.reader.record().map(Some)
    }
}

/// The commands of a journal, in order. It ends at its first error.
///
/// Checksums and the hash chain are checked. Nothing is applied, so checkpoints are not.
pub struct Commands(pub(crate) Records);

impl Iterator for Commands {
    type Item = Result<Command, Error>;

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        self.0.next(|record| if let Record::Command(it) = record { Some(it.clone()) } else { None })
    }
}

/// Every [note](crate::Venue::note) of a journal, as its key and its bytes. It is checked as
/// [`Commands`] are.
pub struct AllNotes(pub(crate) Records);

impl Iterator for AllNotes {
    type Item = Result<(Text, Vec<u8>), Error>;

    fn next(&mut self) -> Option<Self::Item> {
        self.0.next(|record| match record {
            Record::Note(key, value) => Some((key.clone(), value.clone())),
            Record::Command(_) => None,
        })
    }
}
