//! A tape's commands or notes alone, for whoever needs no state or folds them in another way.

use tapebook::{Command, Text};

use crate::Error;
use crate::reader::{Reader, Taken};
use crate::tape::frames::Frames;

pub(crate) struct Records {
    reader: Reader,
    has_failed: bool,
}

impl Records {
    pub fn new(frames: Frames) -> Self {
        Self { reader: Reader::new(frames), has_failed: false }
    }

    /// The next record that `pick` keeps.
    #[inline(always)]
    fn next<T>(
        &mut self,
        pick: impl Fn(&mut Reader) -> Result<Option<T>, Error>,
    ) -> Option<Result<T, Error>> {
        while !self.has_failed {
            let picked = match self.find_record() {
                Ok(true) => pick(&mut self.reader),
                Ok(false) => return None,
                Err(error) => Err(error),
            };
            self.has_failed = picked.is_err();
            if let Some(picked) = picked.transpose() {
                return Some(picked);
            }
        }
        None
    }

    #[inline(always)]
    fn find_record(&mut self) -> Result<bool, Error> {
        while !self.reader.has_record()? {
            if !self.reader.next_frame()? {
                return Ok(false);
            }
        }
        Ok(true)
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
        self.0.next(Reader::take_command)
    }
}

/// Every [note](crate::Venue::note) of a journal, as its key and its bytes. It is checked as
/// [`Commands`] are.
pub struct AllNotes(pub(crate) Records);

impl Iterator for AllNotes {
    type Item = Result<(Text, Vec<u8>), Error>;

    fn next(&mut self) -> Option<Self::Item> {
        self.0.next(|reader| match reader.take()? {
            Taken::Note(key, value) => Ok(Some((key.clone(), value.to_vec()))),
            Taken::Command(_) => Ok(None),
        })
    }
}
