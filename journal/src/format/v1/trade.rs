//! The trade that a bust carries.

use serde::{Deserialize, Serialize};
use tapebook::{Fees, Money, OrderNumber, OrderRef, Price, Qty, TradeId};

use super::DecodeError;
use super::enums::{Rule, Side};
use super::names::{Id, text};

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
struct Party<'a> {
    participant: &'a str,
    id: Id<'a>,
    number: u64,
}

impl<'a> Trade<'a> {
    pub fn store(trade: &'a tapebook::Trade) -> Self {
        let party = |order: &'a OrderRef| Party {
            participant: order.participant.as_str(),
            id: Id::store(&order.id),
            number: order.number.0,
        };
        Self {
            id: trade.id.0,
            symbol: trade.symbol.as_str(),
            price: trade.price.nanos(),
            qty: trade.qty.0,
            buy: trade.buy.as_ref().map(party),
            sell: trade.sell.as_ref().map(party),
            aggressor: trade.aggressor.map(Side::from),
            rule: trade.rule.into(),
            fees: trade.fees.as_ref().map(|fees| (fees.buyer.nanos(), fees.seller.nanos())),
        }
    }

    pub fn load(self) -> Result<tapebook::Trade, DecodeError> {
        let Self { id, symbol, price, qty, buy, sell, aggressor, rule, fees } = self;
        let party = |Party { participant, id, number }| {
            Ok(OrderRef::new(text(participant)?, id.load()?, OrderNumber(number)))
        };
        let (id, price) = (TradeId(id), Price::from_nanos(price));
        let mut trade = tapebook::Trade::new(id, text(symbol)?, price, Qty(qty), rule.into());
        trade.buy = buy.map(party).transpose()?;
        trade.sell = sell.map(party).transpose()?;
        trade.aggressor = aggressor.map(Side::into);
        trade.fees = fees.map(|(buyer, seller)| {
            Box::new(Fees { buyer: Money::from_nanos(buyer), seller: Money::from_nanos(seller) })
        });
        Ok(trade)
    }
}
