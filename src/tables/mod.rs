//! The reducer's containers. Each grows a little at a time, so that no one command pays for it.

mod buckets;
mod directory;
mod hash;
mod slab;
mod table;

pub(crate) use buckets::Buckets;
pub(crate) use directory::{Directory, Named};
pub(crate) use hash::HashKey;
pub(crate) use slab::{Reusable, Slab, Slot};
pub(crate) use table::Table;

/// A list of up to this many bytes is copied as it grows, in about a millisecond at most.
const SMALL_BYTES: usize = 1 << 21;
/// Allocators give a block of this size pages of its own, unless their heap has so large a gap.
/// Pages cost nothing until they are used, and such a block grows by having them mapped again, with
/// no copy.
const MAPPED_BYTES: usize = 33 << 20;

/// Makes room for `more` items in a list that may grow very long.
#[inline]
pub(crate) fn make_room<T>(list: &mut Vec<T>, more: usize) {
    if list.capacity() - list.len() < more {
        grow(list, more);
    }
}

#[cold]
fn grow<T>(list: &mut Vec<T>, more: usize) {
    let mapped = (MAPPED_BYTES / size_of::<T>()).max(list.len() / 8).max(more);
    if size_of_val(list.as_slice()) < SMALL_BYTES || list.try_reserve_exact(mapped).is_err() {
        list.reserve(more);
    }
}

/// `list[place]`, with a panic that names neither number. That spares the hottest look-ups from
/// keeping both in registers.
#[inline(always)]
pub(crate) fn at<T>(list: &[T], place: u32) -> &T {
    list.get(place as usize).unwrap_or_else(|| out_of_range())
}

/// As [`at`].
#[inline(always)]
pub(crate) fn at_mut<T>(list: &mut [T], place: u32) -> &mut T {
    list.get_mut(place as usize).unwrap_or_else(|| out_of_range())
}

#[cold]
#[inline(never)]
fn out_of_range() -> ! {
    panic!("a place in a table must lie within it")
}
