//! MBO records as steps, with each trade told once.
//!
//! Databento tells a trade three times: `T` for the aggressor, an `F` for each order filled, and
//! then a `C` or an `M` that changes the book. Here the `F` trades and changes the book. The `T`
//! adds only what its fills leave over, so that the volume is that of the `T`s, and the `C` or `M`
//! only what the fills have not done.

use std::path::Path;

use dbn::flags::{BAD_TS_RECV, LAST, MAYBE_BAD_BOOK, MBP, SNAPSHOT, TOB};
use foldhash::HashMap;
use tapebook::{Fact, FeedOrder, Origin, Price, Qty, Side, Symbol, Timestamp};

use super::Mbo;
use crate::input::letter;
use crate::record::{Filter, Record, SECOND, Step, Terms};
use crate::report::{by_letter, count};
use crate::{FileReport, Format};

pub(super) const DAY: u64 = 24 * 60 * 60 * SECOND;

/// How far a file may step back in time, or a venue's clock run ahead of Databento's.
const SLACK: u64 = 60 * SECOND;

#[derive(Default)]
struct Instrument {
    /// `None` if it was not asked for.
    symbol: Option<Symbol>,
    /// When to ask for the symbol again, as an id holds only for a day in UTC.
    named_until: u64,
    is_in_snapshot: bool,
    /// What has traded of each order whose `C` or `M` is still to come.
    filled: HashMap<u64, u64>,
    /// The time of the last record, if it ended the venue's event.
    event_ended: Option<u64>,
}

/// A `T` whose fills may follow.
struct Trade {
    record: Mbo,
    symbol: Symbol,
    time: Timestamp,
    /// What no fill has accounted for.
    left: u64,
    resting: Option<Side>,
    is_auction: bool,
}

pub(super) struct Events {
    filter: Filter,
    instruments: HashMap<u32, Instrument>,
    trade: Option<Trade>,
    /// The latest of the times given out, and of those at which records were received.
    clock: u64,
    received: u64,
    kinds: [u64; 256],
    other_symbols: u64,
    times_held: u64,
    pub report: FileReport,
}

impl Events {
    pub fn new(path: &Path, filter: Filter) -> Self {
        Self {
            filter,
            instruments: HashMap::default(),
            trade: None,
            clock: 0,
            received: 0,
            kinds: [0; 256],
            other_symbols: 0,
            times_held: 0,
            report: FileReport::new(path, Format::Databento),
        }
    }

    /// Has the next record of `instrument` ask for its symbol.
    pub fn rename(&mut self, instrument: u32) {
        self.instruments.entry(instrument).or_default().named_until = 0;
    }

    /// `name` gives the record's symbol, if the file has one. Otherwise its id serves.
    #[inline]
    pub fn take(
        &mut self,
        mbo: &Mbo,
        name: impl FnOnce() -> Option<Symbol>,
        out: &mut Vec<Record>,
    ) -> Result<(), String> {
        let side = check(mbo)?;
        let time = self.time(mbo)?;
        self.kinds[usize::from(mbo.action)] += 1;
        let is_its_fill = |trade: &Trade| {
            (mbo.action, mbo.instrument, mbo.ts_event)
                == (b'F', trade.record.instrument, trade.record.ts_event)
        };
        if self.trade.as_ref().is_some_and(|trade| !is_its_fill(trade)) {
            self.end_trade(out);
        }

        let instrument = self.instruments.entry(mbo.instrument).or_default();
        if self.received >= instrument.named_until {
            instrument.name(mbo.instrument, name(), &self.filter);
            instrument.named_until = (self.received / DAY + 1) * DAY;
        }
        let Some(symbol) = instrument.symbol.clone() else {
            self.other_symbols += 1;
            return Ok(());
        };
        if !instrument.filled.is_empty()
            && instrument.event_ended.is_some_and(|it| it != mbo.ts_event)
        {
            count(&mut self.report.details, "fills_never_settled", instrument.filled.len() as u64);
            instrument.filled.clear();
        }
        instrument.event_ended = (mbo.flags & LAST != 0).then_some(mbo.ts_event);
        let is_snapshot = mbo.flags & SNAPSHOT != 0;
        if !std::mem::replace(&mut instrument.is_in_snapshot, is_snapshot) && is_snapshot {
            out.push(Record { time, symbol: symbol.clone(), step: Step::Restart });
        }
        if mbo.flags & MAYBE_BAD_BOOK != 0 {
            count(&mut self.report.details, "after_a_gap", 1);
        }

        let (id, price, size) = (mbo.order_id, Price::from_nanos(mbo.price), u64::from(mbo.size));
        let mut filled =
            || if instrument.filled.is_empty() { None } else { instrument.filled.remove(&id) };
        let step = match (mbo.action, side) {
            (b'A' | b'C' | b'M', _) if mbo.flags & (TOB | MBP) != 0 => {
                return self.skip("not_an_order");
            }
            (b'A' | b'M' | b'T' | b'F', _) if mbo.price == dbn::UNDEF_PRICE => {
                return self.skip("no_price");
            }
            (b'A', Some(side)) => Step::Add(Terms { id, side, price, qty: Qty(size) }),
            (b'C', _) => match filled() {
                Some(filled) if filled >= size => return Ok(()),
                filled => Step::Cancel { id, qty: Some(Qty(size - filled.unwrap_or(0))) },
            },
            (b'M', Some(side)) => {
                let order = Terms { id, side, price, qty: Qty(size) };
                Step::Modify { order, is_after_fill: filled().is_some() }
            }
            (b'A' | b'M', None) => return self.skip("no_side"),
            (b'R', _) => Step::Fact(Origin::Message, Fact::Clear),
            (b'T', _) => {
                // Only a venue that names its aggressors reports their own fills.
                let resting = side.filter(|_| id != 0).map(Side::opposite);
                self.trade = Some(Trade {
                    record: *mbo,
                    symbol,
                    time,
                    left: size,
                    resting,
                    is_auction: false,
                });
                return Ok(());
            }
            (b'F', _) => {
                let Some(trade) = &mut self.trade else { return self.skip("fill_not_printed") };
                let Some(order) = trade.fill(mbo, side) else {
                    return self.skip("fill_told_twice");
                };
                let filled = instrument.filled.entry(id).or_default();
                let is_again = *filled > 0;
                *filled += order.qty.0;
                Step::Fill { order, is_again }
            }
            _ => return self.skip("not_about_the_book"),
        };
        out.push(Record { time, symbol, step });
        Ok(())
    }

