//! On a venue's own journal, the strategy's orders go through its rules.

use tapebook_backtest::strategies::Script;
use tapebook_backtest::{Backtest, BacktestError};
use tapebook_text::VenueFile;

use super::{Market, NOTHING};

const MARKET: &str = "1 buy 1 300 10 participant=A\n 3 sell 1 100 participant=B";

fn under(model: &str) -> Backtest {
    let file = format!("[[instrument]]\nsymbol = 'ABC'\nmodel = '{model}'\n");
    let mut backtest = Backtest::default();
    backtest.venue = Some(VenueFile::read(file.as_bytes(), "venue.toml", None).unwrap());
    backtest
}

#[test]
fn the_allocation_decides_what_a_late_order_gets() {
    let market = Market::native(MARKET);
    assert_eq!(market.outcome("2 buy a 100 10"), NOTHING);
    assert_eq!(
        market.outcome_with(&under("pro-rata"), "2 buy a 100 10").0,
        ["3: a 25 at 10 pro_rata"]
    );
    assert_eq!(
        market.outcome_with(&under("ise"), "2 buy a 80 10 capacity=customer").0,
        ["3: a 80 at 10 customer_priority"]
    );
}

#[test]
fn a_feed_can_be_matched_under_other_rules_too() {
    let market = Market::feed("1 add 1 buy 300 10\n 3 execute 1 buy 100 10");
    assert_eq!(
        market.outcome_with(&under("pro-rata"), "2 buy a 100 10").0,
        ["3: a 25 at 10 pro_rata"]
    );
}

#[test]
fn the_venues_timers_are_heard_of_when_they_fire() {
    let market = Market::native(
        "0 instrument symbol=ABC model=amex\n 1 sell 1 100 10 participant=A\n 50 clock",
    );
    assert_eq!(market.outcome("2 buy a 100"), ["5: a 100 at 10 eq_frozen"]);
}

#[test]
fn it_cannot_act_as_another_or_list_an_instrument() {
    let market = Market::native(MARKET);
    let orders = "2 cancel participant=A id=1\n 2 halt symbol=ABC reason=news\n 2 order id=x symbol=NEW side=buy qty=1\n 2 quote symbol=NEW bid=1 bid_qty=1";
    assert_eq!(
        market.outcome(orders),
        [
            "2: 1 not_permitted",
            "2: - not_permitted",
            "2: x unknown_symbol",
            "2: quote unknown_symbol"
        ]
    );

    let mut backtest = Backtest::default();
    backtest.participant = "B".parse().unwrap();
    assert!(matches!(
        backtest.run(&market.0, &mut Script::new([])),
        Err(BacktestError::NameTaken(_))
    ));
}
