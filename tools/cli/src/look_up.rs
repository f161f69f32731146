//! The moment and the instrument that a command line names.

use jiff::tz::TimeZone;
use tapebook::{BookView, Seq, State, Symbol, Text, Timestamp};
use tapebook_forensics::Extent;
use tapebook_journal::{Journal, Moment, Past};
use tapebook_text::{EventTable, Word, nearest, parse_time, time_zone};

use crate::console::{tell, tell_notices, zone};
use crate::failure::{Failure, Outcome};

/// The venue as it was at `--at`, or at the end, and the time then.
pub fn past(journal: &Journal, at: Option<&str>) -> Outcome<(Past, Timestamp)> {
    let moment = at.map_or(Ok(Moment::End), |at| moment(journal, "--at", at))?;
    let past = journal.state_at(moment)?;
    tell_notices(&past.notices);
    let Moment::Time(time) = moment else {
        let time = past.state.time();
        return Ok((past, time));
    };
    let is_after = past.seq == journal.last_seq() && time > past.state.time();
    let is_before = past.seq < journal.last_seq() && past.state.time() == Timestamp::EPOCH;
    if is_before || is_after {
        let (side, holds) =
            (if is_after { "after" } else { "before" }, span(&Extent::of(journal)?));
        tell("notice", format_args!("that time is {side} the journal, which holds {holds}"));
    }
    Ok((past, time))
}

/// A journal's commands and times, in words.
pub fn span(extent: &Extent) -> String {
    let table = table_in(&extent.timezone);
    match (extent.last_seq, table.local(extent.from), table.local(extent.to)) {
        (Seq(0), ..) => "no commands".to_owned(),
        (last, from, to) => format!("commands 1 to {last}, from {from} to {to}"),
    }
}

/// A table that shows times in the zone of this name.
pub fn table_in(timezone: &Text) -> EventTable {
    EventTable::new(time_zone(timezone.as_str()).unwrap_or(TimeZone::UTC))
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

/// Checks that `symbol` is listed in `past`, or comes to be later.
pub fn ever_listed(journal: &Journal, past: &Past, symbol: &Symbol) -> Outcome {
    if past.state.book(symbol).is_none() {
        listed(&journal.state_at(Moment::End)?.state, symbol)?;
    }
    Ok(())
}

/// A command's number, or a time that is in the venue's zone by default. `flag` is for the message.
pub fn moment(journal: &Journal, flag: &str, at: &str) -> Outcome<Moment> {
    if let Ok(seq) = at.parse() {
        return Ok(Moment::Seq(Seq(seq)));
    }
    if let Ok(time) = at.parse() {
        return Ok(Moment::Time(time));
    }
    let end = journal.state_at(Moment::End)?.state;
    let time = parse_time(at, &zone(&end), Some(end.time()));
    time.map(Moment::Time).map_err(|error| Failure::Input(format!("{flag} {at:?}: {error}")))
}

/// The instrument `symbol`, or a failure that suggests another.
pub fn listed<'a>(state: &'a State, symbol: &Symbol) -> Outcome<BookView<'a>> {
    state.book(symbol).ok_or_else(|| {
        let symbols = || state.books().map(|book| book.symbol().as_str());
        let hint = match nearest(symbol.as_str(), symbols()) {
            Some(nearest) => format!("; did you mean {}?", Word(nearest)),
            None => format!("; it has {}", some_of(symbols())),
        };
        Failure::Input(format!("the journal has no symbol {}{hint}", Word(symbol.as_str())))
    })
}
