//! The price levels of every book.
//!
//! Each side of each book keeps its levels in a B-tree, so memory follows the prices in use and
//! no tick size or price swing is a bad case. Three things keep the tree off the usual path: the
//! best level is remembered, one small cache maps recent prices to their levels, and a level that
//! empties behind the best stays in place for the next order at its price.

use std::collections::BTreeMap;
use std::ops::{Index, IndexMut};

use super::OrderSlot;
use super::slab::{Slab, Slot};
use crate::instruments::InstrumentIx;
use crate::{Price, Qty, Side};

pub(crate) type LevelSlot = Slot<Level>;

/// One side of one instrument's book.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct BookSide(u32);

impl BookSide {
    /// Marks a level that is not in use, so that the cache cannot match it.
    const NONE: Self = Self(u32::MAX);

    #[inline]
    pub fn new(instrument: InstrumentIx, side: Side) -> Self {
        Self(instrument.0 * 2 + side as u32)
    }

    #[inline]
    pub fn instrument(self) -> InstrumentIx {
        InstrumentIx(self.0 / 2)
    }

    #[inline]
    pub fn side(self) -> Side {
        if self.0 & 1 == Side::Buy as u32 { Side::Buy } else { Side::Sell }
    }

    #[inline]
    pub fn opposite(self) -> Self {
        Self(self.0 ^ 1)
    }

    /// Its place in a pair of things, one for each side.
    #[inline]
    pub fn index(self) -> usize {
        (self.0 & 1) as usize
    }

    pub fn number(self) -> u32 {
        self.0
    }

    /// Orders prices best first on either side. A bid's bits are inverted, which needs no branch
    /// and cannot overflow.
    #[inline]
    pub fn rank(self, price: Price) -> i64 {
        price.nanos() ^ (i64::from(self.0 & 1) - 1)
    }

    /// Whether an order on this side with `limit` may trade at `price`.
    #[inline]
    pub fn reaches(self, limit: Option<Price>, price: Price) -> bool {
        let other = self.opposite();
        limit.is_none_or(|limit| other.rank(price) <= other.rank(limit))
    }
}

/// The queue at one price.
#[derive(Clone, Debug)]
pub(crate) struct Level {
    pub price: Price,
    pub qty: Qty,
    pub count: u32,
    pub side: BookSide,
    pub head: OrderSlot,
    pub tail: OrderSlot,
}

