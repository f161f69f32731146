//! The seeded stream that every engine is given. `docs/benchmarks.md` describes its mix.

mod resting;
mod shape;

use fastrand::Rng;
use resting::Resting;
pub use shape::{Ids, Prices, Shape};
use tapebook::{CancelReason, Command, EventKind, Settings, Side, State};

use crate::engines::ours::Translator;

pub const PARTICIPANTS: usize = 8;
pub const RESTING: usize = Shape::STANDARD.resting;
/// The mid starts at 100.00, in ticks of 0.01.
pub const FIRST_MID: i64 = 10_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Add,
    Ioc,
    Cancel,
    Amend,
}

/// One command, in a form that favours no engine. Each turns it into its own as it runs.
#[derive(Clone, Copy, Debug)]
pub struct Op {
    pub kind: Kind,
    pub side: Side,
    pub participant: u8,
    pub symbol: u16,
    /// The participant's own id.
    pub id: u32,
    /// The order's place among all orders, from 0, for engines that know no participants.
    pub number: u32,
    pub ticks: u32,
    /// What is to be open, and for an amendment what has filled so far.
    pub qty: u16,
    pub filled: u16,
    /// What it displays if the rest is reserve, and otherwise 0.
    pub shown: u8,
}

/// How large orders are.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sizes {
    /// From 1 to 100.
    Small,
    /// Odd, round and mixed lots in equal parts, up to 1,000. One order in ten has a reserve.
    Lots,
}

pub struct Generator {
    rng: Rng,
    shape: Shape,
    pub sizes: Sizes,
    mid: i64,
    last_ids: [u32; PARTICIPANTS],
    orders: u32,
    resting: Resting,
    state: State,
    translator: Translator,
}

/// `len` commands of the standard shape, none of which is rejected.
pub fn generate(seed: u64, len: usize) -> Vec<Op> {
    Shape::STANDARD.generate(seed, len)
}

impl Shape {
    /// `len` commands, of which the first [`Shape::resting`] build the book.
    pub fn generate(self, seed: u64, len: usize) -> Vec<Op> {
        let mut generator = Generator::of(self, seed, Settings::default());
        let next = |index| {
            let op = generator.choose(index);
            generator.follow(&generator.translator.command(index, op));
            op
        };
        (0..len).map(next).collect()
    }
}

impl Generator {
    pub fn new(seed: u64, settings: Settings) -> Self {
        Self::of(Shape::STANDARD, seed, settings)
    }

    fn of(shape: Shape, seed: u64, settings: Settings) -> Self {
        let translator = Translator::of(shape);
        Self {
            shape,
            rng: Rng::with_seed(seed),
            sizes: Sizes::Small,
            mid: FIRST_MID,
            last_ids: [0; PARTICIPANTS],
            orders: 0,
            resting: Resting::default(),
            state: translator.state_under(settings),
            translator,
        }
    }

    pub fn mid(&self) -> u32 {
        self.mid as u32
    }

    /// The next operation, whose command must then go to [`Generator::follow`].
    pub fn choose(&mut self, index: usize) -> Op {
        self.move_mid(index);
        // The book is built first, so that the whole run is at its working size. A swing sweeps
        // much of it away, and it is built again.
        let least = if self.shape.prices == Prices::Swinging { self.shape.resting / 2 } else { 1 };
        let is_building = index < self.shape.resting || self.resting.len() < least;
        let op = match if is_building { 0 } else { self.rng.u32(..100) } {
            ..48 => self.order(Kind::Add),
            48..90 => Op { kind: Kind::Cancel, ..self.resting.pick(&mut self.rng) },
            90..95 => self.amendment(),
            _ => self.order(Kind::Ioc),
        };
        self.resting.remove(op.number);
        if matches!(op.kind, Kind::Add | Kind::Amend) {
            self.resting.add(op);
        }
        op
    }

    fn move_mid(&mut self, index: usize) {
        match self.shape.prices {
            // A moving mid eats into the book, so it waits while that is under its working size.
            Prices::Drifting => {
                if self.rng.u32(..500) == 0 && self.resting.len() >= self.shape.resting {
                    self.mid = (self.mid + if self.rng.bool() { 1 } else { -1 }).max(1_000);
                }
            }
            Prices::One => {}
            Prices::Swinging => {
                let step = (index.saturating_sub(self.shape.resting) / 1_000 % 200) as f64;
                let height = 1.0 - (step / 100.0 - 1.0).abs();
                self.mid = (FIRST_MID as f64 * 100_f64.powf(height)) as i64;
            }
        }
    }

    /// From 1 to 256 ticks off the mid. Each doubling of the distance is as likely as the last.
    fn passive_price(&mut self, side: Side) -> u32 {
        let reach = 1 << self.rng.u32(1..=8);
        let off = if self.shape.prices == Prices::One { 1 } else { self.rng.i64(1..=reach) };
        (if side == Side::Buy { self.mid - off } else { self.mid + off }) as u32
    }

