//! What a market-data feed reports.

use serde::{Deserialize, Serialize};
use tapebook::{Price, Qty};

use super::enums::{FeedStatus, Side};
use super::names::{Id, text};
use super::{DecodeError, UNSTORED};

#[derive(Serialize, Deserialize)]
pub(super) enum Fact<'a> {
    Add(#[serde(borrow)] FeedOrder<'a>),
    Reduce(FeedOrder<'a>),
    Delete(FeedOrder<'a>),
    Execute(FeedOrder<'a>),
    Hidden(FeedOrder<'a>),
    Cross { price: i64, qty: u64 },
    Level { side: Side, price: i64, qty: u64 },
    Status(FeedStatus),
    Clear,
    Modify(FeedOrder<'a>),
    Print { price: i64, qty: u64 },
    Halt { reason: &'a str },
}

#[derive(Serialize, Deserialize)]
pub(super) struct FeedOrder<'a> {
    #[serde(borrow)]
    id: Id<'a>,
    side: Side,
    price: i64,
    qty: u64,
}

impl<'a> Fact<'a> {
    pub fn store(fact: &'a tapebook::Fact) -> Self {
        use tapebook::Fact as F;
        let store = |order: &'a tapebook::FeedOrder| FeedOrder {
            id: Id::store(&order.id),
            side: order.side.into(),
            price: order.price.nanos(),
            qty: order.qty.0,
        };
        match *fact {
            F::Add(ref order) => Self::Add(store(order)),
            F::Reduce(ref order) => Self::Reduce(store(order)),
            F::Delete(ref order) => Self::Delete(store(order)),
            F::Execute(ref order) => Self::Execute(store(order)),
            F::Hidden(ref order) => Self::Hidden(store(order)),
            F::Cross { price, qty, .. } => Self::Cross { price: price.nanos(), qty: qty.0 },
            F::Level { side, price, qty, .. } => {
                Self::Level { side: side.into(), price: price.nanos(), qty: qty.0 }
            }
            F::Status(status) => Self::Status(status.into()),
            F::Clear => Self::Clear,
            F::Modify(ref order) => Self::Modify(store(order)),
            F::Print { price, qty, .. } => Self::Print { price: price.nanos(), qty: qty.0 },
            F::Halt(ref reason) => Self::Halt { reason: reason.name() },
            _ => unreachable!("{UNSTORED}"),
        }
    }

    pub fn load(self) -> Result<tapebook::Fact, DecodeError> {
        use tapebook::Fact as F;
        let at = Price::from_nanos;
        let load = |FeedOrder { id, side, price, qty }| {
            id.load().map(|id| tapebook::FeedOrder::new(id, side.into(), at(price), Qty(qty)))
        };
        Ok(match self {
            Self::Add(order) => F::Add(load(order)?),
            Self::Reduce(order) => F::Reduce(load(order)?),
            Self::Delete(order) => F::Delete(load(order)?),
            Self::Execute(order) => F::Execute(load(order)?),
            Self::Hidden(order) => F::Hidden(load(order)?),
            Self::Cross { price, qty } => F::cross(at(price), Qty(qty)),
            Self::Level { side, price, qty } => F::level(side.into(), at(price), Qty(qty)),
            Self::Status(status) => F::Status(status.into()),
            Self::Clear => F::Clear,
            Self::Modify(order) => F::Modify(load(order)?),
            Self::Print { price, qty } => F::print(at(price), Qty(qty)),
            Self::Halt { reason } => F::Halt(text(reason)?),
        })
    }
}
