//! Finding a participant or an instrument by name, as nearly every command must.

use std::hash::BuildHasher;
use std::ops::{Deref, DerefMut};

use super::{HashKey, make_room};
use crate::Text;

/// What a [`Directory`] holds.
pub(crate) trait Named {
    fn name(&self) -> &Text;
}

/// A list that only grows, and an open-addressed table of places in it.
///
/// The table of twice its size that will replace it is filled as items are added, a few at a time.
/// In front of it stands a small table of fixed size, which costs fewer steps to look in.
#[derive(Clone, Debug)]
pub(crate) struct Directory<T> {
    items: Vec<T>,
    /// Each item's hash, unless it is not listed.
    hashes: Vec<Option<u32>>,
    /// The place of the first item to claim each entry, or else [`NOWHERE`].
    front: Box<[u32; FRONT_LEN]>,
    table: Places,
    /// It holds the first `moved` items.
    next_table: Places,
    moved: usize,
    listed: usize,
    key: HashKey,
}

/// Each entry is a place plus one, or 0 if it is vacant, so that new memory needs no filling.
#[derive(Clone, Debug)]
struct Places(Box<[u32]>);

/// Past the end of any list.
const NOWHERE: u32 = u32::MAX;
const FRONT_LEN: usize = 4096;
const MIN_PLACES: usize = 16;
const PLACES_PER_ITEM: usize = 4;

impl Places {
    /// `len` must be a power of two.
    fn new(len: usize) -> Self {
        Self(vec![0; len].into())
    }

    /// The place in the entry for `probe`. That of a vacant one is past the end of any list.
    #[inline(always)]
    fn get(&self, probe: u32) -> u32 {
        self.0[probe as usize & (self.0.len() - 1)].wrapping_sub(1)
    }

    fn insert(&mut self, hash: Option<u32>, place: usize) {
        let (Some(hash), mask) = (hash, self.0.len() - 1) else { return };
        let vacant = (hash as usize..).map(|probe| probe & mask).find(|&probe| self.0[probe] == 0);
        self.0[vacant.expect("the table is never full")] = place as u32 + 1;
    }
}

/// This hash needs no secret, as names that collide are only found a little later.
#[inline(always)]
fn front_entry(name: &Text) -> Option<usize> {
    let [low, high] = name.packed()?;
    let mixed = low.wrapping_add(high).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    Some((mixed >> (u64::BITS - FRONT_LEN.ilog2())) as usize)
}

impl<T: Named> Directory<T> {
    pub fn new(key: HashKey) -> Self {
        let (table, next_table) = (Places::new(MIN_PLACES), Places::new(2 * MIN_PLACES));
        let front = Box::new([NOWHERE; FRONT_LEN]);
        Self {
            items: Vec::new(),
            hashes: Vec::new(),
            front,
            table,
            next_table,
            moved: 0,
            listed: 0,
            key,
        }
    }

    /// An item's place.
    #[inline(always)]
    pub fn find(&self, name: &Text) -> Option<u32> {
        self.find_at_once(name).or_else(|| self.search(name))
    }

    /// A look in the front table alone, with no loop or call. Among a few hundred short names it
    /// finds nearly all.
    #[inline(always)]
    pub fn find_at_once(&self, name: &Text) -> Option<u32> {
        let place = self.front[front_entry(name)?];
        (self.items.get(place as usize)?.name() == name).then_some(place)
    }

    #[inline(never)]
    fn search(&self, name: &Text) -> Option<u32> {
        let mut probe = self.key.hash_one(name) as u32;
        loop {
            let place = self.table.get(probe);
            if self.items.get(place as usize)?.name() == name {
                return Some(place);
            }
            probe = probe.wrapping_add(1);
        }
    }

    /// Adds an item whose name is not yet taken, and returns its place.
    pub fn add(&mut self, item: T) -> u32 {
        let (hash, entry) = (self.key.hash_one(item.name()) as u32, front_entry(item.name()));
        let place = self.push(item, Some(hash));
        match entry.filter(|&entry| self.front[entry] == NOWHERE) {
            // With so many names, a look there would mostly lead to another, far away in memory.
            _ if self.listed == FRONT_LEN / 2 => self.front.fill(NOWHERE),
            Some(entry) if self.listed < FRONT_LEN / 2 => self.front[entry] = place,
            _ => {}
        }
        self.listed += 1;
        place
    }

    /// Adds an item that [`Directory::find`] will not find.
    pub fn add_unlisted(&mut self, item: T) -> u32 {
        self.push(item, None)
    }

    fn push(&mut self, item: T, hash: Option<u32>) -> u32 {
        let place = i32::try_from(self.items.len()).expect("fewer than 2³¹ names") as usize;
        make_room(&mut self.items, 1);
        make_room(&mut self.hashes, 1);
        self.items.push(item);
        self.hashes.push(hash);
        self.table.insert(hash, place);
        // At two for each that is added, the next table catches up just as this one fills.
        for moving in self.moved..self.items.len().min(self.moved + 2) {
            self.next_table.insert(self.hashes[moving], moving);
            self.moved += 1;
        }
        if self.moved == self.items.len() && self.moved * PLACES_PER_ITEM >= self.table.0.len() {
            let larger = Places::new(2 * self.next_table.0.len());
            self.table = std::mem::replace(&mut self.next_table, larger);
            self.moved = 0;
        }
        place as u32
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
