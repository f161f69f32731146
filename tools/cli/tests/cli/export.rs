//! `tapebook export`: orders, bars, filters and Parquet.

use super::{Desk, objects};

const DAY: &str = "\
venue time=2024-11-03T04:00:00Z timezone=America/New_York
order time=2024-11-03T04:10:00Z participant=A id==1+1 symbol=ABC side=sell qty=100 price=10
order participant=A id=2 symbol=ABC side=sell qty=100 price=13
order participant=B id=1 symbol=ABC side=buy qty=150 price=13
order time=2024-11-03T04:10:30Z participant=C id=1 symbol=XYZ side=buy qty=5 price=1
amend participant=A id=2 qty=80 price=11
order participant=C id=1 symbol=XYZ side=buy qty=5 price=1
order time=2024-11-04T04:30:00Z participant=B id=2 symbol=ABC side=buy qty=10
order participant=B id=3 symbol=ABC side=buy qty=10
bust trade_id=4
cancel participant=C id=1
";

fn day() -> Desk {
    let desk = Desk::new();
    desk.write("day.txt", DAY).ok("run day.txt --journal j");
    desk
}

/// These columns of each row, with spaces between them.
fn pick(desk: &Desk, line: &str, columns: &str) -> Vec<String> {
    let rows = objects(&desk.ok(&format!("export j {line} --json")));
    let cell = |value: &serde_json::Value| value.to_string().replace('"', "").replace("null", "-");
    rows.iter()
        .map(|row| Vec::from_iter(columns.split(' ').map(|it| cell(&row[it]))).join(" "))
        .collect()
}

#[test]
fn each_order_has_one_row_with_its_end() {
    let desk = day();
    let columns = "participant id qty price filled average_price leaves status reason";
    assert_eq!(
        pick(&desk, "orders", columns),
        [
            "A =1+1 100 10 100 10 0 filled -",
            "B 1 150 13 150 11 0 filled -",
            "C 1 5 1 0 - 0 rejected duplicate_id",
            "B 2 10 - 10 11 0 filled -",
            "B 3 10 - 10 11 0 filled -",
            "C 1 5 1 0 - 0 cancelled requested",
            "A 2 80 11 70 12.428571429 10 open -",
        ]
    );
    let early = pick(&desk, "orders --participant A --to 2024-11-03T00:10:30", columns);
    assert_eq!(early[1], "A 2 100 13 50 13 50 open -");
    assert!(desk.ok("export j orders").contains(",A,'=1+1,ABC,"));
}

#[test]
fn bars_follow_the_local_clock_and_leave_busts_out() {
    let (desk, columns) = (day(), "time open high low close volume trades average_price");
    assert_eq!(
        pick(&desk, "bars", columns),
        ["2024-11-03T04:10:00Z 10 13 10 13 150 2 11", "2024-11-04T04:30:00Z 11 11 11 11 10 1 11"]
    );
    // The clocks went back, so this day had 25 hours.
    assert_eq!(
        pick(&desk, "bars --interval 1d", columns),
        ["2024-11-03T04:00:00Z 10 13 10 11 160 3 11"]
    );
}

#[test]
fn filters_pick_symbols_participants_and_times() {
    let desk = day();
    assert_eq!(pick(&desk, "commands --symbol XYZ", "type"), ["order", "order", "cancel"]);
    assert_eq!(pick(&desk, "commands --participant A", "type"), ["order", "order", "amend"]);
    assert_eq!(pick(&desk, "trades --participant C", "qty"), [""; 0]);
    assert_eq!(
        pick(&desk, "trades --participant C --participant B --from 23:00", "trade_id"),
        ["3", "4", "4"]
    );
    assert_eq!(pick(&desk, "depth --from 23:00 --symbol XYZ", "bids"), ["[]"]);
}

#[test]
fn a_filter_that_finds_nothing_says_what_the_journal_holds() {
    let desk = day();
    desk.run("export j trades --participant QUEBEC").fails(0, "it has A, B, C");
    desk.run("export j trades --from 2030-01-01").fails(0, "which holds commands 1 to");
    desk.run("export j trades --symbol ABD").fails(2, "did you mean ABC?");
    desk.run("export j trades --from 9 --to 3").fails(2, "--from is later than --to");
    desk.run("export j trades --from soon").fails(2, "--from \"soon\"");
    desk.run("export j depth --participant A --output d.csv").fails(2, "name no participants");
    desk.run("export j bars --interval 2d").fails(2, "to a day");
    assert!(!desk.path("d.csv").exists());
}

#[test]
fn the_extension_chooses_parquet() {
    let desk = day();
    desk.ok("export j trades --output t.parquet");
    let file = std::fs::read(desk.path("t.parquet")).unwrap();
    assert!(file.starts_with(b"PAR1") && file.ends_with(b"PAR1"));
}
