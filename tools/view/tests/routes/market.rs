//! Books and series, against plain replays.

use serde_json::{Value, json};
use tapebook::Seq;
use tapebook_forensics::internal::Depth;
use tapebook_journal::{Journal, Moment};
use tapebook_text::Record;

use crate::{Site, list, orders};

fn series(site: &Site, query: &str) -> Value {
    let mut answers = (0..100).map(|_| site.ask(&format!("series?symbol=ABC&{query}")));
    answers.find(|it| it["is_complete"] == true).unwrap()["chart"].take()
}

#[test]
fn the_book_is_right_however_the_slider_moves() {
    let site = Site::new(&orders(0..8000));
    let journal = Journal::open(site.dir.path()).unwrap();
    for seq in [7000, 7001, 6999, 4953, 4952, 4951, 0, 1, 20, 7900, 5900, 3000, site.last_seq()] {
        let state = journal.state_at(Moment::Seq(Seq(seq))).unwrap().state;
        let mut record = Record::new();
        Depth { book: state.book(&"ABC".parse().unwrap()), levels: 25, orders: true }
            .add_to(&mut record);
        let book = site.ask(&format!("book?symbol=ABC&seq={seq}"));
        for side in ["bids", "asks"] {
            let expected: Value = serde_json::from_str(record.get(side).unwrap()).unwrap();
            assert!(book[side] == expected, "{side} at {seq}");
        }
    }
}

#[test]
fn a_series_is_bounded_and_keeps_every_count_and_extreme() {
    let spike = "order participant=B id=1 symbol=ABC side=buy qty=1000000 price=900 tif=ioc\n\
                 order participant=B id=2 symbol=ABC side=sell qty=1 price=500\n\
                 order participant=B id=3 symbol=ABC side=buy qty=1 price=500\n";
    let site = Site::new(&(orders(0..4000) + spike + &orders(4000..8000)));
    for axis in ["axis=time", "axis=seq"] {
        let chart = series(&site, axis);
        let columns = list(&chart["columns"]);
        assert!((512..=1024).contains(&columns.len()));
        let trades: u64 = columns.iter().map(|it| it["trade_count"].as_u64().unwrap()).sum();
        assert_eq!(trades, site.venue.state().last_trade().0);
        assert!(columns.iter().all(|it| list(&it["trades"]).len() <= 4));
        assert!(columns.iter().flat_map(|it| list(&it["trades"])).any(|it| it["price"] == "500"));
        for column in columns.iter().step_by(97) {
            let book = site.ask(&format!("book?symbol=ABC&seq={}", column["seq"]));
            let bids = list(&book["bids"]).iter().map(|it| json!([it["price"], it["qty"]]));
            assert_eq!(column["bids"], Value::from_iter(bids));
        }
    }
}

#[test]
fn a_live_journal_gives_what_a_fresh_look_would() {
    let mut site = Site::new(&orders(0..700));
    let look = |site: &Site| {
        [
            series(site, ""),
            site.ask("book?symbol=ABC"),
            site.ask("journal"),
            site.ask("events?cursor=690"),
        ]
    };
    let early = look(&site);
    site.append(&orders(700..5000));
    let followed = look(&site);
    site.router = tapebook_view::View::new(site.dir.path()).router();
    assert!(followed == look(&site) && followed != early);
}

#[test]
fn a_halt_has_its_own_times_also_in_a_range_that_starts_inside_it() {
    let site = Site::new(
        &(orders(0..4)
            + "halt time=14:31 symbol=ABC reason=news\nclock time=14:32\nresume time=14:33 symbol=ABC"),
    );
    let (last, to) =
        (site.last_seq(), json!({"seq": site.last_seq(), "nanos": "1709303580000000000"}));
    let from = json!({"seq": last - 2, "nanos": "1709303460000000000"});
    assert_eq!(series(&site, "")["halts"], json!([{"from": from, "to": to, "reason": "news"}]));
    assert_eq!(series(&site, &format!("from={}", last - 1))["halts"][0]["to"], to);
    assert_eq!(site.ask("locate?at=14:32:30")["seq"], last - 1);
}
