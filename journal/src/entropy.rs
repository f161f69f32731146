//! Values that others must not guess. None of them changes an event, a state or the chain.

use std::hash::{BuildHasher, RandomState};

/// 64 bits drawn from the keys that the standard library takes from the operating system.
pub(crate) fn secret() -> u64 {
    RandomState::new().hash_one(0)
}
