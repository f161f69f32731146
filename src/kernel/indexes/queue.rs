//! The orders at one price in other sequences than their queue's.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use crate::kernel::accounts::AccountIx;
use crate::kernel::book::{Entry, OrderSlot};
use crate::tables::Slot;
use crate::{Qty, Role};

/// Sorts orders into the classes that a rule ranks apart. It gives less than [`CLASSES`].
pub(crate) type Classify = fn(&Entry, Role) -> u8;

const CLASSES: u8 = 3;

/// Each order is in two groups: its class's and its owner's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Group {
    Class(u8),
    Owner(AccountIx),
}

/// A place in a group's line. The size counts only in a line by size, and is 0 in one by time.
pub(crate) type InLine = (Reverse<Qty>, (u64, OrderSlot));

const FIRST: InLine = (Reverse(Qty(u64::MAX)), (0, Slot::NIL));
const BY_TIME: Reverse<Qty> = Reverse(Qty::ZERO);

#[derive(Clone, Debug)]
pub(crate) struct QueueIndex {
    classify: Classify,
    by_time: BTreeSet<(Group, InLine)>,
    by_size: BTreeSet<(Group, InLine)>,
}

impl QueueIndex {
    pub(super) fn new<'a>(
        classify: Classify,
        orders: impl Iterator<Item = (OrderSlot, &'a Entry, Role)>,
    ) -> Self {
        let places = |(slot, entry, role): (_, &Entry, _)| {
            let groups = [Group::Class(classify(entry, role)), Group::Owner(entry.owner)];
            groups.map(|group| (group, (Reverse(entry.open), (entry.arrival, slot))))
        };
        let by_size = Vec::from_iter(orders.flat_map(places));
        let by_time = by_size.iter().map(|&(group, (_, at))| (group, (BY_TIME, at))).collect();
        Self { classify, by_time, by_size: by_size.into_iter().collect() }
    }

    /// How many orders it holds.
    pub(super) fn len(&self) -> usize {
        self.by_time.len() / 2
    }

    /// Follows a change to what an order displays. With 0 it is not in the queue.
    pub(super) fn change(&mut self, slot: OrderSlot, entry: &Entry, role: Role, shown: [Qty; 2]) {
        let ([before, after], at) = (shown, (entry.arrival, slot));
        for group in [Group::Class((self.classify)(entry, role)), Group::Owner(entry.owner)] {
            match before {
                Qty::ZERO => self.by_time.insert((group, (BY_TIME, at))),
                _ => self.by_size.remove(&(group, (Reverse(before), at))),
            };
            match after {
                Qty::ZERO => self.by_time.remove(&(group, (BY_TIME, at))),
                _ => self.by_size.insert((group, (Reverse(after), at))),
            };
        }
    }

    /// The places of one group's orders: by time, or else those that display most first.
    pub fn in_line(&self, group: Group, is_by_size: bool) -> impl Iterator<Item = InLine> {
        let all = if is_by_size { &self.by_size } else { &self.by_time };
        all.range((group, FIRST)..).map_while(move |&(it, place)| (it == group).then_some(place))
    }

    /// One group's orders, oldest first.
    pub fn by_time(&self, group: Group) -> impl Iterator<Item = OrderSlot> {
        self.in_line(group, false).map(|(_, (_, slot))| slot)
    }

    /// One group's orders: those that display most first, and then the oldest.
    pub fn by_size(&self, group: Group) -> impl Iterator<Item = OrderSlot> {
        self.in_line(group, true).map(|(_, (_, slot))| slot)
    }

    /// The last order that arrived no later than `arrival`.
    pub fn last_by(&self, arrival: u64) -> Option<OrderSlot> {
        let last = |group| {
            let end = (group, (BY_TIME, (arrival.saturating_add(1), Slot::NIL)));
            self.by_time.range((group, FIRST)..end).next_back().map(|&(_, (_, at))| at)
        };
        (0..CLASSES).map(Group::Class).filter_map(last).max().map(|(_, slot)| slot)
    }
}
