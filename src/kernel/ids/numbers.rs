//! A set of numbers that only grows.

use super::stragglers::{Added, PAGE, Stragglers};
use crate::tables::{HashKey, make_room};

/// Rising numbers cost 16 bytes a run, however long the run. Those that come after a higher one
/// are bits, so dense numbers in any order cost about a bit each.
#[derive(Clone, Debug)]
pub(super) struct Numbers {
    /// The highest run, inclusive. It is `(1, 0)` while the set is empty.
    top: (u64, u64),
    /// The runs below it, in order.
    runs: Vec<(u64, u64)>,
    stragglers: Option<Box<Stragglers>>,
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

    pub fn contains(&self, number: u64, key: &HashKey) -> bool {
        self.is_in_a_run(number)
            || self.stragglers.as_ref().is_some_and(|it| it.contains(number, key))
    }

    #[inline]
    fn is_in_a_run(&self, number: u64) -> bool {
        let run = self.runs.get(self.runs.partition_point(|&(_, last)| last < number));
        let (first, last) = run.copied().unwrap_or(self.top);
        first <= number && number <= last
    }

    /// Whether `number` would extend the highest run.
    #[inline(always)]
    pub fn is_next(&self, number: u64) -> bool {
        number.checked_sub(1) == Some(self.top.1)
    }

    /// Returns whether the number is new.
    #[inline(always)]
    pub fn insert(&mut self, number: u64, key: &HashKey) -> bool {
        if self.is_next(number) {
            self.top.1 = number;
            return true;
        }
        self.insert_apart(number, key)
    }

    #[inline(never)]
    fn insert_apart(&mut self, number: u64, key: &HashKey) -> bool {
        let in_page = self.stragglers.as_mut().and_then(|it| it.insert_in_page(number, key));
        in_page.unwrap_or_else(|| self.insert_outside_pages(number, key))
    }

    #[inline(never)]
    fn insert_outside_pages(&mut self, number: u64, key: &HashKey) -> bool {
        if number > self.top.1 || self.top_run().is_none() {
            make_room(&mut self.runs, 1);
            self.runs.extend(self.top_run());
            self.top = (number, number);
            return true;
        } else if self.is_in_a_run(number) {
            return false;
        }
        let stragglers = self.stragglers.get_or_insert_default();
        let added = stragglers.insert_in_word(number, key);
        // A page below the top run can never be reached by a run that is yet to come.
        let (first, last) = (number / PAGE * PAGE, number | (PAGE - 1));
        if added == Added::BesideOthers && last < self.top.0 && stragglers.can_afford_a_page() {
            let runs = self.runs[self.runs.partition_point(|run| run.1 < first)..].iter();
            let runs = runs.take_while(|run| run.0 <= last);
            stragglers.make_page(
                first,
                runs.flat_map(|run| run.0.max(first)..=run.1.min(last)),
                key,
            );
        }
        added != Added::No
    }

    /// The numbers as the fewest runs, in order.
    pub fn runs(&self) -> Vec<(u64, u64)> {
        let mut runs = Vec::from_iter(self.runs.iter().copied().chain(self.top_run()));
        self.stragglers.iter().for_each(|stragglers| stragglers.add_runs_to(&mut runs));
        runs.sort_unstable();
        runs.dedup_by(|next, run| {
            let touches = next.0 <= run.1.saturating_add(1);
            if touches {
                run.1 = run.1.max(next.1);
            }
            touches
        });
        runs
    }
}
