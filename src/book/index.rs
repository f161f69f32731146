//! Finding a resting order by its hash.
//!
//! Each bucket is a chain through the orders themselves, newest first. So an order is added without
//! a search, and the young orders that most cancels name are met first.

use std::iter::successors;

use super::slab::{Slab, Slot};
use super::{Node, OrderSlot};

/// An order's place in the index.
#[derive(Clone, Copy, Debug)]
pub(super) struct Link {
    hash: u32,
    older: OrderSlot,
}

impl Link {
    pub const NONE: Self = Self { hash: 0, older: Slot::NIL };
}

#[derive(Clone, Debug)]
pub(super) struct OrderIndex {
    /// Its length is a power of two.
    buckets: Vec<OrderSlot>,
}

const MIN_BUCKETS: usize = 256;

/// Few collisions while the index is small, and few bytes an order once it is large.
fn buckets_for(orders: usize) -> usize {
    (orders * 4).min(1 << 16).max(orders * 2).max(MIN_BUCKETS).next_power_of_two()
}

impl OrderIndex {
    pub fn new() -> Self {
        Self { buckets: vec![Slot::NIL; MIN_BUCKETS] }
    }

    #[inline]
    fn bucket(&self, hash: u32) -> usize {
        hash as usize & (self.buckets.len() - 1)
    }

    #[inline(always)]
    pub fn find(
        &self,
        nodes: &[Node],
        hash: u32,
        is_wanted: impl Fn(&Node) -> bool,
    ) -> Option<OrderSlot> {
        let mut slot = self.buckets[self.bucket(hash)].get()?;
        while !is_wanted(&nodes[slot]) {
            slot = nodes[slot].link.older.get()?;
        }
        Some(slot)
    }

    /// The first order that a search for `hash` meets, or [`Slot::NIL`].
    #[inline]
    pub fn newest(&self, hash: u32) -> OrderSlot {
        self.buckets[self.bucket(hash)]
    }

    /// Every order, in an order that depends on the hash.
    pub fn iter(&self, nodes: &[Node]) -> impl Iterator<Item = OrderSlot> {
        let older = |&slot: &OrderSlot| nodes[slot].link.older.get();
        self.buckets.iter().flat_map(move |newest| successors(newest.get(), older))
    }

    /// Adds `slot`, whose node must be given the link returned.
    #[inline]
    pub fn insert(&mut self, hash: u32, slot: OrderSlot) -> Link {
        let bucket = self.bucket(hash);
        Link { hash, older: std::mem::replace(&mut self.buckets[bucket], slot) }
    }

    #[inline(always)]
    pub fn remove(&mut self, nodes: &mut [Node], slot: OrderSlot) {
        let Link { hash, older } = nodes[slot].link;
        let bucket = self.bucket(hash);
        let mut to_slot = &mut self.buckets[bucket];
        while *to_slot != slot {
            let newer = to_slot.get().expect("every resting order is indexed");
            to_slot = &mut nodes[newer].link.older;
        }
        *to_slot = older;
    }

    /// Makes room for as many orders as there are slots in `nodes`.
    pub fn grow(&mut self, nodes: &mut Slab<Node>) {
        let wanted = buckets_for(nodes.in_use());
        if wanted <= self.buckets.len() {
            return;
        }
        for mut slot in std::mem::replace(&mut self.buckets, vec![Slot::NIL; wanted]) {
            while slot != Slot::NIL {
                let Link { hash, older } = nodes[slot].link;
                nodes[slot].link = self.insert(hash, slot);
                slot = older;
            }
        }
    }
}
