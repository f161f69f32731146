//! Every displayed order of every instrument, queued by price and findable by name.
//!
//! [`Books`] is storage only. It knows no market rule, and priority is a place in a queue, never a
//! time. Anyone may read it, but only an [`editor::Editor`] can add, resize or remove an order.

mod changes;
mod editor;
mod entry;
mod index;
mod ladders;
mod prefetch;
mod reading;
mod side;

use std::hint::select_unpredictable;
use std::iter::successors;
use std::mem::replace;
use std::ops::Index;

pub(crate) use changes::Found;
pub(crate) use editor::{BookChange, Size};
pub(crate) use entry::{Entry, Kind};
pub(crate) use index::OrderIndex;
pub(crate) use ladders::{Ladder, Level};
use ladders::{LevelSlot, Levels};
pub(crate) use side::BookSide;

use super::accounts::AccountIx;
use super::ids::{self, IdKey};

use crate::tables::{HashKey, Reusable, Slab, Slot};
use crate::{Id, OrderNumber, Price, Qty};

pub(crate) type OrderSlot = Slot<Node>;

/// An order in its queue.
#[derive(Clone, Debug)]
pub(crate) struct Node {
    entry: Entry,
    level: LevelSlot,
    previous: OrderSlot,
    next: OrderSlot,
    /// The next in its chain of its owner's [`OrderIndex`].
    older: OrderSlot,
}

impl Reusable for Node {
    #[inline]
    fn next_free(&self) -> OrderSlot {
        self.next
    }

    #[inline]
    fn set_next_free(&mut self, next: OrderSlot) {
        self.next = next;
    }
}

/// Where in its queue an order is to stand.
#[derive(Clone, Copy)]
pub(crate) enum Position {
    Back,
    /// Just behind this order, or with `None` at the front.
    Behind(Option<OrderSlot>),
}

#[derive(Clone, Debug)]
pub(crate) struct Books {
    nodes: Slab<Node>,
    levels: Levels,
    key: HashKey,
}

impl Books {
    pub fn new(key: HashKey) -> Self {
        let entry =
            Entry::new(IdKey::new(&0.into(), &key), AccountIx(0), OrderNumber(0), Qty::ZERO);
        let nil = Slot::NIL;
        let node = Node { entry, level: Slot::NIL, previous: nil, next: nil, older: nil };
        Self { nodes: Slab::new(node), levels: Levels::new(), key }
    }

    /// The key for an entry of this `kind`. `number` is the entry's own.
    #[inline]
    pub fn key_of(&self, kind: Kind, id: &Id, side: BookSide, number: OrderNumber) -> IdKey {
        match kind {
            Kind::Quote => self.quote_key(side),
            Kind::Unnamed => IdKey::shared(Id::UNNAMED, number.0, &self.key),
            Kind::Order | Kind::Exposed | Kind::Indication => IdKey::new(id, &self.key),
        }
    }

    #[inline]
    pub fn quote_key(&self, side: BookSide) -> IdKey {
        IdKey::shared(Id::QUOTE, side.number().into(), &self.key)
    }

    #[inline(always)]
    pub(super) fn find_order(&self, index: &OrderIndex, id: &Id) -> Option<OrderSlot> {
        let Some(number) = id.as_number() else { return self.find_by_text(index, id) };
        let hash = self.key.hash_rising(number) as u32;
        index.find(&self.nodes, hash, |entry, _| entry.has_number_id(number, hash))
    }

    #[inline(never)]
    fn find_by_text(&self, index: &OrderIndex, id: &Id) -> Option<OrderSlot> {
        ids::with_packed(id, &self.key, |id, spelling, hash| {
            index.find(&self.nodes, hash, |entry, _| entry.has_text_id(id, spelling, hash))
        })
    }

    #[inline]
    pub(super) fn find_quote(&self, index: &OrderIndex, side: BookSide) -> Option<OrderSlot> {
        index.find(&self.nodes, self.quote_key(side).hash, |entry, slot| {
            entry.kind == Kind::Quote && self.level_of(slot).side == side
        })
    }

