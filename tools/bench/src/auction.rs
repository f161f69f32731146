//! An auction of a million orders, beside sorting them.

use std::hint::black_box;

use anyhow::{Result, ensure};
use tapebook::{
    Command, EventKind, Order, Participant, Phase, Price, Qty, SetPhase, Side, State, Symbol,
    Timestamp,
};

use crate::{Figures, seconds};

const ORDERS: u64 = 1_000_000;
/// Bids and offers are both spread evenly over this many ticks, so about half of each trade.
const TICKS: i64 = 10_000;

fn orders(seed: u64, symbol: &Symbol) -> Result<Vec<Order>> {
    let mut rng = fastrand::Rng::with_seed(seed);
    let owners: [Participant; 2] = ["BUYER".parse()?, "SELLER".parse()?];
    let order = |id: u64| {
        let side = if rng.bool() { Side::Buy } else { Side::Sell };
        let (owner, qty) = (owners[side as usize].clone(), Qty(rng.u64(1..=100)));
        let price = Price::from_nanos(rng.i64(1..=TICKS) * 10_000_000);
        Order::new(owner, id.into(), symbol.clone(), side, qty).limit(price)
    };
    Ok((1..=ORDERS).map(order).collect())
}

/// One round.
pub fn measure(seed: u64) -> Result<Figures> {
    let symbol: Symbol = "ABC".parse()?;
    let mut orders = orders(seed, &symbol)?;
    let phase = |phase| Command::new(Timestamp::EPOCH, SetPhase::new(symbol.clone(), phase));
    let (mut state, mut events) = (State::new(), Vec::new());
    state.apply(&phase(Phase::Call), &mut events);
    let (call, ()) = seconds(|| {
        for order in &orders {
            events.clear();
            state.apply(&Command::new(Timestamp::EPOCH, order.clone()), black_box(&mut events));
        }
    });

    let (auction, ()) = seconds(|| state.apply(&phase(Phase::Continuous), &mut events));
    let trades = events.iter().filter(|event| matches!(event.kind, EventKind::Trade(_))).count();
    ensure!(trades as u64 > ORDERS / 3, "the auction made only {trades} trades");
    // A stable sort by side and price leaves each price in time order.
    let (sort, ()) = seconds(|| orders.sort_by_key(|order| (order.side as u8, order.price)));
    black_box(orders);
    Ok(vec![("auction_time_vs_sort", auction / sort), ("call_time_vs_sort", call / sort)])
}
