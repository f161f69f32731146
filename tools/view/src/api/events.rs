//! The event list.

use serde::Deserialize;
use tapebook::Event;
use tapebook_text::{EventTable, Record};

use super::{json, parse};
use crate::problem::Outcome;
use crate::search::{Filter, Search};
use crate::source::{Reading, Source};

/// The most events on a page.
const PAGE: usize = 200;

#[derive(Deserialize)]
pub(super) struct Events {
    symbol: Option<String>,
    #[serde(default)]
    q: String,
    #[serde(default)]
    trades: bool,
    /// A sequence number, or an earlier page's `next`.
    cursor: Option<String>,
    #[serde(default)]
    backward: bool,
    limit: Option<usize>,
}

pub(super) fn page(_: &Source, reading: &Reading, query: Events) -> Outcome<Vec<u8>> {
    let filter = Filter {
        symbol: query.symbol.map(|name| reading.symbol(&name)).transpose()?,
        only_trades: query.trades,
        words: query.q.split_whitespace().map(str::to_lowercase).collect(),
    };
    let search = Search { reading, filter, limit: query.limit.unwrap_or(PAGE).clamp(1, PAGE) };
    let cursor = parse("cursor", query.cursor.as_deref().unwrap_or("1"))?;
    let page = if query.backward { search.backward(cursor)? } else { search.forward(cursor)? };
    let mut record = Record::new();
    record.list("events", &page.events, |record, event| add_row(record, &reading.table, event));
    Ok(json(record.text("next", page.next).flag("is_last", page.is_last)))
}

/// An event's fields, and the words that a table has for it.
pub(super) fn add_row(record: &mut Record, table: &EventTable, event: &Event) {
    record.event(event).text("local", table.local(event.time));
    record.text("details", table.describe(&event.kind));
}
