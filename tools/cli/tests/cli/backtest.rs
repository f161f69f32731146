use serde_json::json;

use crate::{Desk, objects};

/// A LOBSTER file. 100 are bid at 10.00 ahead of the strategy, and 100 behind it.
const FEED: &str = "\
34200.0,1,1,100,100000,1
34200.0,1,2,300,100200,-1
34202.0,1,3,100,100000,1
34203.0,4,1,100,100000,1
34204.0,4,3,30,100000,1
34300.0,1,4,100,99900,1
";

fn imported() -> Desk {
    let desk = Desk::new();
    desk.write("feed.csv", FEED)
        .ok("import feed.csv --journal feed --format lobster --symbol ABC --date 2024-03-01");
    desk
}

#[test]
fn a_file_of_orders_is_filled_from_its_place_in_the_queue() {
    let desk = imported();
    desk.write("mine.txt", "order time=09:30:01 id=b symbol=ABC side=buy qty=50 price=10\n");
    let report = desk.json("backtest feed --orders mine.txt --maker-fee -0.002 --output run");
    // 30 bought at 10.00 and marked at 10.01, with a rebate of 0.002 on each.
    assert_eq!([&report["volume"], &report["ordered"]], [30, 50]);
    let money = ["pnl", "fees"].map(|key| report[key].as_str().unwrap().parse::<f64>().unwrap());
    assert_eq!(money, [0.36, -0.06]);
    assert_eq!(report["holdings"][0]["position"], 30);
    assert_eq!(report["fill_percent"], "60.00");

    desk.ok("verify run");
    let events = objects(&desk.ok("replay run --json"));
    let fill = events.iter().find(|it| it["buyer"] == "STRATEGY").unwrap();
    assert_eq!([&fill["rule"], &fill["time"]], ["simulated_queue", "2024-03-01T14:30:04Z"]);
    let why = desk.ok(&format!("explain run --trade {}", fill["trade_id"]));
    assert!(why.contains("takes 30 of its 50"), "{why}");

    desk.ok("backtest feed --orders mine.txt --maker-fee -0.002 --output again");
    assert_eq!(desk.ok("replay again"), desk.ok("replay run"));
}

#[test]
fn a_sweep_runs_every_combination_and_charts_them() {
    let desk = imported();
    let sweep = "--set size=10,20 --order-latency 1s,5s --output runs --chart pnl.svg --json";
    let runs = objects(&desk.ok(&format!("backtest feed --strategy market-maker {sweep}")));
    // Five seconds late, the bid arrives after the last trade.
    let seen = runs.iter().map(|it| json!([it["parameters"]["size"], it["volume"]]));
    let expected = [json!(["10", 10]), json!(["10", 0]), json!(["20", 20]), json!(["20", 0])];
    assert_eq!(Vec::from_iter(seen), expected);
    desk.ok("verify runs/4");
    let chart = std::fs::read_to_string(desk.path("pnl.svg")).unwrap();
    assert!(chart.starts_with("<svg") && chart.contains("size=20"), "{chart}");
    // The curves run from 09:30:01 to 09:31:40, and each of two panels has the ticks.
    let ticks = Vec::from_iter(chart.lines().filter_map(|it| it.trim().strip_prefix("09:")));
    assert_eq!(ticks, ["30:15", "30:30", "30:45", "31:00", "31:15", "31:30"].repeat(2));
}

#[test]
fn a_twap_takes_its_slices_from_the_offer() {
    let twap = "--strategy twap --set qty=90 --set slices=3 --set duration=30s";
    let holding = &imported().json(&format!("backtest feed {twap}"))["holdings"][0];
    assert_eq!([&holding["bought"], &holding["buy_price"]], [&json!(90), &json!("10.02")]);
}

#[test]
fn bad_input_is_named_and_leaves_no_journal() {
    let desk = imported();
    desk.write("other.txt", "order time=09:30:01 id=1 symbol=XYZ side=buy qty=5 price=10\n");
    desk.write("halt.txt", "halt time=09:30:01 symbol=ABC reason=news\n");
    for (line, cause) in [
        ("--strategy twap --set slice=3", "slices"),
        ("--strategy twap --set qty=0", "a whole number above 0"),
        ("--strategy twap --order-latency soon", "order_latency"),
        ("--strategy twap --feed-latency 0 --order-latency 200", "\"200\": it needs a unit"),
        ("--strategy twap --symbol XYZ", "ABC"),
        ("--orders other.txt", "other.txt line 1"),
        ("--orders halt.txt", "only what a participant may"),
        ("--orders absent.txt", "absent.txt"),
    ] {
        desk.run(&format!("backtest feed --output run {line}")).fails(2, cause);
        assert!(!desk.path("run").exists(), "{line}");
    }
    desk.run("backtest feed --strategy twap --output feed").fails(2, "feed");
    desk.ok("verify feed");
}
