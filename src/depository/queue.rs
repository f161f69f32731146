//! The items that wait for one purse.
//!
//! Recycling asks for the largest item that a balance covers. Items rank by amount but may need
//! securities, so a sorted list would be searched from the top after every posting. This is a
//! crit-bit tree whose nodes know the least need under them. It is at most 128 deep, whatever
//! amounts participants choose.

use super::MAX_AMOUNT;
use crate::Money;

/// An item's turn: the largest amount first, and then the earliest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Rank(u128);

impl Rank {
    const PLACE_BITS: u32 = 48;

    pub fn new(amount: Money, place: usize) -> Self {
        Self((MAX_AMOUNT.minus(amount).nanos() as u128) << Self::PLACE_BITS | place as u128)
    }

    pub fn place(self) -> usize {
        (self.0 % (1 << Self::PLACE_BITS)) as usize
    }

    /// How many leading bits it shares with `other`.
    fn shared(self, other: Self) -> u32 {
        (self.0 ^ other.0).leading_zeros()
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Queue(Option<Node>);

#[derive(Clone, Debug)]
struct Node {
    first: Rank,
    least_need: i128,
    /// Split at the highest bit in which its ranks differ. A single item has none.
    halves: Option<Box<[Node; 2]>>,
}

impl Queue {
    /// Adds an item that is not in the queue.
    pub fn insert(&mut self, rank: Rank, need: i128) {
        let leaf = Node { first: rank, least_need: need, halves: None };
        self.0 = Some(match self.0.take() {
            Some(root) => root.with(leaf),
            None => leaf,
        });
    }

    pub fn remove(&mut self, rank: Rank) {
        self.0 = self.0.take().and_then(|root| root.without(rank));
    }

    /// The first item that needs no more than `available`.
    pub fn first_within(&self, available: i128) -> Option<Rank> {
        let mut node = self.0.as_ref().filter(|root| root.least_need <= available)?;
        while let Some([low, high]) = node.halves.as_deref() {
            node = if low.least_need <= available { low } else { high };
        }
        Some(node.first)
    }
}

impl Node {
    fn join(low: Self, high: Self) -> Self {
        let (first, least_need) = (low.first, low.least_need.min(high.least_need));
        Self { first, least_need, halves: Some(Box::new([low, high])) }
    }

    fn with(mut self, leaf: Self) -> Self {
        let shared = self.first.shared(leaf.first);
        match self.halves.take_if(|it| shared >= it[0].first.shared(it[1].first)).map(|it| *it) {
            Some([low, high]) if shared > low.first.shared(high.first) => {
                Self::join(low.with(leaf), high)
            }
            Some([low, high]) => Self::join(low, high.with(leaf)),
            None if leaf.first < self.first => Self::join(leaf, self),
            None => Self::join(self, leaf),
        }
    }

    fn without(mut self, rank: Rank) -> Option<Self> {
        let Some([low, high]) = self.halves.take().map(|it| *it) else {
            return (self.first != rank).then_some(self);
        };
        let halves = match rank < high.first {
            true => (low.without(rank), Some(high)),
            false => (Some(low), high.without(rank)),
        };
        match halves {
            (Some(low), Some(high)) => Some(Self::join(low, high)),
            (low, high) => low.or(high),
        }
    }
}
