//! What the index stores. The tape is cut into blocks, and each has one entry in every column, so
//! a lost entry always shows.

use serde::{Deserialize, Serialize};
use tapebook::{Date, Id, Participant};

/// Participants share this many columns, by a hash of their names.
const ID_COLUMNS: u8 = 16;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Column(pub u8);

impl Column {
    /// Holds a [`Block`].
    pub const BLOCKS: Self = Self(ID_COLUMNS);
    /// Holds [`Trades`].
    pub const TRADES: Self = Self(ID_COLUMNS + 1);

    /// Each holds a list of [`Ids`].
    pub fn for_ids() -> impl Iterator<Item = Self> {
        (0..ID_COLUMNS).map(Self)
    }

    pub fn of(participant: &Participant) -> Self {
        Self(hash(participant.as_str().as_bytes()) as u8 % ID_COLUMNS)
    }
}

pub(super) fn hash(bytes: &[u8]) -> u128 {
    twox_hash::XxHash3_128::oneshot(bytes)
}

/// A run of commands on one date.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Block {
    pub first: u64,
    pub last: u64,
    pub(super) date: (i16, i8, i8),
    /// The venue's time at its end, and the highest numbers given out by then.
    pub time: u64,
    pub last_order: u64,
    pub(super) last_trade: u64,
    /// Each trade busted in it, with the sequence number and time.
    pub(super) busts: Vec<(u64, u64, u64)>,
    /// The number of the last block before it that has any.
    pub(super) earlier_busts: Option<u32>,
}

pub(super) fn stored_date(date: Date) -> (i16, i8, i8) {
    (date.year(), date.month(), date.day())
}

impl Block {
    pub fn is_on_or_after(&self, date: Date) -> bool {
        self.date >= stored_date(date)
    }
}

/// For each command that traded: how far it is from the one before, or from the block's first,
/// and how many trades it made.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Trades(pub Vec<(u64, u64)>);

/// The ids of one participant that a block mentions.
#[derive(Serialize, Deserialize)]
pub(super) struct Ids {
    pub participant: String,
    /// Runs of consecutive keys: the gap since the last run's end, and how many more follow.
    runs: Vec<(u64, u64)>,
}

impl Ids {
    /// A number stands for itself, so that rising ids take no room. A text has a short hash, and a
    /// collision costs only the replay of one more block.
    pub fn key(id: &Id) -> u64 {
        match id.as_text() {
            Some(text) => (hash(text.as_bytes()) as u32).into(),
            None => id.as_number().unwrap_or_default(),
        }
    }

    pub fn new(participant: &Participant, mut keys: Vec<u64>) -> Self {
        keys.sort_unstable();
        keys.dedup();
        let mut end = 0;
        let runs = keys.chunk_by(|a, b| a + 1 == *b).map(|run| {
            let gap = run[0] - std::mem::replace(&mut end, run[run.len() - 1]);
            (gap, run.len() as u64 - 1)
        });
        Self { participant: participant.as_str().to_owned(), runs: runs.collect() }
    }

    pub fn may_hold(&self, id: &Id) -> bool {
        let (key, mut end) = (Self::key(id), 0);
        self.runs.iter().any(|&(gap, more)| {
            let start = end + gap;
            end = start + more;
            (start..=end).contains(&key)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn runs_hold_their_keys_and_no_others() {
        let keys = vec![7, 0, 5, 6, 6, 9, u64::MAX, u64::MAX - 1];
        let ids = Ids::new(&Participant::FEED, keys.clone());
        assert_eq!(ids.runs.len(), 4);
        for key in (0..12).chain(u64::MAX - 3..=u64::MAX) {
            assert_eq!(ids.may_hold(&key.into()), keys.contains(&key), "{key}");
        }
    }
}
