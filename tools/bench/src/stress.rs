//! The streams that break naive designs.

use anyhow::{Result, ensure};
use tapebook::Settings;

use crate::engines::ours::Translator;
use crate::engines::{Engine, Fill, Lobster, Matchcore, Ours};
use crate::prebuilt::Prebuilt;
use crate::stream::{Ids, Op, Prices, Shape};
use crate::{Figures, key, latency, medians, seconds};

pub const SYMBOLS: Shape = Shape { resting: 200_000, symbols: 10_000, ..Shape::STANDARD };
pub const HARD: [(&str, Shape); 5] = [
    ("million", Shape { resting: 1_000_000, ..Shape::STANDARD }),
    ("one_price", Shape { resting: 200_000, prices: Prices::One, ..Shape::STANDARD }),
    ("swings", Shape { prices: Prices::Swinging, ..Shape::STANDARD }),
    ("symbols", SYMBOLS),
    ("colliding", Shape { ids: Ids::Colliding, ..Shape::STANDARD }),
];

/// A peer that has taken this long is judged on the commands that it has done.
const PATIENCE_SECONDS: f64 = 2.0;
const CHUNK: usize = 5_000;

struct Stream {
    shape: Shape,
    ops: Vec<Op>,
}

/// What an engine did after the book was built.
struct Run {
    /// The seconds taken by the end of each chunk.
    elapsed: Vec<f64>,
    fills: Vec<Fill>,
}

impl Stream {
    fn new(shape: Shape, seed: u64, len: usize) -> Self {
        Self { shape, ops: shape.generate(seed, shape.resting + len) }
    }

    fn run<E: Engine>(&self, patience: f64) -> Run {
        let (building, steady) = self.ops.split_at(self.shape.resting);
        let mut engine = E::new(self.shape);
        engine.run(0, building, drop);
        let (mut run, mut total) = (Run { elapsed: Vec::new(), fills: Vec::new() }, 0.0);
        let mut fresh = Vec::new();
        for (start, chunk) in (building.len()..).step_by(CHUNK).zip(steady.chunks(CHUNK)) {
            total += seconds(|| engine.run(start, chunk, |fill| fresh.push(fill))).0;
            run.elapsed.push(total);
            run.fills.append(&mut fresh);
            if total > patience {
                break;
            }
        }
        run
    }
}

impl Run {
    /// Its time ÷ that of `other`, which went at least as far, over the same commands.
    fn time_vs(&self, other: &Self) -> f64 {
        let last = self.elapsed.len() - 1;
        self.elapsed[last] / other.elapsed[last]
    }
}

/// Builds a hard stream's commands beforehand. Those that build the book are part of the setup.
pub fn prebuild(shape: Shape, seed: u64, len: usize) -> Prebuilt {
    let translator = Translator::of(shape);
    let ops = Stream::new(shape, seed, len).ops.into_iter().enumerate();
    let mut commands = ops.map(|(index, op)| translator.command(index, op));
    let mut setup = translator.listings(&Settings::default());
    setup.extend(commands.by_ref().take(shape.resting));
    Prebuilt { setup, commands: commands.collect() }
}

/// Measures the streams that are in `names`, or all of them if it is empty.
pub fn measure(names: &[String], seed: u64, len: usize, rounds: u16) -> Result<Figures> {
    let (standard, mut figures) = (Stream::new(Shape::STANDARD, seed, len), Figures::new());
    let is_wanted = |name: &str| names.is_empty() || names.iter().any(|wanted| wanted == name);
    for (name, shape) in HARD.into_iter().filter(|(name, _)| is_wanted(name)) {
        let [hard, tenth] = [shape, shape.divided_by(10)].map(|it| Stream::new(it, seed, len));
        figures.extend(medians(rounds, || round(name, [&hard, &tenth, &standard]))?);
    }
    Ok(figures)
}

fn round(name: &str, streams @ [hard, ..]: [&Stream; 3]) -> Result<Figures> {
    let lobster = hard.run::<Lobster>(PATIENCE_SECONDS);
    let [ours, tenth, standard] = streams.map(|stream| stream.run::<Ours>(f64::INFINITY));
    let matchcore = hard.run::<Matchcore>(PATIENCE_SECONDS);
    let agree = !lobster.fills.is_empty() && ours.fills.starts_with(&lobster.fills);
    ensure!(agree, "{name}: our fills differ from lobster's");
    let mut figures = vec![
        (key(name, "vs_lobster"), lobster.time_vs(&ours)),
        (key(name, "vs_matchcore"), matchcore.time_vs(&ours)),
        (key(name, "time_vs_standard"), ours.time_vs(&standard)),
        (key(name, "time_vs_tenth"), ours.time_vs(&tenth)),
    ];
    figures.extend(latency::of::<Ours>(name, hard.shape, &hard.ops));
    Ok(figures)
}
