//! The depository's example, through every command that reads a journal.

use serde_json::Value;

use crate::{Desk, objects};

const VENUE: &str = include_str!("../../../../examples/depository/venue.toml");
const COMMANDS: &str = include_str!("../../../../examples/depository/commands.txt");

pub fn desk() -> Desk {
    let desk = Desk::new();
    desk.write("venue.toml", VENUE).write("in.txt", COMMANDS);
    desk.ok("run in.txt --venue venue.toml --journal j");
    desk
}

/// The values of `fields` in each row, as words.
pub fn rows(rows: &[Value], fields: &str) -> Vec<String> {
    let words = |row: &Value| {
        let values = fields.split(' ').filter_map(|field| row.get(field));
        Vec::from_iter(values.map(|it| it.to_string().replace('"', ""))).join(" ")
    };
    rows.iter().map(words).collect()
}

fn report(desk: &Desk, line: &str, fields: &str) -> Vec<String> {
    rows(&objects(&desk.ok(&format!("report j {line} --json"))), fields)
}

#[test]
fn reports_show_what_is_pending_and_the_balances() {
    let desk = desk();
    let pending = |line| report(&desk, &format!("pending {line}"), "from id status reason");
    let held = "BRAVO 2 awaiting contingency";
    let all = ["BRAVO 1 awaiting contingency", held, "ALFA 1 recycling debit_cap"];
    assert_eq!(pending("--at 10:30"), all);
    assert_eq!(pending("--at 10:30 --participant AGENT --symbol ZENCP"), [held]);
    assert_eq!(desk.ok("report j pending"), "No item is pending.\n");

    let now =
        report(&desk, "balances --at 10:30 --participant ALFA", "symbol qty amount debit_cap");
    assert_eq!(now, ["0 0", "ABC 300000"]);
    assert!(report(&desk, "end-of-day --at 15:29", "date").is_empty());

    // A deposit after the close is in that day's balances too.
    let late = "deposit participant=ALFA amount=1 time=18:00\nclock time=2002-06-30T12:00";
    desk.pipe(late, "run - --journal j").ok();
    let expected = [
        "AGENT -6000000",
        "AGENT ACMECP 6000000",
        "ALFA 15000001",
        "BRAVO -9000000",
        "BRAVO ABC 300000",
        "BRAVO ZENCP 2000000",
    ];
    let closing = report(&desk, "end-of-day", "date participant symbol qty amount");
    assert_eq!(closing, expected.map(|row| format!("2002-05-28 {row}")));
    desk.run("report j balances --symbol ZEN").fails(2, "ZEN");
}

#[test]
fn explain_says_why_an_item_waited() {
    let desk = desk();
    let told = desk.ok("explain j --sender ALFA --item 1");
    for sentence in [
        "Item ALFA/1 of 2002-05-28: posted",
        "because 15000000.00 reaches 15000000.00, the threshold",
        "would pass BRAVO's net debit cap by 5000000.00",
        "tried again after BRAVO/1 credited BRAVO",
    ] {
        assert!(told.contains(sentence), "{told}");
    }
    assert!(desk.ok("explain j --sender BRAVO --item 2").contains("not a refusal to pay"));

    let again = "payment_order participant=ALFA id=1 to=BRAVO amount=1e6 time=2002-05-29T10:00
                 approve participant=ALFA from=ALFA id=1";
    desk.pipe(again, "run - --journal j").ok();
    let latest = desk.json("explain j --sender ALFA --item 1");
    let steps = rows(latest["events"].as_array().unwrap(), "type reason");
    assert_eq!(steps, ["instructed", "awaiting threshold", "rejected not_receiver"]);
    assert_eq!(latest["status"], "awaiting");
    assert_eq!(desk.json("explain j --sender ALFA --item 1 --date 2002-05-28")["status"], "posted");
    desk.run("explain j --sender ALFA --item 9").fails(2, "took no item ALFA/9");
}

