//! Participants' ids, in the compact forms in which the kernel keeps them.

mod counted;
mod numbers;
mod stragglers;
mod texts;
mod uuid;

use std::hash::BuildHasher;

use numbers::Numbers;
use texts::Texts;
pub(super) use uuid::Spelling;

use crate::tables::HashKey;
use crate::{Id, Text};

/// A 1 in each byte. Digits are worked on eight at a time, as the bytes of a word.
const ONES: u64 = u64::MAX / 255;

/// An id as tables hold it, with its hash.
pub(crate) struct IdKey {
    /// With a `spelling`, it is a UUID that has been [packed](Id::pack), and so needs no allocation.
    pub(super) id: Id,
    pub(super) spelling: Option<Spelling>,
    pub(super) hash: u32,
}

impl IdKey {
    #[inline(always)]
    pub fn new(id: &Id, key: &HashKey) -> Self {
        match id.as_number() {
            Some(number) => {
                Self { id: number.into(), spelling: None, hash: key.hash_rising(number) as u32 }
            }
            None => Self::of_text(id, key),
        }
    }

    #[inline(never)]
    fn of_text(id: &Id, key: &HashKey) -> Self {
        with_packed(id, key, |id, spelling, hash| Self { id: id.clone(), spelling, hash })
    }

    /// The key of an entry that is found by `place`, as it shares its `id` with others.
    pub fn shared(id: Id, place: u64, key: &HashKey) -> Self {
        Self { id, spelling: None, hash: key.hash_one(!place) as u32 }
    }

    /// Its bytes, unless it is a number or is packed.
    #[inline]
    fn text(&self) -> Option<&[u8]> {
        self.id.as_text().filter(|_| self.spelling.is_none()).map(Text::as_bytes)
    }
}

/// Hands `work` the parts of a text id's [`IdKey`], without making a copy of the id.
#[inline(always)]
pub(super) fn with_packed<T>(
    id: &Id,
    key: &HashKey,
    work: impl FnOnce(&Id, Option<Spelling>, u32) -> T,
) -> T {
    let packed = id.as_text().and_then(|text| uuid::pack(text.as_bytes()));
    let (id, spelling) = packed.as_ref().map_or((id, None), |(id, spelling)| (id, Some(*spelling)));
    work(id, spelling, key.hash_one(id) as u32)
}

/// The id that was packed into `id`.
#[inline(always)]
pub(super) fn unpacked(id: &Id, spelling: Spelling) -> Id {
    uuid::unpack(id.unpack(), spelling)
}

fn spelt(text: &[u8]) -> Id {
    str::from_utf8(text).ok().and_then(|text| text.parse().ok()).expect("the bytes came from an id")
}

/// One sender's used ids, as plain data.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct IdSet {
    /// Inclusive, in order, and as few as can be.
    pub runs: Vec<(u64, u64)>,
    /// In the order of their use.
    pub texts: Vec<Id>,
}

/// The ids that one sender has used today.
#[derive(Clone, Debug, Default)]
pub(crate) struct UsedIds {
    numbers: Numbers,
    texts: Option<Box<Texts>>,
}

/// Each method must be given the same key.
impl UsedIds {
    /// About how many items its image holds.
    pub fn len(&self) -> usize {
        self.numbers.len() + self.texts.as_ref().map_or(0, |texts| texts.len())
    }

    /// The highest that is a number, or 0.
    pub fn highest_number(&self) -> u64 {
        self.numbers.highest()
    }

    /// Whether `id` is the number after the highest.
    #[inline(always)]
    pub fn is_next(&self, id: &Id) -> bool {
        id.as_number().is_some_and(|number| self.numbers.is_next(number))
    }

    pub fn has_texts(&self) -> bool {
        self.texts.is_some()
    }

    pub fn contains(&self, id: &Id, key: &HashKey) -> bool {
        match (id.as_number(), &self.texts) {
            (Some(number), _) => self.numbers.contains(number, key),
            (None, Some(texts)) => texts.contains(&IdKey::new(id, key), key),
            (None, None) => false,
        }
    }

