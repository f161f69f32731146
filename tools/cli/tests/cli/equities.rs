//! Reading the equity markets: the montage, the public tape, fractions and alerts.

use serde_json::json;

use crate::{Desk, objects};

fn desk(commands: &str) -> Desk {
    let desk = Desk::new();
    let out = desk.write("c.txt", commands).ok("run c.txt --journal j");
    assert!(!out.contains("rejected"), "{out}");
    desk
}

const MONTAGE: &str = "\
instrument time=2024-03-01T15:00:00Z symbol=ABC model=supermontage
order participant=MMA id=1 symbol=ABC side=buy qty=50 price=20
order participant=MMA id=2 symbol=ABC side=buy qty=225 price=20
order participant=MMA id=3 symbol=ABC side=buy qty=590 price=20
order participant=MMB id=1 symbol=ABC side=buy qty=60 price=20 anonymous=true
order participant=MMC id=1 symbol=ABC side=buy qty=60 price=20 anonymous=true
order participant=MMB id=2 symbol=ABC side=buy qty=99 price=20.01
order participant=MMB id=3 symbol=ABC side=buy qty=100 price=19.99
";

#[test]
fn the_montage_has_a_line_for_each_participant_and_one_for_size() {
    let desk = desk(MONTAGE);
    let book = desk.json("book j ABC --montage --levels 1");
    assert_eq!(book["bids"], json!([{"price": "20", "qty": 900, "orders": 2}]));
    let lines = json!([
        {"participant": "MMA", "price": "20", "qty": 800, "anonymous": false},
        {"participant": "SIZE", "price": "20", "qty": 100, "anonymous": true},
    ]);
    assert_eq!(book["montage"], json!({"bids": lines, "asks": []}));
    let table = desk.ok("book j ABC --montage");
    assert!(
        table.contains("20.00         100  SIZE\nbid          19.99         100  MMB"),
        "{table}"
    );
}

#[test]
fn orders_are_listed_at_prices_that_show_nothing() {
    let desk = desk(MONTAGE);
    let book = desk.json("book j ABC --orders --levels 1");
    assert_eq!(book["bids"].as_array().unwrap().len(), 1);
    assert_eq!(book["bids"][0]["queue"].as_array().unwrap().len(), 5);
    let odd = &book["odd_bids"][0];
    assert_eq!((&odd["price"], &odd["qty"]), (&json!("20.01"), &json!(0)));
    assert_eq!(odd["queue"][0]["qty"], 99);
    assert!(desk.ok("book j ABC --orders").contains("99  MMB/2"));
    assert!(!desk.ok("book j ABC").contains("20.01"));
}

#[test]
fn the_tape_has_round_lots_and_busts_and_no_parties() {
    let desk = desk(&format!(
        "{MONTAGE}order participant=OE id=1 symbol=ABC side=sell qty=374 price=20
        instrument symbol=ABC tick=0.01
        bust trade_id=1
        bust trade_id=3
        order participant=OE id=2 symbol=ABC side=sell qty=7 price=20"
    ));
    assert_eq!(
        desk.ok("export j tape --symbol ABC"),
        "time,trade_id,symbol,price,qty,type\n\
         2024-03-01T15:00:00Z,3,ABC,20,200,trade\n\
         2024-03-01T15:00:00Z,3,ABC,20,200,busted\n\
         2024-03-01T15:00:00Z,4,ABC,20,7,trade\n"
    );
    assert_eq!(objects(&desk.ok("export j tape --json"))[0].as_object().unwrap().len(), 6);
}

#[test]
fn fractions_change_tables_and_not_json() {
    let desk = desk(
        "instrument symbol=ABC model=chx
        order participant=A id=1 symbol=ABC side=buy qty=200 price=8.0625
        order participant=B id=1 symbol=ABC side=sell qty=100",
    );
    assert!(desk.ok("replay j --fractions").contains("#1 100 @ 8 1/16, buyer"));
    assert!(desk.ok("replay j").contains("#1 100 @ 8.0625, buyer"));
    assert_eq!(desk.ok("--fractions book j ABC").matches(" 8 1/16").count(), 2);
    assert_eq!(desk.json("book j ABC --fractions"), desk.json("book j ABC"));
}

#[test]
fn violations_are_listed_by_participant_and_rule() {
    let desk = desk(
        "venue time=2024-03-01T14:00:00Z timezone=America/New_York calendar=XNYS
        instrument symbol=ABC model=supermontage
        instrument symbol=XYZ
        quote participant=MMA symbol=ABC ask=20 ask_qty=100
        quote participant=MMC symbol=ABC ask=20 ask_qty=100
        quote time=2024-03-01T14:21:00Z participant=MMB symbol=ABC bid=20 bid_qty=100
        news symbol=XYZ stage=released
        clock time=2024-03-01T14:22:00Z",
    );
    let all = objects(&desk.ok("report j violations --json"));
    assert_eq!((all.len(), &all[0]["rule"]), (2, &json!("NASD 4120(b)(1)")));
    let mmb = desk.json("report j alerts --participant MMB");
    assert_eq!((&mmb, &mmb), (&all[1], &desk.json("report j alerts --symbol ABC")));
    assert_eq!((&mmb["rule"], &mmb["violations"]), (&json!("NASD 4613(e)"), &json!(2)));
    let second = json!({
        "seq": desk.json("verify j")["last_seq"], "time": "2024-03-01T14:21:30.000000001Z",
        "reason": "trade_or_move_not_sent", "violation": true, "symbol": "ABC", "counterparty": "MMC",
    });
    assert_eq!(mmb["alerts"][1], second);
    let table = desk.ok("report j alerts");
    assert!(table.contains("MMB, NASD 4613(e): 2 alerts, 2 violations\n"), "{table}");
    assert!(table.contains("09:21:30.000000001 EST  ABC     trade_or_move_not_sent, with MMA"));
    assert!(desk.ok("report j alerts --participant MMA").contains("no violations"));
}

#[test]
fn the_examples_leave_the_book_and_the_record_that_they_describe() {
    let run = |name: &str| {
        let desk = Desk::new();
        for file in ["commands.txt", "venue.toml"] {
            let path = format!("{}/../../examples/{name}/{file}", env!("CARGO_MANIFEST_DIR"));
            desk.write(file, std::fs::read(path).unwrap());
        }
        desk.ok("run commands.txt --venue venue.toml --journal j");
        desk
    };
    let bid = &run("supermontage-reserve").json("book j ABC --orders")["bids"][0];
    let sizes = [&bid["qty"], &bid["queue"][0]["qty"], &bid["queue"][0]["reserve"]];
    assert_eq!(sizes, [500, 575, 4500]);
    assert_eq!(run("trade-or-move").ok("report j alerts --json"), "");
}
