//! Numbers that came after a higher one, as bits.

use std::hash::BuildHasher;

use crate::tables::{HashKey, Table};

const WORDS_IN_A_PAGE: usize = 64;
/// How many numbers a page covers.
pub(super) const PAGE: u64 = 64 * WORDS_IN_A_PAGE as u64;
/// A page is made only if it leaves the pages at most this many bytes for each number held.
const BYTES_PER_NUMBER: usize = 64;

/// A lone number takes one word of 64 bits. Where numbers prove dense, their words are gathered
/// into a page, so that a day of shuffled ids fits in the processor's cache.
#[derive(Clone, Debug, Default)]
pub(super) struct Stragglers {
    /// Each under its first number ÷ [`PAGE`].
    pages: Table<(u64, Box<[u64; WORDS_IN_A_PAGE]>)>,
    /// The words that are in no page, each under its first number ÷ 64.
    words: Table<(u64, u64)>,
    page_count: usize,
    pub len: usize,
}

/// What came of adding a number to a word that is in no page.
#[derive(PartialEq, Eq)]
pub(super) enum Added {
    No,
    Alone,
    BesideOthers,
}

fn bit(number: u64) -> u64 {
    1 << (number % 64)
}

fn word_in_page(number: u64) -> usize {
    (number % PAGE / 64) as usize
}

impl Stragglers {
    pub fn contains(&self, number: u64, key: &HashKey) -> bool {
        let page = self.pages.find(key.hash_one(number / PAGE), |it| it.0 == number / PAGE);
        let word = || self.words.find(key.hash_one(number / 64), |it| it.0 == number / 64);
        let bits = page.map(|(_, page)| page[word_in_page(number)]).or_else(|| Some(word()?.1));
        bits.is_some_and(|bits| bits & bit(number) != 0)
    }

    /// Adds a number that a page covers, and says whether it is new. `None` if no page covers it.
    #[inline(always)]
    pub fn insert_in_page(&mut self, number: u64, key: &HashKey) -> Option<bool> {
        let (_, page) =
            self.pages.find_mut(key.hash_one(number / PAGE), |it| it.0 == number / PAGE)?;
        let word = &mut page[word_in_page(number)];
        let is_new = *word & bit(number) == 0;
        *word |= bit(number);
        self.len += usize::from(is_new);
        Some(is_new)
    }

    /// Adds a number that no page covers.
    pub fn insert_in_word(&mut self, number: u64, key: &HashKey) -> Added {
        let added = match self.words.find_mut(key.hash_one(number / 64), |it| it.0 == number / 64) {
            Some((_, bits)) if *bits & bit(number) != 0 => return Added::No,
            Some((_, bits)) => {
                *bits |= bit(number);
                Added::BesideOthers
            }
            None => {
                self.words.insert((number / 64, bit(number)), |it| key.hash_one(it.0));
                Added::Alone
            }
        };
        self.len += 1;
        added
    }

    pub fn can_afford_a_page(&self) -> bool {
        (self.page_count + 1) * WORDS_IN_A_PAGE * 8 <= self.len * BYTES_PER_NUMBER
    }

    /// Makes the page that starts at `first`. It holds the numbers of `others` too, so that it
    /// alone says whether one that it covers is used.
    pub fn make_page(&mut self, first: u64, others: impl Iterator<Item = u64>, key: &HashKey) {
        let take = |place: usize| {
            let word = first / 64 + place as u64;
            self.words.remove(key.hash_one(word), |it| it.0 == word).map_or(0, |(_, bits)| bits)
        };
        let mut page = Box::new(std::array::from_fn(take));
        others.for_each(|number| page[word_in_page(number)] |= bit(number));
        self.pages.insert((first / PAGE, page), |it| key.hash_one(it.0));
        self.page_count += 1;
    }

    /// Adds its numbers to `runs`, in no order, and with some that touch.
    pub fn add_runs_to(&self, runs: &mut Vec<(u64, u64)>) {
        let in_pages = self
            .pages
            .iter()
            .flat_map(|(page, words)| (page * WORDS_IN_A_PAGE as u64..).zip(words.iter().copied()));
        for (word, mut bits) in in_pages.chain(self.words.iter().copied()) {
            while bits != 0 {
                let start = bits.trailing_zeros();
                let last = start + (bits >> start).trailing_ones() - 1;
                runs.push((word * 64 + u64::from(start), word * 64 + u64::from(last)));
                bits &= !(u64::MAX >> (63 - last));
            }
        }
    }
}
