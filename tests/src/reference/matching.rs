//! Price-time matching, and what becomes of the remainder.

use tapebook::{CancelReason, Capacity, Price, Qty, Rule, Side, TimeInForce};

use super::{Model, Name, Outcome, Resting};

/// An order on its way into the book.
pub(super) struct Aggressor {
    pub name: Name,
    pub side: Side,
    pub limit: Option<Price>,
    pub open: Qty,
    pub filled: Qty,
    pub tif: TimeInForce,
    pub capacity: Capacity,
}

impl Aggressor {
    fn reaches(&self, price: Price) -> bool {
        self.limit.is_none_or(|limit| match self.side {
            Side::Buy => price <= limit,
            Side::Sell => price >= limit,
        })
    }
}

impl From<Resting> for Aggressor {
    fn from(Resting { name, side, price, open, filled, tif, capacity }: Resting) -> Self {
        Self { name, side, limit: Some(price), open, filled, tif, capacity }
    }
}

impl Model {
    /// Trades what can trade, and then rests or cancels what is left.
    pub(super) fn execute(&mut self, at: usize, mut aggressor: Aggressor) {
        let mut reachable = self.instruments[at].queue(aggressor.side.opposite());
        reachable.retain(|resting| aggressor.reaches(resting.price));
        let available = Qty(reachable.iter().map(|resting| resting.open.0).sum());
        if aggressor.tif == TimeInForce::Fok && available < aggressor.open {
            reachable.clear();
        }
        for resting in reachable {
            let qty = aggressor.open.min(resting.open);
            if qty > Qty::ZERO {
                self.trade(at, &mut aggressor, &resting, qty);
            }
        }

        let Aggressor { name, side, limit, open, filled, tif, capacity } = aggressor;
        match (limit, tif) {
            _ if open == Qty::ZERO => {}
            (Some(price), TimeInForce::Day | TimeInForce::Gtc) => {
                let resting = Resting { name, side, price, open, filled, tif, capacity };
                self.instruments[at].orders.push(resting);
            }
            _ => {
                let (symbol, reason) =
                    (self.instruments[at].symbol.clone(), CancelReason::Unfilled);
                self.report(Outcome::Cancelled { order: name, symbol, side, qty: open, reason });
            }
        }
    }

    fn trade(&mut self, at: usize, aggressor: &mut Aggressor, resting: &Resting, qty: Qty) {
        let (buy, sell) = match aggressor.side {
            Side::Buy => (&aggressor.name, &resting.name),
            Side::Sell => (&resting.name, &aggressor.name),
        };
        self.last_trade.0 += 1;
        self.report(Outcome::Trade {
            id: self.last_trade,
            symbol: self.instruments[at].symbol.clone(),
            price: resting.price,
            qty,
            buy: Some(buy.clone()),
            sell: Some(sell.clone()),
            aggressor: Some(aggressor.side),
            rule: Rule::PriceTime,
        });
        aggressor.open -= qty;
        aggressor.filled += qty;
        self.instruments[at].fill(resting.name.number, qty);
    }
}
