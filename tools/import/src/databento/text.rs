//! MBO as CSV. Times are nanoseconds or ISO 8601 and prices are units of 10⁻⁹ or decimals, as
//! Databento's `pretty_ts` and `pretty_px` were set.

use foldhash::HashMap;
use jiff::tz::TimeZone;
use tapebook::Symbol;
use tapebook_text::{DateOrder, parse_time};

use super::Mbo;
use super::events::{DAY, Events};
use super::prices::Prices;
use crate::format::ascii;
use crate::input::Input;
use crate::numbers::integer;
use crate::record::{Filter, RUN, Reader, Record};
use crate::table::{Row, Table, quoted, symbol, wrong};
use crate::{FileReport, ImportError};

/// How many bytes decide how prices are spelled.
const SAMPLE: usize = 256 << 10;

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
    dates: Option<DateOrder>,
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
        dates: Option<DateOrder>,
    ) -> Result<Self, ImportError> {
        let head = input.peek(SAMPLE);
        let (sample, is_whole) = (ascii(&head[..head.len().min(SAMPLE)]), head.len() < SAMPLE);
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
        let lines = lines.filter(|line| is_whole || line.ends_with(['\r', '\n']));
        let rows: Vec<_> = lines.map(|line| Row::new(line, table.delimiter())).collect();
        let cells: Vec<_> = rows.iter().map(|row| row.cell(columns.price)).collect();
        let has_raw_times = rows.iter().any(|row| integer(row.cell(columns.ts_recv)).is_some());
        let (prices, is_in_doubt) = Prices::of(&cells, table.delimiter(), has_raw_times);
        let (events, (symbols, numbers)) = (Events::new(table.path(), filter), Default::default());
        Ok(Self { table, columns, prices, is_in_doubt, dates, given, symbols, numbers, events })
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
            cell => time(field, cell, self.dates),
        };
        let mbo = Mbo {
            ts_recv: time("ts_recv", columns.ts_recv)?,
            ts_event: time("ts_event", columns.ts_event)?,
            instrument,
            order_id: number("order_id", row.cell(columns.order_id))?,
            price: self.prices.read(row.cell(columns.price))?,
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
}

fn time(field: &str, cell: &str, dates: Option<DateOrder>) -> Result<u64, String> {
    if let Some(raw) = cell.parse().ok().filter(|_| cell.len() >= 18 || cell == "0") {
        return Ok(raw);
    }
    let read = |dates: Option<DateOrder>| match dates {
        Some(order) => order.parse_time(cell, &TimeZone::UTC, None),
        None => parse_time(cell, &TimeZone::UTC, None),
    };
    read(dates).map(|time| time.nanos()).map_err(|cause| {
        if dates.is_none() && read(Some(DateOrder::DayFirst)).is_ok() {
            let (cell, flags) = (quoted(cell), "--dates dmy or --dates mdy");
            return format!(
                "the date in {field} {cell} has two readings; {cause}, or else pass {flags}"
            );
        }
        format!("{}: {cause}", wrong(field, cell, "a time"))
    })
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
            self.table.check_padding()?;
            self.row(out).map_err(|problem| self.table.error(problem))?;
        }
        Ok(true)
    }

    fn report(self: Box<Self>) -> FileReport {
        let mut report = self.events.report();
        if self.is_in_doubt {
            let unit = if matches!(self.prices, Prices::Raw(_)) {
                "units of 1e-9"
            } else {
                "whole prices"
            };
            report.warnings.push(format!(
                "{}: no price has decimals, so going by how its times are written they were read as {unit}",
                report.path.display()
            ));
        }
        report
    }
}
