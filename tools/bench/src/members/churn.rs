//! The churn stream: shuffled ids, prices all over the day's range, and hardly an order that stays.

use anyhow::{Result, ensure};
use fastrand::Rng;
use tapebook::{EventKind, Reason, Settings, Side};

use crate::engines::matchcore;
use crate::engines::ours::Translator;
use crate::prebuilt::Prebuilt;
use crate::stream::{FIRST_MID, Kind, Op, PARTICIPANTS};
use crate::{Figures, ids, medians};

/// The day's path has a point for each second of six and a half hours.
const PATH_POINTS: usize = 23_400;
/// The day's high is this many ticks above its low.
const PATH_TICKS: i64 = 1_000;

/// Makes `len / 2` orders, which with their cancels and amendments are about `len` commands.
pub fn generate(seed: u64, len: usize) -> Vec<Op> {
    let mut rng = Rng::with_seed(seed);
    let path = day_path(&mut rng);
    let mut ops = Vec::new();
    for (number, id) in (0..).zip(ids::shuffled(len as u32 / 2, &mut rng)) {
        let side = if rng.bool() { Side::Buy } else { Side::Sell };
        let better = if side == Side::Buy { 1 } else { -1 };
        let point = path[rng.usize(..path.len())];
        let order = Op {
            kind: if rng.u32(..100) < 15 { Kind::Ioc } else { Kind::Add },
            side,
            participant: rng.u8(..PARTICIPANTS as u8),
            symbol: 0,
            id,
            number,
            ticks: point.saturating_add_signed(-better * rng.i32(1..=5)),
            qty: rng.u16(1..=100),
            filled: 0,
            shown: 0,
        };
        ops.push(order);
        if order.kind == Kind::Ioc {
            continue;
        }
        if rng.u32(..5) == 0 {
            let step = if rng.u32(..5) == 0 { 0 } else { better };
            let ticks = order.ticks.saturating_add_signed(step);
            ops.push(Op { kind: Kind::Amend, ticks, qty: order.qty + 1, ..order });
        }
        if rng.u32(..100) < 95 {
            let times = if rng.u32(..50) == 0 { 2 } else { 1 };
            ops.extend(std::iter::repeat_n(Op { kind: Kind::Cancel, ..order }, times));
        }
    }
    ops
}

/// Makes a random walk, in ticks, and scales it to the day's range.
fn day_path(rng: &mut Rng) -> Vec<u32> {
    let mut height = 0;
    let step = |_| {
        height += rng.i64(-100..=100);
        height
    };
    let walk: Vec<_> = (0..PATH_POINTS).map(step).collect();
    let low = *walk.iter().min().expect("the path has points");
    let high = *walk.iter().max().expect("the path has points");
    walk.iter().map(|at| (FIRST_MID + (at - low) * PATH_TICKS / (high - low)) as u32).collect()
}

/// Builds our commands for the stream.
pub fn build(ops: &[Op]) -> Prebuilt {
    let translator = Translator::new();
    let commands = ops.iter().enumerate().map(|(index, &op)| translator.command(index, op));
    Prebuilt { setup: vec![translator.listing(Settings::default())], commands: commands.collect() }
}

/// Measures the reducer beside `matchcore`.
pub fn measure(seed: u64, len: usize, rounds: u16) -> Result<Figures> {
    let ops = generate(seed, len);
    let ours = build(&ops);
    let theirs = matchcore::prebuild(&ops);
    checked_misses(&ours)?;
    medians(rounds, || {
        let (their_seconds, _) = matchcore::time_prebuilt(&theirs);
        let our_seconds = ours.time();
        Ok(vec![
            ("churn_vs_matchcore", their_seconds / our_seconds),
            ("churn_millions_per_second", ours.millions_per_second(our_seconds)),
        ])
    })
}

/// Counts the cancels and amendments whose order has gone. Any other rejection is an error.
fn checked_misses(stream: &Prebuilt) -> Result<usize> {
    let mut misses = 0;
    let mut others = 0;
    stream.for_each_event(|event| match event {
        EventKind::Rejected(it) if it.reason == Reason::UnknownOrder => misses += 1,
        EventKind::Rejected(_) => others += 1,
        _ => {}
    });
    ensure!(others == 0, "churn: {others} commands are rejected, and not for a missing order");
    Ok(misses)
}

#[cfg(test)]
mod tests {
    use tapebook::Action;

    use super::*;

    const ORDERS: usize = 50_000;

    #[test]
    fn the_stream_has_its_stated_ids_prices_and_mix() {
        let ops = generate(1, 2 * ORDERS);
        let lives: Vec<_> = ops.chunk_by(|a, b| a.number == b.number).collect();
        let mut ids: Vec<_> = lives.iter().map(|life| life[0].id).collect();
        assert!(!ids.is_sorted());
        ids.sort_unstable();
        assert!(ids.into_iter().eq(1..=ORDERS as u32));

        let prices = ops.iter().map(|op| op.ticks);
        assert!((950..=1_010).contains(&(prices.clone().max().unwrap() - prices.min().unwrap())));

        let with = |kind, times| {
            let has = |life: &&&[Op]| life.iter().filter(|op| op.kind == kind).count() >= times;
            lives.iter().filter(has).count() as f64
        };
        let percent = |part: f64, whole: f64| (100.0 * part / whole).round();
        assert_eq!(percent(with(Kind::Ioc, 1), ORDERS as f64), 15.0);
        assert_eq!(percent(with(Kind::Amend, 1), with(Kind::Add, 1)), 20.0);
        assert_eq!(percent(with(Kind::Cancel, 1), with(Kind::Add, 1)), 95.0);
        assert_eq!(percent(with(Kind::Cancel, 2), with(Kind::Cancel, 1)), 2.0);
    }

    #[test]
    fn orders_often_open_a_best_price() {
        let stream = build(&generate(1, 2 * ORDERS));
        let mut state = stream.starting_state();
        let mut opened = 0;
        for command in &stream.commands {
            state.apply(command, &mut Vec::new());
            let Action::Order(order) = &command.action else { continue };
            let best = state.book(&order.symbol).unwrap().levels(order.side).next();
            opened += usize::from(best.is_some_and(|best| Some(best.price) == order.price));
        }
        assert!(opened > ORDERS / 4, "{opened}");
    }

    #[test]
    fn both_engines_miss_few_orders() {
        let ops = generate(1, 2 * ORDERS);
        let ours = checked_misses(&build(&ops)).unwrap();
        let (_, theirs) = matchcore::time_prebuilt(&matchcore::prebuild(&ops));
        assert!(ours < ops.len() / 20, "{ours}");
        assert!(ours.abs_diff(theirs) < ops.len() / 100, "{ours} and {theirs}");
    }
}
