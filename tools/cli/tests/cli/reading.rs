use serde_json::json;

use crate::{Desk, Ran, objects, orders};

const VENUE: &str = "[venue]\ntimezone = 'America/New_York'\ncalendar = 'XNYS'\n";

/// Its commands are numbers 4 to 7, after the rules, the venue and the day.
const MORNING: &str = "\
order time=2024-03-01T09:30:00 participant=A id=1 symbol=ABC side=buy qty=100 price=20
order time=09:31 participant==B id=1 symbol=ABC side=buy qty=50 price=20
order time=09:32 participant=C id=1 symbol=ABC side=sell qty=120 price=19
order time=09:33 participant=C id=2 symbol=ABC side=sell qty=10 price=21 tif=gtc
";

fn morning() -> Desk {
    let desk = Desk::new();
    desk.write("v.toml", VENUE).write("m.txt", MORNING).ok("run m.txt --journal j --venue v.toml");
    desk
}

#[test]
fn replay_prints_what_run_printed_in_any_time_zone() {
    for flag in ["", " --json"] {
        let desk = Desk::new();
        desk.write("v.toml", VENUE).write("a.txt", orders(10_000));
        let mut printed = desk.ok(&format!("run a.txt --journal j --venue v.toml{flag}"));
        printed += &desk.pipe("clock time=2024-03-05", &format!("run - --journal j{flag}")).ok();
        assert!(printed.contains("trade") && printed.contains("expired"));
        let replay = desk.command(&format!("replay j{flag}")).env("TZ", "Asia/Tokyo").spawn();
        assert!(Ran::of(replay.unwrap()).ok() == printed);
    }
}

#[test]
fn replay_takes_a_range_of_commands() {
    let desk = morning();
    desk.ok("snapshot j");
    let events = objects(&desk.ok("replay j --from 5 --to 6 --json"));
    assert_eq!(Vec::from_iter(events.iter().map(|event| &event["seq"])), [5, 6, 6, 6]);
    desk.run("replay j --from 99").fails(2, "past the last command, 7");
}

#[test]
fn book_shows_any_moment() {
    let desk = morning();
    desk.pipe("clock time=2024-03-04", "run - --journal j").ok();
    let bids = |at: &str| desk.json(&format!("book j ABC --at {at}"))["bids"].clone();
    assert_eq!(bids("1"), json!([]));
    assert_eq!(bids("5"), json!([{"price": "20", "qty": 150, "orders": 2}]));
    assert_eq!(bids("2024-03-01T09:31:59"), bids("5"));
    assert_eq!(bids("2024-03-01T14:32:00Z"), json!([{"price": "20", "qty": 30, "orders": 1}]));
    assert_eq!(bids("2024-03-01T16:00"), json!([]));
    assert_eq!(desk.json("book j ABC --orders")["asks"][0]["queue"][0]["participant"], "C");
    desk.run("book j abc").fails(2, "did you mean ABC?");
    desk.run("book j ABC --at 99").fails(2, "the journal ends at");
}

#[test]
fn trades_and_depth_are_exported() {
    let desk = morning();
    assert_eq!(
        desk.ok("export j trades").lines().skip(1).collect::<Vec<_>>(),
        [
            "6,2024-03-01T14:32:00Z,1,ABC,20,100,A,1,C,1,sell,price_time,,,trade",
            "6,2024-03-01T14:32:00Z,2,ABC,20,20,'=B,1,C,1,sell,price_time,,,trade"
        ]
    );
    desk.ok("export j depth --levels 1 --output d.csv");
    assert_eq!(
        std::fs::read_to_string(desk.path("d.csv")).unwrap(),
        "seq,time,symbol,bid_price_1,bid_qty_1,ask_price_1,ask_qty_1\n\
         4,2024-03-01T14:30:00Z,ABC,20,100,,\n5,2024-03-01T14:31:00Z,ABC,20,150,,\n\
         6,2024-03-01T14:32:00Z,ABC,20,30,,\n7,2024-03-01T14:33:00Z,ABC,20,30,21,10\n"
    );
    desk.run("export j trades --output j/head").fails(2, "journal's own folder");
}

#[test]
fn exported_commands_rebuild_the_journal() {
    let desk = morning();
    desk.pipe("clock time=2024-03-06", "run - --journal j").ok();
    for format in ["jsonl", "csv", "words"] {
        desk.ok(&format!("export j commands --format {format} --output c.txt"));
        assert_eq!(desk.ok(&format!("run c.txt --journal {format}")), desk.ok("replay j"));
        let hash = |dir| desk.json(&format!("verify {dir}"))["state_hash"].clone();
        assert_eq!(hash(format), hash("j"));
    }
}

#[test]
fn the_same_venue_file_again_appends_nothing() {
    let desk = morning();
    desk.pipe("", "run - --journal j --venue v.toml").ok();
    assert_eq!(desk.json("verify j")["last_seq"], 7);
    desk.write("v.toml", "").pipe("", "run - --journal j --venue v.toml").fails(2, "cannot change");
}

#[test]
fn an_import_exports_one_row_for_each_message() {
    let desk = Desk::new();
    desk.write(
        "m.csv",
        "34200.1,1,7,100,200100,1\n34200.2,5,0,9,200150,-1\n34200.3,4,7,40,200100,1\n",
    );
    desk.run("import m.csv --journal j").fails(2, "--symbol and --date");
    for _ in 0..2 {
        assert_eq!(
            desk.json("import m.csv --journal j --symbol ABC --date 2012-06-21")["messages"],
            3
        );
        assert_eq!(
            desk.ok("export j depth --format lobster --levels 1"),
            "9999999999,0,200100,100\n9999999999,0,200100,100\n9999999999,0,200100,60\n"
        );
    }
    desk.run("import m.csv --journal j --symbol XYZ --date 2012-06-20").fails(2, "new journal");
}

#[test]
fn an_import_merges_its_files_and_ends_with_counts() {
    let desk = Desk::new();
    let mbo = "ts_event,action,side,price,size,order_id,symbol\n\
               2024-03-01T14:30:00Z,A,B,20.01,100,7,ABC\n2024-03-01T14:30:01Z,A,B,5,1,8,XYZ\n\
               2024-03-01T14:50:00Z,C,B,20.01,1,9,ABC\n2024-03-01T14:51:00Z,M,B,20.02,60,7,ABC\n";
    desk.write("halts.csv", "Halt Date,Halt Time,Symbol,Reason\n03/01/2024,09:40:00,ABC,News\n");
    let import = "import mbo.csv halts.csv --journal j --symbol ABC,DEF";
    desk.write("mbo.csv", &mbo[..mbo.len() - 12]);
    desk.run(import).fails(2, "mbo.csv line 5: the file is cut off");
    desk.ok("verify j");

    desk.write("mbo.csv", mbo);
    assert!(desk.ok(import).contains("5 messages into j: 3 applied, 1 skipped, 1 inconsistent"));
    assert_eq!(desk.json(import)["files"][0]["inconsistent"]["unknown_order"], 1);
    assert_eq!(
        desk.ok("export j depth --format lobster --levels 1"),
        "9999999999,0,200100,100\n9999999999,0,200100,100\n9999999999,0,200200,60\n"
    );
}
