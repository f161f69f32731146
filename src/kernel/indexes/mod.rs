//! Indexes that spare an order a scan of a deep book, and that only such a book pays for.
//!
//! One is built when a long scan recurs, and dropped once keeping it up to date has cost about
//! as much as the scan would. No result depends on whether there is one, and no snapshot holds it.

mod depth;
mod queue;

use std::collections::BTreeMap;
use std::mem::replace;

use depth::Depth;
pub(crate) use queue::{Classify, Group, QueueIndex};

use super::Kernel;
use super::accounts::AccountIx;
use super::book::{BookChange, BookSide, Entry, Level, OrderSlot, Position};
use super::instruments::InstrumentIx;

use super::working::Standing;
use crate::{Price, Qty, Role};

/// A scan of fewer orders than this costs less than an index would.
pub(super) const LONG_SCAN: usize = 200;
/// Following one change costs an index about as much as a scan of this many orders.
const ORDERS_PER_CHANGE: usize = 8;
/// Building the index of a queue costs about as much as this many scans of it.
const SCANS_PER_INDEX: u8 = 16;

#[derive(Clone, Debug, Default)]
pub(crate) struct Indexes {
    queues: BTreeMap<(BookSide, Price), Kept<QueueIndex>>,
    /// For each side, the last long queue that was scanned, and how many times in a row.
    last_scanned: [(Price, u8); 2],
    /// For each side.
    depths: [Option<KeptDepth>; 2],
}

#[derive(Clone, Debug)]
struct Kept<T> {
    index: T,
    /// How many changes it has followed since it was last of use.
    idle: usize,
}

#[derive(Clone, Debug)]
struct KeptDepth {
    kept: Kept<Depth>,
    /// What building it cost, with the scan that led to that. It is dropped at four times this size.
    cost: usize,
}

impl<T> Kept<T> {
    fn new(index: T) -> Self {
        Self { index, idle: 0 }
    }

    /// Counts a change, and says whether the index is still worth more than a `scan` of that length.
    fn earns_its_keep(&mut self, scan: usize) -> bool {
        self.idle += 1;
        self.idle * ORDERS_PER_CHANGE <= scan
    }
}

impl Indexes {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.queues.is_empty() && self.depths.iter().all(Option::is_none)
    }

    /// Counts a scan of a long queue, and says whether its scans have cost what an index would.
    fn count_scan(&mut self, side: BookSide, price: Price) -> bool {
        let (last, scans) = &mut self.last_scanned[side.index()];
        *scans = if replace(last, price) == price { (*scans + 1) % SCANS_PER_INDEX } else { 1 };
        *scans == 0
    }

    /// Follows a change to an order of this `standing`. `shown` is the order, if it is displayed.
    pub(super) fn follow(
        &mut self,
        change: &BookChange,
        standing: Standing,
        shown: Option<(OrderSlot, &Entry, Role)>,
    ) {
        let BookChange { side, price: Some(price), before, after, .. } = *change else { return };
        if matches!(standing, Standing::Shown(_) | Standing::Hidden(_) | Standing::Pegged) {
            self.depths[side.index()].take_if(|KeptDepth { kept, cost }| {
                kept.index.add(side.rank(price), change.added());
                !kept.earns_its_keep(*cost) || kept.index.len() > 4 * *cost
            });
        }
        if let Some((slot, entry, role)) = shown
            && let Some(kept) = self.queues.get_mut(&(side, price))
        {
            kept.index.change(slot, entry, role, [before.shown, after.shown]);
            if !kept.earns_its_keep(kept.index.len()) {
                self.queues.remove(&(side, price));
            }
        }
    }
}

impl Kernel {
    fn indexes_mut(&mut self, ix: InstrumentIx) -> &mut Indexes {
        let instrument = &mut self.instruments[ix];
        instrument.is_busy = true;
        instrument.indexes.get_or_insert_default()
    }

    /// Must be called if the instrument's settings change, as its orders may be classed anew.
    pub(crate) fn drop_indexes(&mut self, ix: InstrumentIx) {
        self.instruments[ix].indexes = None;
    }

