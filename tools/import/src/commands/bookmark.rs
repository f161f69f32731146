//! Continuing an interrupted run.
//!
//! With each group of commands goes a note of how many of the file's are done. The two are durable
//! together or not at all, so none is applied twice.

use std::path::Path;

use serde::{Deserialize, Serialize};
use tapebook::{Text, Timestamp};
use tapebook_journal::{Error, Venue};

use super::Listener;
use crate::ImportError;

/// How far one file has been appended. It is stored in the journal as JSON.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Bookmark {
    name: String,
    /// A hash of the file.
    content: String,
    /// The venue's time before the first command, in nanoseconds.
    started: u64,
    /// How many commands are done.
    pub done: u64,
    pub is_finished: bool,
}

fn last_key() -> Text {
    "file/last".parse().expect("a name")
}

impl Bookmark {
    pub fn new(path: &Path, content: blake3::Hash, started: Timestamp) -> Self {
        Self {
            name: path.file_name().unwrap_or_default().to_string_lossy().into_owned(),
            content: content.to_hex()[..32].to_owned(),
            started: started.nanos(),
            done: 0,
            is_finished: false,
        }
    }

    pub fn started(&self) -> Timestamp {
        Timestamp::from_nanos(self.started)
    }

    fn key(&self) -> Text {
        format!("file/{}", self.content).parse().expect("a name")
    }

    /// Adds the bookmark to the venue's group.
    pub fn note(&self, venue: &mut Venue) -> Result<(), Error> {
        let value = serde_json::to_vec(self).expect("plain fields");
        venue.note(&self.key(), if self.is_finished { &[] } else { &value })?;
        venue.note(&last_key(), &value)
    }

    /// Where an interrupted run of the same content stopped, or else this fresh bookmark. `None`
    /// if nothing is left to do.
    pub fn or_earlier(
        self,
        venue: Option<&Venue>,
        resume: bool,
        listener: &mut dyn Listener,
    ) -> Result<Option<Self>, ImportError> {
        let noted = |key: Text| serde_json::from_slice::<Self>(venue?.last_note(&key)?).ok();
        let last = noted(last_key());
        let earlier = noted(self.key()).or(last.clone().filter(|it| it.content == self.content));
        match (earlier, last.filter(|last| !last.is_finished)) {
            (Some(earlier), _) if !earlier.is_finished => {
                let Self { name, done, .. } = &earlier;
                let notice =
                    format!("continuing {name} after the {done} commands already appended");
                listener.notice(&notice);
                return Ok(Some(earlier));
            }
            (Some(_), _) if resume => {
                listener.notice(&format!("all of {} was already appended", self.name));
                return Ok(None);
            }
            (None, Some(other)) if resume => {
                return Err(ImportError::Request(format!(
                    "{} differs from the {} that was interrupted after {} commands; \
                     resume with that file unchanged, or run only the rest without --resume",
                    self.name, other.name, other.done
                )));
            }
            (_, Some(Self { name, done, .. })) => listener.notice(&format!(
                "{name} was interrupted after {done} commands; this is another file"
            )),
            _ => {}
        }
        Ok(Some(self))
    }
}