    /// Every order in `index`, in no order that may be relied on.
    pub(super) fn indexed(&self, index: &OrderIndex) -> impl Iterator<Item = OrderSlot> {
        index.iter(&self.nodes)
    }

    /// Fits `index` to the orders that it now has.
    pub(super) fn shrink_index(&mut self, index: &mut OrderIndex) {
        index.shrink(&mut self.nodes);
    }

    #[inline(always)]
    pub fn level_of(&self, slot: OrderSlot) -> &Level {
        &self.levels[self.nodes[slot].level]
    }

    /// First in line first.
    pub fn queue(&self, level: &Level) -> impl Iterator<Item = OrderSlot> + use<'_> {
        successors(level.head.get(), |&slot| self.nodes[slot].next.get())
    }

    /// Last in line first.
    pub fn queue_from_back(&self, level: &Level) -> impl Iterator<Item = OrderSlot> + use<'_> {
        successors(level.tail.get(), |&slot| self.nodes[slot].previous.get())
    }

    /// Puts an order in the queue at `price`, and in its owner's `index`.
    #[inline(always)]
    fn link(
        &mut self,
        (index, ladder): (&mut OrderIndex, &mut Ladder),
        (side, price): (BookSide, Price),
        position: Position,
        entry: Entry,
    ) -> OrderSlot {
        // The entry is stored first, so that no call has to keep it in hand.
        let (hash, open, nil) = (entry.hash, entry.open, Slot::NIL);
        let older = index.push(hash, self.nodes.next_slot());
        let slot =
            self.nodes.insert(Node { entry, level: Slot::NIL, previous: nil, next: nil, older });
        let (level, queue) = self.levels.open(ladder, side, price);
        let nodes = &mut *self.nodes;
        let (previous, next) = match position {
            Position::Back => (queue.tail, nil),
            Position::Behind(None) => (nil, queue.head),
            Position::Behind(Some(ahead)) => (ahead, nodes[ahead].next),
        };
        queue.head = select_unpredictable(previous == nil, slot, queue.head);
        queue.qty += open;
        queue.holds += Level::ORDER;
        (nodes[slot].level, nodes[slot].previous) = (level, previous);
        nodes[previous].next = slot;
        match next.get() {
            Some(next) => (nodes[slot].next, nodes[next].previous) = (next, slot),
            None => queue.tail = slot,
        }
        if index.is_overfull() {
            index.grow(nodes);
        }
        self.nodes.refill();
        slot
    }

    /// Changes an order's displayed size where it stands, and counts `traded` as filled.
    #[inline(always)]
    fn resize(&mut self, slot: OrderSlot, shown: Qty, traded: Qty) {
        let node = &mut self.nodes[slot];
        let level = &mut self.levels[node.level];
        level.qty = level.qty - replace(&mut node.entry.open, shown) + shown;
        node.entry.filled += traded;
    }

    /// Frees the slot of an order whose id has been taken or dropped.
    #[inline(always)]
    fn unlink(&mut self, (index, ladder): (&mut OrderIndex, &mut Ladder), slot: OrderSlot) {
        let nodes = &mut *self.nodes;
        index.remove(nodes, slot);
        let Node { level, previous, next, entry: Entry { open, .. }, .. } = nodes[slot];
        nodes[previous].next = next;
        nodes[next].previous = previous;
        self.nodes.release(slot);
        let queue = &mut self.levels[level];
        queue.head = select_unpredictable(previous == Slot::NIL, next, queue.head);
        queue.tail = select_unpredictable(next == Slot::NIL, previous, queue.tail);
        queue.qty -= open;
        queue.holds -= Level::ORDER;
        if queue.holds == 0 {
            self.levels.close(ladder, level);
        }
    }
}

impl Index<OrderSlot> for Books {
    type Output = Entry;

    #[inline]
    fn index(&self, slot: OrderSlot) -> &Entry {
        &self.nodes[slot].entry
    }
}