    /// Says that a rule is about to look through the best level of `side` for a few orders.
    #[inline]
    pub(crate) fn expect_queue_scan(&mut self, side: BookSide, classify: Classify) {
        if let Some(level) = self.best(side).filter(|it| it.count() as usize >= LONG_SCAN) {
            self.index_queue(level.clone(), classify);
        }
    }

    #[inline(never)]
    fn index_queue(&mut self, level: Level, classify: Classify) {
        let Level { side, price, .. } = level;
        let indexes = self.indexes_mut(side.instrument());
        if let Some(kept) = indexes.queues.get_mut(&(side, price)) {
            kept.idle = 0;
        } else if indexes.count_scan(side, price) {
            let order =
                |slot| (slot, &self.books[slot], self.accounts[self.books[slot].owner].role);
            let index = QueueIndex::new(classify, self.books.queue(&level).map(order));
            self.indexes_mut(side.instrument()).queues.insert((side, price), Kept::new(index));
        }
    }

    /// The index of `level`, if it has one. An explanation names every order, and so uses none.
    #[inline]
    pub(crate) fn queue_index(&self, level: &Level) -> Option<&QueueIndex> {
        let indexes = self.instruments[level.side.instrument()].indexes.as_ref()?;
        let kept = indexes.queues.get(&(level.side, level.price))?;
        (!self.is_explaining()).then_some(&kept.index)
    }

    /// The orders of `owner` at one price, first in line first.
    pub(crate) fn owned_at(
        &self,
        level: &Level,
        owner: AccountIx,
    ) -> impl Iterator<Item = OrderSlot> {
        let index = self.queue_index(level);
        let queue = index.is_none().then(|| self.books.queue(level)).into_iter().flatten();
        let indexed = index.into_iter().flat_map(move |index| index.by_time(Group::Owner(owner)));
        indexed.chain(queue.filter(move |&slot| self.books[slot].owner == owner))
    }

    /// Behind all at `price` that arrived no later. A feed's order has no arrival, and goes last.
    pub(super) fn position_by_arrival(
        &self,
        side: BookSide,
        price: Price,
        arrival: u64,
    ) -> Position {
        let is_last = arrival == 0 || arrival == self.last_arrival;
        let level = if is_last { None } else { self.level_at(side, price) };
        let Some(level) = level else { return Position::Back };
        Position::Behind(match self.queue_index(level) {
            Some(index) => index.last_by(arrival),
            None => self.books.queue_from_back(level).find(|&it| self.books[it].arrival <= arrival),
        })
    }

    /// No less than all that `side` holds at `limit` or better, displayed or not.
    pub(super) fn most_within(&mut self, side: BookSide, limit: Price) -> Qty {
        let instrument = &mut self.instruments[side.instrument()];
        match instrument.indexes.as_mut().and_then(|it| it.depths[side.index()].as_mut()) {
            Some(KeptDepth { kept, .. }) => {
                kept.idle = 0;
                Qty(kept.index.up_to(side.rank(limit)) as u64)
            }
            None => instrument.ladders[side.index()].open(),
        }
    }

    /// Makes [`Kernel::most_within`] exact, after a `scan` of that many orders found too little.
    #[cold]
    pub(super) fn index_depth(&mut self, side: BookSide, scan: usize) {
        if self.indexes_mut(side.instrument()).depths[side.index()].is_some() {
            return;
        }
        let mut depth = Depth::new();
        let mut add = |price, qty: Qty| depth.add(side.rank(price), qty.0 as i64);
        self.levels(side).for_each(|level| add(level.price, level.qty));
        if let Some(market) = self.market(side.instrument()) {
            market.unshown.hidden(side).for_each(|(price, order)| add(price, order.entry.open));
            let reserves =
                market.attached.values().map(|(slot, it)| (self.books.level_of(*slot), it));
            for (level, extra) in reserves.filter(|(level, _)| level.side == side) {
                add(level.price, extra.reserve);
            }
        }
        let kept = KeptDepth { cost: scan + depth.len(), kept: Kept::new(depth) };
        self.indexes_mut(side.instrument()).depths[side.index()] = Some(kept);
    }
}
