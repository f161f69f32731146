//! Reading orders into the processor's cache before they are needed.
//!
//! A look-up in a large book waits for memory twice, and a removal a third time. Taken a step at a
//! time over many orders, those reads do not depend on each other, so their waits overlap.

use std::hint::black_box;

use super::Books;
use super::slab::Slot;
use crate::accounts::AccountIx;

/// About as many reads as a core can have under way.
const AT_ONCE: usize = 32;

impl Books {
    #[inline]
    pub fn prefetch(&self, orders: impl Iterator<Item = (AccountIx, u64)>) {
        let mut hashes = orders.map(|(owner, id)| self.order_hash(owner, &id.into()));
        loop {
            let (mut group, mut len) = ([0; AT_ONCE], 0);
            for (place, hash) in group.iter_mut().zip(&mut hashes) {
                (*place, len) = (hash, len + 1);
            }
            self.touch(&group[..len]);
            if len < AT_ONCE {
                return;
            }
        }
    }

    /// The nil slots are real, so no branch waits for a read.
    fn touch(&self, hashes: &[u32]) {
        let slots = &mut [Slot::NIL; AT_ONCE][..hashes.len()];
        slots.iter_mut().zip(hashes).for_each(|(slot, &hash)| *slot = self.index.newest(hash));
        let nodes = || slots.iter().map(|&slot| &self.nodes[slot]);
        for node in nodes() {
            black_box((node.entry.id.as_number().is_some(), node.level));
        }
        for node in nodes() {
            black_box(self.ladders[node.level].count);
            black_box(self.nodes[node.previous].next);
            black_box(self.nodes[node.next].previous);
        }
    }
}
