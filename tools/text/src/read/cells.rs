//! The values of one flat record by field, as they were written.

use std::ops::Range;

use crate::error::Fault;
use crate::vocabulary::COMMENT;

/// How a value was written.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Written {
    #[default]
    Text,
    /// As a JSON or TOML number, whose decimal mark is a point.
    Number,
    /// As `NA` or the like in a table. It stands for nothing, unless a name is needed.
    Null,
    /// Not at all, as the row ends before its column.
    CutOff,
}

impl Written {
    #[inline(always)]
    pub fn is_value(self) -> bool {
        matches!(self, Self::Text | Self::Number)
    }
}

/// Where a value stands in the record's text.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Cell {
    start: u32,
    end: u32,
    pub written: Written,
}

impl Cell {
    fn new(Range { start, end }: Range<usize>, written: Written) -> Self {
        Self { start: start as u32, end: end as u32, written }
    }
}

macro_rules! slots {
    ($($slot:literal $field:literal)+) => {
        const SLOTTED: &[&str] = &[$($field),+];

        /// Inlined where `field` is a literal, it is a constant, and the field needs no search.
        #[inline(always)]
        fn slot(field: &str) -> Option<usize> {
            match field {
                $($field => Some($slot),)+
                _ => None,
            }
        }
    };
}

// The fields of nearly every record. A slot makes a field quicker, and changes nothing else.
slots! {
    0 "seq" 1 "type" 2 "time" 3 "request_id" 4 "participant" 5 "id" 6 "symbol" 7 "side" 8 "qty"
    9 "price" 10 "tif" 11 "capacity"
}

/// Where a field's value is held, looked up once for all the rows of a table.
#[derive(Clone, Copy, Debug)]
pub(super) struct Slot(u8);

impl Slot {
    pub fn of(field: &str) -> Option<Self> {
        slot(field).map(|slot| Self(slot as u8))
    }
}

/// The values that have not been taken yet.
#[derive(Debug, Default)]
pub(super) struct Cells {
    text: String,
    slots: [Cell; 16],
    /// A bit for each slot that holds a value.
    held: u32,
    others: Vec<(&'static str, Cell)>,
}

impl Cells {
    #[inline]
    pub fn clear(&mut self) {
        self.text.clear();
        self.others.clear();
        self.held = 0;
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.held == 0 && self.others.is_empty()
    }

    pub fn add(&mut self, field: &'static str, value: &str, written: Written) -> Result<(), Fault> {
        if field == COMMENT || (value.is_empty() && written != Written::CutOff) {
            return Ok(());
        }
        if self.get(field).is_some() {
            return Err(Fault::of(field, format!("{field} is given twice")));
        }
        let start = self.text.len();
        self.text.push_str(value);
        self.put(field, start..self.text.len(), written);
        Ok(())
    }

    /// Starts a record whose values are parts of `row`.
    #[inline]
    pub fn start_row(&mut self, row: &str) {
        self.clear();
        self.text.push_str(row);
    }

    /// Gives a field that has no value yet this part of the text.
    pub fn put(&mut self, field: &'static str, part: Range<usize>, written: Written) {
        match Slot::of(field) {
            Some(slot) => self.fill(slot, part, written),
            None => self.others.push((field, Cell::new(part, written))),
        }
    }

    #[inline(always)]
    pub fn fill(&mut self, Slot(slot): Slot, part: Range<usize>, written: Written) {
        self.slots[usize::from(slot) % self.slots.len()] = Cell::new(part, written);
        self.held |= 1 << slot;
    }

    #[inline(always)]
    pub fn text(&self, cell: Cell) -> &str {
        &self.text[cell.start as usize..cell.end as usize]
    }

    #[inline(always)]
    pub fn get(&self, field: &str) -> Option<Cell> {
        match slot(field) {
            Some(slot) => (self.held & 1 << slot != 0).then(|| self.slots[slot]),
            None => self.find_other(field).map(|at| self.others[at].1),
        }
    }

    #[inline(always)]
    pub fn remove(&mut self, field: &str) -> Option<Cell> {
        match slot(field) {
            Some(slot) => self.get(field).inspect(|_| self.held &= !(1 << slot)),
            None => self.find_other(field).map(|at| self.others.remove(at).1),
        }
    }

    /// Removes `field`, and gives its value if it has one.
    #[inline(always)]
    pub fn take(&mut self, field: &str) -> Option<(&str, Written)> {
        let cell = self.remove(field)?;
        if cell.written.is_value() { Some((self.text(cell), cell.written)) } else { None }
    }

    #[inline]
    fn find_other(&self, field: &str) -> Option<usize> {
        self.others.iter().position(|&(other, _)| other == field)
    }

    /// Takes `NA` or the like in `field` at its word: it is a symbol too.
    #[cold]
    pub fn keep_null(&mut self, field: &'static str) {
        if self.get(field).is_some_and(|cell| cell.written == Written::Null)
            && let Some(Cell { start, end, .. }) = self.remove(field)
        {
            self.put(field, start as usize..end as usize, Written::Text);
        }
    }

    pub fn left(&self) -> impl Iterator<Item = (&'static str, Cell)> {
        let slotted = SLOTTED.iter().filter_map(|&field| Some((field, self.get(field)?)));
        slotted.chain(self.others.iter().copied())
    }
}
