//! A keyed hash of one multiplication a word, for the reducer's look-up tables.
//!
//! No result depends on it: tables are searched, and whatever lists one sorts it first. The key
//! comes from outside, so that a participant cannot choose ids that collide.

use std::hash::{BuildHasher, Hash, Hasher};

#[derive(Clone, Copy, Debug)]
pub(crate) struct HashKey {
    state: u64,
    mask: u64,
}

/// Both halves of the full product, so that every input bit reaches every output bit.
#[inline]
fn fold(a: u64, b: u64) -> u64 {
    let product = u128::from(a) * u128::from(b);
    product as u64 ^ (product >> 64) as u64
}

/// 2⁶⁴ ÷ φ, and the first bits of π: arbitrary, with their bits well mixed.
const PHI: u64 = 0x9e37_79b9_7f4a_7c15;
const PI: u64 = 0x243f_6a88_85a3_08d3;

impl HashKey {
    pub fn new(seed: u64) -> Self {
        let state = fold(seed ^ PI, PHI);
        Self { state, mask: fold(state ^ PHI, PI) | 1 }
    }

    /// Hashes a number that is likely one of a rising run. Each block of 64 numbers goes to a
    /// secret place and stays in order there, so neighbours share cache lines and never collide.
    #[inline]
    pub fn hash_rising(self, number: u64) -> u64 {
        // The highest bits of a product with a secret odd number are a universal hash.
        (number / 64).wrapping_mul(self.mask).swap_bytes().wrapping_add(number)
    }

    /// By value and out of line, so that its callers keep the key in registers.
    #[inline(never)]
    fn absorb(mut self, bytes: &[u8]) -> u64 {
        let Some(last) = bytes.last_chunk() else {
            let words = bytes.iter().fold(1, |words, &byte| words << 8 | u128::from(byte));
            self.write_u128(words);
            return self.state;
        };
        // The last sixteen bytes may overlap those before them, which spares a copy.
        self.state = self.state.wrapping_add(bytes.len() as u64);
        for chunk in bytes[..bytes.len() - 1].as_chunks().0 {
            self.write_u128(u128::from_le_bytes(*chunk));
        }
        self.write_u128(u128::from_le_bytes(*last));
        self.state
    }
}

impl BuildHasher for HashKey {
    type Hasher = Self;

    // Left to itself, the compiler makes a call of this.
    #[inline(always)]
    fn hash_one<T: Hash>(&self, value: T) -> u64 {
        let mut hasher = *self;
        value.hash(&mut hasher);
        hasher.finish()
    }

    #[inline]
    fn build_hasher(&self) -> Self {
        *self
    }
}

impl Hasher for HashKey {
    #[inline]
    fn write_u32(&mut self, half: u32) {
        self.write_u64(half.into());
    }

    #[inline]
    fn write_u64(&mut self, word: u64) {
        self.state = fold(self.state ^ word, PHI);
    }

    #[inline]
    fn write_u128(&mut self, words: u128) {
        self.state = fold(self.state ^ words as u64, self.mask ^ (words >> 64) as u64);
    }

    #[inline]
    fn write(&mut self, bytes: &[u8]) {
        self.state = self.absorb(bytes);
    }

    #[inline]
    fn finish(&self) -> u64 {
        self.state
    }
}
