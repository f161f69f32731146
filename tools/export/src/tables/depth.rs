//! A book's best prices over time.

use std::io;
use std::sync::{Mutex, PoisonError};

use foldhash::HashMap;
use tapebook::{Level, Side, State, Symbol, Timestamp};
use tapebook_text::Record;

use super::{RowMaker, Rows, Step};
use crate::Filter;

const LEADING: [&str; 3] = ["seq", "time", "symbol"];

/// A record's names live for ever, so those of each level are made once.
pub(super) fn columns(levels: u16) -> Vec<&'static str> {
    static MADE: Mutex<Vec<&str>> = Mutex::new(Vec::new());
    let mut made = MADE.lock().unwrap_or_else(PoisonError::into_inner);
    for level in made.len() / 4 + 1..=levels.into() {
        let names = ["bid_price", "bid_qty", "ask_price", "ask_qty"];
        made.extend(names.map(|name| &*format!("{name}_{level}").leak()));
    }
    [&LEADING, &made[..4 * usize::from(levels)]].concat()
}

/// One row after each command that changes an instrument's best levels.
pub(super) struct Depth<'a> {
    filter: &'a Filter,
    levels: usize,
    /// `None` if each side is a list.
    columns: Option<Vec<&'static str>>,
    /// The instruments that the last command may have changed, and when it last did.
    touched: Vec<(Symbol, Timestamp)>,
    shown: HashMap<Symbol, [Vec<Level>; 2]>,
    record: Record,
}

impl<'a> Depth<'a> {
    pub fn new(filter: &'a Filter, levels: u16, may_nest: bool) -> Self {
        let (touched, shown, record) = Default::default();
        let columns = (!may_nest).then(|| columns(levels));
        Self { filter, levels: levels.into(), columns, touched, shown, record }
    }
}

impl RowMaker for Depth<'_> {
    fn look(&mut self, &Step { seq, command, events }: &Step<'_>, _: Rows<'_>) -> io::Result<bool> {
        let named = events.iter().filter_map(|event| Some((event.kind.symbol()?, event.time)));
        let named = named.chain(command.action.symbol().map(|symbol| (symbol, command.time)));
        let wanted = named.filter(|&(symbol, _)| self.filter.has_symbol([symbol]));
        self.touched.extend(wanted.map(|(symbol, time)| (symbol.clone(), time)));
        // Each instrument once, at its latest time, and then in the order of time.
        self.touched.sort_by(|a, b| a.0.cmp(&b.0).then(b.1.cmp(&a.1)));
        self.touched.dedup_by(|a, b| a.0 == b.0);
        self.touched.retain(|&(_, time)| self.filter.spans(seq, time));
        self.touched.sort_by_key(|&(_, time)| time);
        Ok(!self.touched.is_empty())
    }

    fn look_at_books(&mut self, state: &State, rows: Rows<'_>) -> io::Result<()> {
        for (symbol, time) in self.touched.drain(..) {
            let Some(book) = state.book(&symbol) else { continue };
            let now = [Side::Buy, Side::Sell]
                .map(|side| Vec::from_iter(book.levels(side).take(self.levels)));
            // In a stretch that starts late, an empty book may be news too.
            let before = self.shown.get(&symbol);
            if before.map_or(self.filter.from.is_none() && now == [[], []], |it| *it == now) {
                continue;
            }
            let record = self.record.clear().number("seq", state.seq().0).time("time", time);
            record.text("symbol", &symbol);
            match &self.columns {
                Some(columns) => add_columns(record, &columns[LEADING.len()..], &now),
                None => add_lists(record, &now),
            }
            rows(record)?;
            self.shown.insert(symbol, now);
        }
        Ok(())
    }
}

fn add_columns(record: &mut Record, names: &[&'static str], sides: &[Vec<Level>; 2]) {
    for (n, names) in names.chunks_exact(2).enumerate() {
        if let Some(level) = sides[n % 2].get(n / 2) {
            record.price(names[0], level.price).number(names[1], level.qty.0);
        }
    }
}

fn add_lists(record: &mut Record, [bids, asks]: &[Vec<Level>; 2]) {
    for (field, levels) in [("bids", bids), ("asks", asks)] {
        record.list(field, levels, |record, level| {
            record.price("price", level.price).number("qty", level.qty.0);
            record.number("orders", level.orders);
        });
    }
}
