//! Appending a whole file, so that an interrupted append can be continued.
//!
//! With each group of commands goes a note of how many of the file's are done. The two are durable
//! together or not at all, so none is applied twice.

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use serde::{Deserialize, Serialize};
use tapebook::{Event, Seq, State, Text, Timestamp};
use tapebook_journal::{Journal, Venue};

use crate::console::{tell, tell_notices};
use crate::failure::{Failure, Outcome};

/// How many commands share one sync.
pub const GROUP: usize = 4096;

/// A journal that is locked if it exists, and is not made until the input has been checked.
pub struct Target {
    dir: PathBuf,
    venue: Option<Venue>,
}

impl Target {
    pub fn lock(dir: &Path) -> Outcome<Self> {
        let venue = Journal::exists(dir)?.then(|| open_venue(dir)).transpose()?;
        Ok(Self { dir: dir.to_owned(), venue })
    }

    pub fn state(&self) -> &State {
        static NEW: LazyLock<State> = LazyLock::new(State::new);
        self.venue.as_ref().map_or(&NEW, Venue::state)
    }

    fn bookmark(&self, key: &Text) -> Option<Bookmark> {
        serde_json::from_slice(self.venue.as_ref()?.last_note(key)?).ok()
    }

    /// Where an earlier append of the same content stopped: part of the way, or at its end if it
    /// was the last file appended.
    pub fn earlier(&self, fresh: &Bookmark) -> Option<Bookmark> {
        let last = || self.bookmark(&last_key()).filter(|last| last.content == fresh.content);
        self.bookmark(&fresh.key()).or_else(last)
    }

    /// The last file appended, if that was interrupted.
    pub fn interrupted(&self) -> Option<Bookmark> {
        self.bookmark(&last_key()).filter(|last| !last.is_finished)
    }

    pub fn open(self) -> Outcome<Venue> {
        let Self { dir, venue: None } = self else { return Ok(self.venue.expect("matched")) };
        match open_venue(&dir)? {
            venue if venue.state().seq() == Seq(0) => Ok(venue),
            _ => Err(Failure::input(format_args!(
                "another process has just started a journal in {}",
                dir.display()
            ))),
        }
    }
}

pub fn open_venue(dir: &Path) -> Outcome<Venue> {
    let mut venue = Venue::open(dir)?;
    tell_notices(&venue.take_notices());
    Ok(venue)
}

/// How far one file has been appended. It is stored in the journal as JSON.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Bookmark {
    pub name: String,
    /// A hash of all that the commands are made from.
    content: String,
    /// The venue's time before the first, in nanoseconds.
    started: u64,
    /// How many commands are done.
    pub done: u64,
    pub is_finished: bool,
}

fn last_key() -> Text {
    Text::new("file/last").expect("a name")
}

impl Bookmark {
    pub fn new(path: &Path, content: &blake3::Hasher, started: Timestamp) -> Self {
        Self {
            name: path.file_name().unwrap_or_default().to_string_lossy().into_owned(),
            content: content.finalize().to_hex()[..32].to_owned(),
            started: started.nanos(),
            done: 0,
            is_finished: false,
        }
    }

    pub fn started(&self) -> Timestamp {
        Timestamp::from_nanos(self.started)
    }

    fn key(&self) -> Text {
        Text::new(&format!("file/{}", self.content)).expect("a name")
    }

    pub fn tell_continuing(&self) {
        let Self { name, done, .. } = self;
        tell(
            "notice",
            format_args!("continuing {name} after the {done} commands already appended"),
        );
    }

    /// Adds the bookmark to the venue's group.
    pub fn note(&self, venue: &mut Venue) -> Outcome {
        let value = serde_json::to_vec(self).expect("plain fields");
        venue.note(&self.key(), if self.is_finished { &[] } else { &value })?;
        Ok(venue.note(&last_key(), &value)?)
    }
}

/// Makes the venue's group durable, and returns its events.
pub fn commit(venue: &mut Venue) -> Outcome<&[Event]> {
    tell_notices(&venue.take_notices());
    venue.commit().map_err(stopped)
}

pub fn close(mut venue: Venue) -> Outcome {
    tell_notices(&venue.take_notices());
    venue.close().map(drop).map_err(stopped)
}

fn stopped(error: tapebook_journal::Error) -> Failure {
    Failure::Check(error.to_string()).and(
        "All that was acknowledged is safe. For a file, the same command continues from there.",
    )
}
