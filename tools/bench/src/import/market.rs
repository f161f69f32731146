//! A seeded day of order-level events, on books that stay the same size.

use fastrand::Rng;

pub const STOCKS: u16 = 100;
const RESTING: usize = 20_000;

#[derive(Clone, Copy)]
pub struct Order {
    pub id: u64,
    /// From 1.
    pub stock: u16,
    pub is_buy: bool,
    pub cents: u32,
    pub shares: u32,
}

pub enum Event {
    Add(Order),
    Delete(Order),
    Replace {
        old: Order,
        new: Order,
    },
    /// So many shares of the order trade.
    Execute(Order, u32),
}

pub struct Market {
    rng: Rng,
    resting: Vec<Order>,
    last_id: u64,
    /// Nanoseconds after midnight.
    clock: u64,
}

impl Market {
    pub fn new(seed: u64) -> Self {
        let clock = 34_200_000_000_000;
        Self { rng: Rng::with_seed(seed), resting: Vec::new(), last_id: 0, clock }
    }

    fn order(&mut self, stock: u16, is_buy: bool) -> Order {
        self.last_id += self.rng.u64(1..=8);
        let (mid, away) =
            (2_000 + 150 * u32::from(stock), 1 + (self.rng.u32(..256) >> self.rng.u32(..8)));
        let cents = if is_buy { mid - away } else { mid + away };
        let shares = if self.rng.bool() { 100 } else { self.rng.u32(1..=500) };
        Order { id: self.last_id, stock, is_buy, cents, shares }
    }

    /// Seven times in ten, one of the 64 newest.
    fn pick(&mut self) -> usize {
        let among = if self.rng.u8(..10) < 7 { 64 } else { usize::MAX };
        self.rng.usize(self.resting.len().saturating_sub(among)..self.resting.len())
    }

    /// The next event and its time.
    pub fn step(&mut self) -> (u64, Event) {
        self.clock += self.rng.u64(..200_000) >> self.rng.u32(..8);
        let adds = if self.resting.len() < RESTING { 60 } else { 40 };
        let roll = self.rng.u8(..100);
        let event = if roll < adds || self.resting.is_empty() {
            // A few stocks have most of the messages.
            let busiest = self.rng.u16(1..=STOCKS);
            let (stock, is_buy) = (self.rng.u16(1..=busiest), self.rng.bool());
            let order = self.order(stock, is_buy);
            self.resting.push(order);
            Event::Add(order)
        } else {
            let at = self.pick();
            let old = self.resting.swap_remove(at);
            match roll {
                ..87 => Event::Delete(old),
                87..96 => {
                    let new = self.order(old.stock, old.is_buy);
                    self.resting.push(new);
                    Event::Replace { old, new }
                }
                _ => {
                    let traded = old.shares.min(self.rng.u32(1..=300));
                    let rest = Order { shares: old.shares - traded, ..old };
                    self.resting.extend((rest.shares > 0).then_some(rest));
                    Event::Execute(old, traded)
                }
            }
        };
        (self.clock, event)
    }
}
