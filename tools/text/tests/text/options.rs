//! The commands and events of the options markets.

use tapebook::State;
use tapebook_text::{EventTable, Record, Spelling, time_zone};

use crate::{assert_reads_back, read};

const COMMANDS: &str = "\
day date=2024-03-01 open=09:30 close=16:00 end=2024-03-02
day date=2024-03-02 end=2024-03-03
class class=X wheel=variable raes_max=20 variable_min=2 spoke=3 wedge=4 review_days=1
instrument symbol=S model=cboe tick=0.05 class=X right=put strike=50 expiry=2024-03-15
instrument symbol=I model=ise primary_market_maker=PMM pmm_with_one=61 pmm_with_two=41 \
  pmm_with_more=31 pmm_small_order=6 facilitation_min=10 exposure=1m facilitation_percent=50
participant participant=A dpm_unit=DPM
logon participant=A class=X max_qty=5
wheel_share class=X participant=DPM percent=12.5%
underlying_change class=X direction=down
autoquote symbol=S bid=1 ask=1.25
order participant=C id=1 symbol=S side=buy qty=3
order participant=C id=2 symbol=S side=buy qty=2 non_bookable=true
open_class class=X non_bookable=false
floor_trade symbol=S qty=7 price=1 buyer=A buy_capacity=market_maker seller=B
logoff participant=A class=X
facilitate participant=E id=1 symbol=I side=sell qty=100 price=2
indicate participant=M id=1 symbol=I side=buy qty=50
clock time=2024-03-02T01:00
";

#[test]
fn each_command_reads_back() {
    read(COMMANDS).unwrap().iter().for_each(assert_reads_back);
}

#[test]
fn a_missing_field_is_named_with_its_command() {
    for (line, problem) in [
        ("indicate participant=M id=1 symbol=I side=buy", "indicate needs the field qty"),
        ("logoff participant=A class=X max_qty=1", "logoff does not take the field max_qty"),
        ("underlying_change class=X direction=flat", "expected up or down"),
    ] {
        let error = read(line).unwrap_err();
        assert!(error.problem.contains(problem), "{error}");
    }
}

#[test]
fn each_event_has_its_documented_fields_and_a_row() {
    let (mut state, mut events) = (State::new(), Vec::new());
    read(COMMANDS).unwrap().iter().for_each(|command| state.apply(command, &mut events));
    let (table, mut out) = (EventTable::new(time_zone("UTC").unwrap()), Vec::new());
    for event in &events {
        Record::new().event(event).write(Spelling::Json, &mut out);
        table.write(event, &mut out);
    }
    let out = String::from_utf8(out).unwrap();
    for expected in [
        r#""type":"logged_on","participant":"A","class":"X","max_qty":5}"#,
        "logged_on            A to class X, at most 5 a turn",
        r#""type":"logged_off","participant":"A","class":"X"}"#,
        "logged_off           A from class X",
        r#""type":"autoquote","symbol":"S","bid":"1","ask":"1.25"}"#,
        "1.00 bid, 1.25 offered",
        "C/2 buy 2 @ market, non-bookable",
        r#""opened","symbol":"S","price":"1.25","qty":3,"rule":"rule_2","bid":"1","ask":"1.25"}"#,
        "3 @ 1.25, then 1.00 bid, 1.25 offered: rule_2",
        r#""type":"exposed","participant":"E","id":"1","order_number":3,"symbol":"I","side":"sell""#,
        r#""side":"buy","qty":50,"price":"2","until":"2024-03-01T17:01:00Z"}"#,
        "indicated    I       M/1 buy 50 @ 2.00 until 2024-03-01 17:01:00.000 UTC",
        r#""X","participant":"DPM","began":"2024-03-01","in_person":7,"raes":0,"percent":"100"}"#,
        "DPM in class X since 2024-03-01: 7 in person, 0 by RAES, now 100%",
    ] {
        assert!(out.contains(expected), "no {expected} in\n{out}");
    }
}
