//! Orders that take displayed shares, none of which can be taken twice.

use super::{Market, NOTHING};

#[test]
fn a_sweep_pays_each_price_and_stops_at_its_limit() {
    let market = Market::feed("1 add 1 sell 30 10\n 1 add 2 sell 30 10.01\n 1 add 3 sell 30 10.02");
    assert_eq!(
        market.outcome("2 buy a 100 10.01"),
        ["2: a 30 at 10 take", "2: a 30 at 10.01 take"]
    );
    assert_eq!(market.outcome("2 buy a 61 10.01 tif=fok"), NOTHING);
    assert_eq!(market.outcome("2 buy a 1 10 post_only=true"), ["2: a would_trade"]);
    assert_eq!(
        market.outcome("2 buy a 1 9 post_only=true\n 3 amend id=a price=10"),
        ["3: a would_trade"]
    );
    assert_eq!(market.outcome("2 buy a 9 9 display_qty=1"), ["2: a unsupported"]);
}

#[test]
fn the_same_shares_are_not_taken_twice() {
    let twice = "2 buy a 60 10 tif=ioc\n 4 buy b 60 10 tif=ioc";
    for (then, second) in [
        ("", Some(40)),
        ("3 reduce 1 sell 30 10", Some(10)),
        ("3 execute 1 sell 50 10", None),
        ("3 modify 1 sell 70 10", Some(10)),
        ("3 modify 1 sell 110 9.99", Some(50)),
        ("3 modify 1 sell 50 10\n 3.5 modify 1 sell 75 10", Some(25)),
        ("3 delete 1 sell 100 10\n 3.5 add 1 sell 55 10", Some(55)),
        ("3 level side=sell qty=0 price=10\n 3.5 level side=sell qty=100 price=10", Some(40)),
    ] {
        let fills = Market::feed(&format!("1 add 1 sell 100 10\n{then}")).outcome(twice);
        let sizes =
            fills.iter().map(|fill| fill.split(' ').nth(2).unwrap().parse::<u64>().unwrap());
        assert_eq!(Vec::from_iter(sizes), Vec::from_iter([60].into_iter().chain(second)), "{then}");
    }
}

#[test]
fn the_real_trade_of_shares_that_we_took_does_not_fill_us_again() {
    let market = Market::feed("1 add 1 sell 100 10\n 3 execute 1 sell 100 10");
    assert_eq!(market.outcome("2 buy a 150 10"), ["2: a 100 at 10 take"]);
}

#[test]
fn the_cancel_of_an_order_that_we_took_leaves_its_neighbours_alone() {
    let market = Market::feed(
        "1 add 1 sell 100 10\n 2.5 level side=sell qty=130 price=10\n 3 delete 1 sell 100 10",
    );
    assert_eq!(
        market.outcome("2 buy a 100\n 4 buy b 100"),
        ["2: a 100 at 10 take", "4: b 30 at 10 take"]
    );
}

#[test]
fn a_book_that_is_crossed_before_its_open_gives_nothing_away() {
    let market = Market::feed("1 add 1 sell 100 10\n 1 add 2 buy 100 11");
    assert_eq!(market.outcome("2 buy a 100\n 2 sell b 100"), NOTHING);
}
