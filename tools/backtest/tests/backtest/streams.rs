//! Seeded feeds with simulated orders among them, beside the same feed alone.

use std::collections::BTreeMap;

use fastrand::Rng;
use tapebook::{
    Action, Amend, Cancel, Command, EventKind, Fact, Feed, FeedOrder, FeedStatus, Id, Listing,
    Model, Order, Origin, Participant, Price, Qty, Quote, QuoteSide, Rule, Side, Simulation,
    Source, State, TimeInForce,
};
use tapebook_journal::{decode_state, encode_state};

use super::{abc, at};

fn price(rng: &mut Rng, side: Side, reach: i64) -> Price {
    let away = rng.i64(-reach..4) * if side == Side::Buy { -1 } else { 1 };
    Price::from_nanos((100 + i64::from(side == Side::Sell) + away) * 10_000_000)
}

/// The orders of `participant`, in priority order.
fn orders(state: &State, participant: &Participant) -> Vec<FeedOrder> {
    let book = state.book(&abc()).unwrap();
    let all = Side::ALL.iter().flat_map(|&side| book.orders(side));
    let own = all.filter(|it| it.order.participant == *participant);
    own.map(|it| FeedOrder::new(it.order.id, it.side, it.price, it.open)).collect()
}

/// A fact that agrees with the real book.
fn fact(rng: &mut Rng, real: &State, id: u64) -> Fact {
    let (side, qty) = (Side::ALL[rng.usize(..2)], Qty(rng.u64(1..60)));
    let reach = if rng.u32(..20) == 0 { 2 } else { 0 };
    let new = FeedOrder::new((id * 3 % 1000).into(), side, price(rng, side, reach), qty);
    let Some(mut old) = rng.choice(orders(real, &Participant::FEED)).filter(|_| rng.u32(..5) > 1)
    else {
        return Fact::Add(new);
    };
    match rng.u32(..40) {
        0 => Fact::Status(if rng.u32(..4) == 0 { FeedStatus::Halted } else { FeedStatus::Trading }),
        1 | 2 => Fact::print(new.price, qty),
        3..14 => Fact::Delete(old),
        14..20 => {
            (old.qty, old.price) =
                (qty, if rng.bool() { old.price } else { price(rng, old.side, 0) });
            Fact::Modify(old)
        }
        kind => {
            old.qty = old.qty.min(qty);
            if kind < 26 { Fact::Reduce(old) } else { Fact::Execute(old) }
        }
    }
}

fn simulated(rng: &mut Rng, state: &State, reach: i64, id: u64) -> Action {
    let (own, side): (Participant, _) = ("S".parse().unwrap(), Side::ALL[rng.usize(..2)]);
    let (qty, limit) = (Qty(rng.u64(1..90)), price(rng, side, reach));
    let tif =
        [TimeInForce::Day, TimeInForce::Gtc, TimeInForce::Ioc, TimeInForce::Fok][rng.usize(..4)];
    match (rng.choice(orders(state, &own)), rng.u32(..8)) {
        (Some(old), 0..2) => Cancel::new(own, old.id).into(),
        (Some(old), 2) if reach > 0 => Amend::new(own, old.id, Some(qty), Some(limit)).into(),
        (_, 3) if reach > 0 => {
            let [bid, ask] =
                [Side::Buy, Side::Sell].map(|it| QuoteSide::new(price(rng, it, reach), qty));
            Quote::new(own, abc(), bid, ask).into()
        }
        _ => {
            let order = Order::new(own, id.into(), abc(), side, qty).limit(limit);
            if reach == 0 || rng.bool() {
                order.with(|it| it.post_only = true)
            } else {
                order.tif(tif)
            }
            .into()
        }
    }
}

#[test]
fn simulated_orders_never_get_more_than_the_market_had() {
    let mut rules = BTreeMap::<&str, u32>::new();
    for seed in 0..120 {
        let (mut rng, mut settings, takes) =
            (Rng::with_seed(seed), Model::Feed.settings(), seed % 3 > 0);
        settings.source = if rng.bool() { Source::Feed } else { Source::FeedById };
        let (mut real, mut state, mut events) = (State::new(), State::new(), Vec::new());
        real.apply(&Command::new(at(0.0), Listing::new(abc(), settings.clone())), &mut events);
        settings.simulation = if seed % 3 == 2 { Simulation::Crossing } else { Simulation::Trades };
        state.apply(&Command::new(at(0.0), Listing::new(abc(), settings)), &mut events);
        let mut position = 0;

        for step in 1..400 {
            let is_real = rng.u32(..4) > 0;
            let action = match is_real {
                true => Feed::new(abc(), Origin::Message, fact(&mut rng, &real, step)).into(),
                false => simulated(&mut rng, &state, if takes { 2 } else { 0 }, step),
            };
            let (command, mut events) = (Command::new(at(step as f64), action), Vec::new());
            let (mut restored, mut again) =
                (decode_state(&encode_state(&state)).unwrap(), Vec::new());
            state.apply(&command, &mut events);
            restored.apply(&command, &mut again);
            assert!(
                events == again && encode_state(&state) == encode_state(&restored),
                "seed {seed}, step {step}"
            );
            if is_real {
                real.apply(&command, &mut Vec::new());
            }

            let (mut traded, mut given) = (0, 0);
            for event in &events {
                assert!(
                    !(is_real && matches!(event.kind, EventKind::Rejected(_))),
                    "seed {seed}: {event:?}"
                );
                let EventKind::Trade(trade) = &event.kind else { continue };
                *rules.entry(trade.rule.name()).or_default() += 1;
                match trade.rule {
                    Rule::SimulatedQueue | Rule::SimulatedThrough => given += trade.qty.0,
                    Rule::FeedExecution | Rule::FeedHidden => traded += trade.qty.0,
                    _ => {}
                }
                assert!(!trade.rule.is_simulated() || state.book(&abc()).unwrap().halt().is_none());
                for (order, sign) in [(&trade.buy, 1), (&trade.sell, -1)] {
                    let is_own =
                        order.as_ref().is_some_and(|it| it.participant != Participant::FEED);
                    position += i128::from(is_own) * sign * i128::from(trade.qty.0);
                }
            }
            assert!(given <= traded, "seed {seed}: {events:?}");
            assert_eq!(state.positions().iter().map(|it| it.net).sum::<i128>(), position);

            let [ours, theirs] = [&state, &real].map(|it| orders(it, &Participant::FEED));
            let sizes =
                BTreeMap::<&Id, _>::from_iter(theirs.iter().map(|it| (&it.id, (it.price, it.qty))));
            let is_within = |it: &FeedOrder| {
                sizes.get(&it.id).is_some_and(|real| real.0 == it.price && it.qty <= real.1)
            };
            assert!(
                if takes { ours.iter().all(is_within) } else { ours == theirs },
                "seed {seed}, step {step}"
            );
        }
    }
    assert!(rules.len() == 6 && rules.values().all(|&count| count > 50), "{rules:?}");
}
