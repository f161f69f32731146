//! Paging through events in either direction, with a bound on the work for each page.

use std::collections::VecDeque;
use std::fmt;
use std::str::FromStr;

use tapebook::{Event, EventKind, Seq, Symbol};
use tapebook_text::{EventTable, Record};

use crate::problem::Outcome;
use crate::replays::{snapshot_up_to, step};
use crate::source::Reading;

/// The most commands whose events one request looks at.
const STRIDE: u64 = 100_000;

/// The place just before an event. One command may have more events than fit on a page.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Cursor {
    seq: u64,
    index: usize,
}

impl Cursor {
    pub fn before(seq: u64) -> Self {
        Self { seq: seq.max(1), index: 0 }
    }
}

impl FromStr for Cursor {
    type Err = std::num::ParseIntError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (seq, index) = text.split_once('.').unwrap_or((text, "0"));
        Ok(Self { index: index.parse()?, ..Self::before(seq.parse()?) })
    }
}

impl fmt::Display for Cursor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}", self.seq, self.index)
    }
}

pub(crate) struct Filter {
    /// Events about no instrument, such as a rejected cancel, are kept too.
    pub symbol: Option<Symbol>,
    pub only_trades: bool,
    /// Each must be in the event's row, or be one of its fields as `field=value`. In lower case.
    pub words: Vec<String>,
}

impl Filter {
    fn keeps(&self, event: &Event, table: &EventTable, record: &mut Record) -> bool {
        let symbol = event.kind.symbol();
        if self.symbol.as_ref().zip(symbol).is_some_and(|(wanted, it)| wanted != it)
            || (self.only_trades && !matches!(event.kind, EventKind::Trade(_)))
        {
            return false;
        }
        if self.words.is_empty() {
            return true;
        }
        record.clear().event(event);
        let mut row = None;
        self.words.iter().all(|word| {
            let field = word.split_once('=').and_then(|(it, value)| Some((record.get(it)?, value)));
            if let Some((found, wanted)) = field {
                return found.to_lowercase() == wanted;
            }
            let row = row.get_or_insert_with(|| {
                let [kind, symbol] = ["type", "symbol"].map(|it| record.get(it).unwrap_or(""));
                format!("{kind} {symbol} {}", table.describe(&event.kind)).to_lowercase()
            });
            row.contains(word.as_str())
        })
    }
}

pub(crate) struct Page {
    /// Oldest first.
    pub events: VecDeque<Event>,
    /// Where to go on from. A page may be short, or empty, and still not be the last.
    pub next: Cursor,
    /// Whether the journal ends there.
    pub is_last: bool,
}

pub(crate) struct Search<'a> {
    pub reading: &'a Reading,
    pub filter: Filter,
    /// At least 1.
    pub limit: usize,
}

impl Search<'_> {
    pub fn forward(&self, from: Cursor) -> Outcome<Page> {
        let end = self.end();
        let from = from.min(end);
        let mut next = end.min(Cursor::before(from.seq + STRIDE));
        let mut events = VecDeque::new();
        self.scan(from, next, |at, event| {
            events.push_back(event.clone());
            let has_room = events.len() < self.limit;
            if !has_room {
                next = Cursor { index: at.index + 1, ..at };
            }
            has_room
        })?;
        Ok(Page { events, next, is_last: next == end })
    }

    /// A replay only runs forward, so this keeps the last matches since the snapshot before.
    pub fn backward(&self, to: Cursor) -> Outcome<Page> {
        let to = to.min(self.end());
        let snapshot = snapshot_up_to(&self.reading.journal, Seq(to.seq.saturating_sub(2)));
        let from = Cursor::before(to.seq.saturating_sub(STRIDE).max(snapshot.0 + 1));
        let mut found = VecDeque::new();
        self.scan(from, to, |at, event| {
            if found.len() == self.limit {
                found.pop_front();
            }
            found.push_back((at, event.clone()));
            true
        })?;
        let next = found.front().filter(|_| found.len() == self.limit).map_or(from, |it| it.0);
        let events = found.into_iter().map(|(_, event)| event).collect();
        Ok(Page { events, next, is_last: next == Cursor::before(1) })
    }

    fn end(&self) -> Cursor {
        Cursor::before(self.reading.extent.last_seq.0 + 1)
    }

    /// Gives `take` each match from `from` and before `to`, for as long as it returns `true`.
    fn scan(
        &self,
        from: Cursor,
        to: Cursor,
        mut take: impl FnMut(Cursor, &Event) -> bool,
    ) -> Outcome<()> {
        if from >= to {
            return Ok(());
        }
        let Reading { journal, table, caches, .. } = self.reading;
        let mut replay = caches.replays.after(journal, Seq(from.seq - 1))?;
        let mut record = Record::new();
        for seq in (from.seq..).take_while(|&seq| Cursor::before(seq) < to) {
            let wants_more = step(&mut replay, |_, events| {
                events.iter().enumerate().all(|(index, event)| {
                    let at = Cursor { seq, index };
                    let is_match =
                        (from..to).contains(&at) && self.filter.keeps(event, table, &mut record);
                    !is_match || take(at, event)
                })
            })?;
            if !wants_more {
                break;
            }
        }
        caches.replays.park(replay);
        Ok(())
    }
}
