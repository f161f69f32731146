use std::io::{BufRead, BufReader};

use crate::{Desk, Ran, objects, orders};

const GOOD: &str = "order time=2024-03-01 participant=A id=1 symbol=ABC side=buy qty=1 price=2\n";
const BAD: &str = "order participant=A id=2 symbol=ABC side=buy qty=lots\n";

#[test]
fn a_file_with_a_bad_line_appends_nothing() {
    let desk = Desk::new();
    desk.write("bad.txt", format!("{GOOD}{BAD}"));
    assert_eq!(desk.run("run bad.txt --journal j").fails(2, "bad.txt line 2: qty \"lots\""), "");
    assert!(!desk.path("j").exists());

    desk.pipe("clock time=2024-01-01", "run - --journal j").ok();
    let before = desk.json("verify j");
    desk.run("run bad.txt --journal j").fails(2, "Nothing was appended");
    desk.write("old.txt", "\nclock time=2023-01-01")
        .run("run old.txt --journal j")
        .fails(2, "line 2");
    assert_eq!(desk.json("verify j"), before);
}

#[test]
fn standard_input_keeps_the_lines_before_a_bad_one() {
    let desk = Desk::new();
    let ran = desk.pipe(&format!("{GOOD}{BAD}{GOOD}"), "run - --journal j --json");
    let printed = ran.fails(2, "standard input line 2: qty");
    assert_eq!(objects(&printed).len(), 1);
    assert_eq!(desk.ok("replay j --json"), printed);
}

#[test]
fn a_broken_market_rule_is_a_journaled_rejection() {
    let desk = Desk::new();
    let printed = desk.write("a.txt", GOOD.repeat(2)).ok("run a.txt --journal j --json");
    assert_eq!(objects(&printed)[1]["reason"], "duplicate_id");
    assert_eq!(desk.ok("replay j --json"), printed);
}

#[test]
fn a_time_past_the_calendar_is_refused() {
    let desk = Desk::new();
    desk.write("a.txt", "venue timezone=America/New_York calendar=XNYS\nclock time=2031-01-06");
    desk.run("run a.txt --journal j").fails(2, "2027");
    assert!(!desk.path("j").exists());
}

#[test]
fn an_ambiguous_file_is_settled_by_its_later_lines_or_a_flag() {
    let desk = Desk::new();
    let rows = "type;participant;id;symbol;side;qty;price\norder;A;1;ABC;buy;1;20,125\n";
    desk.write("a.csv", rows).run("run a.csv --journal j").fails(2, "--decimal");
    assert_eq!(desk.json("run a.csv --journal j --decimal comma")["price"], "20.125");
    desk.write("b.csv", format!("{rows}order;A;2;ABC;buy;1;20,5"));
    assert_eq!(objects(&desk.ok("run b.csv --journal k --json"))[0]["price"], "20.125");
}

#[test]
fn what_is_missing_is_named() {
    let desk = Desk::new();
    for line in
        ["replay no", "book no A", "verify no", "snapshot no", "repair no", "export no trades"]
    {
        desk.run(line).fails(2, "there is no journal in no");
    }
    desk.run("run no.txt --journal j").fails(2, "cannot read no.txt");
    desk.run("run . --journal j").fails(2, "cannot read .");
    desk.run("import no.csv --journal j").fails(2, "cannot read no.csv");
    assert_eq!(std::fs::read_dir(desk.path(".")).unwrap().count(), 0);
}

#[test]
fn a_closed_pipe_ends_the_output_quietly() {
    let desk = Desk::new();
    desk.write("a.txt", orders(20_000));
    for line in ["run a.txt --journal j", "replay j", "export j commands"] {
        let mut child = desk.start(line);
        BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        let ran = Ran::of(child);
        assert_eq!((ran.code, ran.err.as_str()), (0, ""), "{line}");
    }
    assert_eq!(desk.json("verify j")["last_seq"], 20_001);
}
