use std::cmp::Ordering;
use std::fmt;
use std::marker::PhantomData;
use std::ops::{Deref, DerefMut, Index, IndexMut};

use super::{at, at_mut, make_room};

/// A place in a [`Slab`] of `T`.
pub(crate) struct Slot<T>(u32, PhantomData<fn() -> T>);

impl<T> Slot<T> {
    /// No item. It can still be read and written, which spares linked lists their branches.
    pub const NIL: Self = Self(0, PhantomData);

    #[inline(always)]
    pub fn get(self) -> Option<Self> {
        (self != Self::NIL).then_some(self)
    }

    /// The same number, for keeping in a field that is meant for another slab's slots.
    #[inline(always)]
    pub fn cast<U>(self) -> Slot<U> {
        Slot(self.0, PhantomData)
    }
}

impl<T> Clone for Slot<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Slot<T> {}

impl<T> PartialEq for Slot<T> {
    #[inline(always)]
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<T> Eq for Slot<T> {}

impl<T> Ord for Slot<T> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.cmp(&other.0)
    }
}

impl<T> PartialOrd for Slot<T> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<T> fmt::Debug for Slot<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#{}", self.0)
    }
}

/// What a [`Slab`] holds.
pub(crate) trait Reusable: Clone {
    /// While the item is not in use, one of its fields names the next free slot.
    fn next_free(&self) -> Slot<Self>;

    fn set_next_free(&mut self, next: Slot<Self>);
}

/// Items with stable 32-bit addresses. The slot freed last is used first, while it is in cache.
#[derive(Clone, Debug)]
pub(crate) struct Slab<T> {
    items: Vec<T>,
    free: Slot<T>,
}

impl<T: Reusable> Slab<T> {
    pub fn new(nil: T) -> Self {
        let mut slab = Self { items: vec![nil], free: Slot::NIL };
        slab.grow();
        slab
    }

    /// The slot that the next item will have.
    #[inline(always)]
    pub fn next_slot(&self) -> Slot<T> {
        self.free
    }

    /// Puts `item` in a free slot, without dropping what was there. The caller must then
    /// [`refill`](Self::refill) the slab.
    #[inline(always)]
    pub fn insert(&mut self, item: T) -> Slot<T> {
        let slot = self.free;
        let place = at_mut(&mut self.items, slot.0);
        self.free = place.next_free();
        std::mem::forget(std::mem::replace(place, item));
        slot
    }

    /// Keeps a slot free for the next insertion, which then need not hold its item across a call.
    #[inline(always)]
    pub fn refill(&mut self) {
        if self.free == Slot::NIL {
            self.grow();
        }
    }

    #[cold]
    #[inline(never)]
    fn grow(&mut self) {
        let slot = u32::try_from(self.items.len()).expect("fewer than 2³² items");
        make_room(&mut self.items, 1);
        self.items.push(self.items[0].clone());
        self.release(Slot(slot, PhantomData));
    }

    /// Whatever of the item needs dropping must be taken from it before the slot is used again.
    #[inline(always)]
    pub fn release(&mut self, slot: Slot<T>) {
        at_mut(&mut self.items, slot.0).set_next_free(self.free);
        self.free = slot;
    }
}

/// A slice's start and length stay in registers, where the slab's would be read after each write.
impl<T> Deref for Slab<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.items
    }
}

impl<T> DerefMut for Slab<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.items
    }
}

impl<T> Index<Slot<T>> for [T] {
    type Output = T;

    #[inline(always)]
    fn index(&self, slot: Slot<T>) -> &T {
        at(self, slot.0)
    }
}

impl<T> IndexMut<Slot<T>> for [T] {
    #[inline(always)]
    fn index_mut(&mut self, slot: Slot<T>) -> &mut T {
        at_mut(self, slot.0)
    }
}
