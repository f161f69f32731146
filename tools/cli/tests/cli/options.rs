//! Option series in `book`, and the reports on their markets.

use serde_json::json;

use crate::{Desk, objects};

fn desk(commands: &str) -> Desk {
    let desk = Desk::new();
    desk.write("commands.txt", format!("clock time=2000-01-03T15:00:00Z\n{commands}"));
    assert!(!desk.ok("run commands.txt --journal j").contains("rejected"));
    desk
}

const FLOOR: &str = "instrument symbol=S model=cboe rapid_opening=off class=X right=put strike=50 \
    expiry=2000-01-21
    logon participant=A class=X
    logon participant=B class=X
    autoquote symbol=S bid=1 ask=1.25
    floor_trade symbol=S qty=10 price=1 buyer=A buy_capacity=market_maker seller=BROKER
    floor_trade symbol=S qty=20 price=1 buyer=B buy_capacity=market_maker seller=BROKER
    order participant=C id=1 symbol=S side=buy qty=4 capacity=customer";

#[test]
fn the_book_shows_a_series_and_its_autoquote() {
    let desk = desk(FLOOR);
    let book = desk.json("book j S");
    let series = json!({"class": "X", "right": "put", "strike": "50", "expiry": "2000-01-21"});
    assert_eq!(
        (&book["series"], &book["autoquote"]),
        (&series, &json!({"bid": "1", "ask": "1.25"}))
    );
    let shown = desk.ok("book j S");
    assert!(shown.contains("class X, put, strike 50.00, expires 2000-01-21"), "{shown}");
    assert!(shown.contains("1.00 bid, 1.25 offered"), "{shown}");
}

#[test]
fn the_raes_report_sets_the_two_shares_side_by_side() {
    let desk = desk(FLOOR);
    let row = json!({
        "class": "X", "began": "2000-01-03", "ended": false, "participant": "B",
        "in_person": 20, "in_person_percent": "66.67", "raes": 0, "raes_percent": "0.00",
    });
    assert_eq!(objects(&desk.ok("report j raes --participant B --json")), [row]);
    let table = desk.ok("report j raes");
    let first: Vec<_> = table.lines().nth(1).unwrap().split_whitespace().collect();
    assert_eq!(first, ["X", "2000-01-03", "false", "A", "10", "33.33", "4", "100.00"]);
    desk.run("report j raes --symbol S").fails(2, "takes no --symbol");
    assert!(desk.ok("report j ise-pilot").contains("no trades"));
}

#[test]
fn the_pilot_report_flags_what_is_over_its_threshold() {
    let desk = desk(
        "instrument symbol=S model=ise primary_market_maker=PMM
        quote participant=PMM symbol=S ask=2 ask_qty=100
        quote participant=CMM symbol=S ask=2 ask_qty=100
        order participant=C id=1 symbol=S side=buy qty=4
        order participant=C id=2 symbol=S side=buy qty=6",
    );
    let expected = json!({
        "quarter": "2000-Q1", "facilitation_volume": 0, "volume": 10, "small_volume": 4,
        "pmm_small_volume": 4, "maker_trades": 3, "pmm_trades": 2, "maker_contracts": 10,
        "pmm_contracts": 8, "small_percent": "40.00", "pmm_small_percent": "100.00",
        "pmm_trades_percent": "66.67", "pmm_contracts_percent": "80.00",
        "pmm_small_of_volume_percent": "40.00", "threshold": "40", "flagged": false,
    });
    assert_eq!(desk.json("report j ise-pilot"), expected);
    assert!(desk.ok("report j ise-pilot --threshold 39.99").contains("FLAGGED: over 39.99%"));
    desk.run("report j ise-pilot --threshold 101").fails(2, "from 0 to 100");
    desk.run("report j ise-pilot --participant C").fails(2, "takes no --participant");
}
