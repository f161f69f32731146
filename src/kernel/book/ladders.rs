//! The price levels of every book.
//!
//! Each side keeps the levels near its best in a short sorted list, with the best at the end, so
//! opening or dropping a best price moves nothing. The rest are in a B-tree, so memory follows the
//! prices in use, and no tick size or price swing is a bad case. Two things keep even the list off
//! the usual path: one small cache maps recent prices to their levels, and a near level that empties
//! behind the best stays in place for the next order at its price.

use std::collections::BTreeMap;
use std::ops::Bound::{Excluded, Unbounded};
use std::ops::{Index, IndexMut};

use super::{BookSide, OrderSlot};
use crate::tables::{Reusable, Slab, Slot, make_room};
use crate::{Price, Qty};

pub(super) type LevelSlot = Slot<Level>;

/// The queue at one price.
#[derive(Clone, Debug)]
pub(crate) struct Level {
    pub price: Price,
    pub qty: Qty,
    /// [`Level::ORDER`] for each order, and [`Level::STAYS`] if it may stay in place when empty.
    /// At 0 it must go, so one test tells.
    pub(super) holds: u32,
    pub side: BookSide,
    pub head: OrderSlot,
    pub(super) tail: OrderSlot,
}

impl Level {
    pub(super) const ORDER: u32 = 2;
    const STAYS: u32 = 1;

    fn empty(side: BookSide, price: Price) -> Self {
        Self { price, qty: Qty::ZERO, holds: 0, side, head: Slot::NIL, tail: Slot::NIL }
    }

    /// How many orders it has.
    #[inline]
    pub fn count(&self) -> u32 {
        self.holds / Self::ORDER
    }
}

impl Reusable for Level {
    #[inline]
    fn next_free(&self) -> LevelSlot {
        self.head.cast()
    }

    #[inline]
    fn set_next_free(&mut self, next: LevelSlot) {
        self.head = next.cast();
        // Now the cache cannot match it.
        self.side = BookSide::NONE;
    }
}

#[derive(Clone, Debug)]
struct Ladder {
    /// The best level, which is never left empty.
    best: LevelSlot,
    /// Its rank, or the worst there is.
    best_rank: i64,
    /// Dropping this many low bits of a price leaves adjacent ticks one or two apart.
    tick_bits: u8,
    /// `near` is swept of empty levels when it grows to this length.
    sweep_at: u16,
    /// Ranks and levels, worst first. It is empty only if `far` is too.
    near: Vec<(i64, LevelSlot)>,
    /// The levels that are worse than all of those. None is empty.
    far: BTreeMap<i64, LevelSlot>,
}

const CACHE_LEN: usize = 4096;
/// About `CACHE_LEN` ÷ φ, which spaces out the book sides that trade at the same prices.
const CACHE_SPREAD: u32 = 2531;
/// The fewest levels worth a sweep.
const MIN_SWEEP: u16 = 8;
/// A sweep leaves at most this many near levels, so a list is never twice as long.
const MAX_KEPT: usize = 256;
/// How many far levels are brought near at a time.
const BROUGHT_NEAR: usize = 32;
/// A search looks at this many of the best levels in turn before it starts to bisect.
const SCANNED: usize = 24;

impl Ladder {
    /// Prices near each other get entries near each other, and so share cache lines.
    #[inline]
    fn cache_entry(&self, side: BookSide, price: Price) -> usize {
        let start = side.number().wrapping_mul(CACHE_SPREAD);
        start.wrapping_add((price.nanos() >> (self.tick_bits % 64)) as u32) as usize % CACHE_LEN
    }

    /// How many near levels are worse than `rank`.
    #[inline]
    fn worse_than(&self, rank: i64) -> usize {
        let (rest, best) = self.near.split_at(self.near.len().saturating_sub(SCANNED));
        match best.iter().rposition(|&(other, _)| other > rank) {
            Some(place) => rest.len() + place + 1,
            None => rest.partition_point(|&(other, _)| other > rank),
        }
    }

    fn is_far(&self, rank: i64) -> bool {
        !self.far.is_empty() && self.near.first().is_some_and(|&(worst, _)| rank > worst)
    }

    /// Drops the near levels that are empty, and sends the worst far if too many are left.
    #[cold]
    fn sweep(&mut self, levels: &mut Slab<Level>) {
        self.near.retain(|&(_, level)| {
            let is_empty = levels[level].count() == 0;
            if is_empty {
                levels.release(level);
            }
            !is_empty
        });
        for (rank, level) in self.near.drain(..self.near.len().saturating_sub(MAX_KEPT)) {
            levels[level].holds &= !Level::STAYS;
            self.far.insert(rank, level);
        }
        self.sweep_at = MIN_SWEEP.max(2 * self.near.len() as u16);
    }

    #[cold]
    fn bring_near(&mut self, levels: &mut Slab<Level>) {
        self.near.extend(std::iter::from_fn(|| self.far.pop_first()).take(BROUGHT_NEAR));
        self.near.reverse();
        self.near.iter().for_each(|&(_, level)| levels[level].holds |= Level::STAYS);
    }
}

