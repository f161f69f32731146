//! The public tape: what traded, and not who.

use std::io;

use foldhash::HashMap;
use tapebook::{Action, Event, EventKind, Qty, Settings, State, Symbol, TradeId};
use tapebook_text::Record;

use super::{RowMaker, Rows, Step};
use crate::Filter;

pub(super) const COLUMNS: &[&str] = &["time", "trade_id", "symbol", "price", "qty", "type"];

pub(super) struct Tape<'a> {
    filter: &'a Filter,
    /// Each instrument's settings over time, with the last trade before they came into force. A
    /// bust takes back what was printed, whatever has changed since.
    settings: HashMap<Symbol, Vec<(TradeId, Settings)>>,
    /// The last trade so far.
    last: TradeId,
    /// The instrument whose settings the last command may have changed.
    listed: Option<Symbol>,
    record: Record,
}

impl<'a> Tape<'a> {
    pub fn new(filter: &'a Filter) -> Self {
        let (settings, listed, record) = Default::default();
        Self { filter, settings, last: TradeId(0), listed, record }
    }

    fn print(&mut self, event: &Event, rows: Rows<'_>) -> io::Result<()> {
        let (name, trade) = match &event.kind {
            EventKind::Trade(trade) => ("trade", trade),
            EventKind::Busted(trade) => ("busted", &**trade),
            _ => return Ok(()),
        };
        self.last = self.last.max(trade.id);
        let mut history = self.settings.get(&trade.symbol).into_iter().flatten();
        let then = history.rfind(|(after, _)| *after < trade.id);
        let qty = then.map_or(trade.qty, |(_, settings)| settings.tape_qty(trade.qty));
        if qty > Qty::ZERO && !trade.rule.is_simulated() && self.filter.has_trade(event, trade) {
            let record = self.record.clear().time("time", event.time).text("type", name);
            record.number("trade_id", trade.id.0).text("symbol", &trade.symbol);
            rows(record.price("price", trade.price).number("qty", qty.0))?;
        }
        Ok(())
    }
}

impl RowMaker for Tape<'_> {
    fn look(&mut self, step: &Step<'_>, rows: Rows<'_>) -> io::Result<bool> {
        step.events.iter().try_for_each(|event| self.print(event, rows))?;
        if let Action::Instrument(listing) = &step.command.action {
            self.listed = Some(listing.symbol.clone());
        }
        Ok(self.listed.is_some())
    }

    fn look_at_books(&mut self, state: &State, _: Rows<'_>) -> io::Result<()> {
        if let Some(book) = self.listed.take().and_then(|symbol| state.book(&symbol)) {
            let history = self.settings.entry(book.symbol().clone()).or_default();
            history.push((self.last, book.settings().clone()));
        }
        Ok(())
    }
}
