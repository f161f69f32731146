//! The digests that may end a frame.

use serde::{Deserialize, Serialize};

use super::{DecodeError, put, take_all};
use crate::Hash;

/// What a fold must have come to. `events` is the digest of those since the last such digest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Checkpoint {
    /// At the end of this frame.
    Whole { events: u128, state: Hash },
    /// The same from a writer that cannot wait for the state to be hashed.
    Opening { events: u128 },
    /// The hash of the state at the checkpoint before, which is an opening.
    Closing { state: Hash },
}

/// The variant says how the digests were made.
#[derive(Serialize, Deserialize)]
enum Digests {
    Whole { events: [u8; 16], state: [u8; 32] },
    Opening { events: [u8; 16] },
    Closing { state: [u8; 32] },
}

impl Checkpoint {
    pub fn encode(&self, bytes: &mut Vec<u8>) {
        let stored = match *self {
            Self::Whole { events, state } => {
                Digests::Whole { events: events.to_le_bytes(), state: state.0 }
            }
            Self::Opening { events } => Digests::Opening { events: events.to_le_bytes() },
            Self::Closing { state } => Digests::Closing { state: state.0 },
        };
        put(&stored, bytes);
    }

    pub fn decode(bytes: &[u8]) -> Result<Self, DecodeError> {
        Ok(match take_all(bytes)? {
            Digests::Whole { events, state } => {
                Self::Whole { events: u128::from_le_bytes(events), state: Hash(state) }
            }
            Digests::Opening { events } => Self::Opening { events: u128::from_le_bytes(events) },
            Digests::Closing { state } => Self::Closing { state: Hash(state) },
        })
    }
}
