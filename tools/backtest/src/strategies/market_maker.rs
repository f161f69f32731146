//! Quoting both sides.

use tapebook::{Capacity, Id, Phase, Price, Qty, Side, State, Symbol};

use crate::parameters::{Given, ParameterError, Parameters};
use crate::{Desk, Strategy};

/// Keeps a post-only order on each side, at or behind the best price of others.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct MarketMaker {
    /// Where it quotes.
    pub symbol: Symbol,
    /// The size of each order. The default is 100.
    pub size: Qty,
    /// The most that it may be long or short. The default is five times `size`.
    pub max_position: Option<Qty>,
    /// How far behind the best price it stands. The default is 0.
    pub offset: Price,
    /// It withdraws while the spread of others is under this. The default is 0.
    pub min_spread: Price,
    /// On whose account. The default is `market_maker`.
    pub capacity: Capacity,
    /// Its latest bid and offer.
    quotes: [Option<(Id, Price)>; 2],
}

impl MarketMaker {
    /// One with the default settings.
    pub fn new(symbol: Symbol) -> Self {
        let (max_position, offset, min_spread, quotes) = Default::default();
        let (size, capacity) = (Qty(100), Capacity::MarketMaker);
        Self { symbol, size, max_position, offset, min_spread, capacity, quotes }
    }

    /// The bid and the offer that it wants to show now.
    fn prices(&self, desk: &Desk<'_>) -> Option<[Price; 2]> {
        let book = desk.book(&self.symbol).filter(|book| book.phase() == Phase::Continuous)?;
        let (bid, ask) = (book.best(Side::Buy)?.nanos(), book.best(Side::Sell)?.nanos());
        let offset = self.offset.nanos();
        let prices = [bid.checked_sub(offset)?, ask.checked_add(offset)?];
        let is_wide = ask.checked_sub(bid)? >= self.min_spread.nanos().max(1);
        (is_wide && prices[0] < prices[1]).then(|| prices.map(Price::from_nanos))
    }
}

impl Strategy for MarketMaker {
    fn on_book(&mut self, desk: &mut Desk<'_>, symbol: &Symbol) {
        if *symbol != self.symbol {
            return;
        }
        let (prices, size) = (self.prices(desk), i128::from(self.size.0));
        let most = self.max_position.map_or(5 * size, |most| most.0.into());
        for (n, side) in [Side::Buy, Side::Sell].into_iter().enumerate() {
            let wanted = prices.map(|prices| prices[n]);
            if let Some((id, price)) = &self.quotes[n]
                && desk.order(id).is_some()
            {
                if Some(*price) == wanted {
                    continue;
                }
                desk.cancel(id);
            }
            // An order that is being cancelled can still fill, so it counts.
            let price = wanted.filter(|_| desk.exposure(symbol, side) + size <= most);
            self.quotes[n] = price.map(|price| {
                let mut order = desk.ticket(symbol, side, self.size).limit(price);
                order.capacity = self.capacity;
                let id = order.id.clone();
                desk.send(order.with(|terms| terms.post_only = true));
                (id, price)
            });
        }
    }
}

impl Parameters for MarketMaker {
    fn names(&self) -> &'static [&'static str] {
        &["size", "max_position", "offset", "min_spread", "capacity"]
    }

    fn set(&mut self, name: &str, value: &str, _: &State) -> Result<(), ParameterError> {
        let given = Given { name, value };
        match name {
            "size" => self.size = Qty(given.count()?),
            "max_position" => self.max_position = Some(Qty(given.count()?)),
            "offset" => self.offset = given.parse()?,
            "min_spread" => self.min_spread = given.parse()?,
            "capacity" => self.capacity = given.capacity()?,
            _ => return Err(ParameterError::unknown(name, self.names())),
        }
        Ok(())
    }
}