#[derive(Clone, Debug)]
pub(super) struct Ladders {
    /// For each instrument, its bids and its offers.
    ladders: Vec<[Ladder; 2]>,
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

    #[inline(always)]
    fn ladder(&self, side: BookSide) -> &Ladder {
        &self.ladders[side.instrument().0 as usize][side.index()]
    }

    pub fn add_book(&mut self) {
        let ladder = Ladder {
            best: Slot::NIL,
            best_rank: i64::MAX,
            tick_bits: 0,
            sweep_at: MIN_SWEEP,
            near: Vec::new(),
            far: BTreeMap::new(),
        };
        make_room(&mut self.ladders, 1);
        self.ladders.push([ladder.clone(), ladder]);
    }

    pub fn set_tick(&mut self, side: BookSide, tick: Price) {
        self.ladders[side.instrument().0 as usize][side.index()].tick_bits =
            tick.nanos().ilog2() as u8;
    }

    #[inline]
    pub fn best(&self, side: BookSide) -> Option<&Level> {
        self.ladder(side).best.get().map(|level| &self.levels[level])
    }

    #[inline(always)]
    pub fn best_rank(&self, side: BookSide) -> i64 {
        self.ladder(side).best_rank
    }

    pub fn find(&self, side: BookSide, price: Price) -> Option<&Level> {
        let (ladder, rank) = (self.ladder(side), side.rank(price));
        let level = match ladder.is_far(rank) {
            true => *ladder.far.get(&rank)?,
            false => ladder.near.get(ladder.worse_than(rank)).filter(|it| it.0 == rank)?.1,
        };
        Some(&self.levels[level]).filter(|level| level.count() > 0)
    }

    /// The levels that hold orders, best first.
    pub fn iter(&self, side: BookSide) -> impl Iterator<Item = &Level> {
        let ladder = self.ladder(side);
        let slots = ladder.near.iter().rev().map(|(_, level)| level).chain(ladder.far.values());
        slots.map(|&level| &self.levels[level]).filter(|level| level.count() > 0)
    }

    /// The best level that is worse than `level` and holds orders.
    pub fn after(&self, level: &Level) -> Option<&Level> {
        let (ladder, rank) = (self.ladder(level.side), level.side.rank(level.price));
        let near = ladder.near[..ladder.worse_than(rank)].iter().rev();
        let near = near.map(|&(_, level)| &self.levels[level]).find(|level| level.count() > 0);
        near.or_else(|| {
            Some(&self.levels[*ladder.far.range((Excluded(rank), Unbounded)).next()?.1])
        })
    }

    /// The level at `price`, which the caller must put an order in.
    #[inline(always)]
    pub fn open_level(&mut self, side: BookSide, price: Price) -> LevelSlot {
        let entry = self.ladder(side).cache_entry(side, price);
        let cached = self.cache[entry];
        if self.levels[cached].price == price && self.levels[cached].side == side {
            return cached;
        }
        let level = self.find_or_add(side, price);
        self.cache[entry] = level;
        level
    }

    #[cold]
    #[inline(never)]
    fn find_or_add(&mut self, side: BookSide, price: Price) -> LevelSlot {
        let (ladder, levels) =
            (&mut self.ladders[side.instrument().0 as usize][side.index()], &mut self.levels);
        if ladder.near.len() >= usize::from(ladder.sweep_at) {
            ladder.sweep(levels);
        }
        let rank = side.rank(price);
        let mut add = |holds| {
            let level = levels.insert(Level { holds, ..Level::empty(side, price) });
            levels.refill();
            level
        };
        if rank < ladder.best_rank || ladder.near.is_empty() {
            let (old, new) = (ladder.best, add(0));
            levels[old].holds |= Level::STAYS;
            ladder.near.push((rank, new));
            ladder.best = new;
            ladder.best_rank = rank;
            return new;
        } else if ladder.is_far(rank) {
            return *ladder.far.entry(rank).or_insert_with(|| add(0));
        }
        let place = ladder.worse_than(rank);
        if ladder.near[place].0 != rank {
            ladder.near.insert(place, (rank, add(Level::STAYS)));
        }
        ladder.near[place].1
    }

    /// Drops a level that has emptied and may not stay: the best, or a far one.
    #[cold]
    #[inline(never)]
    pub fn close(&mut self, level: LevelSlot) {
        let Level { side, price, qty, .. } = self.levels[level];
        assert!(qty == Qty::ZERO, "a level's size must be that of its orders");
        let (ladder, levels) =
            (&mut self.ladders[side.instrument().0 as usize][side.index()], &mut self.levels);
        if level != ladder.best {
            ladder.far.remove(&side.rank(price));
            return levels.release(level);
        }
        while let Some((_, empty)) = ladder.near.pop_if(|(_, it)| levels[*it].count() == 0) {
            levels.release(empty);
        }
        if ladder.near.is_empty() && !ladder.far.is_empty() {
            ladder.bring_near(levels);
        }
        (ladder.best_rank, ladder.best) =
            ladder.near.last().copied().unwrap_or((i64::MAX, Slot::NIL));
        levels[ladder.best].holds &= !Level::STAYS;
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
