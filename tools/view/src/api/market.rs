//! One instrument: its book at a command, and its series over a range of them.

use serde::Deserialize;
use tapebook::{BookView, Seq};
use tapebook_forensics::internal::{Depth, add_status, add_unshown, command_words};
use tapebook_text::Record;

use super::json;
use crate::problem::{Outcome, Problem};
use crate::series::{self, Axis, Subject};
use crate::source::{Reading, Source};

/// The prices on each side that come with their queues.
const LADDER: usize = 25;
/// The prices on each side in the cumulative depth.
const DEPTH: usize = 100;
/// The most orders off the displayed book that are listed.
const UNSHOWN: usize = 100;

#[derive(Deserialize)]
pub(super) struct Book {
    symbol: String,
    seq: Option<u64>,
}

pub(super) fn book(_: &Source, reading: &Reading, query: Book) -> Outcome<Vec<u8>> {
    let (symbol, seq) = (reading.symbol(&query.symbol)?, reading.seq(query.seq)?);
    reading.caches.replays.inspect(&reading.journal, seq, |state, command| {
        let (book, time) = (state.book(&symbol), state.time());
        let mut record = Record::new();
        record.text("symbol", &symbol).number("seq", seq.0).time("time", time);
        record.text("nanos", time.nanos()).text("local", reading.table.local(time));
        record.maybe("command", command.map(command_words), Record::text);
        book.inspect(|&book| add_status(&mut record, book));
        Depth { book, levels: LADDER, orders: true }.add_to(&mut record);
        let mut depth = Record::new();
        Depth { book, levels: DEPTH, orders: false }.add_to(&mut depth);
        let unshown = || book.into_iter().flat_map(BookView::unshown);
        record.object("depth", &depth).list("unshown", unshown().take(UNSHOWN), add_unshown);
        json(record.number("unshown_count", unshown().count()))
    })
}

#[derive(Deserialize)]
pub(super) struct Series {
    symbol: String,
    #[serde(default)]
    axis: Axis,
    from: Option<u64>,
    to: Option<u64>,
}

pub(super) fn series(_: &Source, reading: &Reading, query: Series) -> Outcome<Vec<u8>> {
    let symbol = reading.symbol(&query.symbol)?;
    let (from, to) = (reading.seq(query.from.or(Some(0)))?, reading.seq(query.to)?);
    if from > to {
        return Err(Problem::Malformed(format!("the range from {from} to {to} runs backwards")));
    }
    let subject = Subject { symbol, axis: query.axis, after: Seq(from.0.saturating_sub(1)) };
    series::json(reading, subject, to)
}
