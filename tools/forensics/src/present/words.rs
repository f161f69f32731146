//! Names, lists and spans in words, above all for someone who asked about what a journal lacks.

use jiff::tz::TimeZone;
use tapebook::{BookView, Command, Date, Id, Participant, Seq, State, Text};
use tapebook_text::{EventTable, Record, Spelling, Word, nearest, time_zone};

use crate::Extent;

/// The instrument `symbol`, or a message that suggests another.
pub fn listed<'a>(state: &'a State, symbol: &str) -> Result<BookView<'a>, String> {
    symbol.parse().ok().and_then(|symbol| state.book(&symbol)).ok_or_else(|| {
        let hint = suggestion(symbol, symbols(state), "it has");
        format!("the journal has no symbol {}; {hint}", Word(symbol))
    })
}

/// The only instrument, or a message that opens with `choose`, the way to name one.
pub fn only_listed<'a>(state: &'a State, choose: &str) -> Result<BookView<'a>, String> {
    match state.books().len() {
        0 | 1 => state.books().next().ok_or_else(|| "the journal lists no instrument".to_owned()),
        _ => Err(format!("{choose}; the journal has {}", some_of(symbols(state)))),
    }
}

fn symbols(state: &State) -> impl ExactSizeIterator<Item = &str> {
    state.books().map(|book| book.symbol().as_str())
}

/// The one of `names` that `typed` may mean, or else `lead` and a few of them.
pub fn suggestion<'a>(typed: &str, names: impl Iterator<Item = &'a str>, lead: &str) -> String {
    let names = Vec::from_iter(names);
    match nearest(typed, names.iter().copied()) {
        Some(nearest) => format!("did you mean {}?", Word(nearest)),
        None => format!("{lead} {}", some_of(names.into_iter())),
    }
}

/// A journal's commands and times.
pub fn span(extent: &Extent) -> String {
    let table = EventTable::new(zone(&extent.timezone));
    match (extent.last_seq, table.local(extent.from), table.local(extent.to)) {
        (Seq(0), ..) => "no commands".to_owned(),
        (last, from, to) => format!("commands 1 to {last}, from {from} to {to}"),
    }
}

/// The zone of this name. A journal may name one that this release lacks, and is then read in UTC.
pub fn zone(name: &Text) -> TimeZone {
    time_zone(name.as_str()).unwrap_or(TimeZone::UTC)
}

/// The first few of `names`, and a count of the rest.
pub fn some_of<'a>(names: impl ExactSizeIterator<Item = &'a str>) -> String {
    const SHOWN: usize = 8;
    let more = names.len().saturating_sub(SHOWN);
    let shown = Vec::from_iter(names.take(SHOWN).map(|name| Word(name).to_string())).join(", ");
    match more {
        0 if shown.is_empty() => "none".to_owned(),
        0 => shown,
        _ => format!("{shown} and {more} more"),
    }
}

/// The newest few of `dates`, and a count of the rest.
pub fn latest_of(dates: &[Date]) -> String {
    let dates = Vec::from_iter(dates.iter().rev().map(Date::to_string));
    some_of(dates.iter().map(String::as_str))
}

/// An order as `participant/id`, each quoted if it needs that.
pub fn order_name(participant: &Participant, id: &Id) -> String {
    format!("{}/{}", Word(participant.as_str()), Word(&id.to_string()))
}

/// A command as `run` reads it.
pub fn command_words(command: &Command) -> String {
    let mut line = Vec::new();
    Record::new().command(command).write(Spelling::Words, &mut line);
    String::from_utf8_lossy(&line).trim_end().to_owned()
}
