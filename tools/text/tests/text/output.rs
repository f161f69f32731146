use tapebook::{Command, Order, Qty, Side, State};
use tapebook_text::{COMMAND_COLUMNS, Record, Spelling};

use crate::{buy, noon, read};

#[test]
fn a_trade_has_the_documented_fields() {
    let (mut state, mut events, mut line) = (State::new(), Vec::new(), Vec::new());
    let sell =
        Order::new("B".parse().unwrap(), 7.into(), "ABC".parse().unwrap(), Side::Sell, Qty(40));
    state.apply(&buy("A", 100, "20.01"), &mut events);
    state.apply(&Command::new(noon(), sell), &mut events);
    Record::new().event(&events[2]).write(Spelling::Json, &mut line);
    let expected = serde_json::json!({
        "seq": 2, "time": "2024-03-01T17:00:00Z", "type": "trade", "trade_id": 1, "symbol": "ABC",
        "price": "20.01", "qty": 40, "buyer": "A", "buy_id": "1", "buy_order_number": 1,
        "seller": "B", "sell_id": "7", "sell_order_number": 2, "aggressor": "sell", "rule": "price_time",
    });
    assert_eq!(serde_json::from_slice::<serde_json::Value>(&line).unwrap(), expected);
}

#[test]
fn awkward_names_stay_text_and_read_back() {
    for name in
        ["=1+1", "'=x", "-", "@a", "a,b;c", "\"q\"", "a b", "#1", "x=y", "\\u{41}", "a\u{202e}b"]
    {
        let command = buy(name, 1, "1");
        for spelling in [Spelling::Json, Spelling::Words, Spelling::Csv(COMMAND_COLUMNS)] {
            let mut file = Vec::new();
            Record::write_header(spelling, &mut file);
            Record::new().command(&command).write(spelling, &mut file);
            let text = String::from_utf8(file).unwrap();
            assert_eq!(read(&text), Ok(vec![command.clone()]), "{text}");
            match spelling {
                Spelling::Words => assert!(!text.contains('\u{202e}')),
                Spelling::Csv(_) => assert!(![",=", ",-", ",@"].iter().any(|it| text.contains(it))),
                _ => {}
            }
        }
    }
}
