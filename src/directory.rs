//! Finding a participant or an instrument by name, as nearly every command must.

use std::hash::BuildHasher;
use std::ops::{Deref, DerefMut};

use crate::Text;
use crate::hash::HashKey;

/// What a [`Directory`] holds.
pub(crate) trait Named {
    fn name(&self) -> &Text;
}

/// A list that only grows, and an open-addressed table of places in it.
///
/// The table is kept nearly empty, so that the first probe is almost always the last.
#[derive(Clone, Debug)]
pub(crate) struct Directory<T> {
    items: Vec<T>,
    /// Its length is a power of two.
    places: Vec<u32>,
    key: HashKey,
}

/// Past the end of any list.
const VACANT: u32 = u32::MAX;
const MIN_PLACES: usize = 1024;
const PLACES_PER_ITEM: usize = 8;

impl<T: Named> Directory<T> {
    pub fn new(key: HashKey) -> Self {
        Self { items: Vec::new(), places: vec![VACANT; MIN_PLACES], key }
    }

    /// An item and its place.
    #[inline(always)]
    pub fn find(&self, name: &Text) -> Option<(u32, &T)> {
        self.glance(name).or_else(|| self.search(name))
    }

    /// The first probe alone, with no loop or call. It finds nearly every short name.
    #[inline(always)]
    pub fn glance(&self, name: &Text) -> Option<(u32, &T)> {
        name.packed()?;
        let place = *self.places.get(self.key.hash_one(name) as usize & (self.places.len() - 1))?;
        let item = self.items.get(place as usize)?;
        (item.name() == name).then_some((place, item))
    }

    #[cold]
    #[inline(never)]
    fn search(&self, name: &Text) -> Option<(u32, &T)> {
        let mut probe = self.key.hash_one(name) as usize;
        loop {
            let place = self.places[probe & (self.places.len() - 1)];
            let item = self.items.get(place as usize)?;
            if item.name() == name {
                return Some((place, item));
            }
            probe = probe.wrapping_add(1);
        }
    }

    /// Adds an item whose name is not yet taken, and returns its place.
    pub fn add(&mut self, item: T) -> u32 {
        let place = self.add_unlisted(item);
        if self.items.len() * PLACES_PER_ITEM > self.places.len() {
            let larger = vec![VACANT; self.places.len() * 2];
            let old = std::mem::replace(&mut self.places, larger);
            old.into_iter().filter(|&place| place != VACANT).for_each(|place| self.list(place));
        }
        self.list(place);
        place
    }

    /// Adds an item that [`Directory::find`] will not find.
    pub fn add_unlisted(&mut self, item: T) -> u32 {
        let place = i32::try_from(self.items.len()).expect("fewer than 2³¹ names");
        self.items.push(item);
        place as u32
    }

    fn list(&mut self, place: u32) {
        let mask = self.places.len() - 1;
        let mut probe = self.key.hash_one(self.items[place as usize].name()) as usize & mask;
        while self.places[probe] != VACANT {
            probe = (probe + 1) & mask;
        }
        self.places[probe] = place;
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
            assert_eq!(directory.find(&name), is_listed(n).then_some((n, &name)));
        }
    }
}
