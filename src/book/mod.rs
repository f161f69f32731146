//! Every resting order of every instrument, queued by price and findable by name.
//!
//! This is storage only. It knows no market rule, and priority is a place in a queue, never a time.

mod index;
mod ladders;
mod prefetch;
mod slab;

use std::hash::BuildHasher;
use std::hint::select_unpredictable;
use std::iter::successors;
use std::mem::{forget, replace};
use std::ops::Index;

use crate::accounts::AccountIx;
use crate::hash::HashKey;
use crate::instruments::InstrumentIx;
use crate::{Capacity, Id, OrderNumber, Price, Qty, Side, TimeInForce};
use index::{Link, OrderIndex};
use ladders::Ladders;
pub(crate) use ladders::{BookSide, Level, LevelSlot};
use slab::{Slab, Slot};

pub(crate) type OrderSlot = Slot<Node>;

/// What a resting order is, and so how it is found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// By its owner and id.
    Order,
    /// By its owner and book side.
    Quote,
    /// A feed's unnamed shares: at the head of their level.
    Unnamed,
    /// A block being facilitated. It is never on the book.
    Exposed,
    /// An answer to that. Nor is this.
    Indication,
}

/// An order, apart from where it stands.
#[derive(Clone, Debug)]
pub(crate) struct Entry {
    pub id: Id,
    pub number: OrderNumber,
    /// A count that rises each time an order takes a place. It compares orders in different queues.
    pub arrival: u64,
    pub open: Qty,
    pub filled: Qty,
    pub owner: AccountIx,
    pub kind: Kind,
    pub tif: TimeInForce,
    pub capacity: Capacity,
}

impl Entry {
    /// Moves it out field by field, and leaves nothing to drop.
    #[inline(always)]
    pub fn take(&mut self) -> Self {
        Self { id: replace(&mut self.id, 0.into()), ..*self }
    }
}

/// An order in its queue.
#[derive(Clone, Debug)]
pub(crate) struct Node {
    entry: Entry,
    level: LevelSlot,
    previous: OrderSlot,
    next: OrderSlot,
    link: Link,
}

#[derive(Clone, Debug)]
pub(crate) struct Books {
    nodes: Slab<Node>,
    ladders: Ladders,
    index: OrderIndex,
    key: HashKey,
}

impl Books {
    pub fn new(key: HashKey) -> Self {
        let (number, arrival, open, filled, owner, tif, capacity) = Default::default();
        let entry = Entry {
            id: 0.into(),
            number,
            arrival,
            open,
            filled,
            owner,
            kind: Kind::Order,
            tif,
            capacity,
        };
        let nil = Node {
            entry,
            level: Slot::NIL,
            previous: Slot::NIL,
            next: Slot::NIL,
            link: Link::NONE,
        };
        Self { nodes: Slab::new(nil), ladders: Ladders::new(), index: OrderIndex::new(), key }
    }

    pub fn add_book(&mut self) {
        self.ladders.add_book();
    }

    /// Tells the books how far apart an instrument's prices lie. It bears on speed alone.
    pub fn set_tick(&mut self, instrument: InstrumentIx, tick: Price) {
        for &side in Side::ALL {
            self.ladders[BookSide::new(instrument, side)].set_tick(tick);
        }
    }

    pub fn len(&self) -> usize {
        self.nodes.in_use()
    }

    #[inline(always)]
    fn order_hash(&self, owner: AccountIx, id: &Id) -> u32 {
        let key = self.key.within(owner.0);
        match id.as_number() {
            Some(number) => key.hash_rising(number) as u32,
            None => key.hash_one(id) as u32,
        }
    }

    fn quote_hash(&self, owner: AccountIx, side: BookSide) -> u32 {
        self.key.within(owner.0).hash_one(!u64::from(side.number())) as u32
    }

    #[inline(always)]
    pub fn find_order(&self, owner: AccountIx, id: &Id) -> Option<OrderSlot> {
        self.index.find(&self.nodes, self.order_hash(owner, id), |Node { entry, .. }| {
            entry.id == *id && entry.owner == owner && entry.kind == Kind::Order
        })
    }

