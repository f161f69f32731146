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
use crate::tables::{Reusable, Slab, Slot};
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

/// One side of one instrument's book.
#[derive(Clone, Debug)]
pub(crate) struct Ladder {
    /// All that is left of the side's orders, displayed or not.
    pub(super) open: Qty,
    /// The best level, which is never left empty.
    best: LevelSlot,
    /// Its rank, or the worst there is.
    best_rank: i64,
    /// Dropping this many low bits of a price leaves adjacent ticks one or two apart.
    tick_bits: u8,
    /// `near` is swept of empty levels when it grows to this length.
    sweep_at: u16,
    /// Ranks and levels, worst first. It is empty only if there are no far levels either.
    near: Vec<(i64, LevelSlot)>,
    /// The levels that are worse than all of those. None is empty.
    #[allow(clippy::box_collection, reason = "it keeps a ladder within one line of the cache")]
    far: Option<Box<BTreeMap<i64, LevelSlot>>>,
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
    pub fn new(tick: Price) -> Self {
        let mut ladder = Self {
            open: Qty::ZERO,
            best: Slot::NIL,
            best_rank: i64::MAX,
            tick_bits: 0,
            sweep_at: MIN_SWEEP,
            near: Vec::new(),
            far: None,
        };
        ladder.set_tick(tick);
        ladder
    }

    /// Says how far apart its prices lie. It bears on speed alone.
    pub fn set_tick(&mut self, tick: Price) {
        self.tick_bits = tick.nanos().ilog2() as u8;
    }

    /// All that is left of the side's orders, displayed or not.
    #[inline(always)]
    pub fn open(&self) -> Qty {
        self.open
    }

    /// How much more it can hold. Its total is never over [`Qty::MAX`].
    #[inline(always)]
    pub fn room(&self) -> Qty {
        Qty(Qty::MAX.0 ^ self.open.0)
    }

    /// A quick test: if it fails, no level is at `rank` or better.
    #[inline(always)]
    pub fn may_reach(&self, rank: i64) -> bool {
        self.best_rank <= rank
    }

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
        self.far.is_some() && self.near.first().is_some_and(|&(worst, _)| rank > worst)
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
            self.far.get_or_insert_default().insert(rank, level);
        }
        self.sweep_at = MIN_SWEEP.max(2 * self.near.len() as u16);
    }

    #[cold]
    #[inline(never)]
    fn find_or_add(&mut self, levels: &mut Slab<Level>, side: BookSide, price: Price) -> LevelSlot {
        let rank = side.rank(price);
        let is_best = rank < self.best_rank || self.near.is_empty();
        if !is_best || self.near.len() >= usize::from(self.sweep_at).min(self.near.capacity()) {
            return self.search_or_add(levels, side, price);
        }
        self.add_best(levels, side, price)
    }

    #[inline(always)]
    fn add_best(&mut self, levels: &mut Slab<Level>, side: BookSide, price: Price) -> LevelSlot {
        let (rank, level) = (side.rank(price), levels.next_slot());
        self.near.push((rank, level));
        levels[self.best].holds |= Level::STAYS;
        (self.best, self.best_rank) = (level, rank);
        add_level(levels, Level::empty(side, price))
    }

    #[inline(never)]
    fn search_or_add(
        &mut self,
        levels: &mut Slab<Level>,
        side: BookSide,
        price: Price,
    ) -> LevelSlot {
        if self.near.len() >= usize::from(self.sweep_at) {
            self.sweep(levels);
        }
        let (rank, new) = (side.rank(price), Level::empty(side, price));
        if rank < self.best_rank || self.near.is_empty() {
            return self.add_best(levels, side, price);
        } else if self.is_far(rank) {
            let far = self.far.get_or_insert_default();
            return *far.entry(rank).or_insert_with(|| add_level(levels, new));
        }
        let place = self.worse_than(rank);
        if self.near[place].0 != rank {
            self.near
                .insert(place, (rank, add_level(levels, Level { holds: Level::STAYS, ..new })));
        }
        self.near[place].1
    }

    #[inline(never)]
    fn forget_far(&mut self, rank: i64) {
        self.far.take_if(|far| far.remove(&rank).is_some() && far.is_empty());
    }

    /// Finds the best level, now that no near one is left.
    #[inline]
    fn bring_near(&mut self, levels: &mut Slab<Level>) {
        (self.best, self.best_rank) = (Slot::NIL, i64::MAX);
        if self.far.is_some() {
            self.bring_far_near(levels);
        }
    }

    #[cold]
    #[inline(never)]
    fn bring_far_near(&mut self, levels: &mut Slab<Level>) {
        self.far.take_if(|far| {
            self.near.extend(std::iter::from_fn(|| far.pop_first()).take(BROUGHT_NEAR));
            far.is_empty()
        });
        (self.best_rank, self.best) = self.near[0];
        self.near[1..].iter().for_each(|&(_, level)| levels[level].holds |= Level::STAYS);
        self.near.reverse();
    }
}

