//! A book's best prices over time.

use std::collections::HashMap;

use tapebook::{
    Action, Command, Event, Fact, Feed, Level, Origin, Seq, Side, Source, State, Symbol, Timestamp,
};
use tapebook_import::lobster::write_book_row;
use tapebook_text::{Record, Spelling};

use super::Exporter;
use crate::book::Depth;
use crate::failure::{Failure, Outcome};

/// One row after each command that changes an instrument's best levels.
pub(super) struct Changes {
    only: Option<Symbol>,
    levels: usize,
    is_csv: bool,
    /// The instruments that the last command may have changed, and when it last did.
    touched: Vec<(Symbol, Timestamp)>,
    shown: HashMap<Symbol, [Vec<Level>; 2]>,
    record: Record,
}

impl Changes {
    pub fn new(only: Option<Symbol>, levels: usize, is_csv: bool, out: &mut Vec<u8>) -> Self {
        if is_csv {
            let columns = |n| format!(",bid_price_{n},bid_qty_{n},ask_price_{n},ask_qty_{n}");
            let columns: String = (1..=levels).map(columns).collect();
            out.extend(format!("seq,time,symbol{columns}\n").bytes());
        }
        let (touched, shown, record) = Default::default();
        Self { only, levels, is_csv, touched, shown, record }
    }
}

impl Exporter for Changes {
    fn look(&mut self, _: Seq, command: &Command, events: &[Event], _: &mut Vec<u8>) -> bool {
        let named = events.iter().filter_map(|event| Some((event.kind.symbol()?, event.time)));
        let named = named.chain(command.action.symbol().map(|symbol| (symbol, command.time)));
        let wanted = named.filter(|(symbol, _)| self.only.as_ref().is_none_or(|it| it == *symbol));
        self.touched.extend(wanted.map(|(symbol, time)| (symbol.clone(), time)));
        // Each instrument once, at its latest time, and then in the order of time.
        self.touched.sort_by(|a, b| a.0.cmp(&b.0).then(b.1.cmp(&a.1)));
        self.touched.dedup_by(|a, b| a.0 == b.0);
        self.touched.sort_by_key(|&(_, time)| time);
        !self.touched.is_empty()
    }

    fn look_at_books(&mut self, state: &State, out: &mut Vec<u8>) {
        for (symbol, time) in self.touched.drain(..) {
            let Some(book) = state.book(&symbol) else { continue };
            let now = [Side::Buy, Side::Sell]
                .map(|side| Vec::from_iter(book.levels(side).take(self.levels)));
            let record = self.record.clear().number("seq", state.seq().0).time("time", time);
            record.text("symbol", &symbol);
            let shown = self.shown.entry(symbol).or_default();
            if *shown == now {
                continue;
            }
            *shown = now;
            if self.is_csv {
                record.write(Spelling::Csv(&["seq", "time", "symbol"]), out);
                out.pop();
                for level in
                    (0..self.levels).flat_map(|n| shown.iter().map(move |side| side.get(n)))
                {
                    match level {
                        Some(level) => {
                            out.extend(format!(",{},{}", level.price, level.qty).bytes())
                        }
                        None => out.extend(b",,"),
                    }
                }
                out.push(b'\n');
            } else {
                Depth { book: Some(book), levels: self.levels, orders: false }.add_to(record);
                record.write(Spelling::Json, out);
            }
        }
    }
}

/// One row for each imported message: the book after it, and after what its book row supplied.
pub(super) struct LobsterRows {
    symbol: Symbol,
    levels: usize,
    /// The last message's row, held back while levels from the book file may follow.
    row: Vec<u8>,
}

impl LobsterRows {
    pub fn new(end: &State, only: Option<Symbol>, levels: usize) -> Outcome<Self> {
        let fed = end.books().filter(|book| book.settings().source != Source::Matching);
        let mut fed =
            fed.map(|book| book.symbol()).filter(|it| only.as_ref().is_none_or(|only| only == *it));
        match (fed.next(), fed.next()) {
            (Some(symbol), None) => Ok(Self { symbol: symbol.clone(), levels, row: Vec::new() }),
            (Some(one), Some(other)) => Err(Failure::Input(format!(
                "a LOBSTER file is of one instrument; pass --symbol, such as {one} or {other}"
            ))),
            (None, _) => Err(Failure::input(
                "--format lobster gives a row for each imported message, and there are none; \
                 use csv or jsonl",
            )),
        }
    }
}

impl Exporter for LobsterRows {
    fn look(&mut self, _: Seq, command: &Command, _: &[Event], out: &mut Vec<u8>) -> bool {
        match &command.action {
            Action::Feed(feed) if feed.symbol == self.symbol => match feed {
                Feed { origin: Origin::BookFile, fact: Fact::Level { .. }, .. } => {
                    !self.row.is_empty()
                }
                _ => {
                    out.append(&mut self.row);
                    feed.origin == Origin::Message
                }
            },
            _ => false,
        }
    }

    fn look_at_books(&mut self, state: &State, _: &mut Vec<u8>) {
        self.row.clear();
        write_book_row(&mut self.row, state.book(&self.symbol), self.levels);
    }

    fn finish(&mut self, out: &mut Vec<u8>) {
        out.append(&mut self.row);
    }
}
