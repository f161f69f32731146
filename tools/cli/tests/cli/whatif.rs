//! `whatif` and `diff` on journals that were matched here, against figures worked out from the rules.

use std::fs;
use std::path::Path;

use serde_json::{Value, json};

use crate::{Desk, objects};

/// A desk with the journal `j`.
fn journal(venue: &str, commands: &str) -> Desk {
    let desk = Desk::new();
    desk.write("venue.toml", venue);
    desk.write("commands.txt", format!("clock time=2024-03-01T15:00:00Z\n{commands}"));
    desk.ok("run commands.txt --venue venue.toml --journal j");
    desk
}

/// The findings under `venue`, whose journal is `k`.
pub fn under(desk: &Desk, venue: &str) -> Value {
    let found = desk.write("other.toml", venue).json("whatif j --venue other.toml --output k");
    desk.ok("verify k");
    found
}

fn example(name: &str, other: &str) -> (Desk, Value) {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../examples").join(name);
    let (desk, read) = (Desk::new(), |name| fs::read_to_string(folder.join(name)).unwrap());
    desk.write("commands.txt", read("commands.txt")).write("venue.toml", read("venue.toml"));
    desk.ok("run commands.txt --venue venue.toml --journal j");
    let found = under(&desk, &read(other));
    (desk, found)
}

fn plain(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}

/// Each participant's fills, volume and average price in the runs `names`.
fn figures_in(found: &Value, names: [&str; 2]) -> Vec<String> {
    let row = |row: &Value| {
        let run = |name| ["fills", "volume", "average_price"].map(|it| plain(&row[name][it]));
        let [before, after] = names.map(|name| run(name).join(" "));
        format!("{}: {before}, {after}", plain(&row["participant"]))
    };
    found["participants"].as_array().unwrap().iter().map(row).collect()
}

pub fn figures(found: &Value) -> Vec<String> {
    figures_in(found, ["before", "after"])
}

pub fn lapsed(found: &Value) -> Vec<String> {
    let row = |row: &Value| ["count", "type", "reason"].map(|it| plain(&row[it])).join(" ");
    found["no_longer_apply"].as_array().unwrap().iter().map(row).collect()
}

#[test]
fn the_ise_against_price_time() {
    let (desk, found) = example("whatif-ise", "price-time.toml");
    let expected = [
        "ALFA: 5 110 2, 2 110 2",
        "BRAVO: 4 100 2.0075, 2 100 2",
        "C1: 1 10 2, 0 0 null",
        "CMM1: 2 50 2.015, 1 100 2",
        "CMM2: 2 60 2, 1 60 2",
        "CMM3: 2 40 2, 0 0 null",
        "PMM: 2 50 2, 2 50 2",
    ];
    assert_eq!(figures(&found), expected);
    assert_eq!(lapsed(&found), ["1 cancel unknown_order"]);
    let at = &found["divergence"];
    assert_eq!(at["command"]["participant"], "ALFA");
    assert_eq!([&at["before"][1]["seller"], &at["after"][1]["seller"]], ["C1", "CMM1"]);

    let table = desk.ok("whatif j --venue other.toml");
    for part in ["do not react", "50 -> 100", "2.015 -> 2.00", "1 command no longer applies"] {
        assert!(table.contains(part), "{table}");
    }
    let diff = objects(&desk.run("diff j k --json").fails(1, "differ")).remove(0);
    assert_eq!(figures_in(&diff, ["first", "second"]), expected);
    assert_eq!(diff["command"]["second"]["model"], "price-time");
    assert_eq!(diff["event"]["first"]["rule"], "customer_priority");
    let table = desk.run("diff j k").fails(1, "differ");
    assert!(table.contains("instrument symbol=XYZ model=ise customer_priority=true"), "{table}");
}

