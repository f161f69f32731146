//! The second fold, over what is durable.

use std::fmt;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use tapebook::{Event, Seq, State, Text};

use super::composer::Hashed;
use super::drafting::Drafting;
use super::{Composer, Link};
use crate::disk::folder::Folder;
use crate::format::Checkpoint;
use crate::format::envelope::Position;
use crate::snapshots::Draft;
use crate::tape::names;
use crate::venue::clerk::Clerk;
use crate::{Error, Notice, Options, Replay};

/// A snapshot is synced in pieces of this size, as the recorder's syncs queue behind its writes.
const PIECE: usize = 512 << 10;

/// Follows a [`Recorder`](super::Recorder) by reading its journal, so however far it lags it holds
/// nothing up and needs no more memory.
pub struct Mirror {
    replay: Replay,
    durable: Arc<Mutex<Position>>,
    options: Options,
    last_snapshot: Seq,
    hashed: Hashed,
    /// The state at the open checkpoint, and then once the tape vouches for it.
    drafted: Option<Drafting>,
    vouched_for: Option<Draft>,
}

impl fmt::Debug for Mirror {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Mirror").field("end", &self.end()).finish_non_exhaustive()
    }
}

impl Mirror {
    pub(super) fn new(
        replay: Replay,
        last_snapshot: Seq,
        durable: Arc<Mutex<Position>>,
        options: Options,
    ) -> Self {
        let (hashed, drafted, vouched_for) = Default::default();
        Self { replay, durable, options, last_snapshot, hashed, drafted, vouched_for }
    }

    /// The state after the last frame that was folded.
    pub fn state(&self) -> &State {
        &self.replay.state
    }

    /// The end of that frame.
    pub fn end(&self) -> Link {
        Link::at(self.replay.reader.frames.end)
    }

    /// The latest note under each key, by key.
    pub fn notes(&self) -> impl Iterator<Item = (&Text, &[u8])> {
        self.replay.notes.iter()
    }

    /// What recovery met, such as a torn tail that it set aside.
    pub fn notices(&self) -> &[Notice] {
        &self.replay.notices
    }

    /// Folds the next durable frame, if there is one, and shows `visit` each command's events.
    ///
    /// # Errors
    /// As [`Replay::step`].
    pub fn fold_frame(&mut self, visit: impl FnMut(&[Event])) -> Result<bool, Error> {
        let frames = &mut self.replay.reader.frames;
        if frames.end == frames.tape.end {
            frames.extend_to(*self.durable.lock().unwrap_or_else(PoisonError::into_inner))?;
        }
        if frames.end == frames.tape.end || !self.replay.apply_frame(visit)? {
            return Ok(false);
        }
        let has_checkpoint = self.replay.reader.frames.checkpoint()?.is_some();
        let drafted = self.drafted.take_if(|_| has_checkpoint).map(Drafting::finish);
        if let Some((open, (hash, _))) = self.replay.open_checkpoint.as_mut().zip(drafted.as_ref())
        {
            open.state = Some(*hash);
        }
        self.replay.finish_frame(|_| None)?;
        match self.replay.checkpoint {
            Some((_, Checkpoint::Opening { .. })) => {
                self.drafted = Some(Drafting::start(&self.replay, &self.hashed));
            }
            Some((_, Checkpoint::Closing { .. })) => {
                self.vouched_for = drafted.map(|(_, draft)| draft);
            }
            _ => {}
        }
        Ok(true)
    }

    /// The snapshot that is ready to be written, if there is one. Write one at a time.
    pub fn take_snapshot(&mut self) -> Option<Snapshot> {
        let draft = self.vouched_for.take()?;
        self.last_snapshot = draft.seq();
        let (folder, options) =
            (self.replay.reader.frames.tape.folder.clone(), self.options.clone());
        Some(Snapshot { draft, folder, options })
    }

    /// A composer that goes on from here, with a copy of the state.
    ///
    /// # Errors
    /// If this release does not know the venue's zone or calendar.
    pub fn composer(&self) -> Result<Composer, Error> {
        Ok(Composer {
            clerk: Clerk::new(self.state().clone(), self.replay.digest.clone())?,
            end: self.end(),
            options: self.options.clone(),
            next_snapshot: self.options.snapshot_after(self.last_snapshot, self.state()),
            opened: None,
            hashed: self.hashed.clone(),
        })
    }
}

/// A snapshot that needs nothing more from the [`Mirror`], so that any thread can write it.
pub struct Snapshot {
    draft: Draft,
    folder: Folder,
    options: Options,
}

impl fmt::Debug for Snapshot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Snapshot").field("seq", &self.draft.seq()).finish_non_exhaustive()
    }
}

impl Snapshot {
    /// Writes it and thins the older ones. Returns its path.
    ///
    /// # Errors
    /// [`Error::Io`], which harms nothing but the time of the next recovery.
    pub fn write(self) -> Result<PathBuf, Error> {
        self.draft.write_by(&self.folder, names::SNAPSHOT_DRAFT, &self.options, |file, bytes| {
            bytes.chunks(PIECE).try_for_each(|piece| file.write(piece).and_then(|()| file.sync()))
        })
    }
}
