//! The digests that may end a frame.

use serde::{Deserialize, Serialize};

use super::{DecodeError, put, take_all};
use crate::Hash;

/// What a fold must have come to by the end of a frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Checkpoint {
    /// The digest of the events since the last checkpoint.
    pub events: u128,
    pub state: Hash,
}

/// The variant says how both digests were made.
#[derive(Serialize, Deserialize)]
enum Digests {
    V1 { events: [u8; 16], state: [u8; 32] },
}

impl Checkpoint {
    pub fn encode(&self, bytes: &mut Vec<u8>) {
        put(&Digests::V1 { events: self.events.to_le_bytes(), state: self.state.0 }, bytes);
    }

    pub fn decode(bytes: &[u8]) -> Result<Self, DecodeError> {
        let Digests::V1 { events, state } = take_all(bytes)?;
        Ok(Self { events: u128::from_le_bytes(events), state: Hash(state) })
    }
}
