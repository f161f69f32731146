//! A resting order's place, and the faults that users of other backtesters met there.

use tapebook::{Qty, Simulation};
use tapebook_backtest::{Backtest, Desk, Strategy};

use super::{Market, NOTHING, abc};

#[test]
fn a_strangers_cancel_moves_us_forward_only_if_it_was_ahead() {
    struct Watcher(Vec<u64>);
    impl Strategy for Watcher {
        fn on_start(&mut self, desk: &mut Desk<'_>) {
            desk.buy(&abc(), Qty(50), "10".parse().ok());
        }
        fn on_book(&mut self, desk: &mut Desk<'_>, _: &tapebook::Symbol) {
            self.0.extend(desk.ahead_of(&1.into()).map(|qty| qty.0));
        }
    }
    let market = Market::feed(
        "1 add 1 buy 100 10\n 1 add 2 buy 200 10
         2 add 3 buy 400 10\n 3 delete 3 buy 400 10
         4 reduce 2 buy 30 10\n 5 execute 1 buy 100 10
         6 modify 2 buy 171 10",
    );
    let mut watcher = Watcher(Vec::new());
    Backtest::default().run(&market.0, &mut watcher).unwrap();
    assert_eq!(watcher.0, [300, 300, 300, 270, 170, 0]);
}

#[test]
fn it_fills_only_once_the_trades_reach_its_place() {
    let market = Market::feed(
        "1 add 1 buy 100 10\n 3 add 2 buy 500 10
         4 execute 1 buy 100 10\n 5 execute 2 buy 30 10\n 6 execute 2 buy 470 10",
    );
    assert_eq!(market.outcome("2 buy a 50 10"), ["5: a 30 at 10 queue", "6: a 20 at 10 queue"]);
    assert_eq!(market.outcome("3.5 buy a 50 10"), NOTHING);
}

#[test]
fn a_resting_order_fills_at_its_own_limit() {
    let market = Market::feed("1 add 1 buy 100 9.90\n 3 execute 1 buy 100 9.90");
    assert_eq!(market.outcome("2 buy a 50 10"), ["3: a 50 at 10 through"]);
}

#[test]
fn one_trades_size_is_shared_among_our_orders_in_priority() {
    let market = Market::feed("1 add 1 buy 100 9.90\n 3 execute 1 buy 70 9.90");
    assert_eq!(
        market.outcome("2 buy a 50 9.95\n 2 buy b 50 10\n 2 buy c 50 9.95"),
        ["3: b 50 at 10 through", "3: a 20 at 9.95 through"]
    );
}

#[test]
fn part_fills_reach_the_position() {
    let market =
        Market::feed("2 add 1 sell 500 10\n 3 execute 1 sell 30 10\n 4 execute 1 sell 5 10");
    let report = market.outcome_with(&Backtest::default(), "2.5 sell a 50 9.99").1;
    assert_eq!(
        (report.holdings[0].position, report.fill_rate.part, report.fill_rate.whole),
        (-35, 35, 50)
    );
}

#[test]
fn an_exact_fill_leaves_no_dead_order() {
    let market =
        Market::feed("1 add 1 buy 500 9.99\n 3 execute 1 buy 50 9.99\n 5 execute 1 buy 50 9.99");
    assert_eq!(
        market.outcome("2 buy a 50 10\n 4 cancel id=a"),
        ["3: a 50 at 10 through", "4: a unknown_order"]
    );
}

#[test]
fn a_smaller_order_keeps_its_place_and_a_larger_one_loses_it() {
    let market = Market::feed("0 add 9 sell 1 11\n 2 add 1 buy 100 10\n 4 execute 1 buy 100 10");
    assert_eq!(market.outcome("1 buy a 50 10\n 3 amend id=a qty=40"), ["4: a 40 at 10 queue"]);
    assert_eq!(market.outcome("1 buy a 50 10\n 3 amend id=a qty=60"), NOTHING);
}

#[test]
fn a_hidden_trade_fills_only_the_head_of_the_queue_or_a_better_price() {
    let market = Market::feed(
        "1 add 1 buy 100 10\n 3 hidden 0 buy 10 10\n 4 delete 1 buy 100 10
         5 print qty=11 price=10\n 6 print qty=12 price=10.005\n 7 print qty=13 price=9.995",
    );
    assert_eq!(market.outcome("2 buy a 50 10"), ["5: a 11 at 10 queue", "7: a 13 at 10 through"]);
}

#[test]
fn an_auction_fills_only_a_better_price() {
    let market = Market::feed("1 add 1 buy 1 9\n 3 cross qty=900 price=10");
    assert_eq!(market.outcome("2 buy a 50 10\n 2 buy b 50 10.01"), ["3: b 50 at 10.01 through"]);
}

#[test]
fn nothing_trades_in_a_halt() {
    let market = Market::feed(
        "1 add 1 buy 100 9\n 1 add 2 sell 100 11\n 3 status status=halted
         4 execute 1 buy 10 9\n 4 cross qty=10 price=9\n 6 status status=trading\n 7 execute 1 buy 10 9",
    );
    assert_eq!(
        market.outcome("2 buy a 50 10\n 5 buy b 5 11"),
        ["5: b halted", "7: a 10 at 10 through"]
    );
}

#[test]
fn an_order_that_arrives_at_our_price_trades_only_if_asked() {
    let market =
        Market::feed("1 add 1 buy 100 9\n 3 add 2 sell 30 9.99\n 4 execute 2 sell 30 9.99");
    assert_eq!(market.outcome("2 buy a 50 10"), ["4: a 30 at 10 through"]);
    let mut crossing = Backtest::default();
    crossing.simulation = Simulation::Crossing;
    assert_eq!(market.outcome_with(&crossing, "2 buy a 50 10").0, ["3: a 30 at 10 cross"]);
}

#[test]
fn shares_of_unknown_age_stand_ahead() {
    let market = Market::feed(
        "1 add 9 sell 1 11\n 3 level side=buy qty=100 price=10\n 4 execute 7 buy 100 10
         5 clear\n 6 execute 8 buy 20 10",
    );
    assert_eq!(market.outcome("2 buy a 50 10"), ["6: a 20 at 10 queue"]);
}

#[test]
fn where_ids_give_the_order_a_late_add_with_an_early_id_is_ahead() {
    let market = Market::native(
        "0 instrument symbol=ABC model=feed source=feed_by_id\n 1 add 5 buy 10 9
         3 add 3 buy 10 10\n 3 add 6 buy 10 10
         4 execute 3 buy 10 10\n 6 execute 6 buy 10 10",
    );
    assert_eq!(market.outcome("2 buy a 50 10"), ["6: a 10 at 10 queue"]);
}