    /// Adds the id, and returns its key. `None` if it was there already.
    #[inline(always)]
    pub fn insert(&mut self, id: &Id, key: &HashKey) -> Option<IdKey> {
        match id.as_number() {
            Some(number) => self.numbers.insert(number, key).then(|| IdKey::new(id, key)),
            None => self.insert_text(id, key),
        }
    }

    #[inline(never)]
    fn insert_text(&mut self, id: &Id, key: &HashKey) -> Option<IdKey> {
        let id = IdKey::of_text(id, key);
        self.texts.get_or_insert_default().insert(&id, key).then_some(id)
    }

    /// The numbers as the fewest runs, and the texts in the order of their use.
    pub fn image(&self) -> IdSet {
        let texts = self.texts.as_ref().map(|texts| texts.ids()).unwrap_or_default();
        IdSet { runs: self.numbers.runs(), texts }
    }

    /// `None` unless `set` is something that [`UsedIds::image`] could have made.
    pub fn restore(set: IdSet, key: &HashKey) -> Option<Self> {
        let mut ids = Self { numbers: Numbers::from_runs(set.runs)?, texts: None };
        let is_new_text = |id: &Id| id.as_number().is_none() && ids.insert(id, key).is_some();
        set.texts.iter().all(is_new_text).then_some(ids)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn key() -> HashKey {
        HashKey::new(1)
    }

    #[test]
    fn numbers_in_any_order_become_the_fewest_runs() {
        let mut ids = UsedIds::default();
        for number in [5, 6, 9, 3, 4, 0, u64::MAX, 8].into_iter().chain((60..200).rev()) {
            assert!(!ids.contains(&number.into(), &key()));
            assert!(
                ids.insert(&number.into(), &key()).is_some()
                    && ids.insert(&number.into(), &key()).is_none()
            );
        }
        assert_eq!(ids.image().runs, [(0, 0), (3, 6), (8, 9), (60, 199), (u64::MAX, u64::MAX)]);

        let restored = UsedIds::restore(ids.image(), &key()).unwrap();
        for ids in [ids, restored] {
            let used: Vec<u64> =
                (0..12).filter(|&number| ids.contains(&number.into(), &key())).collect();
            assert_eq!(used, [0, 3, 4, 5, 6, 8, 9]);
        }
    }

    #[test]
    fn dense_numbers_in_no_order_are_each_new_once() {
        let shuffled = || (0..50_000_u64).map(|n| n * 7_919 % 50_000).filter(|n| n % 1_000 != 0);
        let mut ids = UsedIds::default();
        assert!(shuffled().all(
            |it| !ids.contains(&it.into(), &key()) && ids.insert(&it.into(), &key()).is_some()
        ));
        assert!(
            shuffled()
                .all(|it| ids.contains(&it.into(), &key())
                    && ids.insert(&it.into(), &key()).is_none())
        );
        assert!(ids.image().runs.into_iter().eq((0..50).map(|n| (n * 1_000 + 1, n * 1_000 + 999))));
    }

    #[test]
    fn a_million_rising_numbers_are_one_entry() {
        let mut ids = UsedIds::default();
        assert!((1..=1_000_000).all(|number| ids.insert(&number.into(), &key()).is_some()));
        assert_eq!(ids.len(), 1);
    }

    #[test]
    fn texts_of_every_form_come_back_in_the_order_of_their_use() {
        let texts = (0..3_000_u64).map(|n| match n % 10 {
            0..4 => format!("20240301-DESK-{n:07}"),
            4 => format!("A{}", 3_000 - n),
            5 => format!("é{}-{n}", n % 170),
            6 => format!("{n:030}"),
            7 => format!("{n:08x}-d9cb-469f-a165-70867728950e"),
            8 => format!("{:08X}-D9CB-469F-A165-70867728950E", n - 1),
            _ => format!("{n}{}", "x".repeat(1 + n as usize % 250)),
        });
        let texts = Vec::from_iter(texts.map(|text| text.parse::<Id>().unwrap()));
        let mut ids = UsedIds::default();
        for id in &texts {
            assert!(!ids.contains(id, &key()) && ids.insert(id, &key()).is_some(), "{id}");
        }
        assert!(
            texts.iter().all(|id| ids.contains(id, &key()) && ids.insert(id, &key()).is_none())
        );
        assert_eq!(ids.image().texts, texts);
    }
}
