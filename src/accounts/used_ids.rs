use std::hash::BuildHasher;

use hashbrown::HashTable;

use crate::hash::{HashKey, Set};
use crate::image::IdSet;
use crate::{Id, Text};

/// A set of ids that only grows until it is cleared.
///
/// Rising numbers cost 16 bytes a run, however long the run. Text costs its length and about ten
/// bytes more.
#[derive(Clone, Debug)]
pub(crate) struct UsedIds {
    /// Inclusive, disjoint and in order. Only the last one ever grows.
    runs: Vec<(u64, u64)>,
    others: Option<Box<Others>>,
    key: HashKey,
}

#[derive(Clone, Debug)]
struct Others {
    /// Numbers that came after a higher one.
    stragglers: Set<u64>,
    /// Each text behind its length byte.
    texts: Vec<u8>,
    text_starts: HashTable<usize>,
}

fn text_at(texts: &[u8], start: usize) -> &[u8] {
    &texts[start + 1..][..usize::from(texts[start])]
}

impl UsedIds {
    pub fn new(key: HashKey) -> Self {
        Self { runs: Vec::new(), others: None, key }
    }

    pub fn clear(&mut self) {
        *self = Self::new(self.key);
    }

    pub fn len(&self) -> usize {
        let others = self.others.as_ref();
        self.runs.len() + others.map_or(0, |o| o.stragglers.len() + o.text_starts.len())
    }

    #[inline]
    pub fn contains(&self, id: &Id) -> bool {
        match (id.as_number(), self.runs.last()) {
            (Some(number), Some(&(_, highest))) if number > highest => false,
            _ => self.search(id),
        }
    }

    fn search(&self, id: &Id) -> bool {
        let others = self.others.as_deref();
        if let Some(number) = id.as_number() {
            let run = self.runs.get(self.runs.partition_point(|&(_, last)| last < number));
            return run.is_some_and(|&(first, _)| first <= number)
                || others.is_some_and(|others| others.stragglers.contains(&number));
        }
        others.zip(id.as_text().map(Text::as_bytes)).is_some_and(|(others, text)| {
            let same = |&start: &usize| text_at(&others.texts, start) == text;
            others.text_starts.find(self.key.hash_one(text), same).is_some()
        })
    }

    /// Adds an id that is not in the set.
    #[inline(always)]
    pub fn insert(&mut self, id: &Id) {
        match (id.as_number(), self.runs.last_mut()) {
            (Some(number), Some((_, last))) if number.checked_sub(1) == Some(*last) => *last += 1,
            _ => self.insert_apart(id),
        }
    }

    #[inline(never)]
    fn insert_apart(&mut self, id: &Id) {
        match id.as_number() {
            Some(number) if self.runs.last().is_none_or(|&(_, last)| last <= number) => {
                self.runs.push((number, number));
            }
            _ => self.insert_other(id),
        }
    }

    fn insert_other(&mut self, id: &Id) {
        let key = self.key;
        let Others { stragglers, texts, text_starts } =
            &mut **self.others.get_or_insert_with(|| {
                let stragglers = Set::with_hasher(key);
                Box::new(Others { stragglers, texts: Vec::new(), text_starts: HashTable::new() })
            });
        stragglers.extend(id.as_number());
        if let Some(text) = id.as_text().map(Text::as_bytes) {
            let start = texts.len();
            texts.push(u8::try_from(text.len()).expect("Text::MAX_LEN fits a byte"));
            texts.extend_from_slice(text);
            let rehash = |&start: &usize| key.hash_one(text_at(texts, start));
            text_starts.insert_unique(key.hash_one(text), start, rehash);
        }
    }

    /// The numbers as the fewest runs, and the texts in the order of their use.
    pub fn image(&self) -> IdSet {
        let mut set = IdSet { runs: self.runs.clone(), texts: Vec::new() };
        let Some(others) = &self.others else { return set };
        set.runs.extend(others.stragglers.iter().map(|&number| (number, number)));
        set.runs.sort_unstable();
        set.runs.dedup_by(|next, run| {
            let touches = run.1 + 1 == next.0;
            if touches {
                run.1 = next.1;
            }
            touches
        });
        let mut start = 0;
        while start < others.texts.len() {
            let text = text_at(&others.texts, start);
            let id = str::from_utf8(text).ok().and_then(|text| text.parse().ok());
            set.texts.push(id.expect("the bytes came from an id"));
            start += 1 + text.len();
        }
        set
    }

    /// `None` unless `set` is something that [`UsedIds::image`] could have made.
    pub fn restore(set: IdSet, key: HashKey) -> Option<Self> {
        let apart = set.runs.windows(2).all(|pair| pair[0].1 < pair[1].0.saturating_sub(1));
        if !apart || set.runs.iter().any(|(first, last)| first > last) {
            return None;
        }
        let mut ids = Self { runs: set.runs, others: None, key };
        for id in &set.texts {
            if id.as_number().is_some() || ids.contains(id) {
                return None;
            }
            ids.insert(id);
        }
        Some(ids)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_in_any_order_become_the_fewest_runs() {
        let mut ids = UsedIds::new(HashKey::new(0));
        for number in [5, 6, 9, 3, 4, 0, u64::MAX, 8] {
            assert!(!ids.contains(&number.into()));
            ids.insert(&number.into());
        }
        assert_eq!(ids.image().runs, [(0, 0), (3, 6), (8, 9), (u64::MAX, u64::MAX)]);
        let restored = UsedIds::restore(ids.image(), HashKey::new(1)).unwrap();
        for ids in [ids, restored] {
            let used: Vec<u64> = (0..12).filter(|&number| ids.contains(&number.into())).collect();
            assert_eq!(used, [0, 3, 4, 5, 6, 8, 9]);
        }
    }

    #[test]
    fn a_million_rising_numbers_are_one_entry() {
        let mut ids = UsedIds::new(HashKey::new(0));
        (1..=1_000_000).for_each(|number| ids.insert(&number.into()));
        assert_eq!(ids.len(), 1);
    }
}
