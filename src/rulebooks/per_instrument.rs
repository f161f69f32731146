//! A rulebook's state for each instrument that is under it.

use std::ops::{Index, IndexMut};

use crate::kernel::instruments::InstrumentIx;
use crate::tables::make_room;

#[derive(Clone, Debug)]
pub(super) struct PerInstrument<T>(Vec<Option<T>>);

impl<T> Default for PerInstrument<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T> PerInstrument<T> {
    #[inline]
    pub fn get(&self, ix: InstrumentIx) -> Option<&T> {
        self.0.get(ix.0 as usize)?.as_ref()
    }

    #[inline]
    pub fn get_mut(&mut self, ix: InstrumentIx) -> Option<&mut T> {
        self.0.get_mut(ix.0 as usize)?.as_mut()
    }

    /// Sets or clears the state of `ix`, and returns the old.
    pub fn replace(&mut self, ix: InstrumentIx, new: Option<T>) -> Option<T> {
        match new {
            Some(new) => self.slot(ix).replace(new),
            None => self.0.get_mut(ix.0 as usize)?.take(),
        }
    }

    pub fn or_default(&mut self, ix: InstrumentIx) -> &mut T
    where
        T: Default,
    {
        self.slot(ix).get_or_insert_default()
    }

    fn slot(&mut self, ix: InstrumentIx) -> &mut Option<T> {
        let place = ix.0 as usize;
        if let Some(more) = (place + 1).checked_sub(self.0.len()) {
            make_room(&mut self.0, more);
            self.0.resize_with(place + 1, || None);
        }
        &mut self.0[place]
    }
}

impl<T> Index<InstrumentIx> for PerInstrument<T> {
    type Output = T;

    #[inline]
    fn index(&self, ix: InstrumentIx) -> &T {
        self.get(ix).expect("the instrument is under this rulebook")
    }
}

impl<T> IndexMut<InstrumentIx> for PerInstrument<T> {
    #[inline]
    fn index_mut(&mut self, ix: InstrumentIx) -> &mut T {
        self.get_mut(ix).expect("the instrument is under this rulebook")
    }
}