#[inline(always)]
fn add_level(levels: &mut Slab<Level>, level: Level) -> LevelSlot {
    let slot = levels.insert(level);
    levels.refill();
    slot
}

/// The levels of all ladders.
#[derive(Clone, Debug)]
pub(super) struct Levels {
    slab: Slab<Level>,
    cache: Box<[LevelSlot; CACHE_LEN]>,
}

impl Levels {
    pub fn new() -> Self {
        let slab = Slab::new(Level::empty(BookSide::NONE, Price::ZERO));
        Self { slab, cache: Box::new([Slot::NIL; CACHE_LEN]) }
    }

    #[inline(always)]
    pub fn best(&self, ladder: &Ladder) -> Option<&Level> {
        ladder.best.get().map(|level| &self[level])
    }

    pub fn find(&self, ladder: &Ladder, rank: i64) -> Option<&Level> {
        let level = match ladder.is_far(rank) {
            true => *ladder.far.as_ref()?.get(&rank)?,
            false => ladder.near.get(ladder.worse_than(rank)).filter(|it| it.0 == rank)?.1,
        };
        Some(&self[level]).filter(|level| level.count() > 0)
    }

    /// The levels that hold orders, best first.
    pub fn iter<'a>(&'a self, ladder: &'a Ladder) -> impl Iterator<Item = &'a Level> {
        let far = ladder.far.iter().flat_map(|far| far.values());
        let slots = ladder.near.iter().rev().map(|(_, level)| level).chain(far);
        slots.map(|&level| &self[level]).filter(|level| level.count() > 0)
    }

    /// The best level that is worse than `rank` and holds orders.
    pub fn after(&self, ladder: &Ladder, rank: i64) -> Option<&Level> {
        let mut near = ladder.near[..ladder.worse_than(rank)].iter().rev().map(|it| &self[it.1]);
        let far = || Some(*ladder.far.as_ref()?.range((Excluded(rank), Unbounded)).next()?.1);
        near.find(|level| level.count() > 0).or_else(|| Some(&self[far()?]))
    }

    /// The level at `price`, which the caller must put an order in.
    #[inline(always)]
    pub fn open(
        &mut self,
        ladder: &mut Ladder,
        side: BookSide,
        price: Price,
    ) -> (LevelSlot, &mut Level) {
        let cached = &mut self.cache[ladder.cache_entry(side, price)];
        let slot = *cached;
        if self.slab[slot].price == price && self.slab[slot].side == side {
            return (slot, &mut self.slab[slot]);
        }
        *cached = ladder.find_or_add(&mut self.slab, side, price);
        (*cached, &mut self.slab[*cached])
    }

    /// Drops a level that has emptied and may not stay: the best, or a far one.
    #[cold]
    #[inline(never)]
    pub fn close(&mut self, ladder: &mut Ladder, level: LevelSlot) {
        let Level { side, price, qty, .. } = self[level];
        assert!(qty == Qty::ZERO, "a level's size must be that of its orders");
        let levels = &mut self.slab;
        levels.release(level);
        if level != ladder.best {
            return ladder.forget_far(side.rank(price));
        }
        ladder.near.pop();
        loop {
            let Some(&(rank, next)) = ladder.near.last() else { return ladder.bring_near(levels) };
            if levels[next].count() > 0 {
                levels[next].holds &= !Level::STAYS;
                return (ladder.best, ladder.best_rank) = (next, rank);
            }
            levels.release(next);
            ladder.near.pop();
        }
    }
}

impl Index<LevelSlot> for Levels {
    type Output = Level;

    #[inline(always)]
    fn index(&self, level: LevelSlot) -> &Level {
        &self.slab[level]
    }
}

impl IndexMut<LevelSlot> for Levels {
    #[inline(always)]
    fn index_mut(&mut self, level: LevelSlot) -> &mut Level {
        &mut self.slab[level]
    }
}
