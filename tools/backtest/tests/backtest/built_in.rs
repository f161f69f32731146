//! The market maker and the TWAP.

use tapebook::State;
use tapebook_backtest::Backtest;
use tapebook_backtest::parameters::{BuiltIn, Parameters};
use tapebook_backtest::strategies::{MarketMaker, Twap};

use super::{Diary, Market, abc};

fn fills(market: &Market, mut strategy: impl BuiltIn, parameters: &str) -> Vec<String> {
    for (name, value) in parameters.split(' ').filter_map(|it| it.split_once('=')) {
        strategy.set(name, value, &State::new()).unwrap();
    }
    let mut diary = Diary(strategy, Vec::new());
    Backtest::default().run(&market.0, &mut diary).map(|_| diary.1).unwrap()
}

#[test]
fn the_market_maker_follows_the_touch_and_stops_at_its_limit() {
    let market = Market::feed(
        "1 add 1 buy 10 10\n 1 add 2 sell 10 10.10\n 2 add 3 buy 10 10.02
         3 print qty=500 price=9\n 4 print qty=500 price=9\n 5 print qty=500 price=9
         6 print qty=500 price=11",
    );
    assert_eq!(
        fills(&market, MarketMaker::new(abc()), "size=50 max_position=100 offset=0.01"),
        ["3: 3 50 at 10.01 through", "4: 4 50 at 10.01 through", "6: 2 50 at 10.11 through"]
    );
    assert_eq!(fills(&market, MarketMaker::new(abc()), "min_spread=0.09"), super::NOTHING);
}

#[test]
fn the_twap_trades_equal_slices_and_makes_up_for_a_short_one() {
    let market = Market::feed("1 add 1 sell 40 10\n 15 add 2 sell 500 10.01");
    assert_eq!(
        fills(&market, Twap::new(abc()), "qty=100 slices=3 duration=30s"),
        ["1: 1 33 at 10 take", "11: 2 7 at 10 take", "21: 3 60 at 10.01 take"]
    );
}

#[test]
fn a_passive_twap_rests_first_and_takes_only_what_is_overdue() {
    let market =
        Market::feed("1 add 1 buy 5 10\n 1 add 2 sell 500 10.10\n 4 print qty=20 price=9.99");
    assert_eq!(
        fills(&market, Twap::new(abc()), "qty=100 slices=2 duration=20s style=passive"),
        ["4: 1 20 at 10 through", "11: 2 30 at 10.1 take", "21: 4 50 at 10.1 take"]
    );
}

#[test]
fn a_bad_parameter_is_named() {
    let error =
        |name, value| Twap::new(abc()).set(name, value, &State::new()).unwrap_err().to_string();
    assert_eq!(error("slice", "2"), "unknown parameter \"slice\"; did you mean slices?");
    assert_eq!(error("slices", "0"), "slices \"0\": expected a whole number above 0");
}
