use std::collections::BTreeMap;

use serde_json::{Value, json};

use super::{Floor, order, secret};
use crate::{objects, orders};

#[test]
fn a_stream_resumes_from_any_point_with_no_gap_and_no_repeat() {
    let floor = Floor::new();
    floor.desk.write("in.txt", orders(30_000)).ok("run in.txt --journal j");
    let (secret, server) = (secret(&floor.desk, "A"), floor.serve(""));
    let own = objects(&floor.desk.ok("replay j --json"));
    server.give(&floor.alfa, &order(1, "buy", 1, 1));
    for after in [0, 29_990] {
        let mut feed = server.listen(&format!("/v1/events?after={after}"), &secret);
        let live = server.give(&secret, &order(format!("live-{after}"), "buy", 1, 1));
        let mut heard = Vec::new();
        while heard.last() != live.last() {
            heard.extend(feed.next()["events"].as_array().unwrap().clone());
        }
        let past = Vec::from_iter(own.iter().filter(|it| it["seq"].as_u64() > Some(after)));
        assert!(heard.iter().take(past.len()).eq(past.iter().copied()), "after {after}");
        assert_eq!(heard.len() - past.len(), if after == 0 { 1 } else { 2 });
    }
}

type Book = BTreeMap<(&'static str, String), Value>;

fn apply(book: &mut Book, message: &Value) {
    for side in ["bids", "asks"] {
        for level in message[side].as_array().unwrap() {
            let key = (side, level["price"].as_str().unwrap().to_owned());
            drop(if level["qty"] == 0 {
                book.remove(&key)
            } else {
                book.insert(key, level.clone())
            });
        }
    }
}

#[test]
fn a_snapshot_and_its_updates_give_the_book_and_every_trade() {
    let floor = Floor::new();
    let (server, mut rng) = (floor.serve(""), fastrand::Rng::with_seed(1));
    server.give(&floor.alfa, &order("first", "buy", 5, 10));
    let mut feed = server.listen("/v1/market/ABC", "");
    for n in 0..200 {
        let new = order(n, ["buy", "sell"][rng.usize(..2)], rng.u64(5..50), rng.u64(15..25));
        let terms = ["", " display_qty=3", " display_qty=0"][rng.usize(..3)];
        let command = if n % 5 == 4 { format!("cancel id={}", n - 2) } else { new + terms };
        server.give([&floor.alfa, &floor.bravo][n % 2], &command);
    }
    server.give(&floor.operator, "halt symbol=ABC reason=news");

    let (mut book, mut trades) = (Book::new(), Vec::new());
    for update in 0.. {
        let message = feed.next();
        assert_eq!(message["update"], update);
        assert!(
            !["ALFA", "BRAVO", "_id\":\"", "rule"]
                .iter()
                .any(|it| message.to_string().contains(it))
        );
        apply(&mut book, &message);
        let events = message["events"].as_array().into_iter().flatten();
        trades.extend(
            events.filter(|it| it["type"] == "trade").map(|it| json!([it["price"], it["qty"]])),
        );
        if message["phase"] == "halted" {
            break;
        }
    }
    let (mut stored, mut served) = (Book::new(), Book::new());
    apply(&mut stored, &floor.desk.json("book j ABC"));
    apply(&mut served, &server.get("/v1/books/ABC", ""));
    assert!(book == stored && served == stored && book.len() > 2);
    let real = objects(&floor.desk.ok("export j trades --json"));
    assert!(real.len() > 50 && real.iter().map(|it| json!([it["price"], it["qty"]])).eq(trades));
}

#[test]
fn market_data_shows_no_hidden_size() {
    let floor = Floor::new();
    let (server, Floor { operator, alfa, bravo, .. }) = (floor.serve(""), &floor);
    server.give(alfa, &format!("{} display_qty=10", order(1, "buy", 7_777, 20)));
    let mut feed = server.listen("/v1/market/ABC", "");
    assert_eq!(feed.next()["bids"], json!([{"price": "20", "qty": 10, "orders": 1}]));
    server.give(alfa, &format!("{} display_qty=0", order(2, "buy", 5_555, 21)));
    server.give(operator, "phase symbol=ABC phase=call");
    assert_eq!(feed.next()["phase"], "call");

    server.give(bravo, &order(1, "sell", 1, 19));
    let (update, book) = (feed.next(), server.get("/v1/books/ABC", ""));
    let indicative = update["events"][0].as_object().unwrap();
    assert!(
        indicative.keys().eq(["auction", "price", "seq", "symbol", "time", "type"]),
        "{update}"
    );
    assert!(book["indicative_price"].is_string() && !book.to_string().contains("imbalance"));
}

#[test]
fn an_anonymous_order_shows_as_size() {
    let floor = Floor::new();
    let listed = "[[instrument]]\nsymbol = 'ABC'\nmodel = 'supermontage'\n\
                  [[participant]]\nname = 'ALFA'\nkind = 'market_maker'\n";
    floor.desk.write("v.toml", listed);
    let server = floor.serve("--venue v.toml");
    server.give(&floor.alfa, &format!("{} anonymous=true", order(1, "buy", 300, 20)));
    let book = server.get("/v1/books/ABC", "");
    assert_eq!(book["montage"]["bids"][0]["participant"], "SIZE");
    assert!(!book.to_string().contains("ALFA"));
}
