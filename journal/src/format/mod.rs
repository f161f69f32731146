//! Every stored byte. `docs/format.md` describes them for readers in other languages.
//!
//! Nothing here touches a disk, and nothing outside knows a layout.

pub(crate) mod envelope;
mod v1;

use std::fmt;
use std::str::FromStr;

use tapebook::State;
pub(crate) use v1::checkpoint::Checkpoint;
pub(crate) use v1::digest::EventDigest;
pub(crate) use v1::notes::Notes;
pub(crate) use v1::records::{Decoder, Encoder, Record};
pub(crate) use v1::routine::Brief;
pub(crate) use v1::state::decode as decode_seeded_state;

/// The version of the files that this release writes, and the newest that it reads.
pub const FORMAT_VERSION: u32 = 1;

/// A BLAKE3 hash. It prints and parses as 64 hexadecimal digits.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Hash(pub [u8; 32]);

impl Hash {
    pub(crate) fn of(bytes: &[u8]) -> Self {
        Self(blake3::hash(bytes).into())
    }
}

impl fmt::Display for Hash {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&blake3::Hash::from(self.0).to_hex())
    }
}

impl fmt::Debug for Hash {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// The text is not a [`Hash`](struct@Hash).
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("expected 64 hexadecimal digits")]
#[non_exhaustive]
pub struct ParseHashError;

impl FromStr for Hash {
    type Err = ParseHashError;

    fn from_str(text: &str) -> Result<Self, ParseHashError> {
        blake3::Hash::from_hex(text).map(|hash| Self(hash.into())).map_err(|_| ParseHashError)
    }
}

/// Stored bytes do not mean anything, and why.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct DecodeError(Box<str>);

impl DecodeError {
    #[cold]
    pub(crate) fn new(cause: impl fmt::Display) -> Self {
        Self(cause.to_string().into())
    }
}

/// The canonical encoding of `state`, as a snapshot holds it. Equal states give equal bytes.
pub fn encode_state(state: &State) -> Vec<u8> {
    v1::state::encode(state)
}

/// The state that [`encode_state`] was given.
///
/// # Errors
/// If the bytes are not such an encoding, or describe a state that cannot be.
pub fn decode_state(bytes: &[u8]) -> Result<State, DecodeError> {
    decode_seeded_state(bytes, 0)
}

/// The hash of all in `state` that can decide a later event, queue order too.
pub fn state_hash(state: &State) -> Hash {
    Hash::of(&encode_state(state))
}
