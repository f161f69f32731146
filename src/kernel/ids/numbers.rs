//! A set of numbers that only grows.

use std::hash::BuildHasher;

use crate::tables::{HashKey, Table, make_room};

/// Rising numbers cost 16 bytes a run, however long the run. Those that come after a higher one
/// are bits in blocks of 64, so dense numbers in any order cost under a byte each.
#[derive(Clone, Debug)]
pub(super) struct Numbers {
    /// The highest run, inclusive. It is `(1, 0)` while the set is empty.
    top: (u64, u64),
    /// The runs below it, in order.
    runs: Vec<(u64, u64)>,
    stragglers: Option<Box<Stragglers>>,
}

#[derive(Clone, Debug, Default)]
struct Stragglers {
    /// Each block's first number ÷ 64, and its bits.
    blocks: Table<(u64, u64)>,
    len: usize,
}

impl Default for Numbers {
    fn default() -> Self {
        Self { top: (1, 0), runs: Vec::new(), stragglers: None }
    }
}

impl Numbers {
    /// `None` unless `runs` is something that [`Numbers::runs`] could have made.
    pub fn from_runs(mut runs: Vec<(u64, u64)>) -> Option<Self> {
        let are_apart = runs.windows(2).all(|pair| pair[0].1 < pair[1].0.saturating_sub(1));
        let is_sound = are_apart && runs.iter().all(|(first, last)| first <= last);
        let top = runs.pop().unwrap_or((1, 0));
        is_sound.then_some(Self { top, runs, stragglers: None })
    }

    fn top_run(&self) -> Option<(u64, u64)> {
        Some(self.top).filter(|(first, last)| first <= last)
    }

    /// How many runs and stragglers it holds.
    pub fn len(&self) -> usize {
        self.runs.len()
            + self.top_run().iter().len()
            + self.stragglers.as_ref().map_or(0, |it| it.len)
    }

    /// The highest number, or 0.
    pub fn highest(&self) -> u64 {
        self.top.1
    }

    pub fn contains(&self, number: u64, key: HashKey) -> bool {
        let block = |stragglers: &Stragglers| {
            stragglers.blocks.find(key.hash_one(number / 64), |it| it.0 == number / 64).copied()
        };
        let bits = self.stragglers.as_deref().and_then(block).map_or(0, |(_, bits)| bits);
        self.is_in_a_run(number) || bits >> (number % 64) & 1 == 1
    }

    #[inline]
    fn is_in_a_run(&self, number: u64) -> bool {
        let run = self.runs.get(self.runs.partition_point(|&(_, last)| last < number));
        let (first, last) = run.copied().unwrap_or(self.top);
        first <= number && number <= last
    }

    /// Returns whether the number is new.
    #[inline(always)]
    pub fn insert(&mut self, number: u64, key: &HashKey) -> bool {
        if self.top.1.checked_add(1) == Some(number) {
            self.top.1 = number;
            return true;
        }
        self.insert_apart(number, key)
    }

    #[inline(never)]
    fn insert_apart(&mut self, number: u64, key: &HashKey) -> bool {
        if number > self.top.1 || self.top_run().is_none() {
            make_room(&mut self.runs, 1);
            self.runs.extend(self.top_run());
            self.top = (number, number);
            return true;
        } else if self.is_in_a_run(number) {
            return false;
        }
        let Stragglers { blocks, len } = &mut **self.stragglers.get_or_insert_default();
        let (block, bit) = (number / 64, 1 << (number % 64));
        match blocks.find_mut(key.hash_one(block), |it| it.0 == block) {
            Some((_, bits)) if *bits & bit != 0 => return false,
            Some((_, bits)) => *bits |= bit,
            None => blocks.insert((block, bit), |it| key.hash_one(it.0)),
        }
        *len += 1;
        true
    }

    /// The numbers as the fewest runs, in order.
    pub fn runs(&self) -> Vec<(u64, u64)> {
        let mut runs = Vec::from_iter(self.runs.iter().copied().chain(self.top_run()));
        for &(block, mut bits) in self.stragglers.iter().flat_map(|it| it.blocks.iter()) {
            while bits != 0 {
                let start = bits.trailing_zeros();
                let last = start + (bits >> start).trailing_ones() - 1;
                runs.push((block * 64 + u64::from(start), block * 64 + u64::from(last)));
                bits &= !(u64::MAX >> (63 - last));
            }
        }
        runs.sort_unstable();
        runs.dedup_by(|next, run| {
            let touches = run.1 + 1 == next.0;
            if touches {
                run.1 = next.1;
            }
            touches
        });
        runs
    }
}
