//! The same files, as editors and spreadsheets save them.

use tapebook_import::lobster::looks_like;

use crate::import;

const MESSAGES: &str = "34200.25,1,1,100,200000,1\n34200.5,4,2,3,200100,-1\n";
const BOOK: &str = "200100,5,200000,100\n200100,2,200000,100\n";

const SPELLINGS: [fn(&str) -> String; 12] = [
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
];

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
fn a_header_may_move_the_columns() {
    let messages = ",Time,Type,Order ID,Price,Size,Direction\n\
                    0,34200.25,1,1,200000,100,1\n1,34200.5,4,2,200100,3,-1";
    let book = ",ask,ask size,bid,bid size\n0,200100,5,200000,100\n1,200100,2,200000,100";
    assert_same(messages.as_bytes(), book);
}

#[test]
fn other_formats_do_not_look_like_lobster() {
    assert!(looks_like(BOOK.as_bytes()));
    for other in [
        &b""[..],
        b"\x00\x0cS\x00\x00\x00\x00\x0a\x11\xea\x0e\x8cCO",
        b"ts_event,rtype,publisher_id,price,size\n2025-07-17T08:05:03Z,160,2,5.51,100\n",
        b"Halt Date,Halt Time,Symbol\n2024-03-01,09:35:00,ABC\n",
    ] {
        assert!(!looks_like(other));
    }
}
