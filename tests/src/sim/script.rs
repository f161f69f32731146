//! What a journal is given to keep, and what a fold with no journal makes of it.

use std::collections::BTreeMap;

use fastrand::Rng;
use tapebook::{Action, Command, Event, RULES_VERSION, State, Text, Timestamp};
use tapebook_journal::{Entry, Error, Replay, Schedule, Venue};

use crate::stream::Stream;

/// The keys of a script's notes.
pub const NOTE_KEYS: [&str; 3] = ["fix.ALFA", "fix.BRAVO", "import"];

/// One thing to keep.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Record {
    /// A command, and its events.
    Command(Command, Vec<Event>),
    /// A gateway's key and value.
    Note(Text, Vec<u8>),
}

impl Record {
    /// All that is left of `replay`.
    ///
    /// # Errors
    /// The replay's.
    pub fn read_all(replay: &mut Replay) -> Result<Vec<Self>, Error> {
        let mut records = Vec::new();
        while let Some(entry) = replay.step()? {
            records.push(match entry {
                Entry::Command { command, events, .. } => {
                    Self::Command(command.clone(), events.to_vec())
                }
                Entry::Note { key, value, .. } => Self::Note(key.clone(), value.to_vec()),
                _ => unreachable!("a script has only commands and notes"),
            });
        }
        Ok(records)
    }

    /// Hands it to `venue`, uncommitted.
    ///
    /// # Errors
    /// The venue's.
    pub fn submit(&self, venue: &mut Venue) -> Result<(), Error> {
        match self {
            Self::Command(command, _) => venue.submit(command).map(drop),
            Self::Note(key, value) => venue.note(key, value),
        }
    }

    /// The events of `records`, in order.
    pub fn events(records: &[Self]) -> impl Iterator<Item = &Event> {
        records.iter().flat_map(|record| match record {
            Self::Command(_, events) => &events[..],
            Self::Note(..) => &[],
        })
    }
}

/// `len` seeded records, which a venue journals as they are: it refuses none and adds none.
pub fn script(seed: u64, len: usize) -> Vec<Record> {
    script_of(Stream::new(seed), seed, len)
}

/// As [`script`], of other commands.
pub fn script_of(commands: impl Iterator<Item = Command>, seed: u64, len: usize) -> Vec<Record> {
    let (mut rng, mut state) = (Rng::with_seed(!seed), State::new());
    let mut schedule = Schedule::new(state.venue()).expect("the default is known");
    let rules = Command::new(Timestamp::EPOCH, Action::Rules(RULES_VERSION));
    let mut records = Vec::new();
    for command in [rules].into_iter().chain(commands) {
        let is_refused = match &command.action {
            &Action::Rules(version) => version > RULES_VERSION,
            Action::Venue(venue) => Schedule::new(venue).is_err(),
            _ => false,
        };
        let Ok(days) = schedule.days_needed(&state, &command) else { continue };
        if is_refused || command.time < state.time() || state.is_out_of_reach(command.time) {
            continue;
        }
        for command in days.into_iter().chain([command]) {
            let mut events = Vec::new();
            state.apply(&command, &mut events);
            if let Action::Venue(_) = command.action {
                schedule = Schedule::new(state.venue()).expect("it was not refused");
            }
            records.push(Record::Command(command, events));
        }
        while rng.u32(..6) == 0 {
            let key = NOTE_KEYS[rng.u32(..3) as usize].parse().expect("it is a name");
            let len = [0, 3, 20, 90][rng.u32(..4) as usize];
            records.push(Record::Note(key, (0..len).map(|_| rng.u8(..)).collect()));
        }
        if records.len() >= len {
            break;
        }
    }
    records.truncate(len);
    records
}

/// The state and the latest notes after `records`.
pub fn fold(records: &[Record]) -> (State, BTreeMap<&str, &[u8]>) {
    let (mut state, mut notes, mut events) = (State::new(), BTreeMap::new(), Vec::new());
    for record in records {
        match record {
            Record::Command(command, _) => state.apply(command, &mut events),
            Record::Note(key, value) if value.is_empty() => drop(notes.remove(key.as_str())),
            Record::Note(key, value) => drop(notes.insert(key.as_str(), &value[..])),
        }
        events.clear();
    }
    (state, notes)
}
