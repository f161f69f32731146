//! What each participant traded, in two runs side by side.

use std::collections::BTreeMap;

use tapebook::{Event, EventKind, Participant, Price, Side, Symbol, Trade};

/// The totals of some fills, busted trades left out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Fills {
    count: i128,
    bought: i128,
    sold: i128,
    /// The sum of price × size, as the multiples of 2³² and the rest, so that it cannot overflow.
    value: [i128; 2],
}

impl Fills {
    /// How many fills. A trade with itself is two.
    pub fn count(&self) -> u128 {
        self.count.max(0) as u128
    }

    /// How much it bought.
    pub fn bought(&self) -> u128 {
        self.bought.max(0) as u128
    }

    /// How much it sold.
    pub fn sold(&self) -> u128 {
        self.sold.max(0) as u128
    }

    /// How much it bought and sold.
    pub fn volume(&self) -> u128 {
        self.bought() + self.sold()
    }

    /// Weighted by size, to the nearest 10⁻⁹, halves up. `None` without volume.
    pub fn average_price(&self) -> Option<Price> {
        let volume = Some(self.bought + self.sold).filter(|&volume| volume > 0)?;
        let [high, low] = self.value;
        let rest = (high.rem_euclid(volume) << 32) + low + volume / 2;
        let nanos = (high.div_euclid(volume) << 32) + rest.div_euclid(volume);
        nanos.try_into().ok().map(Price::from_nanos)
    }

    /// Counts `trade` as a fill on `side`.
    pub fn add(&mut self, side: Side, trade: &Trade) {
        self.post(side, trade, 1);
    }

    fn post(&mut self, side: Side, trade: &Trade, sign: i128) {
        let (price, qty) = (i128::from(trade.price.nanos()), sign * i128::from(trade.qty.0));
        self.count += sign;
        *if side == Side::Buy { &mut self.bought } else { &mut self.sold } += qty;
        self.value[0] += (price >> 32) * qty;
        self.value[1] += (price & 0xffff_ffff) * qty;
        let carry = self.value[1] >> 32;
        self.value = [self.value[0] + carry, self.value[1] - (carry << 32)];
    }
}

/// One participant's trading in one instrument, in each of two runs.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Comparison {
    /// Who.
    pub participant: Participant,
    /// In what.
    pub symbol: Symbol,
    /// In the first run.
    pub before: Fills,
    /// In the second.
    pub after: Fills,
}

/// Which of two runs.
#[derive(Clone, Copy)]
pub(crate) enum Run {
    Before,
    After,
}

#[derive(Default)]
pub(crate) struct Tally(BTreeMap<(Participant, Symbol), [Fills; 2]>);

impl Tally {
    pub fn count(&mut self, run: Run, events: &[Event]) {
        for event in events {
            let (trade, sign) = match &event.kind {
                EventKind::Trade(trade) => (trade, 1),
                EventKind::Busted(trade) => (&**trade, -1),
                _ => continue,
            };
            for (side, order) in [(Side::Buy, &trade.buy), (Side::Sell, &trade.sell)] {
                let Some(order) = order else { continue };
                let key = (order.participant.clone(), trade.symbol.clone());
                self.0.entry(key).or_default()[run as usize].post(side, trade, sign);
            }
        }
    }

    /// By participant, and then by symbol.
    pub fn rows(self) -> Vec<Comparison> {
        let row = |((participant, symbol), [before, after]): (_, [Fills; 2])| Comparison {
            participant,
            symbol,
            before,
            after,
        };
        self.0.into_iter().map(row).collect()
    }
}

#[cfg(test)]
mod tests {
    use tapebook::{Qty, Rule, TradeId};

    use super::*;

    fn average(trades: &[(i64, u64)]) -> Option<i64> {
        let mut fills = Fills::default();
        for &(price, qty) in trades {
            let (symbol, price) = ("ABC".parse().unwrap(), Price::from_nanos(price));
            fills.post(Side::Buy, &Trade::new(TradeId(1), symbol, price, Qty(qty), Rule::Floor), 1);
        }
        fills.average_price().map(Price::nanos)
    }

    #[test]
    fn the_average_is_exact_at_any_size() {
        assert_eq!(average(&[]), None);
        assert_eq!(average(&[(10, 1), (11, 1)]), Some(11));
        assert_eq!(average(&[(-10, 2), (-11, 1)]), Some(-10));
        assert_eq!(average(&[(i64::MAX, Qty::MAX.0); 9]), Some(i64::MAX));
        assert_eq!(average(&[(i64::MAX, Qty::MAX.0), (2 - i64::MAX, Qty::MAX.0)]), Some(1));
    }
}