#[test]
fn supermontage_before_and_after_odd_lots_were_integrated() {
    let (_, found) = example("whatif-odd-lots", "integrated.toml");
    let expected = [
        "ALFA: 3 190 20, 2 190 20.005263158",
        "BRAVO: 1 30 20, 1 30 20",
        "MMA: 3 190 20, 2 170 20",
        "MMB: 1 30 20, 0 0 null",
        "RETAIL: 0 0 null, 1 50 20.02",
    ];
    assert_eq!(figures(&found), expected);
    assert_eq!(lapsed(&found), ["1 cancel unknown_order"]);
    assert_eq!(found["fill_divergence"]["command"]["participant"], "ALFA");
}

#[test]
fn every_example_is_unchanged_by_its_own_venue_file() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../examples");
    for name in fs::read_dir(root).unwrap().map(|entry| entry.unwrap().file_name()) {
        let (desk, found) = example(name.to_str().unwrap(), "venue.toml");
        assert_eq!(found["diverged"], false, "{name:?}: {found}");
        assert_eq!(desk.json("diff j k")["agree"], true, "{name:?}");
    }
}

const TWO_SELLERS: &str = "\
    order participant=A id=1 symbol=ABC side=sell qty=100 price=10
    order participant=B id=1 symbol=ABC side=sell qty=300 price=10
    order participant=C id=1 symbol=ABC side=buy qty=100 price=10\n";
const PRO_RATA: &str = "[[instrument]]\nsymbol = 'ABC'\nmodel = 'pro-rata'\n";

#[test]
fn the_file_overrides_first_sight_and_later_changes_and_leaves_the_rest() {
    let commands = format!(
        "{TWO_SELLERS}instrument symbol=ABC tick=1
        order participant=C id=2 symbol=ABC side=buy qty=100 price=10.5
        order participant=D id=1 symbol=NEW side=buy qty=1 price=1"
    );
    let found = under(&journal("[venue]\ntimezone = 'Asia/Tokyo'", &commands), PRO_RATA);
    let expected = ["A: 1 100 10, 2 50 10", "B: 0 0 null, 2 150 10", "C: 1 100 10, 4 200 10"];
    assert_eq!(figures(&found), expected);
    assert_eq!((&found["now_accepted"], lapsed(&found)), (&json!(1), vec![]));
}

#[test]
fn participants_limits_are_overridden_and_lapsed_commands_are_counted() {
    let orders = (2..7)
        .map(|n| format!("order participant=B id={n} symbol=ABC side=sell qty=300 price=11\n"));
    let commands = format!("{TWO_SELLERS}participant participant=B\n{}", String::from_iter(orders));
    let file = "[[participant]]\nname = 'B'\nmax_order_qty = 200\n[[participant]]\nname = 'Z'";
    let found = under(&journal("", &commands), file);
    assert_eq!(lapsed(&found), ["6 order order_size_limit"]);
    assert_eq!(found["no_longer_apply"][0]["first"].as_array().unwrap().len(), 3);
    assert!(plain(&found["notes"]).contains("names Z"));
}

#[test]
fn a_bust_follows_its_parties_and_not_its_number() {
    let commands = format!(
        "{TWO_SELLERS}order participant=D id=1 symbol=XYZ side=sell qty=5 price=7
        order participant=E id=1 symbol=XYZ side=buy qty=5 price=7
        bust trade_id=2\nbust trade_id=2\nbust trade_id=3"
    );
    let desk = journal("", &commands);
    let found = under(&desk, PRO_RATA);
    assert_eq!(figures(&found)[1], "B: 0 0 null, 1 75 10");
    assert_eq!(figures(&found)[3..], ["D: 0 0 null, 0 0 null", "E: 0 0 null, 0 0 null"]);
    assert_eq!((&found["now_accepted"], lapsed(&found)), (&json!(0), vec![]));
}

#[test]
fn a_bust_of_a_trade_that_never_happened_busts_no_other() {
    let desk = journal(PRO_RATA, &format!("{TWO_SELLERS}bust trade_id=2"));
    let found = under(&desk, "[[instrument]]\nsymbol = 'ABC'");
    assert_eq!(lapsed(&found), ["1 bust unknown_trade"]);
    assert_eq!(figures(&found)[0], "A: 1 25 10, 1 100 10");
    assert!(!desk.ok("replay k").contains("busted"));
}

