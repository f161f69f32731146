//! `whatif` on an imported feed.

use std::fs;
use std::path::PathBuf;

use serde_json::{Value, json};

use crate::whatif::{figures, lapsed, under};
use crate::{Desk, Ran};

fn imported(messages: &str) -> Desk {
    let desk = Desk::new();
    desk.write("messages.csv", messages.replace(' ', ""));
    desk.ok("import messages.csv --journal j --symbol AAPL --date 2012-06-21");
    desk
}

fn model(name: &str) -> String {
    format!("[[instrument]]\nsymbol = 'AAPL'\nmodel = '{name}'\n")
}

/// Order 5 comes late and ranks first. One buyer takes it and some of 10, past a hidden order.
const MESSAGES: &str = "\
    34200.1,1,10,100,100000,-1
    34200.2,1,11,300,100000,-1
    34200.3,1,5,100,100000,-1
    34200.4,2,11,100,100000,-1
    34200.5,4,5,100,100000,-1
    34200.5,5,0,7,100000,-1
    34200.5,4,10,20,100000,-1
    34200.6,3,10,80,100000,-1
    34200.7,1,10,50,90000,1
    34200.8,4,10,50,90000,1
";

#[test]
fn price_time_gives_a_feeds_fills_back_in_its_queue_order() {
    let found = under(&imported(MESSAGES), &model("price-time"));
    let expected = json!({
        "orders": 4, "amendments": 1, "cancels": 1, "aggressors": 2, "requeued": 2,
        "hidden_left_out": 1, "crosses_left_out": 0, "real_fills": 3, "reproduced": 3,
        "missed": 0, "spurious": 0, "unchanged": 3, "error_percent": "0.00",
    });
    assert_eq!(found["feed"], expected);
    assert_eq!((&found["diverged"], lapsed(&found)), (&json!(false), vec![]));
    assert_eq!(figures(&found)[0], "aggressor: 3 170 9.705882353, 3 170 9.705882353");
}

#[test]
fn the_methods_error_is_measured_under_price_time_whatever_the_model() {
    // The last execution passes over the head of its queue.
    let jump = "34201,1,20,200,100000,-1\n34202,4,20,10,100000,-1\n";
    let desk = imported(&format!("{MESSAGES}{jump}"));
    let found = under(&desk, &model("pro-rata"));
    let counts = ["real_fills", "reproduced", "spurious", "unchanged"].map(|it| &found["feed"][it]);
    assert_eq!(counts, [4, 3, 1, 1]);
    assert_eq!(found["divergence"]["command"]["qty"], 120);
    let table = desk.ok("whatif j --venue other.toml");
    assert!(table.contains("turned into orders") && table.contains("misses 1 of 4"), "{table}");
}

#[test]
fn one_order_hit_twice_in_a_row_means_two_aggressors() {
    let desk = imported("34200,1,1,100,100000,-1\n34201,4,1,30,100000,-1\n34201,4,1,20,100000,-1");
    let feed = &under(&desk, &model("price-time"))["feed"];
    assert_eq!([&feed["aggressors"], &feed["reproduced"]], [2, 2]);
}

#[test]
fn a_feed_that_the_file_does_not_name_stays_a_feed() {
    let desk = imported(MESSAGES);
    let found = under(&desk, "");
    assert!(found["notes"].to_string().contains("AAPL still follows its feed"));
    assert_eq!(found["feed"], Value::Null);
    desk.ok("diff j k");
}

#[test]
#[ignore = "needs real data"]
fn price_time_gives_back_the_real_fills_of_the_hour() {
    let data = std::env::var_os("TAPEBOOK_DATA").expect("TAPEBOOK_DATA must name the data");
    let folder = fs::canonicalize(PathBuf::from(data).join("lobster/AAPL_hour_msg50_book1"));
    let file = |kind| folder.as_ref().unwrap().join(format!("AAPL_2012-06-21_{kind}_50.csv"));
    for with_book_file in [false, true] {
        let desk = Desk::new();
        let mut import = desk.command("import --journal j");
        import.arg(file("message"));
        if with_book_file {
            import.arg("--orderbook").arg(file("orderbook"));
        }
        Ran::of(import.spawn().unwrap()).ok();
        let feed = &under(&desk, &model("price-time"))["feed"];
        println!("with the book file: {with_book_file}: {feed}");
        assert_eq!(feed["real_fills"], 4067);
        assert!(feed["unchanged"].as_u64().unwrap() * 100 >= 4067 * 98);
        assert_eq!(feed["reproduced"], feed["unchanged"]);
    }
}
