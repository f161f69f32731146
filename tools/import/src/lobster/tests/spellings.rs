//! The same files, as editors and spreadsheets save them.

use crate::lobster::looks_like;

use super::import;

const MESSAGES: &str = "34200.25,1,1,100,200000,1\n34200.5,4,2,3,200100,-1\n";
const BOOK: &str = "200100,5,200000,100\n200100,2,200000,100\n";

const SPELLINGS: [fn(&str) -> String; 16] = [
    |text| format!("\u{feff}{text}"),
    |text| text.replace('\n', "\r\n"),
    |text| text.replace('\n', "\r"),
    |text| format!("\n{}", text.replace('\n', "\n\n,,,\n")),
    |text| format!("AAPL, 2012-06-21\n\n# 10 levels\na,b,c,d\n{text}"),
    |text| format!("0,1,2,3\n{text}"),
    |text| text.replace(',', ";").replace('.', ","),
    |text| text.replace(',', "\t"),
    |text| text.replace(',', "  "),
    |text| text.lines().map(|line| format!("\"{}\"\n", line.replace(',', "\", \""))).collect(),
    |text| text.replace('\n', ",null\n"),
    |text| text.replace(",100", ",100.0"),
    |text| format!("```csv\n{text}# the end\n```\n"),
    |text| each_cell(text, |cell| format!("{:.18e}", cell.parse::<f64>().unwrap())),
    |text| each_cell(text, |cell| format!("{:.6E}", cell.parse::<f64>().unwrap())),
    |text| {
        let columns = text.lines().next().unwrap().split(',').count();
        let header: String = (0..columns).map(|column| format!(",{column}")).collect();
        text.lines().enumerate().fold(header, |all, (n, line)| format!("{all}\n{n},{line}"))
    },
];

fn each_cell(text: &str, spell: impl Fn(&str) -> String) -> String {
    text.lines().map(|line| Vec::from_iter(line.split(',').map(&spell)).join(",") + "\n").collect()
}

#[track_caller]
fn assert_same(messages: &[u8], book: &str) {
    let plain = import(MESSAGES, Some(BOOK), 1).unwrap();
    let spelt = import(messages, Some(book), 1).unwrap();
    assert_eq!(spelt.events, plain.events, "{book:?}");
    assert!(looks_like(messages), "{book:?}");
}

#[test]
fn every_spelling_gives_the_same_events() {
    for spell in SPELLINGS {
        assert_same(spell(MESSAGES).as_bytes(), &spell(BOOK));
    }
}

#[test]
fn utf_16_is_read() {
    for bytes in [u16::to_le_bytes, u16::to_be_bytes] {
        let text = format!("\u{feff}{MESSAGES}");
        assert_same(&text.encode_utf16().flat_map(bytes).collect::<Vec<_>>(), BOOK);
    }
}

#[test]
fn a_title_may_be_in_a_code_page() {
    assert_same(&[b"Soci\xe9t\xe9\n", MESSAGES.as_bytes()].concat(), BOOK);
}

#[test]
fn thousands_are_read_where_the_first_row_proves_their_mark() {
    let (messages, book) = ("34200.25,1,1234567,1000,5853300,1\n", "5859400,2000,5853300,1000\n");
    let plain = import(messages, Some(book), 1).unwrap();
    for (mark, point) in [(",", "."), (".", ","), ("\u{a0}", ","), ("'", ".")] {
        let spell = |text: &str| text.replace('.', point).replace('_', mark);
        let messages = spell("34_200.25;1;1_234_567;1_000;5_853_300;1\n");
        let book = spell("5_859_400;2_000;5_853_300;1_000\n");
        assert_eq!(import(&messages, Some(&book), 1).unwrap().events, plain.events, "{messages}");
        assert!(looks_like(messages.as_bytes()), "{messages}");
    }
}

#[test]
fn a_header_may_move_the_columns() {
    let messages = ",Time,Type,Order ID,Price,Size,Direction\n\
                    0,34200.25,1,1,200000,100,1\n1,34200.5,4,2,200100,3,-1";
    let book = ",ask,ask size,bid,bid size\n0,200100,5,200000,100\n1,200100,2,200000,100";
    assert_same(messages.as_bytes(), book);
}

#[test]
fn a_header_with_an_unknown_name_still_moves_the_columns() {
    let messages = "time,type,order_id,price,size,buy_sell\n\
                    34200.25,1,1,200000,100,1\n34200.5,4,2,200100,3,-1";
    assert_same(messages.as_bytes(), BOOK);
}

#[test]
fn prices_that_may_be_whole_dollars_are_warned_of() {
    let warnings = |messages: &str| import(messages, None, 1).unwrap().warnings;
    let low = "34200.25,1,1,100,20,1\n";
    assert!(warnings(low)[0].starts_with("m.csv: no price is above 0.002"));
    assert!(warnings(&format!("{low}34200.5,1,2,100,200000,1\n")).is_empty());
}

#[test]
fn other_formats_do_not_look_like_lobster() {
    assert!(looks_like(BOOK.as_bytes()));
    for other in [
        &b""[..],
        b"\x00\x0cS\x00\x00\x00\x00\x0a\x11\xea\x0e\x8cCO",
        b"ts_event,rtype,publisher_id,price,size\n2025-07-17T08:05:03Z,160,2,5.51,100\n",
        b"type,symbol,side,qty,price\norder,ABC,buy,100,20.01\n",
        b"Halt Date,Halt Time,Symbol\n2024-03-01,09:35:00,ABC\n",
    ] {
        assert!(!looks_like(other));
    }
}