    fn size(&mut self) -> u16 {
        if self.sizes == Sizes::Small {
            return self.rng.u16(1..=100);
        }
        match self.rng.u32(..3) {
            0 => self.rng.u16(1..100),
            1 => 100 * self.rng.u16(1..=10),
            _ => 100 * self.rng.u16(1..10) + self.rng.u16(1..100),
        }
    }

    fn order(&mut self, kind: Kind) -> Op {
        let side = if self.rng.bool() { Side::Buy } else { Side::Sell };
        let participant = self.rng.usize(..PARTICIPANTS);
        let symbol = if self.shape.symbols > 1 { self.rng.u16(..self.shape.symbols) } else { 0 };
        self.last_ids[participant] += 1;
        self.orders += 1;
        let (ticks, qty) = match kind {
            Kind::Ioc => self.taking(symbol, side),
            _ => (self.passive_price(side), self.size()),
        };
        let has_reserve = self.sizes == Sizes::Lots && kind == Kind::Add && self.rng.u32(..10) == 0;
        let shown = if has_reserve { 100 * self.rng.u8(1..=2) } else { 0 };
        let qty = qty + u16::from(shown);
        let (count, number) = (self.last_ids[participant], self.orders - 1);
        let id = if self.shape.ids == Ids::Rising { count } else { count.reverse_bits() };
        let participant = participant as u8;
        Op { kind, side, participant, symbol, id, number, ticks, qty, filled: 0, shown }
    }

    /// Up to two ticks through the best price. Its size holds the book near its working size.
    fn taking(&mut self, symbol: u16, side: Side) -> (u32, u16) {
        let book = self.state.book(self.translator.symbol_at(symbol)).expect("it was listed first");
        let best = book.levels(side.opposite()).next().map(|best| Translator::ticks(best.price));
        let (best, through) = (best.unwrap_or(self.mid as u32), self.rng.u32(..=2));
        let most = if self.resting.len() > self.shape.resting { 200 } else { 20 };
        let most = if self.sizes == Sizes::Lots { 10 * most } else { most };
        (if side == Side::Buy { best + through } else { best - through }, self.rng.u16(1..=most))
    }

    /// A new price or a larger size. `lobster` has no way to keep an order's place.
    fn amendment(&mut self) -> Op {
        let old = self.resting.pick(&mut self.rng);
        let ticks = self.passive_price(old.side);
        let qty = if ticks == old.ticks { old.qty + 1 } else { self.size() + u16::from(old.shown) };
        Op { kind: Kind::Amend, ticks, qty, ..old }
    }

    pub fn follow(&mut self, command: &Command) {
        let mut events = Vec::new();
        self.state.apply(command, &mut events);
        for event in events {
            match event.kind {
                EventKind::Trade(trade) => {
                    let sides = trade.buy.iter().chain(&trade.sell);
                    sides.for_each(|order| self.resting.fill(order, trade.qty.0 as u16));
                }
                // The sides of a quote take numbers too.
                EventKind::Accepted(accepted) => self.orders = accepted.order.number.0 as u32,
                EventKind::Cancelled(it) if it.reason == CancelReason::SelfTrade => {
                    self.resting.remove(it.order.number.0 as u32 - 1);
                }
                EventKind::Rejected(rejected) => panic!("{command:?} was rejected: {rejected:?}"),
                _ => {}
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn the_stream_has_its_stated_mix_and_book() {
        let stream = generate(1, 205_000);
        let share = |kind| stream[RESTING..].iter().filter(|op| op.kind == kind).count() as f64;
        for (kind, percent) in [(Kind::Add, 48), (Kind::Cancel, 42), (Kind::Amend, 5)] {
            assert_eq!((share(kind) / 2_000.0).round(), f64::from(percent), "{kind:?}");
        }
        let translator = Translator::new();
        let mut state = translator.state_under(Settings::default());
        for (index, &op) in stream.iter().enumerate() {
            state.apply(&translator.command(index, op), &mut Vec::new());
            let resting = state.resting_orders();
            assert!(index < RESTING || (4_000..6_000).contains(&resting), "{resting} at {index}");
        }
    }

    #[test]
    fn each_hard_stream_is_what_its_name_says() {
        let of = |shape: Shape, len, field: fn(&Op) -> u32| {
            let stream = shape.generate(1, len);
            stream.iter().filter(|op| op.kind == Kind::Add).map(field).collect::<BTreeSet<_>>()
        };
        let small = Shape { resting: 500, ..Shape::STANDARD };
        assert_eq!(of(Shape { prices: Prices::One, ..small }, 5_000, |op| op.ticks).len(), 2);
        assert_eq!(of(Shape { symbols: 50, ..small }, 5_000, |op| op.symbol.into()).len(), 50);
        let swing = of(Shape { prices: Prices::Swinging, ..small }, 102_000, |op| op.ticks);
        assert!(swing.last().unwrap() / swing.first().unwrap() >= 100);

        let shape = Shape { ids: Ids::Colliding, ..small };
        let id = |op| Translator::of(shape).command(0, op).action.id().unwrap().as_number();
        assert!(
            shape.generate(1, 1_000).into_iter().all(|op| id(op).unwrap().trailing_zeros() > 40)
        );
    }
}