#[test]
fn an_item_is_no_part_of_the_order_with_its_id() {
    let desk = desk();
    let more = "order participant=ALFA id=1 symbol=ABC side=buy qty=1 price=50
                cancel_item participant=ALFA id=1";
    assert!(desk.pipe(more, "run - --journal j").ok().contains("depository_closed"));
    for flag in ["", " --no-index"] {
        let life = desk.json(&format!("explain j --participant ALFA --id 1{flag}"));
        assert_eq!(life["events"].as_array().unwrap().len(), 1, "{life}");
    }
}

#[test]
fn its_commands_are_exported_and_run_again_alike() {
    let desk = desk();
    for (format, copy) in [("csv", "c"), ("jsonl", "l")] {
        desk.ok(&format!("export j commands --output out.{format}"));
        desk.ok(&format!("run out.{format} --journal {copy}"));
        assert_eq!(desk.json(&format!("diff j {copy}"))["agree"], true);
    }
    desk.ok("export j commands --output out.parquet");
    for table in ["trades", "orders", "tape", "depth"] {
        assert_eq!(desk.ok(&format!("export j {table}")).lines().count(), 1, "{table}");
    }
    let own = objects(&desk.ok("export j commands --participant ALFA --json"));
    assert_eq!(rows(&own, "type"), ["account", "deposit", "deliver", "payment_order"]);
    desk.ok("verify j");
}

#[test]
fn whatif_takes_other_thresholds_and_caps() {
    let desk = desk();
    assert_eq!(desk.json("whatif j --venue venue.toml")["diverged"], false);
    let other =
        "[depository]\ndelivery_threshold = 2e7\n[[account]]\nname = 'BRAVO'\ndebit_cap = 2e7";
    let found = desk.write("other.toml", other).json("whatif j --venue other.toml --output k");
    let after = found["divergence"]["after"].as_array().unwrap();
    assert_eq!(rows(after, "type"), ["instructed", "posted"]);
    let lapsed = found["no_longer_apply"].as_array().unwrap();
    assert_eq!(rows(lapsed, "type reason"), ["approve item_ended"]);
    assert_eq!(found["notes"].as_array().unwrap().len(), 1);
    assert!(desk.run("diff j k").fails(1, "differ").contains("awaiting"));
}

#[test]
fn the_venue_file_is_journaled_once_and_checked_whole() {
    let desk = desk();
    let hash = || desk.json("verify j")["head_hash"].as_str().unwrap().to_owned();
    let before = hash();
    desk.write("none.txt", "").ok("run none.txt --venue venue.toml --journal j");
    let paper = "[[money_market]]\nsymbol = 'P'\nissuer = 'I'\nmaturity = 2002-06-01\n";
    for (table, cause) in [
        (
            "[depository]\nlate_cutof = '15:00'",
            "line 2: unknown key \"late_cutof\"; did you mean late_cutoff?",
        ),
        (
            "[depository]\n\nlate_cutoff = 15:20:00",
            "line 3: depository: late_cutoff cannot be after",
        ),
        ("[depository]\nlate_cutoff = '25:00'", "expected a time of day"),
        ("debit_cap = 5", "belongs under [[account]]"),
        ("[[account]]\nname = 'Z'\ndebit_cap = -1", "line 3: Z: debit_cap cannot be negative"),
        ("[[account]]\nname = 'ALFA'", "ALFA is listed twice"),
        (
            &format!("{paper}paying_agent = 'NOBODY'"),
            "P: a participant that this names has no account",
        ),
        ("[[instrument]]\nsymbol = 'N'\ncertificates = 'none'", "line 3: N: without individual"),
        (
            "[[instrument]]\nsymbol = 'N'\ndepository_eligible = false",
            "must be depository eligible",
        ),
    ] {
        desk.write("bad.toml", format!("{table}\n{VENUE}"));
        desk.run("run none.txt --venue bad.toml --journal j").fails(2, cause);
    }
    desk.write("bad.toml", VENUE.replace("10_000_000", "8_999_999"));
    desk.run("run none.txt --venue bad.toml --journal j")
        .fails(2, "BRAVO: the account's net debit");
    assert_eq!(hash(), before);
}
