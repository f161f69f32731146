//! The public tape: what traded, and not who.

use std::collections::HashMap;

use tapebook::{Action, Command, Event, EventKind, Qty, Seq, Settings, State, Symbol, TradeId};
use tapebook_text::{Record, Spelling};

use super::Exporter;

pub(super) const COLUMNS: &[&str] = &["time", "trade_id", "symbol", "price", "qty", "type"];

pub(super) struct Tape {
    spelling: Spelling<'static>,
    only: Option<Symbol>,
    /// Each instrument's settings over time, with the last trade before they came into force. A
    /// bust takes back what was printed, whatever has changed since.
    settings: HashMap<Symbol, Vec<(TradeId, Settings)>>,
    /// The last trade so far.
    last: TradeId,
    /// The instrument whose settings the last command may have changed.
    listed: Option<Symbol>,
    record: Record,
}

impl Tape {
    pub fn new(spelling: Spelling<'static>, only: Option<Symbol>) -> Self {
        let (settings, listed, record) = Default::default();
        Self { spelling, only, settings, last: TradeId(0), listed, record }
    }

    fn print(&mut self, event: &Event, out: &mut Vec<u8>) {
        let (name, trade) = match &event.kind {
            EventKind::Trade(trade) => ("trade", trade),
            EventKind::Busted(trade) => ("busted", &**trade),
            _ => return,
        };
        self.last = self.last.max(trade.id);
        let mut history = self.settings.get(&trade.symbol).into_iter().flatten();
        let then = history.rfind(|(after, _)| *after < trade.id);
        let qty = then.map_or(trade.qty, |(_, settings)| settings.tape_qty(trade.qty));
        if qty > Qty::ZERO && self.only.as_ref().is_none_or(|only| *only == trade.symbol) {
            let record = self.record.clear().time("time", event.time).text("type", name);
            record.number("trade_id", trade.id.0).text("symbol", &trade.symbol);
            record.price("price", trade.price).number("qty", qty.0).write(self.spelling, out);
        }
    }
}

impl Exporter for Tape {
    fn look(&mut self, _: Seq, command: &Command, events: &[Event], out: &mut Vec<u8>) -> bool {
        events.iter().for_each(|event| self.print(event, out));
        if let Action::Instrument(listing) = &command.action {
            self.listed = Some(listing.symbol.clone());
        }
        self.listed.is_some()
    }

    fn look_at_books(&mut self, state: &State, _: &mut Vec<u8>) {
        if let Some(book) = self.listed.take().and_then(|symbol| state.book(&symbol)) {
            let history = self.settings.entry(book.symbol().clone()).or_default();
            history.push((self.last, book.settings().clone()));
        }
    }
}