    pub fn find_quote(&self, owner: AccountIx, side: BookSide) -> Option<OrderSlot> {
        self.index.find(
            &self.nodes,
            self.quote_hash(owner, side),
            |Node { entry, level, .. }| {
                entry.kind == Kind::Quote
                    && entry.owner == owner
                    && self.ladders[*level].side == side
            },
        )
    }

    /// Every resting order, in no order that may be relied on.
    pub fn unordered(&self) -> impl Iterator<Item = OrderSlot> {
        self.index.iter(&self.nodes)
    }

    #[inline]
    pub fn level_of(&self, slot: OrderSlot) -> &Level {
        &self.ladders[self.nodes[slot].level]
    }

    #[inline]
    pub fn best(&self, side: BookSide) -> Option<&Level> {
        self.ladders.best(side).map(|level| &self.ladders[level])
    }

    /// A quick test: if it fails, no level of `side` is at `limit` or better.
    #[inline]
    pub fn may_reach(&self, side: BookSide, limit: Price) -> bool {
        self.ladders[side].best_rank <= side.rank(limit)
    }

    pub fn level_at(&self, side: BookSide, price: Price) -> Option<&Level> {
        self.ladders.find(side, price)
    }

    /// Best first.
    pub fn levels(&self, side: BookSide) -> impl Iterator<Item = &Level> {
        self.ladders.iter(side)
    }

