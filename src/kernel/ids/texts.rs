//! A set of text ids that only grows, and knows the order of their use.

use std::hash::BuildHasher;

use super::counted::Counted;
use super::numbers::Numbers;
use super::uuid::{self, Spelling};
use super::{IdKey, spelt};
use crate::Id;
use crate::tables::{HashKey, Table, make_room};

/// An id that is a prefix and a counter, such as `20240301-DESK-0000123`, costs what its counter
/// would as a number. A UUID costs about 35 bytes, and any other text its length and about 17.
#[derive(Clone, Debug, Default)]
pub(super) struct Texts {
    /// The first few that were seen. An id with a later one is kept as any other text.
    patterns: Vec<Pattern>,
    /// Every id in the order of its use, as [`Record`]s, but for those in `streak`.
    log: Vec<u8>,
    /// The latest ids, if they count up by ones.
    streak: Option<Streak>,
    /// Where in the log each id with no pattern stands, below [`HASH_BITS`] of its hash.
    others: Table<u64>,
    len: usize,
}

/// Ids that differ only in a counter of fixed width.
#[derive(Clone, Debug)]
struct Pattern {
    hash: u64,
    prefix: Box<[u8]>,
    width: usize,
    counters: Numbers,
}

#[derive(Clone, Copy, Debug)]
struct Streak {
    pattern: u8,
    first: u64,
    count: u32,
}

const MAX_PATTERNS: usize = 64;
const HASH_BITS: u32 = 28;
const OFFSET_BITS: u32 = 64 - HASH_BITS;

impl Pattern {
    #[inline]
    fn fits(&self, id: &Counted<'_>) -> bool {
        self.width == id.width && *self.prefix == *id.prefix
    }
}

/// One entry of the log. A text stands behind its length, and the others behind a 0 and a tag.
#[derive(Clone, Copy)]
enum Record<'a> {
    Text(&'a [u8]),
    Uuid([u8; 16], Spelling),
    Streak(Streak),
}

/// A UUID's tag is its place here, and a streak's comes after that by its pattern.
const SPELLINGS: [Spelling; 4] =
    [Spelling::Dashed, Spelling::DashedUpper, Spelling::Bare, Spelling::BareUpper];

impl<'a> Record<'a> {
    #[inline]
    fn of(id: &'a IdKey) -> Self {
        match id.spelling {
            Some(spelling) => Self::Uuid(id.id.unpack(), spelling),
            None => Self::Text(id.text().expect("numbers have a set of their own")),
        }
    }

    #[inline]
    fn write(self, log: &mut Vec<u8>) {
        make_room(log, 1 + crate::Text::MAX_LEN);
        match self {
            Self::Text(text) => {
                log.push(text.len() as u8);
                log.extend_from_slice(text);
            }
            Self::Uuid(bytes, spelling) => {
                log.extend([0, spelling as u8]);
                log.extend(bytes);
            }
            Self::Streak(Streak { pattern, first, count }) => {
                log.extend([0, SPELLINGS.len() as u8 + pattern]);
                log.extend(first.to_le_bytes());
                log.extend(count.to_le_bytes());
            }
        }
    }

    /// The first record of `log`, and the rest.
    fn read(log: &'a [u8]) -> Option<(Self, &'a [u8])> {
        let (&len, log) = log.split_first()?;
        if len > 0 {
            return log.split_at_checked(len.into()).map(|(text, rest)| (Self::Text(text), rest));
        }
        let (&tag, log) = log.split_first()?;
        if let Some(&spelling) = SPELLINGS.get(usize::from(tag)) {
            return log.split_first_chunk().map(|(&it, rest)| (Self::Uuid(it, spelling), rest));
        }
        let (&first, log) = log.split_first_chunk()?;
        let (&count, rest) = log.split_first_chunk()?;
        let (first, count) = (u64::from_le_bytes(first), u32::from_le_bytes(count));
        Some((Self::Streak(Streak { pattern: tag - SPELLINGS.len() as u8, first, count }), rest))
    }

    fn is_same_id(self, other: Self) -> bool {
        match (self, other) {
            (Self::Text(one), Self::Text(other)) => one == other,
            (Self::Uuid(one, spelt), Self::Uuid(other, spelling)) => {
                (one, spelt) == (other, spelling)
            }
            _ => false,
        }
    }
}

