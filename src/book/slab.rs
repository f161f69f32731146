use std::fmt;
use std::marker::PhantomData;
use std::ops::{Deref, DerefMut, Index, IndexMut};

/// A place in a [`Slab`] of `T`.
pub(crate) struct Slot<T>(u32, PhantomData<fn() -> T>);

impl<T> Slot<T> {
    /// No item. It can still be read and written, which spares linked lists their branches.
    pub const NIL: Self = Self(0, PhantomData);

    #[inline]
    pub fn get(self) -> Option<Self> {
        (self != Self::NIL).then_some(self)
    }
}

impl<T> Clone for Slot<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Slot<T> {}

impl<T> PartialEq for Slot<T> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<T> fmt::Debug for Slot<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#{}", self.0)
    }
}

/// Items with stable 32-bit addresses. The slot freed last is used first, while it is in cache.
#[derive(Clone, Debug)]
pub(super) struct Slab<T> {
    items: Vec<T>,
    free: Vec<Slot<T>>,
}

impl<T> Slab<T> {
    pub fn new(nil: T) -> Self {
        Self { items: vec![nil], free: Vec::new() }
    }

    /// A slot that still holds whatever was last in it.
    #[inline]
    pub fn claim(&mut self) -> Slot<T>
    where
        T: Clone,
    {
        self.reuse().unwrap_or_else(|| self.grow())
    }

    #[inline]
    pub fn reuse(&mut self) -> Option<Slot<T>> {
        self.free.pop()
    }

    #[cold]
    pub fn grow(&mut self) -> Slot<T>
    where
        T: Clone,
    {
        // Doubling would let spare room alone take a large book past its bytes per order.
        if self.items.len() == self.items.capacity() {
            self.items.reserve_exact(self.items.len() / 8 + 16);
        }
        self.items.push(self.items[0].clone());
        Slot(u32::try_from(self.items.len() - 1).expect("fewer than 2³² items"), PhantomData)
    }

    #[inline]
    pub fn release(&mut self, slot: Slot<T>) {
        self.free.push(slot);
    }

    pub fn in_use(&self) -> usize {
        self.items.len() - self.free.len() - 1
    }
}

/// A slice's start and length stay in registers, where the slab's would be read after each write.
impl<T> Deref for Slab<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        &self.items
    }
}

impl<T> DerefMut for Slab<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.items
    }
}

impl<T> Index<Slot<T>> for [T] {
    type Output = T;

    #[inline]
    fn index(&self, slot: Slot<T>) -> &T {
        &self[slot.0 as usize]
    }
}

impl<T> IndexMut<Slot<T>> for [T] {
    #[inline]
    fn index_mut(&mut self, slot: Slot<T>) -> &mut T {
        &mut self[slot.0 as usize]
    }
}
