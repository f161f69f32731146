//! A table's columns, and the values in them.

use tapebook::{Money, Timestamp};

/// One column of a [`Table`](crate::Table).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Column {
    /// Its heading.
    pub name: &'static str,
    /// What it holds.
    pub kind: Kind,
}

/// What a [`Column`] holds. Any cell may also be empty.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// A name or a code.
    Text,
    /// A size, a count or a number given in sequence.
    Count,
    /// A price, or an amount of money.
    Decimal,
    /// An instant.
    Time,
}

/// One value of a row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cell<'a> {
    /// The row has nothing in this column.
    Empty,
    /// See [`Kind::Text`]. It is as its owner wrote it.
    Text(&'a str),
    /// See [`Kind::Count`].
    Count(u64),
    /// See [`Kind::Decimal`], in billionths.
    Decimal(i128),
    /// See [`Kind::Time`].
    Time(Timestamp),
}

impl Column {
    /// A name means the same in every table, so it decides the kind. As `open` is a bar's price,
    /// what is open of an order is `leaves`.
    pub(crate) fn named(name: &'static str) -> Self {
        let kind = match name.trim_end_matches(|c: char| c.is_ascii_digit() || c == '_') {
            "time" | "last_time" => Kind::Time,
            "seq" | "last_seq" | "trade_id" | "order_number" | "qty" | "filled" | "leaves"
            | "volume" | "trades" | "bid_qty" | "ask_qty" | "display_qty" => Kind::Count,
            "price" | "stop_price" | "average_price" | "bid" | "ask" | "bid_price"
            | "ask_price" | "buyer_fee" | "seller_fee" => Kind::Decimal,
            _ => Kind::Text,
        };
        Self { name, kind }
    }

    pub(crate) fn names(columns: &[Self]) -> Vec<&'static str> {
        columns.iter().map(|column| column.name).collect()
    }
}

impl Kind {
    /// The value of `text`, which a record has written for a column of this kind.
    pub(crate) fn read(self, text: Option<&str>) -> Cell<'_> {
        const OURS: &str = "a column's values are written as its kind";
        match (self, text) {
            (_, None) => Cell::Empty,
            (Self::Text, Some(text)) => Cell::Text(text),
            (Self::Count, Some(text)) => Cell::Count(text.parse().expect(OURS)),
            (Self::Decimal, Some(text)) => {
                Cell::Decimal(text.parse::<Money>().expect(OURS).nanos())
            }
            // The reducer rejects a command with a time that it cannot hold, but it is on the tape.
            (Self::Time, Some(text)) => text.parse().map_or(Cell::Empty, Cell::Time),
        }
    }
}
