//! The trade that a bust carries.

use serde::{Deserialize, Serialize};
use tapebook::{Fees, Money, OrderNumber, OrderRef, Price, Qty, TradeId};

use super::DecodeError;
use super::enums::{Rule, Side};
use super::names::{Id, text};
use super::values::Holds;

#[derive(Serialize, Deserialize)]
pub(super) struct Trade<'a> {
    id: u64,
    symbol: &'a str,
    price: i64,
    qty: u64,
    buy: Option<Party<'a>>,
    sell: Option<Party<'a>>,
    aggressor: Option<Side>,
    rule: Rule,
    /// The buyer's, and the seller's.
    fees: Option<(i128, i128)>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Party<'a> {
    participant: &'a str,
    id: Id<'a>,
    number: u64,
}

impl<'a> Holds<'a, OrderRef> for Party<'a> {
    fn store(OrderRef { participant, id, number, .. }: &'a OrderRef) -> Self {
        Self { participant: participant.as_str(), id: Id::store(id), number: number.0 }
    }

    fn load(self) -> Result<OrderRef, DecodeError> {
        Ok(OrderRef::new(text(self.participant)?, self.id.load()?, OrderNumber(self.number)))
    }
}

impl<'a> Trade<'a> {
    pub fn store(trade: &'a tapebook::Trade) -> Self {
        Self {
            id: trade.id.0,
            symbol: trade.symbol.as_str(),
            price: trade.price.nanos(),
            qty: trade.qty.0,
            buy: Holds::store(&trade.buy),
            sell: Holds::store(&trade.sell),
            aggressor: trade.aggressor.map(Side::from),
            rule: trade.rule.into(),
            fees: trade.fees.as_ref().map(|fees| (fees.buyer.nanos(), fees.seller.nanos())),
        }
    }

    pub fn load(self) -> Result<tapebook::Trade, DecodeError> {
        let Self { id, symbol, price, qty, buy, sell, aggressor, rule, fees } = self;
        let (id, price) = (TradeId(id), Price::from_nanos(price));
        let mut trade = tapebook::Trade::new(id, text(symbol)?, price, Qty(qty), rule.into());
        trade.buy = buy.load()?;
        trade.sell = sell.load()?;
        trade.aggressor = aggressor.map(Side::into);
        trade.fees = fees.map(|(buyer, seller)| {
            Box::new(Fees::new(Money::from_nanos(buyer), Money::from_nanos(seller)))
        });
        Ok(trade)
    }
}
