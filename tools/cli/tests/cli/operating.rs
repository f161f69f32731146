//! The operator's view: limits, positions, busts, phases and what the book does not display.

use serde_json::json;

use crate::{Desk, objects};

const VENUE: &str = "\
[[instrument]]
symbol = 'ABC'
maker_fee = -0.002
taker_fee = 0.003

[[participant]]
name = 'B'
max_order_qty = 500
";

/// Its commands are numbers 5 to 8, after the rules, the venue, the instrument and the participant.
const TRADING: &str = "\
order time=2024-03-01T10:00 participant=A id=1 symbol=ABC side=sell qty=1000 price=20 display_qty=200
order participant=B id=1 symbol=ABC side=buy qty=501 price=20
order participant=B id=1 symbol=ABC side=buy qty=100 price=20
order participant=C id=1 symbol=ABC side=buy qty=50 price=20
";

fn trading() -> Desk {
    let desk = Desk::new();
    desk.write("v.toml", VENUE).write("t.txt", TRADING).ok("run t.txt --journal j --venue v.toml");
    desk
}

#[test]
fn the_venue_file_sets_limits_once() {
    let desk = trading();
    assert_eq!(desk.json("replay j --from 6 --to 6")["reason"], "order_size_limit");
    desk.pipe("", "run - --journal j --venue v.toml").ok();
    assert_eq!(desk.json("verify j")["last_seq"], 8);
    desk.write("v.toml", VENUE.replace("500", "'off'"));
    let large = "order participant=B id=2 symbol=ABC side=buy qty=501 price=19";
    assert!(desk.pipe(large, "run - --journal j --venue v.toml").ok().contains("accepted"));
}

#[test]
fn positions_are_reported_at_any_moment() {
    let desk = trading();
    assert_eq!(
        desk.ok("report j positions"),
        "PARTICIPANT  SYMBOL  POSITION  FEES\n\
         A            ABC         -150  -0.3\n\
         B            ABC          100   0.3\n\
         C            ABC           50  0.15\n"
    );
    assert_eq!(
        desk.json("report j positions --participant A --symbol ABC --at 7"),
        json!({"participant": "A", "symbol": "ABC", "position": -100, "fees": "-0.2"})
    );
    assert_eq!(desk.ok("report j positions --at 6 --json"), "");
    desk.run("report j positions --symbol ABD").fails(2, "ABC");
    desk.run("report j position").fails(2, "positions");
}

#[test]
fn a_bust_in_a_later_run_shows_in_positions_and_exports() {
    let desk = trading();
    desk.ok("snapshot j");
    let busts = desk.pipe("bust trade_id=1\nbust trade_id=9", "run - --journal j --json").ok();
    let busts = objects(&busts);
    assert_eq!((&busts[0]["buyer"], &busts[1]["reason"]), (&json!("B"), &json!("unknown_trade")));
    assert_eq!(desk.json("report j positions --participant A")["position"], -50);
    assert_eq!(
        desk.ok("export j trades --symbol ABC").lines().skip(1).collect::<Vec<_>>(),
        [
            "7,2024-03-01T10:00:00Z,1,ABC,20,100,B,1,A,1,buy,price_time,0.3,-0.2,trade",
            "8,2024-03-01T10:00:00Z,2,ABC,20,50,C,1,A,1,buy,price_time,0.15,-0.1,trade",
            "9,2024-03-01T10:00:00Z,1,ABC,20,100,B,1,A,1,buy,price_time,0.3,-0.2,busted",
        ]
    );
    desk.ok("export j commands --output c.csv");
    assert_eq!(desk.ok("run c.csv --journal copy"), desk.ok("replay j"));
    assert_eq!(desk.json("verify copy")["state_hash"], desk.json("verify j")["state_hash"]);
}

#[test]
fn only_the_orders_flag_shows_what_is_not_displayed() {
    let desk = trading();
    let more = "order participant=D id=1 symbol=ABC side=buy qty=70 price=19 display_qty=0\n\
                order participant=D id=2 symbol=ABC side=sell qty=5 stop_price=18";
    desk.pipe(more, "run - --journal j").ok();
    let book = desk.json("book j ABC");
    assert_eq!(book["asks"], json!([{"price": "20", "qty": 50, "orders": 1}]));
    assert_eq!((&book["bids"], book.get("unshown")), (&json!([]), None));
    assert_eq!((&book["phase"], &book["last_price"]), (&json!("continuous"), &json!("20")));
    assert!(!desk.ok("book j ABC").contains("D/"));

    let book = desk.json("book j ABC --orders");
    let (first, unshown) = (&book["asks"][0]["queue"][0], &book["unshown"]);
    assert_eq!([&first["qty"], &first["reserve"], &unshown[0]["qty"]], [50, 800, 70]);
    assert_eq!((&unshown[1]["stop_price"], unshown[1].get("price")), (&json!("18"), None));
    let table = desk.ok("book j ABC --orders");
    assert!(
        ["800 in reserve", "D/1, hidden", "D/2, stop 18.00"].iter().all(|it| table.contains(it))
    );
}

#[test]
fn a_call_shows_its_indication() {
    let desk = trading();
    let call = "phase symbol=ABC phase=call\n\
                order participant=D id=1 symbol=ABC side=buy qty=300 price=20";
    desk.pipe(call, "run - --journal j").ok();
    let book = desk.json("book j ABC");
    let expected = json!({"price": "20", "qty": 300, "imbalance": 550, "imbalance_side": "sell"});
    assert_eq!((&book["phase"], &book["indication"]), (&json!("call"), &expected));
    assert!(desk.ok("book j ABC").contains("300 @ 20.00, 550 more to sell"));
}