    fn skip(&mut self, cause: &str) -> Result<(), String> {
        count(&mut self.report.skipped, cause, 1);
        Ok(())
    }

    /// The venue's time. Files are in the order of receipt, in which that may step back a little.
    #[inline]
    fn time(&mut self, mbo: &Mbo) -> Result<Timestamp, String> {
        if mbo.ts_recv >= Timestamp::END.nanos() {
            return Err(format!("ts_recv {} is not in the years 1970 to 2199", mbo.ts_recv));
        } else if mbo.ts_recv + SLACK < self.received && mbo.flags & BAD_TS_RECV == 0 {
            let [now, before] = [mbo.ts_recv, self.received].map(Timestamp::from_nanos);
            return Err(format!(
                "its time, {now}, is before an earlier record's {before}; sort the file by ts_recv"
            ));
        }
        self.received = self.received.max(mbo.ts_recv);
        // A snapshot's orders keep the times at which they were entered.
        let is_own = mbo.flags & SNAPSHOT == 0
            && (1..Timestamp::END.nanos().min(mbo.ts_recv + SLACK)).contains(&mbo.ts_event);
        let time = if is_own { mbo.ts_event } else { mbo.ts_recv };
        self.times_held += u64::from(time < self.clock);
        self.clock = self.clock.max(time);
        Ok(Timestamp::from_nanos(self.clock))
    }

    /// Tells what the fills have left of the last trade.
    pub fn end_trade(&mut self, out: &mut Vec<Record>) {
        let Some(trade) = self.trade.take().filter(|trade| trade.left > 0) else { return };
        let (price, qty) = (Price::from_nanos(trade.record.price), Qty(trade.left));
        let fact = match trade.record.side {
            b'A' => Fact::Hidden(FeedOrder::new(0.into(), Side::Buy, price, qty)),
            b'B' => Fact::Hidden(FeedOrder::new(0.into(), Side::Sell, price, qty)),
            _ if trade.is_auction => Fact::cross(price, qty),
            _ => Fact::print(price, qty),
        };
        let step = Step::Fact(Origin::Message, fact);
        out.push(Record { time: trade.time, symbol: trade.symbol, step });
    }

    pub fn report(self) -> FileReport {
        let mut report = self.report;
        report.messages += self.kinds.iter().sum::<u64>();
        report.kinds = by_letter(&self.kinds);
        count(&mut report.skipped, "other_symbol", self.other_symbols);
        count(&mut report.details, "times_held", self.times_held);
        for (counts, name, what) in [
            (&report.details, "after_a_gap", "records are flagged as following a gap in the feed"),
            (&report.details, "fills_never_settled", "fills had no cancel or modify after them"),
            (&report.skipped, "no_price", "records have no price"),
            (&report.skipped, "no_side", "orders have no side"),
            (&report.skipped, "not_an_order", "records are of price levels and not of orders"),
        ] {
            let file = report.path.display();
            let warn = |count| format!("{file}: {count} {what}, so the book may be wrong");
            report.warnings.extend(counts.get(name).map(warn));
        }
        report
    }
}

impl Instrument {
    #[cold]
    fn name(&mut self, id: u32, name: Option<Symbol>, filter: &Filter) {
        let id = id.to_string();
        let name = name.or(self.symbol.take()).or_else(|| id.parse().ok());
        self.symbol = name.filter(|name| filter.admits(name.as_str()) || filter.admits(&id));
    }
}

impl Trade {
    /// The resting order's part in this trade. An auction fills both sides, and so may an order
    /// that is modified into the market: of those fills, this is `None` for all that would double
    /// the volume.
    fn fill(&mut self, fill: &Mbo, side: Option<Side>) -> Option<Terms> {
        self.is_auction |= side.is_none();
        let side = side.filter(|&side| side == *self.resting.get_or_insert(side))?;
        let qty = self.left.min(fill.size.into());
        self.left -= qty;
        let price = Price::from_nanos(fill.price);
        (qty > 0).then_some(Terms { id: fill.order_id, side, price, qty: Qty(qty) })
    }
}

/// The side, once the letters are known to be the schema's.
#[inline]
fn check(mbo: &Mbo) -> Result<Option<Side>, String> {
    if !matches!(mbo.action, b'A' | b'C' | b'M' | b'R' | b'T' | b'F' | b'N') {
        return Err(format!("the action is {}, not A, C, M, R, T, F or N", letter(mbo.action)));
    }
    match mbo.side {
        b'A' | b'B' => Ok(Some(if mbo.side == b'A' { Side::Sell } else { Side::Buy })),
        b'N' => Ok(None),
        other => Err(format!("the side is {}, not A, B or N", letter(other))),
    }
}
