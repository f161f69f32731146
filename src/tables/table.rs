//! A hash table made of many small ones, so that growing never moves more than one of those.

use hashbrown::HashTable;

use super::Buckets;

/// The mean size of a part. The largest is about twice that, and is rebuilt in microseconds.
const PART_LEN: usize = 800;

/// As with [`HashTable`], the caller gives each item's hash and says which item it wants.
#[derive(Clone, Debug)]
pub(crate) struct Table<T> {
    parts: Buckets<HashTable<T>>,
    len: usize,
}

impl<T> Default for Table<T> {
    fn default() -> Self {
        Self { parts: Buckets::new(HashTable::new()), len: 0 }
    }
}

/// A part uses the lowest and the highest bits of a hash, so it is chosen by those between.
#[inline]
fn part_hash(hash: u64) -> u32 {
    (hash >> 32) as u32
}

impl<T> Table<T> {
    #[inline]
    pub fn find(&self, hash: u64, is_wanted: impl FnMut(&T) -> bool) -> Option<&T> {
        self.parts.of(part_hash(hash)).find(hash, is_wanted)
    }

    #[inline]
    pub fn find_mut(&mut self, hash: u64, is_wanted: impl FnMut(&T) -> bool) -> Option<&mut T> {
        self.parts.of_mut(part_hash(hash)).find_mut(hash, is_wanted)
    }

    /// Adds an item that is not in the table.
    #[inline]
    pub fn insert(&mut self, item: T, hash_of: impl Fn(&T) -> u64) {
        self.len += 1;
        if self.len > self.parts.len() * PART_LEN {
            self.split(&hash_of);
        }
        self.put(item, &hash_of);
    }

    pub fn remove(&mut self, hash: u64, is_wanted: impl FnMut(&T) -> bool) -> Option<T> {
        let (item, _) =
            self.parts.of_mut(part_hash(hash)).find_entry(hash, is_wanted).ok()?.remove();
        self.len -= 1;
        Some(item)
    }

    /// Every item, in an order that depends on the hash.
    pub fn iter(&self) -> impl Iterator<Item = &T> {
        self.parts.iter().flatten()
    }

    #[inline]
    fn put(&mut self, item: T, hash_of: &impl Fn(&T) -> u64) {
        let hash = hash_of(&item);
        self.parts.of_mut(part_hash(hash)).insert_unique(hash, item, hash_of);
    }

    #[cold]
    fn split(&mut self, hash_of: &impl Fn(&T) -> u64) {
        let empty = || HashTable::with_capacity(PART_LEN);
        let parent = self.parts.split(empty());
        for item in std::mem::replace(&mut self.parts[parent], empty()) {
            self.put(item, hash_of);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::hash::BuildHasher;

    use super::*;
    use crate::tables::HashKey;

    #[test]
    fn every_item_is_found_and_no_part_grows_large() {
        let hash_of = |number: &u64| HashKey::new(1).hash_one(number);
        let mut table = Table::default();
        (0..100_000).for_each(|number| table.insert(number * 2, hash_of));
        (0..100).for_each(|number| _ = table.remove(hash_of(&number), |&it| it == number));
        for number in 0..200_000 {
            let found = table.find(hash_of(&number), |&it| it == number);
            assert_eq!(found.is_some(), number >= 100 && number % 2 == 0, "{number}");
        }
        assert_eq!(table.iter().count(), 99_950);
        assert!(table.parts.iter().all(|part| part.len() < 3 * PART_LEN));
    }
}
