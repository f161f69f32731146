//! The records of a frame: commands and notes.

use serde::{Deserialize, Serialize};
use tapebook::{Command, Text, Timestamp};

use super::actions::Action;
use super::names::{Id, NameReader, NameWriter, text};
use super::routine::{self, Brief};
use super::{DecodeError, put, take};

/// What comes first in each record.
#[derive(Serialize, Deserialize)]
enum Lead<'a> {
    /// An [`Action`] follows. The time is in nanoseconds after the frame's last command, or 1970.
    Command {
        elapsed: u64,
    },
    Request {
        elapsed: u64,
        id: Id<'a>,
    },
    Note {
        key: &'a str,
        #[serde(serialize_with = "whole")]
        value: &'a [u8],
    },
}

/// Writes the records of one frame after another. Each frame can be read with no other.
#[derive(Clone, Debug, Default)]
pub(crate) struct Encoder {
    names: NameWriter,
    time: u64,
}

impl Encoder {
    pub fn start_frame(&mut self) {
        self.names.clear();
        self.time = 0;
    }

    #[inline]
    pub fn command(&mut self, command: &Command, bytes: &mut Vec<u8>) {
        let elapsed = command.time.nanos() - self.time;
        self.time = command.time.nanos();
        if routine::put(command, elapsed, &self.names, bytes).is_none() {
            self.any_command(command, elapsed, bytes);
        }
    }

    #[inline]
    pub(super) fn any_command(&mut self, command: &Command, elapsed: u64, bytes: &mut Vec<u8>) {
        match &command.request_id {
            None => put(&Lead::Command { elapsed }, bytes),
            Some(id) => put(&Lead::Request { elapsed, id: Id::store(id) }, bytes),
        }
        put(&Action::store(&command.action, &mut self.names), bytes);
    }

    pub fn note(&mut self, key: &Text, value: &[u8], bytes: &mut Vec<u8>) {
        put(&Lead::Note { key: key.as_str(), value }, bytes);
    }
}

/// The same bytes as a slice's own encoding, which would write them one at a time.
fn whole<S: serde::Serializer>(bytes: &&[u8], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_bytes(bytes)
}

#[derive(Debug)]
pub(crate) enum Record {
    Command(Command),
    Note(Text, Vec<u8>),
}

/// Reads what an [`Encoder`] wrote.
#[derive(Clone, Debug, Default)]
pub(crate) struct Decoder {
    names: NameReader,
    time: u64,
}

impl Decoder {
    pub fn start_frame(&mut self) {
        self.names.clear();
        self.time = 0;
    }

    /// The names that the frame has spelled out so far, by their numbers.
    pub fn names(&self) -> &[Text] {
        self.names.known()
    }

    /// Takes a record off the front of `bytes`, if it is routine.
    #[inline(always)]
    pub fn routine(&mut self, bytes: &mut &[u8]) -> Option<Brief> {
        routine::take(bytes, self.names().len(), self.time)
            .inspect(|it| self.time = it.time.nanos())
    }

    /// Takes any record off the front of `bytes`.
    #[inline(never)]
    pub fn record(&mut self, bytes: &mut &[u8]) -> Result<Record, DecodeError> {
        let (elapsed, request_id) = match take(bytes)? {
            Lead::Command { elapsed } => (elapsed, None),
            Lead::Request { elapsed, id } => (elapsed, Some(id.load()?)),
            Lead::Note { key, value } => return Ok(Record::Note(text(key)?, value.to_vec())),
        };
        self.time = self.time.saturating_add(elapsed);
        let action = take::<Action>(bytes)?.load(&mut self.names)?;
        let mut command = Command::new(Timestamp::from_nanos(self.time), action);
        command.request_id = request_id;
        Ok(Record::Command(command))
    }
}
