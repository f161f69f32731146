//! The slowest single command while the tables fill, which shows whether one stalls to grow.

use std::hint::black_box;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use fastrand::Rng;
use tapebook::{Command, Id, Order, Qty, Side, State, Symbol};

use crate::engines::ours::Translator;
use crate::stream::PARTICIPANTS;
use crate::{Figures, ids};

const ORDERS: usize = 1_000_000;
const SYMBOLS: usize = 100_000;
const PRICES: usize = 10_000;
/// A table grows at the same command in every run, while the machine's own stalls fall anywhere.
const RUNS: usize = 3;

/// Measures a million orders with each kind of id, and then 100,000 symbols.
pub fn measure(seed: u64) -> Result<Figures> {
    let numbers = ids::shuffled(ORDERS as u32, &mut Rng::with_seed(seed));
    let number = |place: usize| u64::from(numbers[place]).into();
    let text = |place: usize| ids::desk((place / PARTICIPANTS) as u64);
    let uuid = |place: usize| ids::uuid(place as u64);
    Ok(vec![
        ("slowest_command_us_numbers", slowest_microseconds(&in_one_symbol(ORDERS, number))?),
        ("slowest_command_us_text_ids", slowest_microseconds(&in_one_symbol(ORDERS, text))?),
        ("slowest_command_us_uuids", slowest_microseconds(&in_one_symbol(ORDERS, uuid))?),
        ("slowest_command_us_symbols", slowest_microseconds(&each_in_a_new_symbol(SYMBOLS))?),
    ])
}

fn in_one_symbol(count: usize, id: impl Fn(usize) -> Id) -> Vec<Command> {
    let translator = Translator::new();
    (0..count)
        .map(|place| bid(&translator, place, id(place), translator.symbol().clone()))
        .collect()
}

fn each_in_a_new_symbol(count: usize) -> Vec<Command> {
    let translator = Translator::new();
    let command = |place: usize| {
        let symbol = format!("S{place}").parse().expect("a valid name");
        bid(&translator, place, ((place / PARTICIPANTS) as u64).into(), symbol)
    };
    (0..count).map(command).collect()
}

/// Builds the bid at `place` in its stream. The participants and the prices take turns.
fn bid(translator: &Translator, place: usize, id: Id, symbol: Symbol) -> Command {
    let owner = translator.participants()[place % PARTICIPANTS].clone();
    let price = Translator::price(1 + (place % PRICES) as u32);
    let order = Order::new(owner, id, symbol, Side::Buy, Qty(100)).limit(price);
    Command::new(Translator::time(place), order)
}

/// Takes each order's least time over the runs, and returns the greatest of those.
fn slowest_microseconds(orders: &[Command]) -> Result<f64> {
    let mut least_times = vec![Duration::MAX; orders.len()];
    let mut events = Vec::new();
    for _ in 0..RUNS {
        let mut state = State::new();
        for (order, least) in orders.iter().zip(&mut least_times) {
            let start = Instant::now();
            state.apply(black_box(order), &mut events);
            *least = start.elapsed().min(*least);
            black_box(&mut events).clear();
        }
        ensure!(state.resting_orders() == orders.len(), "not every order rests");
    }
    Ok(least_times.into_iter().max().unwrap_or_default().as_secs_f64() * 1e6)
}

#[test]
fn every_order_rests_and_each_new_symbol_is_listed_on_sight() {
    let one_symbol = in_one_symbol(500, |place| ids::uuid(place as u64));
    for (orders, books) in [(one_symbol, 1), (each_in_a_new_symbol(500), 500)] {
        let mut state = State::new();
        orders.iter().for_each(|order| state.apply(order, &mut Vec::new()));
        assert_eq!((state.resting_orders(), state.books().len()), (500, books));
    }
}
