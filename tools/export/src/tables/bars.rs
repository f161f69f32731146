//! Open, high, low, close and volume, on the venue's own clock.

use std::collections::BTreeMap;
use std::io;
use std::time::Duration;

use jiff::civil::Time;
use jiff::tz::TimeZone;
use tapebook::{EventKind, Price, Side, State, Symbol, Timestamp, Trade};
use tapebook_forensics::Fills;
use tapebook_forensics::internal::zone;
use tapebook_text::Record;

use super::{RowMaker, Rows, Step};
use crate::{Column, Filter, Kind};

pub(super) const DAY: Duration = Duration::from_secs(24 * 60 * 60);
const PRICES: [&str; 4] = ["open", "high", "low", "close"];

pub(super) fn columns() -> Vec<Column> {
    let prices = PRICES.map(|name| Column { name, kind: Kind::Decimal });
    let totals = ["volume", "trades", "average_price"].map(Column::named);
    [&["time", "symbol"].map(Column::named)[..], &prices, &totals].concat()
}

pub(super) struct Bars<'a> {
    filter: &'a Filter,
    length: Duration,
    zone: TimeZone,
    /// The venue at the journal's end, which knows of every bust.
    end: State,
    start: Timestamp,
    open: BTreeMap<Symbol, Bar>,
    record: Record,
}

struct Bar {
    prices: [Price; 4],
    fills: Fills,
}

impl Bar {
    fn add(&mut self, trade: &Trade) {
        let [open, high, low, _] = self.prices;
        self.prices = [open, high.max(trade.price), low.min(trade.price), trade.price];
        self.fills.add(Side::Buy, trade);
    }
}

impl<'a> Bars<'a> {
    pub fn new(filter: &'a Filter, length: Duration, end: State) -> Self {
        let zone = zone(&end.venue().timezone);
        let (start, open, record) = Default::default();
        Self { filter, length, zone, end, start, open, record }
    }

    /// Bars are counted from the local midnight, so that a day's is one bar when the clocks change.
    fn start_of(&self, time: Timestamp) -> Timestamp {
        let date = self.zone.to_datetime(time.into()).date();
        let midnight = self.zone.to_timestamp(date.to_datetime(Time::midnight()));
        let midnight = midnight.map_or(0, |it| it.as_nanosecond());
        let length = if self.length == DAY { i128::MAX } else { self.length.as_nanos() as i128 };
        let into = (i128::from(time.nanos()) - midnight) % length;
        Timestamp::from_nanos(time.nanos().saturating_sub(into as u64))
    }
}

impl RowMaker for Bars<'_> {
    fn look(&mut self, step: &Step<'_>, rows: Rows<'_>) -> io::Result<bool> {
        for event in step.events {
            if let EventKind::Trade(trade) = &event.kind
                && self.filter.has_trade(event, trade)
                && !(trade.rule.is_simulated() && self.filter.participants.is_empty())
                && !self.end.is_busted(trade.id)
            {
                let start = self.start_of(event.time);
                if start != self.start {
                    self.finish(rows)?;
                    self.start = start;
                }
                let new = Bar { prices: [trade.price; 4], fills: Fills::default() };
                self.open.entry(trade.symbol.clone()).or_insert(new).add(trade);
            }
        }
        Ok(false)
    }

    fn finish(&mut self, rows: Rows<'_>) -> io::Result<()> {
        let capped = |count: u128| u64::try_from(count).unwrap_or(u64::MAX);
        for (symbol, Bar { prices, fills }) in std::mem::take(&mut self.open) {
            let record = self.record.clear().time("time", self.start).text("symbol", symbol);
            PRICES.into_iter().zip(prices).for_each(|(name, price)| _ = record.price(name, price));
            record.number("volume", capped(fills.volume())).number("trades", capped(fills.count()));
            rows(record.maybe("average_price", fills.average_price(), Record::price))?;
        }
        Ok(())
    }
}
