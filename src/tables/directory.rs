//! Finding a participant or an instrument by name, as nearly every command must.

use std::hash::BuildHasher;
use std::ops::{Deref, DerefMut};

use super::{Buckets, HashKey, make_room};
use crate::Text;

/// What a [`Directory`] holds.
pub(crate) trait Named {
    fn name(&self) -> &Text;
}

/// A list that only grows, and a hash table of chains through it.
///
/// The table is kept nearly empty, so that the first item of a chain is almost always the one.
#[derive(Clone, Debug)]
pub(crate) struct Directory<T> {
    items: Vec<T>,
    /// The place of each chain's first item.
    chains: Buckets<u32>,
    /// For each item, the place of the next in its chain.
    next: Vec<u32>,
    key: HashKey,
}

/// Past the end of any list.
const END: u32 = u32::MAX;
const MIN_CHAINS: usize = 1024;
const CHAINS_PER_ITEM: usize = 4;

impl<T: Named> Directory<T> {
    pub fn new(key: HashKey) -> Self {
        Self { items: Vec::new(), chains: Buckets::new(END), next: Vec::new(), key }
    }

    #[inline(always)]
    fn chain(&self, name: &Text) -> usize {
        self.chains.place(self.key.hash_one(name) as u32)
    }

    /// An item's place. The first step has no loop or call, and finds nearly every short name.
    #[inline(always)]
    pub fn find(&self, name: &Text) -> Option<u32> {
        if name.packed().is_some()
            && let Some(&place) = self.chains.get(self.chain(name))
            && self.items.get(place as usize).is_some_and(|item| item.name() == name)
        {
            return Some(place);
        }
        self.search(name).filter(|&place| (place as usize) < self.items.len())
    }

    #[cold]
    #[inline(never)]
    fn search(&self, name: &Text) -> Option<u32> {
        let mut place = self.chains[self.chain(name)];
        while self.items.get(place as usize)?.name() != name {
            place = self.next[place as usize];
        }
        Some(place)
    }

    /// Adds an item whose name is not yet taken, and returns its place.
    pub fn add(&mut self, item: T) -> u32 {
        let place = self.add_unlisted(item);
        self.list(place);
        while self.chains.len() < MIN_CHAINS.max(self.items.len() * CHAINS_PER_ITEM) {
            let parent = self.chains.split(END);
            let mut moving = std::mem::replace(&mut self.chains[parent], END);
            while let Some(&next) = self.next.get(moving as usize) {
                self.list(moving);
                moving = next;
            }
        }
        place
    }

    /// Adds an item that [`Directory::find`] will not find.
    pub fn add_unlisted(&mut self, item: T) -> u32 {
        let place = i32::try_from(self.items.len()).expect("fewer than 2³¹ names");
        make_room(&mut self.items, 1);
        make_room(&mut self.next, 1);
        self.items.push(item);
        self.next.push(END);
        place as u32
    }

    fn list(&mut self, place: u32) {
        let chain = self.chain(self.items[place as usize].name());
        self.next[place as usize] = std::mem::replace(&mut self.chains[chain], place);
    }
}

impl<T> Deref for Directory<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        &self.items
    }
}

/// An item's name must not be changed.
impl<T> DerefMut for Directory<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.items
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    impl Named for Text {
        fn name(&self) -> &Text {
            self
        }
    }

    #[test]
    fn listed_names_alone_are_found_as_the_table_grows() {
        let name = |n: u32| Text::new(&format!("{n:0width$}", width = n as usize % 30)).unwrap();
        let is_listed = |n: u32| n % 7 != 3;
        let mut directory = Directory::new(HashKey::new(1));
        for n in 0..5_000 {
            assert_eq!(directory.find(&name(n)), None);
            let add = if is_listed(n) { Directory::add } else { Directory::add_unlisted };
            assert_eq!(add(&mut directory, name(n)), n);
        }
        for (n, name) in (0..5_000).map(|n| (n, name(n))) {
            assert_eq!(directory.find(&name), is_listed(n).then_some(n));
        }
    }
}
