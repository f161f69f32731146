//! The ten rules of the Rapid Opening System that set a series' opening price.

use crate::trading::auction::{Call, Interest};
use crate::values::named;
use crate::{Price, Qty, Side};

named! {
    /// The rule that set an opening price. Rules 3 and 6 only lead to others.
    #[non_exhaustive]
    pub enum OpeningRule {
        /// The bid has the most volume.
        Bid = "rule_1",
        /// The offer has.
        Offer = "rule_2",
        /// There is nothing to trade.
        NoVolume = "rule_4",
        /// One price between them has.
        MostVolume = "rule_5",
        /// Of those with the most, one has a net of 0.
        NetZero = "rule_7",
        /// Of several such, one is nearest the midpoint of the quote.
        Midpoint = "rule_8",
        /// Two are as near, and the underlying's last change decides.
        NetChange = "rule_9",
        /// None has a net of 0.
        Imbalance = "rule_10",
        /// The price would be a bid of 0.
        ZeroBid = "zero_bid",
    }
}

/// How a series opens.
pub(super) struct Opening {
    pub rule: OpeningRule,
    pub price: Price,
    pub qty: Qty,
    /// The side on which the market makers take a balance, if there is one.
    pub makers_side: Option<Side>,
}

/// One tick of the AutoQuote.
#[derive(Clone, Copy)]
struct Point {
    price: Price,
    volume: i64,
    willing: Interest,
    /// The part of that which is limited at just this price.
    limited: Interest,
}

impl Point {
    fn net(&self) -> i64 {
        self.willing.buy - self.willing.sell
    }

    /// Rule 10: only orders limited at this very price would be left over.
    fn absorbs_imbalance(&self) -> bool {
        self.net().abs() <= if self.net() > 0 { self.limited.buy } else { self.limited.sell }
    }
}

/// All that the price depends on.
pub(super) struct Rotation<'a> {
    pub call: &'a Call,
    pub autoquote: [Price; 2],
    pub tick: Price,
    /// Whether the net change rule favours the higher price.
    pub leans_up: bool,
}

impl Rotation<'_> {
    fn points(&self) -> Vec<Point> {
        let ([bid, ask], tick) = (self.autoquote, self.tick.nanos());
        let prices = (0..=(ask.nanos() - bid.nanos()) / tick)
            .map(|n| Price::from_nanos(bid.nanos() + n * tick));
        let point = |(price, willing, limited): (Price, Interest, Interest)| {
            // At the edges of their quote, market makers take what the other side leaves.
            let volume = match price {
                _ if price == bid => willing.sell,
                _ if price == ask => willing.buy,
                _ => willing.buy.min(willing.sell),
            };
            Point { price, volume, willing, limited }
        };
        self.call.interest_at(prices).map(point).collect()
    }

    /// The volume and the net at each tick where they change, and which way a tie would go.
    pub fn describe(&self) -> Vec<String> {
        let points = self.points();
        let runs = points.chunk_by(|a, b| (a.volume, a.willing) == (b.volume, b.willing)).map(|run| {
            let Point { price, volume, willing: Interest { buy, sell }, .. } = run[0];
            let to = if run.len() > 1 { format!(" to {}", run[run.len() - 1].price) } else { String::new() };
            format!("at {price}{to}: {buy} to buy and {sell} to sell, so the volume is {volume} and the net {}", buy - sell)
        });
        let lean = if self.leans_up { "higher" } else { "lower" };
        runs.chain([format!("the net change rule would favour the {lean} price")]).collect()
    }

    /// `quote_after` gives the quote that will stand once all that can trade at a price has.
    pub fn open(&self, quote_after: impl Fn(Price) -> [Price; 2]) -> Opening {
        let (points, [bid, ask]) = (self.points(), self.autoquote);
        let most = points.iter().map(|point| point.volume).max().unwrap_or(0);
        let best: Vec<_> = points.iter().copied().filter(|point| point.volume == most).collect();
        let (rule, point) = match best[..] {
            _ if most == 0 => (OpeningRule::NoVolume, points[0]),
            [only] if only.price == Price::ZERO => {
                let volume = points[1].willing.buy.min(points[1].willing.sell);
                (OpeningRule::ZeroBid, Point { volume, ..points[1] })
            }
            [only] if only.price == bid => (OpeningRule::Bid, only),
            [only] if only.price == ask => (OpeningRule::Offer, only),
            [only] => (OpeningRule::MostVolume, only),
            _ => self.break_tie(best, quote_after),
        };
        let makers_side = [(Side::Buy, point.willing.buy), (Side::Sell, point.willing.sell)]
            .into_iter()
            .find_map(|(side, willing)| (willing < point.volume).then_some(side));
        Opening { rule, price: point.price, qty: Qty(point.volume as u64), makers_side }
    }

    /// Rules 7 to 10.
    fn break_tie(
        &self,
        mut best: Vec<Point>,
        quote_after: impl Fn(Price) -> [Price; 2],
    ) -> (OpeningRule, Point) {
        best.retain(|point| point.price > Price::ZERO);
        let among = |points: &[Point], test: &dyn Fn(&Point) -> bool| -> Vec<Point> {
            points.iter().copied().filter(test).collect()
        };
        let net_zero = among(&best, &|point| point.net() == 0);
        match net_zero[..] {
            [only] => (OpeningRule::NetZero, only),
            [first, _, ..] => {
                let twice_mid: i128 =
                    quote_after(first.price).iter().map(|it| i128::from(it.nanos())).sum();
                let distance =
                    |point: &Point| twice_mid.abs_diff(2 * i128::from(point.price.nanos()));
                let least = net_zero.iter().map(distance).min();
                match among(&net_zero, &|point| Some(distance(point)) == least)[..] {
                    [only] => (OpeningRule::Midpoint, only),
                    ref nearest => (OpeningRule::NetChange, self.by_net_change(nearest)),
                }
            }
            [] => {
                let absorbing = among(&best, &Point::absorbs_imbalance);
                (
                    OpeningRule::Imbalance,
                    self.by_net_change(if absorbing.is_empty() { &best } else { &absorbing }),
                )
            }
        }
    }

    fn by_net_change(&self, points: &[Point]) -> Point {
        points[if self.leans_up { points.len() - 1 } else { 0 }]
    }
}
