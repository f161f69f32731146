//! The report's figures, and the backtest's own journal.

use std::time::Duration;

use tapebook::{State, TradeId};
use tapebook_backtest::Backtest;
use tapebook_backtest::parameters::Parameters;
use tapebook_forensics::Investigation;
use tapebook_journal::{Journal, Moment};

use super::Market;

/// The mid is 10.00, then 9.80 from second 4, and 10.30 from second 8.
const MARKET: &str = "
    1 add 1 buy 500 9.90\n 1 add 2 sell 500 10.10\n 3 execute 1 buy 100 9.90
    4 modify 1 buy 400 9.50\n 8 modify 2 sell 500 10.40\n 8 modify 1 buy 400 10.20";
const ORDERS: &str = "2 buy a 200 9.95\n 3.5 cancel id=a\n 9 sell b 60";

fn with_fees() -> Backtest {
    let mut backtest = Backtest::default();
    backtest.set("maker_fee", "-0.002", &State::new()).unwrap();
    backtest.set("taker_fee", "0.003", &State::new()).unwrap();
    backtest.horizons = [500, 2_000, 95_000, 200_000].map(Duration::from_millis).into();
    backtest
}

#[test]
fn profit_fees_drawdown_and_mark_outs_add_up() {
    let report = Market::feed(MARKET).outcome_with(&with_fees(), ORDERS).1;
    // It buys 100 at 9.95, sells 60 at 10.20, and holds 40 at 10.30: 29, with a rebate of 0.20 less 0.18.
    let figures = [report.pnl, report.fees, report.max_drawdown].map(|it| it.to_string());
    assert_eq!(figures, ["29.02", "-0.02", "20"]);
    assert_eq!(report.holdings[0].position, 40);
    assert_eq!(
        (report.fill_rate.part, report.fill_rate.whole, report.maker_share.part),
        (160, 260, 100)
    );
    // (100 × 0.05 − 60 × 0.10) / 160; (100 × −0.15 − 60 × 0.10) / 160; and the first fill alone.
    let mark_outs =
        report.mark_outs.iter().map(|it| it.per_share.map_or(String::new(), |it| it.to_string()));
    assert_eq!(Vec::from_iter(mark_outs), ["-0.00625", "-0.13125", "0.35", ""]);
    let curve = report.curve.iter().map(|it| format!("{} {}", it.pnl, it.position));
    assert_eq!(
        Vec::from_iter(curve),
        ["0 0", "5.2 100", "-14.8 100", "35.2 100", "29.02 40", "29.02 40"]
    );
}

#[test]
fn a_backtest_is_a_journal_and_two_runs_are_identical() {
    let (market, mut backtest) = (Market::feed(MARKET), with_fees());
    let [one, two] = ["one", "two"].map(|name| {
        backtest.output = Some(market.1.path().join(name));
        market.outcome_with(&backtest, ORDERS);
        Journal::open(market.1.path().join(name)).unwrap()
    });
    assert_eq!(one.head_hash(), two.head_hash());

    let positions = one.state_at(Moment::End).unwrap().state.positions();
    let held = positions.iter().map(|it| format!("{} {} {}", it.participant, it.net, it.fees));
    assert_eq!(Vec::from_iter(held), ["STRATEGY 40 -0.02"]);
    let story = Investigation::new(&one).trade(TradeId(1)).unwrap();
    assert_eq!(story.subject, "the market trades 100 at 9.9");
    assert_eq!(
        story.steps,
        [
            "STRATEGY/a: simulated, and the trade is through its price of 9.95; takes 100 of its 200, leaving 0"
        ]
    );
    assert!(Investigation::new(&one).trade(TradeId(2)).unwrap().reported.is_some());
}
