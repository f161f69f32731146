//! A new order, and the terms of one that is not plain.

use serde::{Deserialize, Serialize};
use tapebook::{Participant, Price, Qty, Symbol, Terms};

use super::DecodeError;
use super::enums::{Capacity, Peg, SelfTrade, Side, TimeInForce};
use super::names::{Id, Name, NameReader, NameWriter};
use super::sparse::sparse;
use super::values::Date;

/// All of an order but its terms.
#[derive(Serialize, Deserialize)]
pub(super) struct Order<'a> {
    #[serde(borrow)]
    participant: Name<'a>,
    id: Id<'a>,
    symbol: Name<'a>,
    side: Side,
    qty: u64,
    price: Option<i64>,
    tif: TimeInForce,
    capacity: Capacity,
}

impl<'a> Order<'a> {
    #[inline]
    pub fn store(order: &'a tapebook::Order, names: &mut NameWriter) -> Self {
        Self {
            participant: names.store(&order.participant.0),
            id: Id::store(&order.id),
            symbol: names.store(&order.symbol.0),
            side: order.side.into(),
            qty: order.qty.0,
            price: order.price.map(Price::nanos),
            tif: order.tif.into(),
            capacity: order.capacity.into(),
        }
    }

    #[inline]
    pub fn load(self, names: &mut NameReader) -> Result<tapebook::Order, DecodeError> {
        let Self { participant, id, symbol, side, qty, price, tif, capacity } = self;
        let (owner, symbol) = (Participant(names.load(participant)?), Symbol(names.load(symbol)?));
        let mut order = tapebook::Order::new(owner, id.load()?, symbol, side.into(), Qty(qty));
        order.price = price.map(Price::from_nanos);
        order.tif = tif.into();
        order.capacity = capacity.into();
        Ok(order)
    }

    pub fn load_with(
        self,
        terms: Option<Vec<Term>>,
        names: &mut NameReader,
    ) -> Result<tapebook::Order, DecodeError> {
        let mut order = self.load(names)?;
        order.terms = terms.map(Term::load).transpose()?.map(Box::new);
        Ok(order)
    }
}

sparse! {
    Term for Terms {
        DisplayQty(Option<u64>) display_qty = None;
        PostOnly(bool) post_only = false;
        MinQty(Option<u64>) min_qty = None;
        StopPrice(Option<i64>) stop_price = None;
        Trail(Option<i64>) trail = None;
        Peg(Option<Peg>) peg = None;
        PegOffset(Option<i64>) peg_offset = None;
        Stp(Option<SelfTrade>) stp = None;
        ExpireDate(Option<Date>) expire_date = None;
        ExpireTime(Option<u64>) expire_time = None;
        NonBookable(bool) non_bookable = false;
    }
}
