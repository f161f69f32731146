//! Finding one account's displayed orders, singly by their hashes or all together.
//!
//! Each bucket is a chain through the orders themselves, newest first. So an order is added without
//! a search, and the young orders that most cancels name are met first.

use std::iter::successors;
use std::mem::replace;

use super::{Entry, Node, OrderSlot};
use crate::tables::{Buckets, Slot};

#[derive(Clone, Debug)]
pub(crate) struct OrderIndex {
    buckets: Buckets<OrderSlot>,
    len: u32,
    /// How many orders the buckets are enough for, or 0 while they are doubling.
    room: u32,
}

/// While the buckets are doubling, each new order splits this many. So no order waits long, and
/// nearly all the time their number is a power of two, which makes a look-up quickest.
const SPLITS: usize = 32;

/// Few collisions while the index is small, and few bytes an order once it is large.
fn room_in(buckets: usize) -> u32 {
    (buckets / if buckets < 1 << 13 { 4 } else { 2 }) as u32
}

impl Default for OrderIndex {
    fn default() -> Self {
        Self { buckets: Buckets::new(Slot::NIL), len: 0, room: 0 }
    }
}

impl OrderIndex {
    #[inline]
    pub fn len(&self) -> usize {
        self.len as usize
    }

    #[inline(always)]
    pub(super) fn find(
        &self,
        nodes: &[Node],
        hash: u32,
        is_wanted: impl Fn(&Entry, OrderSlot) -> bool,
    ) -> Option<OrderSlot> {
        let mut slot = self.newest(hash).get()?;
        while !is_wanted(&nodes[slot].entry, slot) {
            slot = nodes[slot].older.get()?;
        }
        Some(slot)
    }

    /// The first order that a search for `hash` meets, or [`Slot::NIL`].
    #[inline(always)]
    pub(super) fn newest(&self, hash: u32) -> OrderSlot {
        *self.buckets.of_round(hash)
    }

    /// Every order, in an order that depends on the hash.
    pub(super) fn iter(&self, nodes: &[Node]) -> impl Iterator<Item = OrderSlot> {
        let older = |&slot: &OrderSlot| nodes[slot].older.get();
        self.buckets.iter().flat_map(move |newest| successors(newest.get(), older))
    }

    /// Adds `slot`, and returns the order that its node must name as the next older.
    #[inline(always)]
    pub(super) fn push(&mut self, hash: u32, slot: OrderSlot) -> OrderSlot {
        self.len += 1;
        replace(self.buckets.of_round_mut(hash), slot)
    }

    #[inline(always)]
    pub(super) fn remove(&mut self, nodes: &mut [Node], slot: OrderSlot) {
        let (hash, older) = (nodes[slot].entry.hash, nodes[slot].older);
        self.len -= 1;
        let mut to_slot = self.buckets.of_round_mut(hash);
        while *to_slot != slot {
            let newer = to_slot.get().expect("every displayed order is in its owner's index");
            to_slot = &mut nodes[newer].older;
        }
        *to_slot = older;
    }

    #[inline(always)]
    pub(super) fn is_overfull(&self) -> bool {
        self.len > self.room
    }

    #[cold]
    pub(super) fn grow(&mut self, nodes: &mut [Node]) {
        for _ in 0..SPLITS {
            let parent = self.buckets.split(Slot::NIL);
            let chain = replace(&mut self.buckets[parent], Slot::NIL);
            self.file_again(nodes, chain);
            if self.buckets.len().is_power_of_two() && room_in(self.buckets.len()) >= self.len {
                self.room = room_in(self.buckets.len());
                return;
            }
        }
        self.room = 0;
    }

    /// Gives up the buckets of orders long gone, so that listing the rest costs what they number.
    pub(super) fn shrink(&mut self, nodes: &mut [Node]) {
        if self.buckets.len() / SPLITS > SPLITS.max(self.len()) {
            let old = replace(self, Self { len: self.len, ..Self::default() });
            while self.is_overfull() {
                self.grow(nodes);
            }
            old.buckets.iter().for_each(|&chain| self.file_again(nodes, chain));
        }
    }

    fn file_again(&mut self, nodes: &mut [Node], mut chain: OrderSlot) {
        while let Some(slot) = chain.get() {
            let older = replace(self.buckets.of_round_mut(nodes[slot].entry.hash), slot);
            chain = replace(&mut nodes[slot].older, older);
        }
    }
}
