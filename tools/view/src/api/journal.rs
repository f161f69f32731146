//! What the journal holds: its span, its symbols, and the command at a time.

use serde::Deserialize;
use tapebook::{BookView, Side};
use tapebook_forensics::Extent;
use tapebook_forensics::internal::{span, zone};
use tapebook_journal::Moment;
use tapebook_text::{Record, parse_time};

use super::json;
use crate::problem::{Outcome, Problem};
use crate::source::{Reading, Source};

/// The most symbols that are suggested at once.
const SUGGESTIONS: usize = 50;

#[derive(Deserialize)]
pub(super) struct Nothing {}

pub(super) fn summary(source: &Source, reading: &Reading, _: Nothing) -> Outcome<Vec<u8>> {
    let Reading { journal, extent, end, .. } = reading;
    let mut record = Record::new();
    record.text("name", source.name()).text("holds", span(extent));
    record.number("last_seq", extent.last_seq.0).number("last_trade", extent.last_trade.0);
    record.text("head_hash", journal.head_hash()).text("timezone", &extent.timezone);
    record.number("symbols", end.books().len());
    let liveliest = end.books().min_by_key(|&book| std::cmp::Reverse(liveliness(book)));
    record.maybe("symbol", liveliest.map(BookView::symbol), Record::text);
    record.texts("notices", &Vec::from_iter(journal.notices().iter().map(ToString::to_string)));
    Ok(json(&record))
}

/// A guess, from the last state alone, at which book is worth opening on.
fn liveliness(book: BookView<'_>) -> (bool, usize) {
    (book.last_price().is_some(), book.levels(Side::Buy).take(8).count())
}

#[derive(Deserialize)]
pub(super) struct Symbols {
    #[serde(default)]
    q: String,
}

/// The symbols that contain `q`, those that start with it first.
pub(super) fn symbols(_: &Source, reading: &Reading, query: Symbols) -> Outcome<Vec<u8>> {
    let part = query.q.to_lowercase();
    let names = reading.end.books().map(|book| book.symbol().as_str());
    let mut found =
        Vec::from_iter(names.filter_map(|it| Some((it.to_lowercase().find(&part)?, it))));
    found.sort_unstable();
    let first = Vec::from_iter(found.iter().take(SUGGESTIONS).map(|it| it.1.to_owned()));
    Ok(json(Record::new().texts("symbols", &first)))
}

#[derive(Deserialize)]
pub(super) struct Locate {
    /// A sequence number or a time.
    at: String,
    /// The command on whose date a bare time of day falls.
    near: Option<u64>,
}

pub(super) fn locate(_: &Source, reading: &Reading, query: Locate) -> Outcome<Vec<u8>> {
    let seq = match query.at.parse() {
        Ok(seq) => reading.seq(Some(seq))?,
        Err(_) => seq_at_time(reading, &query)?,
    };
    Ok(json(Record::new().number("seq", seq.0)))
}

fn seq_at_time(reading: &Reading, Locate { at, near }: &Locate) -> Outcome<tapebook::Seq> {
    let Reading { journal, extent, table, caches, .. } = reading;
    let Extent { from, to, timezone, .. } = extent;
    let near = caches.replays.inspect(journal, reading.seq(*near)?, |state, _| state.time())?;
    let time = parse_time(at, &zone(timezone), Some(near.max(*from)))
        .map_err(|error| Problem::Malformed(format!("{at:?}: {error}")))?;
    if (*from..=*to).contains(&time) {
        return Ok(journal.state_at(Moment::Time(time))?.seq);
    }
    let side = if time < *from { "before" } else { "after" };
    let (time, holds) = (table.local(time), span(extent));
    Err(Problem::Unknown(format!("{time} is {side} the journal, which holds {holds}")))
}
