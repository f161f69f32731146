//! How much of a file a journal has, as a note that is durable together with those commands.
//!
//! A file is known by its records and not by its bytes or its name. So it needs no extra pass, it
//! is the same file when compressed, and a whole download continues from one that was cut off.

use serde::{Deserialize, Serialize};
use tapebook::{Fact, Price, Text};
use tapebook_journal::Venue;

use super::merge::Stream;
use crate::record::{Record, Step, Terms};
use crate::{Counts, ImportError};

/// A count of records, and a checksum of them. Journals hold it, so the sum must not change.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Mark {
    records: u64,
    sum: u64,
}

impl Mark {
    #[inline]
    pub fn add(&mut self, record: &Record) {
        let name = &record.symbol.0;
        let long = || [name.as_bytes().iter().fold(0, |sum, &byte| mix(sum, byte.into())), 0];
        let [low, high] = name.packed().unwrap_or_else(long);
        let [kind, id, price, qty] = words(&record.step);
        let what = mix(id ^ kind << 56, price) ^ mix(low, high ^ qty).rotate_left(32);
        self.sum = mix(self.sum ^ record.time.nanos(), what);
        self.records += 1;
    }
}

/// One-to-one in either argument, so a change to one alone always shows.
#[inline]
fn mix(one: u64, other: u64) -> u64 {
    (one.wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29) ^ other)
        .wrapping_mul(0xbf58_476d_1ce4_e5b9)
}

#[inline]
fn words(step: &Step) -> [u64; 4] {
    let bits = |price: Price| price.nanos().cast_unsigned();
    let terms = |kind, it: &Terms| [kind + it.side as u64, it.id, bits(it.price), it.qty.0];
    match *step {
        Step::Add(ref order) => terms(0, order),
        Step::Fill { ref order, .. } => terms(2, order),
        Step::Modify { ref order, .. } => terms(4, order),
        Step::Cancel { id, qty } => [6, id, 0, qty.map_or(0, |qty| qty.0)],
        Step::Execute { id, qty, price } => [7, id, price.map_or(0, bits), qty.0],
        Step::Replace { old, id, price, qty } => [8, mix(old, id), bits(price), qty.0],
        Step::List => [9, 0, 0, 0],
        Step::Restart => [10, 0, 0, 0],
        Step::Fact(
            _,
            Fact::Print { price, qty, .. }
            | Fact::Cross { price, qty, .. }
            | Fact::Level { price, qty, .. },
        ) => [11, 0, bits(price), qty.0],
        Step::Fact(_, ref fact) => fact.order().map_or([12, 0, 0, 0], |it| {
            [13 + it.side as u64, it.id.as_number().unwrap_or(0), bits(it.price), it.qty.0]
        }),
    }
}

/// One file's place in the journal. It is stored as JSON.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(super) struct Bookmark {
    /// The sum of the file's first record.
    first: u64,
    name: String,
    pub mark: Mark,
    /// What the book has found wrong with those records.
    pub inconsistent: Counts,
    /// Whether it has changed since it was last noted.
    #[serde(skip)]
    pub has_moved: bool,
}

impl Bookmark {
    fn key(&self) -> Text {
        format!("import/{:016x}", self.first).parse().expect("a name")
    }

    /// Adds it to the venue's group, if it has moved.
    pub fn note(&mut self, venue: &mut Venue) -> Result<(), ImportError> {
        if std::mem::take(&mut self.has_moved) {
            venue.note(&self.key(), &serde_json::to_vec(self).expect("plain fields"))?;
        }
        Ok(())
    }
}

type Tick<'a> = dyn FnMut() -> Result<(), ImportError> + 'a;

/// Each stream's bookmark. The streams are left at the first record that `venue` does not have.
pub(super) fn find(
    streams: &mut [Stream],
    venue: Option<&Venue>,
    notices: &mut Vec<String>,
    tick: &mut Tick<'_>,
) -> Result<Vec<Bookmark>, ImportError> {
    let mut bookmarks = Vec::<Bookmark>::new();
    for stream in streams {
        let Some(first) = next_sum(stream, tick)? else {
            bookmarks.push(Bookmark::default());
            continue;
        };
        if let Some(twin) = bookmarks.iter().find(|other| other.first == first) {
            let problem = format!("it begins just as {} does; give only one of them", twin.name);
            return Err(ImportError::file(&stream.path, problem));
        }
        let name = stream.path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let fresh = Bookmark { first, name, ..Bookmark::default() };
        let note = venue.and_then(|venue| venue.last_note(&fresh.key()));
        let Some(earlier) = note.and_then(|note| serde_json::from_slice::<Bookmark>(note).ok())
        else {
            bookmarks.push(fresh);
            continue;
        };
        while stream.mark.records < earlier.mark.records && stream.read()? {
            stream.pass_over(earlier.mark.records - stream.mark.records);
            tick()?;
        }
        if stream.mark != earlier.mark {
            let problem = format!(
                "it begins as {} did, but is not what the journal has of that; give the same file \
                 and options as before, or import it into a new journal",
                earlier.name
            );
            return Err(ImportError::file(&stream.path, problem));
        }
        notices.push(match next_sum(stream, tick)? {
            Some(_) => format!("continuing {} after what was already appended", fresh.name),
            None => format!("all of {} was already imported", fresh.name),
        });
        bookmarks.push(earlier);
    }
    Ok(bookmarks)
}

/// Reads on to the next record, and gives its own sum.
fn next_sum(stream: &mut Stream, tick: &mut Tick<'_>) -> Result<Option<u64>, ImportError> {
    while stream.read()? {
        if let Some(record) = stream.peek() {
            let mut mark = Mark::default();
            mark.add(record);
            return Ok(Some(mark.sum));
        }
        tick()?;
    }
    Ok(None)
}