    /// First in line first.
    pub fn queue(&self, level: &Level) -> impl Iterator<Item = OrderSlot> + use<'_> {
        successors(level.head.get(), |&slot| self.nodes[slot].next.get())
    }

    /// Last in line first.
    pub fn queue_from_back(&self, level: &Level) -> impl Iterator<Item = OrderSlot> + use<'_> {
        successors(level.tail.get(), |&slot| self.nodes[slot].previous.get())
    }

    /// Every order on one side, by price and then by place in the queue.
    pub fn orders(&self, side: BookSide) -> impl Iterator<Item = OrderSlot> {
        self.levels(side).flat_map(|level| self.queue(level))
    }

    /// Bids and then offers, each in priority order.
    pub fn orders_in(&self, instrument: InstrumentIx) -> impl Iterator<Item = OrderSlot> {
        Side::ALL.iter().flat_map(move |&side| self.orders(BookSide::new(instrument, side)))
    }

    /// How much more `side` can hold before its total passes [`Qty::MAX`].
    #[inline]
    pub fn room(&self, side: BookSide) -> Qty {
        Qty::MAX - self.ladders[side].open
    }

    /// Puts an order at the back of the queue at `price`.
    #[inline(always)]
    pub fn push(&mut self, side: BookSide, price: Price, entry: Entry) -> OrderSlot {
        let level = self.ladders.open_level(side, price);
        self.link(side, level, |queue| (queue.tail, Slot::NIL), entry)
    }

    /// Puts an order behind all at `price` that arrived no later. A feed's has no arrival, and goes last.
    pub fn insert_by_arrival(&mut self, side: BookSide, price: Price, entry: Entry) -> OrderSlot {
        let level = self.ladders.open_level(side, price);
        let ahead = self
            .queue_from_back(&self.ladders[level])
            .find(|&it| self[it].arrival <= entry.arrival || entry.arrival == 0);
        let next = ahead.map_or(self.ladders[level].head, |ahead| self.nodes[ahead].next);
        self.link(side, level, |_| (ahead.unwrap_or(Slot::NIL), next), entry)
    }

    /// Puts an order just behind `ahead`, which rests at `price`, or else at the front.
    pub fn insert(&mut self, side: BookSide, price: Price, ahead: Option<OrderSlot>, entry: Entry) {
        let level = self.ladders.open_level(side, price);
        let next = ahead.map_or(self.ladders[level].head, |ahead| self.nodes[ahead].next);
        self.link(side, level, |_| (ahead.unwrap_or(Slot::NIL), next), entry);
    }

    #[inline(always)]
    fn link(
        &mut self,
        side: BookSide,
        level: LevelSlot,
        between: impl FnOnce(&Level) -> (OrderSlot, OrderSlot),
        entry: Entry,
    ) -> OrderSlot {
        let hash = match entry.kind {
            Kind::Order => self.order_hash(entry.owner, &entry.id),
            Kind::Quote => self.quote_hash(entry.owner, side),
            _ => self.order_hash(entry.owner, &entry.number.0.into()),
        };
        let slot = self.nodes.reuse().unwrap_or_else(|| self.grow());
        let link = self.index.insert(hash, slot);

        let (queue, ladder) = self.ladders.both_mut(level);
        let (previous, next) = between(queue);
        ladder.open += entry.open;
        queue.head = select_unpredictable(previous == Slot::NIL, slot, queue.head);
        queue.tail = select_unpredictable(next == Slot::NIL, slot, queue.tail);
        queue.qty += entry.open;
        queue.count += 1;

        let nodes = &mut *self.nodes;
        nodes[previous].next = slot;
        nodes[next].previous = slot;
        // A free node's id was taken from it, so there is nothing to drop.
        forget(replace(&mut nodes[slot], Node { entry, level, previous, next, link }));
        slot
    }

    /// A new slot, as more orders rest than ever before.
    #[cold]
    fn grow(&mut self) -> OrderSlot {
        let slot = self.nodes.grow();
        self.index.grow(&mut self.nodes);
        slot
    }

    /// Changes an order's open size where it stands. The size must stay above 0.
    #[inline]
    pub fn resize(&mut self, slot: OrderSlot, open: Qty) {
        let node = &mut self.nodes[slot];
        let before = replace(&mut node.entry.open, open);
        let (level, ladder) = self.ladders.both_mut(node.level);
        level.qty = level.qty - before + open;
        ladder.open = ladder.open - before + open;
    }

    /// Takes `qty` off an order's open size, which must stay above 0, and counts `traded` as filled.
    #[inline]
    pub fn shrink(&mut self, slot: OrderSlot, qty: Qty, traded: Qty) {
        let entry = &mut self.nodes[slot].entry;
        entry.filled += traded;
        let open = entry.open - qty;
        self.resize(slot, open);
    }

    /// Trades `qty` of an order, and removes it if that was all.
    #[inline(always)]
    pub fn fill(&mut self, slot: OrderSlot, qty: Qty) {
        if qty == self[slot].open {
            self.discard(slot);
        } else {
            self.shrink(slot, qty, qty);
        }
    }

    #[inline(always)]
    pub fn remove(&mut self, slot: OrderSlot) -> Entry {
        let entry = self.nodes[slot].entry.take();
        self.unlink(slot);
        entry
    }

    /// Removes an order of which nothing more is needed.
    #[inline(always)]
    pub fn discard(&mut self, slot: OrderSlot) {
        self.nodes[slot].entry.id = 0.into();
        self.unlink(slot);
    }

    #[inline(always)]
    fn unlink(&mut self, slot: OrderSlot) {
        let nodes = &mut *self.nodes;
        let Node { level, previous, next, entry: Entry { open, .. }, .. } = nodes[slot];
        self.index.remove(nodes, slot);
        nodes[previous].next = next;
        nodes[next].previous = previous;

        let (queue, ladder) = self.ladders.both_mut(level);
        queue.head = select_unpredictable(previous == Slot::NIL, next, queue.head);
        queue.tail = select_unpredictable(next == Slot::NIL, previous, queue.tail);
        queue.qty -= open;
        queue.count -= 1;
        ladder.open -= open;
        // One test, which seldom holds. Whether a level empties is a coin toss.
        if ladder.best == select_unpredictable(queue.count == 0, level, Slot::NIL) {
            let side = queue.side;
            self.ladders.drop_best(side);
        }
        self.nodes.release(slot);
    }
}

impl Index<OrderSlot> for Books {
    type Output = Entry;

    #[inline]
    fn index(&self, slot: OrderSlot) -> &Entry {
        &self.nodes[slot].entry
    }
}
