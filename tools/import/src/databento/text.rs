//! MBO as CSV. Times are nanoseconds or ISO 8601 and prices are units of 10⁻⁹ or decimals, as
//! Databento's `pretty_ts` and `pretty_px` were set.

use std::ops::Range;

use foldhash::HashMap;
use jiff::tz::TimeZone;
use tapebook::{Price, Symbol};
use tapebook_text::{DecimalMark, parse_price, parse_time};

use super::Mbo;
use super::events::{DAY, Events};
use crate::format::ascii;
use crate::input::Input;
use crate::numbers::integer;
use crate::record::{Filter, RUN, Reader, Record};
use crate::table::{Row, Table, is_absent, symbol, wrong};
use crate::{FileReport, ImportError};

/// How many bytes decide how prices are spelled.
const SAMPLE: usize = 256 << 10;

/// Whole numbers in this range could be bitcoin in dollars, or the yen in units of 10⁻⁹. No market's
/// prices are all under 10⁻⁴, or whole and as large as its end.
const RAW_OR_PRETTY: Range<u64> = 100_000..10_000_000;

/// A price of a billion among decimals is one in units of 10⁻⁹ that has strayed there.
const MOST_PRETTY_PRICE: u64 = 1_000_000_000 * 1_000_000_000;

/// Any of Databento's schemas counts, so that the reader can say which it needs.
pub(crate) fn is_header(row: &Row) -> bool {
    row.len() > 2 && row.column(&["tsevent", "tsrecv"]).is_some()
}

#[derive(Clone, Copy)]
struct Columns {
    ts_recv: usize,
    ts_event: usize,
    action: usize,
    side: usize,
    price: usize,
    size: usize,
    order_id: usize,
    flags: Option<usize>,
    instrument: Option<usize>,
    symbol: Option<usize>,
}

impl Columns {
    fn named_by(header: &Row) -> Result<Self, String> {
        if header.column(&["bidpx"]).is_some() {
            return Err(
                "these are Databento's price levels; only the mbo schema has each order".into()
            );
        }
        let need = |name: &str| {
            header.column(&[&name.replace('_', "")]).ok_or_else(|| {
                format!("there is no column {name}, which Databento's mbo schema has")
            })
        };
        Ok(Self {
            ts_recv: need("ts_recv").or(need("ts_event"))?,
            ts_event: need("ts_event").or(need("ts_recv"))?,
            action: need("action")?,
            side: need("side")?,
            price: need("price")?,
            size: need("size")?,
            order_id: need("order_id")?,
            flags: header.column(&["flags"]),
            instrument: header.column(&["instrumentid"]),
            symbol: header.column(&["symbol", "rawsymbol"]),
        })
    }
}

pub(super) struct CsvReader {
    table: Table,
    columns: Columns,
    prices: Prices,
    is_in_doubt: bool,
    /// The symbol of a file that has none.
    given: Option<Symbol>,
    /// The last symbol of each instrument, and the last day on which it had that.
    symbols: HashMap<u32, (Symbol, u64)>,
    /// Numbers for the instruments of a file that has only symbols.
    numbers: HashMap<Symbol, u32>,
    events: Events,
}

impl CsvReader {
    pub fn open(
        mut input: Input,
        filter: Filter,
        name: Option<Symbol>,
    ) -> Result<Self, ImportError> {
        let head = input.peek(SAMPLE);
        let sample = ascii(&head[..head.len().min(SAMPLE)]);
        let expected = "DBN, or a header with ts_event, action, side, price, size and order_id";
        let table = Table::with_header(input, is_header, expected)?;
        let columns = Columns::named_by(table.header()).map_err(|problem| table.error(problem))?;
        let is_id =
            |name: &Symbol| columns.instrument.is_some() && integer(name.as_str()).is_some();
        let given = name.filter(|name| columns.symbol.is_none() && !is_id(name));
        if columns.instrument.or(columns.symbol).is_none() && given.is_none() {
            return Err(table.error("there is no column symbol or instrument_id; pass --symbol"));
        }
        let lines = sample.split_inclusive(['\r', '\n']);
        let rows: Vec<_> = lines.map(|line| Row::new(line, table.delimiter())).collect();
        let (prices, is_in_doubt) = Prices::of(&rows, columns, table.delimiter());
        let (events, (symbols, numbers)) = (Events::new(table.path(), filter), Default::default());
        Ok(Self { table, columns, prices, is_in_doubt, given, symbols, numbers, events })
    }

    fn row(&mut self, out: &mut Vec<Record>) -> Result<(), String> {
        let (row, columns) = (self.table.row(), self.columns);
        let symbol = match columns.symbol.map(|column| row.cell(column)) {
            None | Some("") => self.given.clone(),
            Some(cell) => Some(symbol(cell)?),
        };
        let instrument = match (columns.instrument, &symbol) {
            (Some(column), _) => number("instrument_id", row.cell(column))?,
            (None, Some(symbol)) => {
                let next = u32::MAX - self.numbers.len() as u32;
                *self.numbers.entry(symbol.clone()).or_insert(next)
            }
            (None, None) => return Err("the symbol is empty".into()),
        };
        let time = |field, column| match row.cell(column) {
            "" if field == "ts_event" && column != columns.ts_recv => Ok(dbn::UNDEF_TIMESTAMP),
            cell => time(field, cell),
        };
        let mbo = Mbo {
            ts_recv: time("ts_recv", columns.ts_recv)?,
            ts_event: time("ts_event", columns.ts_event)?,
            instrument,
            order_id: number("order_id", row.cell(columns.order_id))?,
            price: self.price(row.cell(columns.price))?,
            size: number("size", row.cell(columns.size))?,
            flags: columns
                .flags
                .map_or(Ok(dbn::flags::LAST), |it| number("flags", row.cell(it)))?,
            action: letter("action", row.cell(columns.action))?,
            side: letter("side", row.cell(columns.side))?,
        };
        if let Some(symbol) = &symbol {
            self.check_symbol(instrument, symbol, mbo.ts_recv / DAY)?;
        }
        self.events.take(&mbo, || symbol, out)
    }