/// An entry of [`Texts::others`] is all that is needed to move it, so growing reads no text.
#[inline]
fn spread(entry: &u64) -> u64 {
    (entry >> OFFSET_BITS).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

impl Texts {
    pub fn len(&self) -> usize {
        self.len
    }

    pub fn contains(&self, id: &IdKey, key: &HashKey) -> bool {
        let in_pattern = |counted: Counted<'_>| {
            let pattern = &self.patterns[self.pattern_of(&counted, key)?];
            Some(pattern.counters.contains(counted.counter, key))
        };
        id.text()
            .and_then(Counted::of)
            .and_then(in_pattern)
            .unwrap_or_else(|| self.is_among_others(id))
    }

    /// Returns whether the id is new.
    pub fn insert(&mut self, id: &IdKey, key: &HashKey) -> bool {
        let in_pattern =
            id.text().and_then(Counted::of).and_then(|counted| self.insert_counted(&counted, key));
        let is_new = in_pattern.unwrap_or_else(|| self.insert_other(id));
        self.len += usize::from(is_new);
        is_new
    }

    #[inline]
    fn pattern_of(&self, id: &Counted<'_>, key: &HashKey) -> Option<usize> {
        let latest = self.streak.map(|streak| usize::from(streak.pattern));
        latest.filter(|&it| self.patterns[it].fits(id)).or_else(|| {
            let hash = key.hash_one(id.prefix);
            self.patterns.iter().position(|pattern| pattern.hash == hash && pattern.fits(id))
        })
    }

    /// `None` if the id has no pattern, and there is no room for another.
    #[inline]
    fn insert_counted(&mut self, id: &Counted<'_>, key: &HashKey) -> Option<bool> {
        let pattern = self.pattern_of(id, key).or_else(|| self.add_pattern(id, key))?;
        if !self.patterns[pattern].counters.insert(id.counter, key) {
            return Some(false);
        }
        match &mut self.streak {
            Some(streak)
                if usize::from(streak.pattern) == pattern
                    && streak.first + u64::from(streak.count) == id.counter
                    && streak.count < u32::MAX =>
            {
                streak.count += 1;
            }
            _ => {
                self.end_streak();
                self.streak = Some(Streak { pattern: pattern as u8, first: id.counter, count: 1 });
            }
        }
        Some(true)
    }

    fn add_pattern(&mut self, id: &Counted<'_>, key: &HashKey) -> Option<usize> {
        (self.patterns.len() < MAX_PATTERNS).then(|| {
            let (hash, prefix) = (key.hash_one(id.prefix), id.prefix.into());
            self.patterns.push(Pattern {
                hash,
                prefix,
                width: id.width,
                counters: Numbers::default(),
            });
            self.patterns.len() - 1
        })
    }

    fn end_streak(&mut self) {
        if let Some(streak) = self.streak.take() {
            Record::Streak(streak).write(&mut self.log);
        }
    }

    #[inline]
    fn is_among_others(&self, id: &IdKey) -> bool {
        let start = u64::from(id.hash) << OFFSET_BITS;
        let is_wanted = |&entry: &u64| {
            let record = || Record::read(&self.log[(entry - start) as usize..]);
            (entry ^ start) >> OFFSET_BITS == 0
                && record().is_some_and(|(record, _)| record.is_same_id(Record::of(id)))
        };
        self.others.find(spread(&start), is_wanted).is_some()
    }

    fn insert_other(&mut self, id: &IdKey) -> bool {
        if self.is_among_others(id) {
            return false;
        }
        self.end_streak();
        let offset = self.log.len() as u64;
        assert!(offset >> OFFSET_BITS == 0, "one participant's ids for a day must fit in 64 GiB");
        self.others.insert(u64::from(id.hash) << OFFSET_BITS | offset, spread);
        Record::of(id).write(&mut self.log);
        true
    }

    /// The ids, in the order of their use.
    pub fn ids(&self) -> Vec<Id> {
        let records =
            std::iter::successors(Record::read(&self.log), |(_, rest)| Record::read(rest));
        let mut ids = Vec::with_capacity(self.len);
        for record in records.map(|(record, _)| record).chain(self.streak.map(Record::Streak)) {
            match record {
                Record::Text(text) => ids.push(spelt(text)),
                Record::Uuid(bytes, spelling) => ids.push(uuid::unpack(bytes, spelling)),
                Record::Streak(streak) => self.spell_out(streak, &mut ids),
            }
        }
        ids
    }

    fn spell_out(&self, Streak { pattern, first, count }: Streak, ids: &mut Vec<Id>) {
        let Pattern { prefix, width, .. } = &self.patterns[usize::from(pattern)];
        let mut text = prefix.to_vec();
        text.resize(prefix.len() + width, b'0');
        for mut counter in first..first + u64::from(count) {
            for digit in text[prefix.len()..].iter_mut().rev() {
                *digit = b'0' + (counter % 10) as u8;
                counter /= 10;
            }
            ids.push(spelt(&text));
        }
    }
}
