//! `tapebook explain`, and what is said of things that a journal does not hold.

use serde_json::json;

use crate::Desk;

/// 60 bids at one price, the first under an awkward name, and an order that sells to that one.
fn desk() -> Desk {
    let order = |participant: &str, id: u32, side: &str| {
        let order = json!({
            "type": "order", "time": "2024-03-01T15:00:00Z", "participant": participant, "id": id,
            "symbol": "ABC", "side": side, "qty": 10, "price": "2"
        });
        format!("{order}\n")
    };
    let mut orders = order("Big\u{202e} Bank", 1, "buy");
    orders.extend((2..=60).map(|id| order("A", id, "buy")).chain([order("B", 1, "sell")]));
    let desk = Desk::new();
    desk.write("orders.jsonl", orders).ok("run orders.jsonl --journal j");
    desk
}

#[test]
fn a_table_is_escaped_and_cut_and_json_is_whole() {
    let desk = desk();
    let scanned = desk.ok("explain j --trade 1 --no-index");
    assert!(!desk.path("j/index").exists());
    let table = desk.ok("explain j --trade 1");
    assert_eq!(table, scanned);
    assert!(table.contains(r#"1. "Big\u{202e} Bank"/1: first in time, with 10"#), "{table}");
    assert!(table.contains("... 20 more orders") && !table.contains('\u{202e}'), "{table}");
    assert_eq!(desk.json("explain j --trade 1")["resting"].as_array().unwrap().len(), 60);
}

#[test]
fn an_order_has_its_place_in_the_queue() {
    let desk = desk();
    assert!(desk.ok("explain j --participant A --id 4").contains("3 orders and 30 shares ahead"));
    assert_eq!(desk.json("explain j --order 4")["events"][0]["standing"]["qty_ahead"], 30);
}

#[test]
fn a_life_too_long_to_hold_is_still_printed_to_its_end() {
    let desk = Desk::new();
    let first =
        "order participant=A id=1 symbol=ABC side=buy qty=1 price=2.5 time=2024-03-01T15:00:00Z\n";
    let amendments = (2..=10_050).map(|qty| format!("amend participant=A id=1 qty={qty}\n"));
    desk.write("in.txt", first.to_owned() + &String::from_iter(amendments));
    desk.ok("run in.txt --journal j");
    let table = desk.ok("explain j --order 1 --fractions");
    assert!(table.contains("... 10,010 more events"), "{table}");
    assert!(table.ends_with("then 10050 open at 2 1/2, first in the queue\n"), "{table}");
    let life = desk.json("explain j --participant A --id 1");
    let open = life["events"].as_array().unwrap().iter().map(|it| it["standing"]["open"].as_u64());
    assert!(open.eq((1..=10_050).map(Some)));
}

#[test]
fn what_is_not_there_gets_what_is() {
    let desk = desk();
    desk.run("explain j --trade 2").fails(2, "it holds trades 1 to 1");
    desk.run("explain j --participant A --id 99").fails(2, "run from A/2 (command");
    desk.run("explain j --participant NOBODY --id 1").fails(2, "it has orders of A, B, ");
    desk.run("explain j --participant A --id 2 --date 2024-03-02").fails(2, "id on 2024-03-01");
    desk.run("explain j --order 99").fails(2, "it holds commands 1 to");
    desk.run("book j ABC --at 2020-01-01T00:00:00Z").fails(0, "before the journal");
    desk.run("book j ABC --at 2024-03-01T16:00:00Z").fails(0, "from 2024-03-01 15:00:00.000 UTC");
    assert_eq!(desk.run("book j ABC --at 2024-03-01T15:00:00Z").err, "");
}
