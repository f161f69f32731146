//! Each case, and its mirror image, does what it says.

use std::collections::BTreeSet;

use tapebook::{CancelReason, Change, EventKind, Price, Rule, Side, State, Trade};

use super::cases::CASES;
use super::script::{reflect, symbol};

const N: usize = 400;

/// What a case did at the size [`N`].
struct Outcome {
    events: Vec<EventKind>,
    state: State,
}

/// Runs the case `name` and then its mirror image.
fn outcomes(name: &str) -> [Outcome; 2] {
    let case = CASES.into_iter().find(|case| case.name == name).unwrap();
    [false, true].map(|is_mirrored| {
        let stream = case.build(N as u64, is_mirrored);
        let mut state = stream.starting_state();
        let mut events = Vec::new();
        stream.commands.iter().for_each(|command| state.apply(command, &mut events));
        Outcome { events: events.into_iter().map(|event| event.kind).collect(), state }
    })
}

impl Outcome {
    fn count(&self, is_counted: impl Fn(&EventKind) -> bool) -> usize {
        self.events.iter().filter(|event| is_counted(event)).count()
    }

    fn trades(&self) -> impl Iterator<Item = &Trade> {
        self.events.iter().filter_map(|event| match event {
            EventKind::Trade(trade) => Some(trade),
            _ => None,
        })
    }

    fn trades_by(&self, rule: Rule) -> usize {
        self.trades().filter(|trade| trade.rule == rule).count()
    }

    fn cancelled(&self, reason: CancelReason) -> usize {
        self.count(|event| matches!(event, EventKind::Cancelled(it) if it.reason == reason))
    }

    fn restated(&self, change: Change) -> usize {
        self.count(|event| matches!(event, EventKind::Restated(it) if it.change == change))
    }
}

#[test]
fn nothing_is_rejected_and_each_mirror_image_is_exact() {
    let orders = |outcome: &Outcome| -> Vec<(Side, Option<Price>)> {
        let accepted = outcome.events.iter().filter_map(|event| match event {
            EventKind::Accepted(it) => Some((it.side, it.price)),
            _ => None,
        });
        accepted.collect()
    };
    for case in CASES {
        let [upright, mirrored] = outcomes(case.name);
        for outcome in [&upright, &mirrored] {
            let rejection = outcome.events.iter().find(|it| matches!(it, EventKind::Rejected(_)));
            assert_eq!(rejection, None, "{}", case.name);
        }
        assert_eq!(upright.events.len(), mirrored.events.len(), "{}", case.name);
        // A quote's bid is accepted before its offer in either image, so the order is not compared.
        let mirrored_orders = orders(&mirrored);
        for (side, price) in orders(&upright) {
            let image = (side.opposite(), price.map(reflect));
            assert!(mirrored_orders.contains(&image), "{}", case.name);
        }
        let images = upright.trades().map(|trade| (reflect(trade.price), trade.qty, trade.rule));
        assert!(
            images.eq(mirrored.trades().map(|it| (it.price, it.qty, it.rule))),
            "{}",
            case.name
        );
    }
}

#[test]
fn capped_pegs_stay_at_their_caps() {
    for outcome in outcomes("capped_pegs") {
        assert_eq!(outcome.state.book(&symbol()).unwrap().unshown().count(), N);
        assert_eq!(outcome.cancelled(CancelReason::Requested), N / 2);
        // A peg may be told its first price, just after it is accepted, but never another.
        let flicker = outcome.events.iter().skip_while(|it| !matches!(it, EventKind::Cancelled(_)));
        assert_eq!(flicker.filter(|it| matches!(it, EventKind::Restated(_))).count(), 0);
    }
}

#[test]
fn trailing_stops_follow_the_sweep_and_none_is_triggered() {
    for (name, distinct_stops) in [("trailing", 1), ("varied_trailing", N)] {
        for outcome in outcomes(name) {
            let prices: BTreeSet<_> = outcome.trades().map(|trade| trade.price).collect();
            assert_eq!(prices.len(), N + 1);
            let book = outcome.state.book(&symbol()).unwrap();
            let stops: Vec<_> = book.unshown().map(|order| order.terms).collect();
            assert_eq!(stops.len(), N);
            for stop in &stops {
                let gap = book.last_price().unwrap().nanos() - stop.stop_price.unwrap().nanos();
                assert_eq!(gap.abs(), stop.trail.unwrap().nanos());
            }
            let stop_prices: BTreeSet<_> = stops.iter().map(|stop| stop.stop_price).collect();
            assert_eq!(stop_prices.len(), distinct_stops);
        }
    }
}

#[test]
fn mass_cancels_find_nothing() {
    for outcome in outcomes("mass_cancels") {
        let empty = outcome.count(|it| matches!(it, EventKind::MassCancelled(it) if it.count == 0));
        assert_eq!((empty, outcome.state.resting_orders()), (N / 10, N));
    }
}

#[test]
fn every_fill_or_kill_order_is_killed() {
    for (name, resting) in [("failing_fok", N), ("failing_fok_within_limit", N + 1)] {
        for outcome in outcomes(name) {
            assert_eq!(outcome.cancelled(CancelReason::Unfilled), N);
            assert_eq!((outcome.trades().count(), outcome.state.resting_orders()), (0, resting));
        }
    }
}

#[test]
fn own_orders_are_all_cancelled() {
    for outcome in outcomes("own_orders") {
        assert_eq!((outcome.cancelled(CancelReason::SelfTrade), outcome.trades().count()), (N, 1));
    }
}

#[test]
fn odd_lots_all_trade() {
    for outcome in outcomes("odd_lots") {
        assert_eq!((outcome.trades_by(Rule::Displayed), outcome.state.resting_orders()), (N, 0));
    }
}

#[test]
fn each_waiting_order_is_announced_and_takes_the_frozen_quote() {
    for outcome in outcomes("announced") {
        assert_eq!(outcome.count(|event| matches!(event, EventKind::Announced(_))), N);
        assert_eq!(outcome.trades_by(Rule::EqFrozen), N);
    }
}

#[test]
fn orders_are_held_for_the_other_market() {
    for outcome in outcomes("held") {
        assert_eq!(outcome.restated(Change::Held), N);
        assert_eq!(outcome.state.book(&symbol()).unwrap().unshown().count(), N);
    }
}

#[test]
fn small_orders_fill_against_few_orders_and_reach_each_step() {
    use Rule::*;
    let cases: [(_, &[Rule]); 3] = [
        // No share of a small order comes to the minimum of 2, so all of it goes by time.
        ("small_pro_rata", &[PriceTime]),
        ("small_ise", &[CustomerPriority, PmmSmallOrder, PmmEntitlement, SizeProRata]),
        ("small_supermontage", &[OwnInterest, Displayed]),
    ];
    for (name, rules) in cases {
        for outcome in outcomes(name) {
            assert_eq!(outcome.cancelled(CancelReason::Unfilled), 0, "{name}");
            assert!((N / 10..N).contains(&outcome.trades().count()), "{name}");
            assert!(outcome.state.resting_orders() > N * 9 / 10, "{name}");
            assert!(rules.iter().all(|&rule| outcome.trades_by(rule) > 0), "{name}");
        }
    }
    assert!(outcomes("small_supermontage").iter().all(|it| it.restated(Change::Replenished) > 0));
}
