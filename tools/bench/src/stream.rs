//! The seeded stream that every engine is given. `docs/benchmarks.md` describes its mix.

use std::collections::HashMap;

use fastrand::Rng;
use tapebook::{Command, EventKind, OrderRef, Settings, Side, State};

use crate::engines::ours::Translator;

pub const PARTICIPANTS: usize = 8;
pub const RESTING: usize = 5_000;
/// The mid starts at 100.00, in ticks of 0.01.
const FIRST_MID: i64 = 10_000;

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
    /// The participant's own id. Each counts up from 1.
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

/// The orders that rest, as the events tell it.
#[derive(Default)]
struct Resting {
    by_number: HashMap<u32, (Op, usize)>,
    /// For picking one at random. Each order knows its place here.
    all: Vec<u32>,
    /// Oldest first, with some that have gone since.
    by_age: Vec<u32>,
}

impl Resting {
    fn add(&mut self, op: Op) {
        self.by_number.insert(op.number, (op, self.all.len()));
        self.all.push(op.number);
        self.by_age.push(op.number);
    }

    fn remove(&mut self, number: u32) {
        let Some((_, place)) = self.by_number.remove(&number) else { return };
        self.all.swap_remove(place);
        if let Some(moved) = self.all.get(place).and_then(|n| self.by_number.get_mut(n)) {
            moved.1 = place;
        }
        let recent = self.by_age.len().saturating_sub(256);
        if let Some(age) = self.by_age[recent..].iter().rposition(|&other| other == number) {
            self.by_age.remove(recent + age);
        }
    }

    fn fill(&mut self, order: &OrderRef, qty: u16) {
        let number = order.number.0 as u32 - 1;
        let Some((op, _)) = self.by_number.get_mut(&number) else { return };
        (op.qty, op.filled) = (op.qty - qty, op.filled + qty);
        if op.qty == 0 {
            self.remove(number);
        }
    }

    /// Seven times in ten, one of the 64 newest.
    fn pick(&self, rng: &mut Rng) -> Op {
        let newest = self.by_age.iter().rev().filter_map(|number| self.by_number.get(number));
        let among_newest = rng.u32(..10) < 7;
        let young = among_newest.then(|| newest.take(1 + rng.usize(..64)).last()).flatten();
        young.unwrap_or_else(|| &self.by_number[&self.all[rng.usize(..self.all.len())]]).0
    }
}

pub struct Generator {
    rng: Rng,
    pub sizes: Sizes,
    mid: i64,
    last_ids: [u32; PARTICIPANTS],
    orders: u32,
    resting: Resting,
    state: State,
    translator: Translator,
}

/// `len` commands, none of which is rejected.
pub fn generate(seed: u64, len: usize) -> Vec<Op> {
    let mut generator = Generator::new(seed, Settings::default());
    let next = |index| {
        let op = generator.choose(index);
        generator.follow(&generator.translator.command(index, op));
        op
    };
    (0..len).map(next).collect()
}

impl Generator {
    pub fn new(seed: u64, settings: Settings) -> Self {
        let translator = Translator::new();
        Self {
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
        // A moving mid eats into the book, so it waits while that is under its working size.
        if self.rng.u32(..500) == 0 && self.resting.all.len() >= RESTING {
            self.mid = (self.mid + if self.rng.bool() { 1 } else { -1 }).max(1_000);
        }
        // The book is built first, so that the whole run is at its working size.
        let is_building = index < RESTING || self.resting.all.is_empty();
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

    /// From 1 to 256 ticks off the mid. Each doubling of the distance is as likely as the last.
    fn passive_price(&mut self, side: Side) -> u32 {
        let reach = 1 << self.rng.u32(1..=8);
        let off = self.rng.i64(1..=reach);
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
        self.last_ids[participant] += 1;
        self.orders += 1;
        let (ticks, qty) = match kind {
            Kind::Ioc => self.taking(side),
            _ => (self.passive_price(side), self.size()),
        };
        let has_reserve = self.sizes == Sizes::Lots && kind == Kind::Add && self.rng.u32(..10) == 0;
        let shown = if has_reserve { 100 * self.rng.u8(1..=2) } else { 0 };
        let qty = qty + u16::from(shown);
        let (id, number) = (self.last_ids[participant], self.orders - 1);
        Op { kind, side, participant: participant as u8, id, number, ticks, qty, filled: 0, shown }
    }

    /// Up to two ticks through the best price. Its size holds the book near its working size.
    fn taking(&mut self, side: Side) -> (u32, u16) {
        let book = self.state.book(self.translator.symbol()).expect("it was listed first");
        let best = book.levels(side.opposite()).next().map(|best| Translator::ticks(best.price));
        let (best, through) = (best.unwrap_or(self.mid as u32), self.rng.u32(..=2));
        let most = if self.resting.all.len() > RESTING { 200 } else { 20 };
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
                EventKind::Rejected(rejected) => panic!("{command:?} was rejected: {rejected:?}"),
                _ => {}
            }
        }
    }
}

#[cfg(test)]
mod tests {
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
}