fn ecn(name: &str, delivery: bool) -> String {
    format!("[[participant]]\nname = '{name}'\nkind = 'ecn'\norder_delivery = {delivery}\n")
}

const MONTAGE: &str = "[[instrument]]\nsymbol = 'ABC'\nmodel = 'supermontage'\n";
const TWO_ECNS: &str = "\
    order participant=E1 id=1 symbol=ABC side=sell qty=100 price=10
    order participant=E2 id=1 symbol=ABC side=sell qty=100 price=10
    order participant=C id=1 symbol=ABC side=buy qty=200 price=10\n";

#[test]
fn an_answer_follows_its_parties_and_not_its_number() {
    let venue = format!("{MONTAGE}{}{}", ecn("E1", true), ecn("E2", true));
    let answers = "answer participant=E1 delivery=1 qty=0\nanswer participant=E2 delivery=2 qty=60";
    let found = under(&journal(&venue, &format!("{TWO_ECNS}{answers}")), &ecn("E1", false));
    assert_eq!(figures(&found)[1..], ["E1: 0 0 null, 1 100 10", "E2: 1 60 10, 1 60 10"]);
    assert_eq!(lapsed(&found), ["1 answer unknown_delivery"]);
}

#[test]
fn a_late_answer_applies_under_a_longer_timeout() {
    let late = "clock time=2024-03-01T15:00:35Z\nanswer participant=E1 delivery=1";
    let desk = journal(&format!("{MONTAGE}{}", ecn("E1", true)), &format!("{TWO_ECNS}{late}"));
    let found = under(&desk, &format!("{MONTAGE}delivery_timeout = '60s'"));
    assert_eq!(figures(&found)[1], "E1: 0 0 null, 1 100 10");
    assert_eq!(found["now_accepted"], 1);
}

#[test]
fn a_file_that_does_not_fit_is_refused_and_leaves_nothing() {
    let venue = "[venue]\ntimezone = 'America/New_York'\ncalendar = 'XNYS'";
    let desk = journal(venue, &format!("{TWO_SELLERS}instrument symbol=OPT underlying=ABC"));
    for (file, cause) in [
        ("[venue]\ntimezone = 'UTC'", "timezone to UTC, and the journal's is America/New_York"),
        ("[venue]\ncalendar = 'always'", "calendar to always, and the journal's is XNYS"),
        ("[[instrument]]\nsymbol = 'QQQ'", "no symbol QQQ; it has ABC, OPT"),
        ("[[instrument]]\nsymbol = 'ABC'\nunderlying = 'QQQ'", "no symbol QQQ"),
        ("[[instrument]]\nsymbol = 'ABC'\nunderlying = 'OPT'", "underlying"),
        ("[[instrument]]\nsymbol = 'ABC'\nmodel = 'feed'", "holds no feed"),
    ] {
        desk.write("other.toml", file)
            .run("whatif j --venue other.toml --output k")
            .fails(2, cause);
        assert_eq!(fs::read_dir(desk.path("")).unwrap().count(), 4, "{file}");
    }
    desk.run("whatif j --venue venue.toml --output j").fails(2, "not empty");
    desk.run("whatif j --venue venue.toml --output j/k").fails(2, "own folder");
}

#[test]
fn diff_tells_a_longer_journal_from_an_equal_one() {
    let desk = journal("", TWO_SELLERS);
    desk.ok("run commands.txt --journal k");
    assert!(desk.ok("diff j k").contains("The commands agree.\nThe events agree."));
    desk.pipe("clock", "run - --journal k").ok();
    assert!(desk.run("diff j k").fails(1, "differ").contains("sequence numbers aside"));
    desk.pipe("cancel participant=B id=1", "run - --journal k").ok();
    let diff = objects(&desk.run("diff j k --json").fails(1, "differ")).remove(0);
    assert_eq!([&diff["command"]["first"], &diff["event"]["first"]], [&Value::Null; 2]);
    assert_eq!(diff["event"]["second"]["type"], "cancelled");
    desk.run("diff j nowhere").fails(2, "nowhere");
}
