//! Reading orders into the processor's cache before they are needed.
//!
//! A look-up in a large book waits for memory twice, and a removal a third time. Taken a step at a
//! time over many orders, those reads do not depend on each other, so their waits overlap.

use std::hint::black_box;

use super::{Books, OrderIndex, OrderSlot};
use crate::kernel::Kernel;
use crate::kernel::accounts::AccountIx;
use crate::tables::Slot;

/// About as many reads as a core can have under way.
const AT_ONCE: usize = 32;

impl Kernel {
    /// Reads the orders that have these owners, and these numbers as ids.
    #[inline]
    pub(crate) fn prefetch(&self, orders: impl Iterator<Item = (AccountIx, u64)>) {
        self.books.prefetch(orders.map(|(owner, id)| (&self.accounts[owner].shown, id)));
    }
}

impl Books {
    #[inline]
    fn prefetch<'a>(&self, mut orders: impl Iterator<Item = (&'a OrderIndex, u64)>) {
        loop {
            let (mut group, mut len) = ([Slot::NIL; AT_ONCE], 0);
            for (slot, (index, id)) in group.iter_mut().zip(&mut orders) {
                *slot = index.newest(self.key.hash_rising(id) as u32);
                len += 1;
            }
            self.touch(&group[..len]);
            if len < AT_ONCE {
                return;
            }
        }
    }

    /// The nil slots are real, so no branch waits for a read.
    fn touch(&self, slots: &[OrderSlot]) {
        let nodes = || slots.iter().map(|&slot| &self.nodes[slot]);
        for node in nodes() {
            black_box((node.entry.has_number_id(0, node.entry.hash), node.level));
        }
        for node in nodes() {
            black_box(self.levels[node.level].holds);
            black_box(self.nodes[node.previous].next);
            black_box(self.nodes[node.next].previous);
        }
    }
}
