//! Linear hashing, after Litwin: a table grows by splitting one bucket at a time.

use std::hint::select_unpredictable;
use std::ops::{Deref, DerefMut};

use super::{at, at_mut, make_room};
use crate::values::rarely;

/// The buckets of a hash table. There may be any number of them, from one up.
#[derive(Clone, Debug)]
pub(crate) struct Buckets<T> {
    items: Vec<T>,
    /// One less than the power of two that the length is growing towards.
    mask: u32,
}

impl<T> Buckets<T> {
    pub fn new(first: T) -> Self {
        Self { items: vec![first], mask: 0 }
    }

    /// The place of the bucket for `hash`. One that has not been split off yet is still part of its parent.
    #[inline(always)]
    fn place(&self, hash: u32) -> usize {
        let wide = (hash & self.mask) as usize;
        select_unpredictable(wide < self.items.len(), wide, wide & (self.mask >> 1) as usize)
    }

    #[inline(always)]
    pub fn of(&self, hash: u32) -> &T {
        at(&self.items, self.place(hash) as u32)
    }

    #[inline(always)]
    pub fn of_mut(&mut self, hash: u32) -> &mut T {
        let place = self.place(hash) as u32;
        at_mut(&mut self.items, place)
    }

    /// As [`Self::of`]. It is quicker while the length is a power of two, and otherwise slower.
    #[inline(always)]
    pub fn of_round(&self, hash: u32) -> &T {
        at(&self.items, self.place_if_round(hash))
    }

    #[inline(always)]
    pub fn of_round_mut(&mut self, hash: u32) -> &mut T {
        let place = self.place_if_round(hash);
        at_mut(&mut self.items, place)
    }

    #[inline(always)]
    fn place_if_round(&self, hash: u32) -> u32 {
        let wide = hash & self.mask;
        if (wide as usize) < self.items.len() {
            return wide;
        }
        rarely();
        wide & (self.mask >> 1)
    }

    /// Adds the bucket `empty`, and returns the place of its parent. The caller must put each of
    /// the parent's items in the bucket [of](Self::of) its hash again.
    pub fn split(&mut self, empty: T) -> usize {
        let new = self.items.len();
        if new > self.mask as usize {
            self.mask = self.mask * 2 + 1;
        }
        make_room(&mut self.items, 1);
        self.items.push(empty);
        new & (self.mask >> 1) as usize
    }
}

impl<T> Deref for Buckets<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        &self.items
    }
}

impl<T> DerefMut for Buckets<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.items
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_split_moves_hashes_only_from_the_parent_to_the_new_bucket() {
        let mut buckets = Buckets::new(());
        for new in 1..300 {
            let before = Vec::from_iter((0..1_024).map(|hash| buckets.place(hash)));
            let parent = buckets.split(());
            let after = (0..1_024).map(|hash| buckets.place(hash));
            let moves = Vec::from_iter(before.into_iter().zip(after).filter(|(a, b)| a != b));
            assert!(!moves.is_empty() && moves.iter().all(|&moved| moved == (parent, new)));
        }
    }
}