impl Level {
    fn empty(side: BookSide, price: Price) -> Self {
        Self { price, qty: Qty::ZERO, count: 0, side, head: Slot::NIL, tail: Slot::NIL }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Ladder {
    by_rank: BTreeMap<i64, LevelSlot>,
    /// The tree's first level, which is never left empty.
    pub best: LevelSlot,
    /// Its rank, or the worst there is.
    pub best_rank: i64,
    /// Dropping this many low bits of a price leaves adjacent ticks one or two apart.
    tick_bits: u32,
    /// The tree is swept of empty levels when it grows to this size.
    sweep_at: u32,
    /// The size of all its orders together.
    pub open: Qty,
}

impl Ladder {
    pub fn set_tick(&mut self, tick: Price) {
        self.tick_bits = tick.nanos().ilog2();
    }

    /// Prices near each other get entries near each other, and so share cache lines.
    #[inline]
    fn cache_entry(&self, side: BookSide, price: Price) -> usize {
        let start = side.0.wrapping_mul(CACHE_SPREAD);
        start.wrapping_add((price.nanos() >> self.tick_bits) as u32) as usize % CACHE_LEN
    }
}

const CACHE_LEN: usize = 4096;
/// About `CACHE_LEN` ÷ φ, which spaces out the book sides that trade at the same prices.
const CACHE_SPREAD: u32 = 2531;
/// The fewest levels worth a sweep.
const MIN_SWEEP: u32 = 8;

#[derive(Clone, Debug)]
pub(super) struct Ladders {
    ladders: Vec<Ladder>,
    levels: Slab<Level>,
    cache: Box<[LevelSlot; CACHE_LEN]>,
}

impl Ladders {
    pub fn new() -> Self {
        Self {
            ladders: Vec::new(),
            levels: Slab::new(Level::empty(BookSide::NONE, Price::ZERO)),
            cache: Box::new([Slot::NIL; CACHE_LEN]),
        }
    }

    pub fn add_book(&mut self) {
        let by_rank = BTreeMap::new();
        let ladder = Ladder {
            by_rank,
            best: Slot::NIL,
            best_rank: i64::MAX,
            tick_bits: 0,
            sweep_at: MIN_SWEEP,
            open: Qty::ZERO,
        };
        self.ladders.extend([ladder.clone(), ladder]);
    }

    #[inline]
    pub fn best(&self, side: BookSide) -> Option<LevelSlot> {
        self[side].best.get()
    }

    /// A level, and the ladder that it is on.
    #[inline(always)]
    pub fn both_mut(&mut self, level: LevelSlot) -> (&mut Level, &mut Ladder) {
        let level = &mut self.levels[level];
        let ladder = &mut self.ladders[level.side.0 as usize];
        (level, ladder)
    }

    pub fn find(&self, side: BookSide, price: Price) -> Option<&Level> {
        let level = self[side].by_rank.get(&side.rank(price))?;
        Some(&self.levels[*level]).filter(|level| level.count > 0)
    }

    /// The levels that hold orders, best first.
    pub fn iter(&self, side: BookSide) -> impl Iterator<Item = &Level> {
        let levels = self[side].by_rank.values().map(|&level| &self.levels[level]);
        levels.filter(|level| level.count > 0)
    }

    /// The level at `price`, which the caller must put an order in.
    #[inline(always)]
    pub fn open_level(&mut self, side: BookSide, price: Price) -> LevelSlot {
        let entry = self[side].cache_entry(side, price);
        let cached = self.cache[entry];
        if self.levels[cached].price == price && self.levels[cached].side == side {
            return cached;
        }
        self.open_level_in_tree(side, price)
    }

    #[cold]
    fn open_level_in_tree(&mut self, side: BookSide, price: Price) -> LevelSlot {
        let (ladder, levels) = (&mut self.ladders[side.0 as usize], &mut self.levels);
        if ladder.by_rank.len() >= ladder.sweep_at as usize {
            ladder.by_rank.retain(|_, &mut level| !release_if_empty(levels, level));
            ladder.sweep_at = MIN_SWEEP.max((ladder.by_rank.len() as u32).saturating_mul(2));
        }
        let level = *ladder.by_rank.entry(side.rank(price)).or_insert_with(|| {
            let level = levels.claim();
            levels[level] = Level::empty(side, price);
            level
        });
        if side.rank(price) <= ladder.best_rank {
            (ladder.best, ladder.best_rank) = (level, side.rank(price));
        }
        self.cache[ladder.cache_entry(side, price)] = level;
        level
    }

    /// Finds the new best level, once the old one is empty.
    #[cold]
    pub fn drop_best(&mut self, side: BookSide) {
        let ladder = &mut self.ladders[side.0 as usize];
        (ladder.best, ladder.best_rank) = (Slot::NIL, i64::MAX);
        while let Some(first) = ladder.by_rank.first_entry() {
            if !release_if_empty(&mut self.levels, *first.get()) {
                (ladder.best, ladder.best_rank) = (*first.get(), *first.key());
                return;
            }
            first.remove();
        }
    }
}

fn release_if_empty(levels: &mut Slab<Level>, level: LevelSlot) -> bool {
    let empty = levels[level].count == 0;
    if empty {
        levels[level].side = BookSide::NONE;
        levels.release(level);
    }
    empty
}

impl Index<BookSide> for Ladders {
    type Output = Ladder;

    #[inline]
    fn index(&self, side: BookSide) -> &Ladder {
        &self.ladders[side.0 as usize]
    }
}

impl IndexMut<BookSide> for Ladders {
    #[inline]
    fn index_mut(&mut self, side: BookSide) -> &mut Ladder {
        &mut self.ladders[side.0 as usize]
    }
}

impl Index<LevelSlot> for Ladders {
    type Output = Level;

    #[inline]
    fn index(&self, level: LevelSlot) -> &Level {
        &self.levels[level]
    }
}

impl IndexMut<LevelSlot> for Ladders {
    #[inline]
    fn index_mut(&mut self, level: LevelSlot) -> &mut Level {
        &mut self.levels[level]
    }
}
