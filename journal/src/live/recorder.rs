//! The one writer of a journal whose frames are composed elsewhere.

use std::fmt;
use std::sync::{Arc, Mutex, PoisonError};

use super::{Frame, Link, Mirror};
use crate::disk::Disk;
use crate::format::envelope::Position;
use crate::tape::writer::Writer;
use crate::venue::recover;
use crate::{Error, Options};

/// Makes frames durable, and holds the journal's lock.
pub struct Recorder {
    writer: Writer,
    /// Shared with the mirror.
    durable: Arc<Mutex<Position>>,
    listener: Box<dyn FnMut() + Send>,
    is_stopped: bool,
}

impl fmt::Debug for Recorder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Recorder").field("end", &self.end()).finish_non_exhaustive()
    }
}

impl Recorder {
    /// Opens or starts a journal, and recovers it as a [`Venue`](crate::Venue) does.
    ///
    /// # Errors
    /// As [`Venue::open`](crate::Venue::open).
    pub fn open(disk: impl Disk + 'static, options: Options) -> Result<(Self, Mirror), Error> {
        let recovered = recover(disk, &options)?;
        let durable = Arc::new(Mutex::new(recovered.writer.end));
        let mirror = Mirror::new(recovered.replay, recovered.snapshot, durable.clone(), options);
        let listener = Box::new(|| {});
        Ok((Self { writer: recovered.writer, durable, listener, is_stopped: false }, mirror))
    }

    /// Has `listener` called whenever a frame has become durable, so as to wake the mirror's thread.
    pub fn on_append(&mut self, listener: impl FnMut() + Send + 'static) {
        self.listener = Box::new(listener);
    }

    /// The end of what is durable.
    pub fn end(&self) -> Link {
        Link::at(self.writer.end)
    }

    /// Makes `frame` durable, with one sync.
    ///
    /// # Errors
    /// [`Error::DoesNotFollow`], with nothing written; or as [`Venue::commit`](crate::Venue::commit).
    pub fn append(&mut self, mut frame: Frame) -> Result<(), Error> {
        if self.is_stopped {
            return Err(Error::Stopped);
        } else if frame.start() != self.end() {
            return Err(Error::DoesNotFollow { after: frame.start().seq, last: self.end().seq });
        }
        self.is_stopped = true;
        self.writer.append(frame.header, &mut frame.bytes)?;
        self.is_stopped = false;
        *self.durable.lock().unwrap_or_else(PoisonError::into_inner) = self.writer.end;
        (self.listener)();
        Ok(())
    }

    /// Makes the head file durable, and gives up the lock.
    ///
    /// # Errors
    /// [`Error::Io`] or [`Error::Stopped`].
    pub fn close(mut self) -> Result<(), Error> {
        if self.is_stopped { Err(Error::Stopped) } else { self.writer.sync_head() }
    }
}
