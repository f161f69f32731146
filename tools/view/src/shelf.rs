//! The one kind of cache here, which bounds the memory of them all.

use std::collections::VecDeque;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// The `N` things that were last put back. A thing is off the shelf while it is in use, so no
/// request waits for another's work.
pub(crate) struct Shelf<T, const N: usize>(Mutex<VecDeque<T>>);

impl<T, const N: usize> Default for Shelf<T, N> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<T, const N: usize> Shelf<T, N> {
    /// Takes the thing with the highest `fitness`, of those that have any.
    pub fn take<K: Ord>(&self, fitness: impl Fn(&T) -> Option<K>) -> Option<T> {
        let mut things = self.things();
        let fit = things.iter().enumerate().filter_map(|(at, it)| Some((fitness(it)?, at)));
        let (_, best) = fit.max()?;
        things.remove(best)
    }

    pub fn put(&self, thing: T) {
        let mut things = self.things();
        things.push_front(thing);
        things.truncate(N);
    }

    fn things(&self) -> MutexGuard<'_, VecDeque<T>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[cfg(test)]
mod tests {
    use super::Shelf;

    #[test]
    fn the_oldest_falls_off_and_the_fittest_is_taken() {
        let shelf = Shelf::<u32, 3>::default();
        [9, 1, 3, 2].into_iter().for_each(|it| shelf.put(it));
        assert_eq!(Vec::from_iter(std::iter::from_fn(|| shelf.take(|&it| Some(it)))), [3, 2, 1]);
    }
}
