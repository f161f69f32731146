//! A command, with the choices of a caller that must change no result.

use fastrand::Rng;
use tapebook::{Command, Event, State};
use tapebook_journal::{decode_state, encode_state};

use crate::stream::Stream;

/// One command, and how the reducer is given it.
///
/// The choices stay with the command, so a stream that is shortened still makes the same ones.
#[derive(Clone, Debug, PartialEq)]
pub struct Step {
    /// The command.
    pub command: Command,
    /// How many events the buffer has room for. The reducer's quickest path needs some room.
    pub room: usize,
    /// Whether the state is then replaced by one restored from its snapshot.
    pub restores: bool,
}

impl Step {
    /// `command`, with room for one event and no restore.
    pub fn new(command: Command) -> Self {
        Self { command, room: 1, restores: false }
    }

    /// `command`, with no room, too little or plenty, and no restore.
    pub fn with_any_room(command: Command, rng: &mut Rng) -> Self {
        Self { room: [0, 1, 2, 16][rng.u32(..4) as usize], ..Self::new(command) }
    }

    /// Applies it to `state`, and returns the events.
    ///
    /// # Errors
    /// If the state's own snapshot cannot be restored.
    pub fn apply(&self, state: &mut State) -> Result<Vec<Event>, String> {
        let mut events = Vec::with_capacity(self.room);
        state.apply(&self.command, &mut events);
        if self.restores {
            *state = decode_state(&encode_state(state))
                .map_err(|error| format!("the snapshot is refused: {error}"))?;
        }
        Ok(events)
    }
}

/// The endless streams that a seeded test runs for `seed`, each with a name that gives the seed.
///
/// Every seed has its [`Stream::new`], and every fourth has [`Stream::with_plain_stretches`] too.
pub fn streams(seed: u64) -> Vec<(String, impl Iterator<Item = Step>)> {
    let steps = |stream: Stream| {
        let mut rng = Rng::with_seed(!seed);
        stream.map(move |command| Step::with_any_room(command, &mut rng))
    };
    let mut streams = vec![(format!("seed {seed}"), steps(Stream::new(seed)))];
    if seed.is_multiple_of(4) {
        let name = format!("seed {seed} with plain stretches");
        streams.push((name, steps(Stream::with_plain_stretches(seed))));
    }
    streams
}