    /// An id holds for a day in UTC, so a second symbol within one would split a book.
    fn check_symbol(&mut self, instrument: u32, symbol: &Symbol, day: u64) -> Result<(), String> {
        let old = self.symbols.insert(instrument, (symbol.clone(), day));
        match old.filter(|(old, _)| !old.as_str().eq_ignore_ascii_case(symbol.as_str())) {
            Some((old, _))
                if self.table.is_unended() && old.as_str().starts_with(symbol.as_str()) =>
            {
                Err("the file is cut off, within the symbol".into())
            }
            Some((old, last_day)) if last_day == day => {
                Err(format!("instrument {instrument} is {symbol} here, but {old} earlier that day"))
            }
            _ if self.given.is_some() && self.symbols.len() > 1 => Err(format!(
                "the file has no symbols and more than one instrument, so not all are {symbol}; \
                 pass an instrument_id as --symbol, or none"
            )),
            _ => Ok(()),
        }
    }

    fn price(&self, cell: &str) -> Result<i64, String> {
        match self.prices {
            _ if is_absent(cell) || cell == "9223372036854775807" => Ok(dbn::UNDEF_PRICE),
            Prices::Raw => integer(cell)
                .ok_or_else(|| wrong("price", cell, "in units of 1e-9, as those above are")),
            Prices::Pretty(mark) => {
                let price = parse_price(cell, mark).ok().map(Price::nanos);
                let price = price.filter(|price| price.unsigned_abs() < MOST_PRETTY_PRICE);
                price.ok_or_else(|| wrong("price", cell, "a decimal such as 4800.25"))
            }
        }
    }
}

/// How a file writes its prices.
#[derive(Clone, Copy, PartialEq)]
enum Prices {
    /// In units of 10⁻⁹.
    Raw,
    /// With this decimal mark, if the sample shows one.
    Pretty(Option<DecimalMark>),
}

impl Prices {
    /// What the first rows show, and whether that leaves doubt.
    fn of(rows: &[Row], columns: Columns, delimiter: u8) -> (Self, bool) {
        let cells = rows.iter().map(|row| row.cell(columns.price));
        let is_price = |cell: &&str| parse_price(cell, Some(DecimalMark::Point)).is_ok();
        let decimals = cells.clone().filter(|cell| integer(cell).is_none()).filter(is_price);
        if decimals.clone().next().is_some() {
            // Between semicolons, a comma is a decimal mark unless the file shows otherwise.
            let has_commas = delimiter == b';' && decimals.clone().any(|cell| cell.contains(','));
            let shown = decimals.clone().find_map(mark);
            return (Self::Pretty(shown.or(has_commas.then_some(DecimalMark::Comma))), false);
        }
        let sizes = cells.filter_map(integer).map(i64::unsigned_abs);
        let most = sizes.filter(|&it| it != dbn::UNDEF_PRICE as u64).max().unwrap_or(0);
        let is_in_doubt = RAW_OR_PRETTY.contains(&most);
        let has_raw_times = || rows.iter().any(|row| integer(row.cell(columns.ts_recv)).is_some());
        let is_raw = if is_in_doubt { has_raw_times() } else { most >= RAW_OR_PRETTY.end };
        (if is_raw { Self::Raw } else { Self::Pretty(None) }, is_in_doubt)
    }
}

/// The decimal mark of a price that has only one reading.
fn mark(cell: &str) -> Option<DecimalMark> {
    let [one, other] =
        [DecimalMark::Point, DecimalMark::Comma].map(|it| parse_price(cell, Some(it)));
    let last = cell.rmatches(['.', ',']).next()?;
    last.parse().ok().filter(|_| one == other && cell.matches(last).count() == 1)
}

fn time(field: &str, cell: &str) -> Result<u64, String> {
    let raw = cell.parse().ok().filter(|_| cell.len() >= 18 || cell == "0");
    raw.map_or_else(|| parse_time(cell, &TimeZone::UTC, None).map(|time| time.nanos()), Ok)
        .map_err(|cause| format!("{}: {cause}", wrong(field, cell, "a time")))
}

fn number<T: TryFrom<u64>>(field: &str, cell: &str) -> Result<T, String> {
    let number = cell.parse::<u64>().ok().or_else(|| integer(cell)?.try_into().ok());
    let number = number.and_then(|number| number.try_into().ok());
    number.ok_or_else(|| {
        wrong(field, cell, &format!("a whole number of {} bits", 8 * size_of::<T>()))
    })
}

fn letter(field: &str, cell: &str) -> Result<u8, String> {
    match cell.as_bytes() {
        [letter] => Ok(letter.to_ascii_uppercase()),
        _ => Err(wrong(field, cell, "one letter")),
    }
}

impl Reader for CsvReader {
    fn read(&mut self, out: &mut Vec<Record>) -> Result<bool, ImportError> {
        for _ in 0..RUN {
            if !self.table.advance_named()? {
                self.events.end_trade(out);
                return Ok(false);
            }
            self.row(out).map_err(|problem| self.table.error(problem))?;
        }
        Ok(true)
    }

    fn report(self: Box<Self>) -> FileReport {
        let mut report = self.events.report();
        if self.is_in_doubt {
            let unit = if self.prices == Prices::Raw { "units of 1e-9" } else { "whole prices" };
            report.warnings.push(format!(
                "{}: no price has decimals, so going by how its times are written they were read as {unit}",
                report.path.display()
            ));
        }
        report
    }
}
