//! The commands and events of the equity markets.

use tapebook::State;
use tapebook_text::{COMMAND_COLUMNS, EventTable, Record, Spelling, VenueFile, time_zone};

use crate::{assert_reads_back, read};

const COMMANDS: &str = "\
instrument symbol=S model=supermontage max_order_qty=5000 penalty=off trade_or_move=off
instrument symbol=A model=amex eq_priority=2s round_lot=10
instrument symbol=C model=chx
participant participant=E kind=ecn access_fee=true order_delivery=true max_order_qty=900
participant participant=M kind=market_maker
participant participant=SPEC kind=specialist
quote participant=M symbol=S bid=19 bid_qty=100 bid_reserve=200 ask=21 ask_qty=100 refresh_qty=100 \
  auto_refresh_interval=0.05 auto_refresh_qty=300
odd_lot_limit participant=M symbol=S qty=900 interval=2s
order participant=E id=1 symbol=S side=buy qty=500 price=20 anonymous=true ranking=size skip_own=true
prefer participant=O id=1 symbol=S side=sell qty=300 price=20 to=E marking=short_exempt
answer participant=E delivery=1 qty=200
direct participant=O id=2 symbol=S side=sell qty=100 price=19 to=M trade_or_move=true
order participant=O id=3 symbol=S side=buy qty=100 price=21
order participant=O id=4 symbol=A side=sell qty=500 price=20 floor=true special_settlement=true
order participant=P id=1 symbol=A side=buy qty=100 price=20
away_quote symbol=C market=THIRD bid=8 1/32 bid_by=SPEC
order participant=P id=2 symbol=C side=sell qty=100
match participant=SPEC owner=P id=2 price=8 1/32 qty=100
order participant=P id=3 symbol=C side=sell qty=100 stop_price=6 do_not_reduce=true
corporate_action symbol=C cash=0.10 ratio=2:1 record_date=2024-03-04
";

#[test]
fn each_command_reads_back() {
    read(COMMANDS).unwrap().iter().for_each(assert_reads_back);
}

#[test]
fn a_field_of_two_commands_has_one_column() {
    for (n, column) in COMMAND_COLUMNS.iter().enumerate() {
        assert!(!COMMAND_COLUMNS[..n].contains(column), "{column}");
    }
}

#[test]
fn a_ratio_has_several_spellings() {
    let split = |ratio| read(format!("corporate_action ratio={ratio} symbol=C")).unwrap();
    for ratio in ["3/2", "3-for-2", "3 For 2"] {
        assert_eq!(split(ratio), split("3:2"));
    }
}

#[test]
fn what_is_missing_or_malformed_is_named() {
    for (line, problem) in [
        ("direct participant=O id=1 symbol=S side=buy qty=1", "direct needs the field to"),
        (
            "quote participant=M symbol=S auto_refresh_qty=100",
            "needs the field auto_refresh_interval",
        ),
        ("corporate_action symbol=C ratio=1.5", "such as 3:2"),
    ] {
        let error = read(line).unwrap_err();
        assert!(error.problem.contains(problem), "{error}");
    }
}

#[test]
fn bad_settings_name_their_line_and_cause() {
    let (member, listing) = ("[[participant]]\nname = 'E'\n", "[[instrument]]\nsymbol = 'S'\n");
    for (table, keys, line, problem) in [
        (member, "kind = 'utp'\naccess_fee = true", 4, "E: access_fee needs the kind ecn"),
        (listing, "model = 'supermontage'\nmax_order_qty = 0", 4, "max_order_qty must be from 1"),
        (listing, "eq_priority = '3s'\nmodel = 'pro-rata'", 3, "does not go with allocation steps"),
        ("", "max_order_qty = 1", 1, "belongs under [[instrument]] or [[participant]]"),
    ] {
        let error = VenueFile::read(format!("{table}{keys}").as_bytes(), "v", None).unwrap_err();
        assert!(error.line == Some(line) && error.problem.contains(problem), "{error}");
    }
}

#[test]
fn each_event_has_its_documented_fields_and_a_row() {
    let (mut state, mut events) = (State::new(), Vec::new());
    read(COMMANDS).unwrap().iter().for_each(|command| state.apply(command, &mut events));
    let table = EventTable::new(time_zone("UTC").unwrap()).with_fractions(true);
    let mut out = Vec::new();
    for event in &events {
        Record::new().event(event).write(Spelling::Json, &mut out);
        table.write(event, &mut out);
    }
    let out = String::from_utf8(out).unwrap();
    for expected in [
        r#""delivered","delivery":1,"participant":"O","id":"1","order_number":4,"to":"E","to_id":"1""#,
        r#""sell","price":"20","qty":300,"until":"2024-03-01T17:00:30Z","rule":"preferenced"}"#,
        "#1 O/1 sell 300 @ 20 to E/1 until 2024-03-01 17:00:30.000 UTC: preferenced",
        r#""delivery_ended","delivery":1,"symbol":"S","filled":200,"returned":100,"reason":"answered"}"#,
        "delivery     S       #1 ended, 200 filled, 100 returned: answered",
        r#""M","symbol":"S","side":"sell","price":"21.05","qty":300,"reason":"auto_refresh"}"#,
        "requoted     S       M sell 300 @ 21.05: auto_refresh",
        r#""symbol":"A","side":"buy","price":"20","qty":500,"until":"2024-03-01T17:00:02Z"}"#,
        "announced    A       P/1 buy, with 500 @ 20 frozen until",
        "held         C       P/2 sell 100 @ market: another market shows a better price",
        "100 @ 8 1/32, buyer SPEC/floor, seller P/2: away_match",
        r#""corporate_action_applied","symbol":"C","cash":"0.1","ratio":"2:1""#,
        "corporate    C       action announced: 0.10 a share, then 2 for 1",
        r#""symbol":"C","side":"sell","open":200,"stop_price":"3"}"#,
        "adjusted     C       P/3 sell 200, stop 3",
    ] {
        assert!(out.contains(expected), "no {expected} in\n{out}");
    }
}
