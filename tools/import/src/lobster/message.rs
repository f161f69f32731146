//! One line of a message file.

use tapebook::{Fact, FeedOrder, FeedStatus, Price, Qty, Side};

use crate::numbers::{integer, without_exponent};
use crate::table::{Row, wrong};

/// LOBSTER's prices are ten-thousandths of a dollar.
pub(super) const NANOS_PER_UNIT: i64 = 100_000;

/// The price that stands for an empty level. Every real price is below it.
pub(super) const NO_PRICE: i64 = 9_999_999_999;

/// Nasdaq's sizes have 32 bits. The bound also keeps every sum of sizes from overflowing.
const MAX_SIZE: i64 = u32::MAX as i64;

const SECOND: u64 = 1_000_000_000;
const DAY: u64 = 24 * 60 * 60 * SECOND;

/// What happened, and when.
#[derive(Clone, Debug)]
pub(super) struct Message {
    /// Nanoseconds after midnight in New York.
    pub clock: u64,
    pub fact: Fact,
}

/// Where time, type, order id, size, price and direction stand in a row.
#[derive(Clone, Copy, Debug)]
pub(super) struct Columns([usize; 6]);

impl Columns {
    /// The order that `header` gives if it names all six or has just six, and otherwise LOBSTER's
    /// own. Columns under unknown names take the places that are left, in LOBSTER's order.
    pub fn named_by(header: &Row) -> Self {
        const NAMES: [&[&str]; 6] = [
            &["time", "timesec", "timestamp", "seconds", "sec"],
            &["type", "event", "eventtype", "messagetype", "msgtype"],
            &["orderid", "id", "order", "oid"],
            &["size", "qty", "quantity", "shares", "volume"],
            &["price"],
            &["direction", "side", "dir", "tradedirection"],
        ];
        let found = NAMES.map(|names| header.column(names));
        let first = header.index_columns();
        if found.contains(&None) && header.len() != first + NAMES.len() {
            return Self(std::array::from_fn(|column| first + column));
        }
        let mut left = (first..header.len()).filter(|&column| !found.contains(&Some(column)));
        Self(found.map(|column| column.or_else(|| left.next()).unwrap_or_default()))
    }

    pub fn parse(self, row: &Row) -> Result<Message, String> {
        if row.len() < self.0.len() {
            return Err(format!(
                "found {} of the 6 columns: time, type, order id, size, price, direction",
                row.len()
            ));
        }
        let [time, kind, id, qty, at, direction] = self.0.map(|column| row.cell(column));
        let clock = clock(time).ok_or_else(|| {
            wrong("time", time, "seconds after midnight, under 86400, such as 34200.004241176")
        })?;
        let order = || -> Result<FeedOrder, String> {
            let number = integer(id).and_then(|id| u64::try_from(id).ok());
            let id = number.ok_or_else(|| wrong("order id", id, "a whole number from 0"))?;
            let (qty, price) = (size("size", qty, 1)?, price("price", at)?);
            Ok(FeedOrder::new(id.into(), side(direction)?, price, qty))
        };
        let fact = match integer(kind) {
            Some(1) => Fact::Add(order()?),
            Some(2) => Fact::Reduce(order()?),
            Some(3) => Fact::Delete(order()?),
            Some(4) => Fact::Execute(order()?),
            Some(5) => Fact::Hidden(order()?),
            Some(6) => match size("size", qty, 0)? {
                // An auction that trades nothing has no price.
                Qty::ZERO => Fact::cross(Price::ZERO, Qty::ZERO),
                qty => Fact::cross(price("price", at)?, qty),
            },
            Some(7) => Fact::Status(status(at)?),
            _ => return Err(wrong("type", kind, "one of LOBSTER's, 1 to 7")),
        };
        Ok(Message { clock, fact })
    }
}

impl Message {
    /// The displayed order that the message changes, if it changes the book.
    pub fn displayed(&self) -> Option<&FeedOrder> {
        self.fact.order().filter(|_| !matches!(self.fact, Fact::Hidden(_)))
    }
}

/// Decimals past the ninth are left over from floating point, so they round.
fn clock(cell: &str) -> Option<u64> {
    let moved = without_exponent(cell);
    let (whole, part) = match &moved {
        Some((whole, part)) => (whole.as_str(), *part),
        None => cell.split_once(['.', ',']).unwrap_or((cell, "")),
    };
    if !whole.bytes().chain(part.bytes()).all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let digits = part.bytes().chain(std::iter::repeat(b'0')).take(10);
    let tenths = digits.fold(0, |sum, digit| sum * 10 + u64::from(digit - b'0'));
    let clock = u64::from(whole.parse::<u32>().ok()?) * SECOND + (tenths + 5) / 10;
    (clock < DAY).then_some(clock)
}

/// `clock` as a message file spells it.
pub(super) fn seconds(clock: u64) -> String {
    format!("{}.{:09}", clock / SECOND, clock % SECOND)
}

pub(super) fn size(field: &str, cell: &str, least: i64) -> Result<Qty, String> {
    match integer(cell) {
        Some(size) if (least..=MAX_SIZE).contains(&size) => Ok(Qty(size.unsigned_abs())),
        _ => Err(wrong(field, cell, &format!("a whole number from {least} to {MAX_SIZE}"))),
    }
}

pub(super) fn price(field: &str, cell: &str) -> Result<Price, String> {
    // A data frame writes 5853300.0, but 20.00 is surely dollars.
    match integer(cell).filter(|&units| units >= 10_000 || !cell.contains(['.', ','])) {
        Some(units @ 1..NO_PRICE) => Ok(Price::from_nanos(units * NANOS_PER_UNIT)),
        _ => Err(wrong(field, cell, "a price in dollars times 10000, such as 5853300 for 585.33")),
    }
}

fn side(cell: &str) -> Result<Side, String> {
    match integer(cell) {
        Some(1) => Ok(Side::Buy),
        Some(-1) => Ok(Side::Sell),
        _ => Err(wrong("direction", cell, "1 (buy) or -1 (sell)")),
    }
}

fn status(cell: &str) -> Result<FeedStatus, String> {
    match integer(cell) {
        Some(-1) => Ok(FeedStatus::Halted),
        Some(0) => Ok(FeedStatus::Quoting),
        Some(1) => Ok(FeedStatus::Trading),
        _ => Err(wrong("price", cell, "-1 (halted), 0 (quoting) or 1 (trading), as type 7 needs")),
    }
}
