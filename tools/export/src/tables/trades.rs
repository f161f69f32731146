//! Trades and busts, as the operator sees them.

use std::io;

use tapebook::EventKind;
use tapebook_text::Record;

use super::{RowMaker, Rows, Step};
use crate::Filter;

#[rustfmt::skip]
pub(super) const COLUMNS: &[&str] = &[
    "seq", "time", "trade_id", "symbol", "price", "qty", "buyer", "buy_id", "seller", "sell_id",
    "aggressor", "rule", "buyer_fee", "seller_fee", "type",
];

pub(super) struct Trades<'a>(pub &'a Filter, pub Record);

impl RowMaker for Trades<'_> {
    fn look(&mut self, step: &Step<'_>, rows: Rows<'_>) -> io::Result<bool> {
        let Self(filter, record) = self;
        for event in step.events {
            let trade = match &event.kind {
                EventKind::Trade(trade) => trade,
                EventKind::Busted(trade) => trade,
                _ => continue,
            };
            if filter.has_trade(event, trade) {
                rows(record.clear().event(event))?;
            }
        }
        Ok(false)
    }
}
