//! How long single commands take, each between two readings of the clock.

use std::time::Instant;

use hdrhistogram::Histogram;

use crate::engines::{Engine, Lobster, Matchcore, Ours, consume};
use crate::stream::{Op, Shape};
use crate::{Figures, key};

/// Each engine on the standard stream, and the clock alone, whose cost all the others include.
pub fn standard(stream: &[Op]) -> Figures {
    let engines = [of::<Ours>, of::<Lobster>, of::<Matchcore>].into_iter();
    let named = engines.zip(["match", "lobster", "matchcore"]);
    let mut figures: Figures =
        named.flat_map(|(of, name)| of(name, Shape::STANDARD, stream)).collect();
    figures.push(("clock_p50_ns", timed(0..100_000, drop).value_at_quantile(0.5) as f64));
    figures
}

/// The percentiles of the commands that come after the book is built.
pub fn of<E: Engine>(name: &str, shape: Shape, stream: &[Op]) -> Figures {
    let (building, steady) = stream.split_at(shape.resting);
    let mut engine = E::new(shape);
    engine.run(0, building, consume);
    let ops = (shape.resting..).zip(steady);
    let times = timed(ops, |(index, &op)| engine.apply(index, op, &mut consume));
    let figure = |(what, share)| (key(name, what), times.value_at_quantile(share) as f64);
    [("p50_ns", 0.5), ("p99_ns", 0.99), ("p99_9_ns", 0.999)].map(figure).into()
}

fn timed<T>(items: impl Iterator<Item = T>, mut each: impl FnMut(T)) -> Histogram<u64> {
    let mut times = Histogram::new_with_max(60_000_000_000, 2).expect("valid bounds");
    for item in items {
        let start = Instant::now();
        each(item);
        times.saturating_record(start.elapsed().as_nanos() as u64);
    }
    times
}
