//! One line of an order book file: for each level, ask price, ask size, bid price, bid size.

use std::io::Write;

use tapebook::{BookView, Price, Qty, Side};

use super::message::{NANOS_PER_UNIT, NO_PRICE, price, size};
use crate::numbers::{integer, is_number};
use crate::table::Row;

/// The sides, in the order of their columns.
pub(super) const SIDES: [Side; 2] = [Side::Sell, Side::Buy];

/// A price and the size shown there.
pub(super) type Shown = (Price, Qty);

/// The levels that a row shows, best first, without the empty ones.
#[derive(Clone, Debug, Default)]
pub(super) struct BookRow {
    asks: Vec<Shown>,
    bids: Vec<Shown>,
}

/// Where a file's levels stand in its rows.
#[derive(Clone, Copy, Debug)]
pub(super) struct Layout {
    /// 1 if the rows begin with their own number, as a data frame saves them.
    first: usize,
    pub levels: usize,
}

impl Layout {
    /// Goes by the columns, as a file's name may claim more levels than it holds.
    pub fn of(header: &Row, row: &Row) -> Result<Self, String> {
        let first = header.index_columns();
        for (column, name) in header.cells().skip(first).enumerate() {
            let other_side = side_name(SIDES[column / 2 % 2].opposite());
            let other_field = ["size", "price"][column % 2];
            let name = name.to_lowercase();
            let named = header.len() == row.len() && column < (row.len() - first) / 4 * 4;
            if named && (name.contains(other_side) || name.contains(other_field)) {
                return Err(format!(
                    "the header above calls column {} {name:?}; each level must be \
                     ask price, ask size, bid price, bid size, in that order",
                    first + column + 1
                ));
            }
        }
        let columns = row.len().saturating_sub(first);
        // A price and a size after the last whole level are a level that has lost its end.
        let is_cut =
            columns % 4 > 1 && (0..2).all(|n| is_number(row.cell(first + columns / 4 * 4 + n)));
        let levels = (columns / 4 + usize::from(is_cut)).max(1);
        Ok(Self { first, levels })
    }

    pub fn parse(self, row: &Row, into: &mut BookRow) -> Result<(), String> {
        let columns = row.len().saturating_sub(self.first);
        if columns / 4 != self.levels {
            return Err(format!(
                "found {columns} columns where {} are needed: ask price, ask size, bid price \
                 and bid size for each level of the first row",
                self.levels * 4
            ));
        }
        for (side, offset, shown) in
            [(Side::Sell, 0, &mut into.asks), (Side::Buy, 2, &mut into.bids)]
        {
            shown.clear();
            for level in 0..self.levels {
                let column = self.first + level * 4 + offset;
                let parsed = parse_level(row.cell(column), row.cell(column + 1));
                shown.extend(parsed.map_err(|problem| {
                    format!("level {} {} {problem}", level + 1, side_name(side))
                })?);
            }
        }
        Ok(())
    }
}

fn parse_level(at: &str, qty: &str) -> Result<Option<Shown>, String> {
    match size("size", qty, 0)? {
        Qty::ZERO if integer(at).is_some() => Ok(None),
        qty => Ok(Some((price("price", at)?, qty))),
    }
}

impl BookRow {
    pub fn side(&self, side: Side) -> &[Shown] {
        match side {
            Side::Sell => &self.asks,
            Side::Buy => &self.bids,
        }
    }
}

pub(super) fn side_name(side: Side) -> &'static str {
    match side {
        Side::Sell => "ask",
        Side::Buy => "bid",
    }
}

/// Whether `price` is further from the market than `edge`.
pub(super) fn is_beyond(side: Side, price: Price, edge: Price) -> bool {
    match side {
        Side::Sell => price > edge,
        Side::Buy => price < edge,
    }
}

/// Appends the best `levels` levels of `book` as one line of a LOBSTER order book file, newline
/// included. `None` is an empty book.
///
/// Prices are in ten-thousandths. One that is finer, which LOBSTER never has, keeps its decimals.
///
/// ```
/// let mut row = Vec::new();
/// tapebook_import::write_lobster_row(&mut row, None, 1);
/// assert_eq!(row, b"9999999999,0,-9999999999,0\n");
/// ```
pub fn write_lobster_row(out: &mut Vec<u8>, book: Option<BookView<'_>>, levels: usize) {
    let mut sides = SIDES.map(|side| book.into_iter().flat_map(move |book| book.levels(side)));
    for level in 0..levels {
        for (side, empty) in sides.iter_mut().zip([NO_PRICE, -NO_PRICE]) {
            if level > 0 || empty < 0 {
                out.push(b',');
            }
            let written = match side.next() {
                Some(level) => write_units(out, level.price).and(write!(out, ",{}", level.qty)),
                None => write!(out, "{empty},0"),
            };
            written.expect("a vector takes any write");
        }
    }
    out.push(b'\n');
}

fn write_units(out: &mut Vec<u8>, price: Price) -> std::io::Result<()> {
    let (whole, part) = (price.nanos() / NANOS_PER_UNIT, price.nanos() % NANOS_PER_UNIT);
    if part == 0 {
        return write!(out, "{whole}");
    }
    let (sign, part) = (if part < 0 { "-" } else { "" }, format!("{:05}", part.abs()));
    write!(out, "{sign}{}.{}", whole.abs(), part.trim_end_matches('0'))
}
