//! Each engine, run over the stream through its public API.

pub mod lobster;
pub mod matchcore;
pub mod ours;

use std::hint::black_box;

pub use self::lobster::Lobster;
pub use self::matchcore::Matchcore;
pub use self::ours::Ours;
use crate::stream::{Op, Shape};

/// One trade, with its orders by their [numbers](crate::stream::Op::number).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fill {
    pub taker: u64,
    pub maker: u64,
    pub ticks: u64,
    pub qty: u64,
}

pub trait Engine {
    fn new(shape: Shape) -> Self;

    /// Builds the engine's own command for the stream's operation `index`, and executes it.
    fn apply(&mut self, index: usize, op: Op, on_fill: &mut impl FnMut(Fill));

    /// Applies `ops`, the first of which has the place `start` in the stream.
    #[inline(never)]
    fn run(&mut self, start: usize, ops: &[Op], mut on_fill: impl FnMut(Fill)) {
        for (index, &op) in (start..).zip(ops) {
            self.apply(index, op, &mut on_fill);
        }
    }
}

/// Makes the compiler produce a fill that nothing reads.
#[inline(always)]
pub fn consume(fill: Fill) {
    black_box(fill);
}

pub fn fills<E: Engine>(shape: Shape, stream: &[Op]) -> Vec<Fill> {
    let mut fills = Vec::new();
    E::new(shape).run(0, stream, |fill| fills.push(fill));
    fills
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::stress::HARD;

    #[test]
    fn our_fills_equal_lobsters_and_matchcore_takes_every_stream() {
        let hard = HARD.map(|(name, shape)| (name, shape.divided_by(1_000)));
        for (name, shape) in hard.into_iter().chain([("standard", Shape::STANDARD)]) {
            let stream = shape.generate(2, 20_000);
            let ours = fills::<Ours>(shape, &stream);
            assert!(ours.len() > 500, "{name}");
            assert_eq!(ours, fills::<Lobster>(shape, &stream), "{name}");
            let mut peer = Matchcore::new(shape);
            peer.run(0, &stream, consume);
            assert!(peer.rejected < stream.len() / 20, "{name}: {}", peer.rejected);
        }
    }
}
