use dbn::encode::{CsvEncoder, DbnEncoder, EncodeRecord, EncodeRecordTextExt};
use dbn::{FlagSet, MboMsg, Metadata, RecordHeader, SType, Schema, SymbolMappingMsg, rtype};

use crate::folder::{Folder, listed};
use crate::{assert_refused, import, zstd};

/// 17 July 2025, 13:30 UTC.
const START: u64 = 1_752_759_000_000_000_000;

/// Records from `action side id size cents`. Commas part those of one event, and semicolons events.
pub fn records(script: &str) -> Vec<MboMsg> {
    let mut records = Vec::<MboMsg>::new();
    for (time, event) in (START..).step_by(1_000).zip(script.split(';')) {
        for record in event.split(',') {
            let words: Vec<_> = record.split_whitespace().collect();
            let cents = words.get(4).map(|cents| cents.parse::<i64>().unwrap());
            records.push(MboMsg {
                hd: RecordHeader::new::<MboMsg>(rtype::MBO, 1, 42, time),
                action: words[0].as_bytes()[0] as _,
                side: words[1].as_bytes()[0] as _,
                order_id: words[2].parse().unwrap(),
                size: words[3].parse().unwrap(),
                price: cents.map_or(dbn::UNDEF_PRICE, |cents| cents * 10_000_000),
                ts_recv: time + 500,
                ..MboMsg::default()
            });
        }
        records.last_mut().unwrap().flags = FlagSet::empty().set_last();
    }
    records
}

fn metadata(schema: Option<Schema>) -> Metadata {
    let metadata = Metadata::builder().dataset("GLBX.MDP3").schema(schema).start(START);
    metadata.stype_in(Some(SType::RawSymbol)).stype_out(SType::InstrumentId).build()
}

/// As the live feed is recorded: a record names instrument 42 as ABC.
pub fn dbn(records: &[MboMsg]) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut encoder = DbnEncoder::new(&mut bytes, &metadata(None)).unwrap();
    let (from, to) = (SType::Parent, SType::RawSymbol);
    let mapping = SymbolMappingMsg::new(42, START, from, "A.FUT", to, "ABC", START, u64::MAX);
    encoder.encode_record(&mapping.unwrap()).unwrap();
    records.iter().for_each(|record| encoder.encode_record(record).unwrap());
    bytes
}

/// As Databento's own encoder writes it.
pub fn csv(records: &[MboMsg], pretty_px: bool, pretty_ts: bool, symbol: Option<&str>) -> String {
    let mut bytes = Vec::new();
    let builder = CsvEncoder::builder(&mut bytes).use_pretty_px(pretty_px).use_pretty_ts(pretty_ts);
    let mut encoder =
        builder.schema(Some(Schema::Mbo)).with_symbol(symbol.is_some()).build().unwrap();
    for record in records {
        match symbol {
            Some(_) => encoder.encode_record_with_sym(record, symbol).unwrap(),
            None => encoder.encode_record(record).unwrap(),
        }
    }
    drop(encoder);
    String::from_utf8(bytes).unwrap()
}

pub const SCRIPT: &str = "R N 0 0; A B 1 10 2001; A B 2 20 2001; A A 3 5 2005; M B 1 8 2001; \
    T A 9 12 2001, F B 1 8 2001, F B 2 4 2001, C B 1 8 2001, M B 2 16 2001; T N 0 3 2003";

#[track_caller]
fn check(script: &str, tape: &[&str], book: &[&str]) {
    let (folder, report) = import("mbo.dbn", dbn(&records(script)));
    assert_eq!(folder.tape(), tape);
    assert_eq!(folder.book("ABC"), book);
    assert_eq!((listed(&report.inconsistent), report.warnings), (String::new(), Vec::new()));
}

#[test]
fn a_trade_its_fills_and_their_cancels_are_one_trade_for_each_fill() {
    let tape =
        ["feed_execution 8@20.01 bid 1", "feed_execution 4@20.01 bid 2", "feed_hidden 3@20.03"];
    check(SCRIPT, &tape, &["2 buy 16@20.01", "3 sell 5@20.05"]);
    // Nasdaq's cancel is of the shares that traded, and each record ends an event.
    let mut nasdaq =
        records("A A 1 24 1341; T B 0 1 1341, F A 1 1 1341, C A 1 1 1341; C A 1 3 1341");
    nasdaq.iter_mut().for_each(|record| record.flags = FlagSet::empty().set_last());
    let (folder, _) = import("mbo.dbn", dbn(&nasdaq));
    assert_eq!(folder.tape(), ["feed_execution 1@13.41 offer 1"]);
    assert_eq!(folder.book("ABC"), ["1 sell 20@13.41"]);
}

#[test]
fn a_modify_keeps_its_place_only_at_the_same_price_and_no_larger() {
    let two = "A B 1 10 2001; A B 2 10 2001";
    check(&format!("{two}; M B 1 9 2001"), &[], &["1 buy 9@20.01", "2 buy 10@20.01"]);
    check(&format!("{two}; M B 1 11 2001"), &[], &["2 buy 10@20.01", "1 buy 11@20.01"]);
    check(&format!("{two}; M B 1 9 2002; M B 1 9 2001"), &[], &["2 buy 10@20.01", "1 buy 9@20.01"]);
    check(&format!("{two}; M A 1 9 2002"), &[], &["2 buy 10@20.01", "1 sell 9@20.02"]);
}

#[test]
fn an_iceberg_trades_beyond_what_it_shows_and_shows_more() {
    let script =
        "A B 1 3 2001; T A 8 13 2001, F B 1 13 2001, T A 9 2 2001, F B 1 2 2001, M B 1 2 2001";
    check(
        script,
        &["feed_execution 13@20.01 bid 1", "feed_hidden 2@20.01 bid 1"],
        &["1 buy 2@20.01"],
    );
}

#[test]
fn volume_is_that_of_the_trades() {
    let auction = "A B 1 5 2009; A A 2 3 2001; \
        T N 0 3 2005, F N 1 3 2005, F N 2 3 2005, M B 1 2 2009, C A 2 3 2001";
    check(auction, &["feed_cross 3@20.05"], &["1 buy 2@20.09"]);
    let modified_into_the_market = "A A 1 2 2009; A B 2 1 2001; \
        T A 1 1 2001, F A 1 1 2001, F B 2 1 2001, C B 2 1 2001, M A 1 1 2001";
    check(modified_into_the_market, &["feed_execution 1@20.01 bid 2"], &["1 sell 1@20.01"]);
    check("A B 1 5 2001; F B 1 2 2001, C B 1 2 2001", &[], &["1 buy 3@20.01"]);
    let partly_implied = "A B 1 2 2001; T A 9 5 2001, F B 1 2 2001, C B 1 2 2001";
    check(partly_implied, &["feed_execution 2@20.01 bid 1", "feed_hidden 3@20.01 bid 0"], &[]);
}

#[test]
fn a_snapshot_replaces_the_book_at_the_time_it_was_taken() {
    let mut records = records("A B 1 5 2001; A B 2 5 2001; A B 2 4 2001");
    (records[2].flags, records[2].hd.ts_event) = (FlagSet::empty().set_snapshot(), START - 9);
    let (folder, report) = import("mbo.dbn", dbn(&records));
    assert_eq!(folder.book("ABC"), ["2 buy 4@20.01"]);
    assert_eq!(folder.events().last().unwrap().time.nanos(), START + 2_500);
    assert!(report.inconsistent.is_empty());
}

#[test]
fn every_spelling_gives_the_same_events() {
    let records = records(SCRIPT);
    let expected = import("mbo.dbn.zst", zstd(&dbn(&records))).0.events();
    for (pretty_px, pretty_ts) in [(false, false), (true, false), (false, true), (true, true)] {
        let text = csv(&records, pretty_px, pretty_ts, Some("ABC"));
        assert_eq!(import("mbo.csv", &text).0.events(), expected, "{text}");
    }
    let exponents = csv(&records, true, true, Some("ABC")).replace("20.010000000", "2.001E+01");
    assert_eq!(
        import("mbo.csv", exponents.replace("20.050000000", "2005e-2")).0.events(),
        expected
    );
    let european = csv(&records, true, false, Some("ABC")).replace(',', ";").replace('.', ",");
    assert_eq!(import("mbo.csv", format!("\u{feff}Export\r\n{european}")).0.events(), expected);

    let (folder, nameless) = (Folder::new(), csv(&records, false, false, None));
    assert_eq!(import("mbo.csv", &nameless).0.book("42").len(), 2);
    let mut named = folder.with("mbo.csv", nameless);
    named.symbols = vec!["ABC".parse().unwrap()];
    folder.run(&named).unwrap();
    assert_eq!(folder.events(), expected);
}

#[test]
fn a_wrong_record_is_named_by_its_byte_or_line() {
    let (bytes, text) = (dbn(&records(SCRIPT)), csv(&records(SCRIPT), true, true, Some("ABC")));
    let last = bytes.len() - 56;
    let cut = format!("byte {last}: the file is cut off: a record needs 56 bytes, and has 55");
    assert_refused("mbo.dbn", &bytes[..bytes.len() - 1], &cut);
    for (at, byte, cause) in
        [(0, 5, "a record of type 160 cannot have 20"), (38, b'Z', "the action is 'Z'")]
    {
        let mut bytes = bytes.clone();
        bytes[last + at] = byte;
        assert_refused(
            "mbo.dbn.zst",
            zstd(&bytes),
            &format!("byte {last} of the unpacked data: {cause}"),
        );
    }
    let mut trades = Vec::new();
    DbnEncoder::new(&mut trades, &metadata(Some(Schema::Trades))).unwrap();
    assert_refused("t.dbn", trades, "its schema is trades");

    assert_refused("mbo.csv", text.replace("20.05", "2O.05"), "line 5: price \"2O.050000000\"");
    assert_refused(
        "mbo.csv",
        text.replace("order_id", "order"),
        "line 1: there is no column order_id",
    );
    assert_refused(
        "mbo.csv",
        &text[..text.len() - 2],
        "line 12: the file is cut off, within the symbol",
    );
    assert_refused("mbo.csv", &text[..text.len() - 9], "line 12: the file is cut off, after");
    assert_refused("mbo.csv", text.replacen("ABC", "ABC.", 2), "line 4: instrument 42 is ABC here");
    assert_refused("mbo.csv", text.replace("20.050000000", "2005000000"), "line 5: price");
    assert_refused("mbo.csv", text.replacen("07-17", "07-18", 2), "line 3: its time");
}

#[test]
fn prices_are_read_as_a_spreadsheet_saves_them() {
    const ISO: &str = "2025-07-17T13:30:00Z";
    for (time, cells, price, warnings) in [
        (ISO, ["4,800.25", "n/a"], "4800.25", 1),
        (ISO, ["4,800", "4,800.25"], "4800", 0),
        (ISO, ["4.800", "4.800,25"], "4800", 0),
        (ISO, ["5,125", "5"], "5.125", 0),
        (ISO, ["$5.51", "5"], "5.51", 0),
        (ISO, ["118000", "118005"], "118000", 1),
        (ISO, ["5510000000", "5520000000"], "5.51", 0),
        (ISO, ["510,000,000", "520,000"], "0.51", 0),
        (ISO, ["510.000.000,00", "520.000.000,00"], "0.51", 0),
        (ISO, ["510000000.000000", "520000000.000000"], "0.51", 0),
        (ISO, ["1e+05", "100000.5"], "100000", 0),
        ("1752759000000000000", ["6,800,500", "6,801,000"], "0.0068005", 1),
        ("1752759000000000000", ["6800500", "6801000"], "0.0068005", 1),
    ] {
        let rows = [0, 1].map(|id| format!("{time};A;B;{};1;{id};ABC\n", cells[id])).concat();
        let header = "ts_event;action;side;price;size;order_id;symbol\n";
        let (folder, report) = import("mbo.csv", format!("{header}{rows}"));
        let first = folder.events().into_iter().find_map(|event| match event.kind {
            tapebook::EventKind::Accepted(it) => it.price,
            _ => None,
        });
        assert_eq!((first, report.warnings.len()), (price.parse().ok(), warnings), "{rows}");
    }
}

#[test]
fn a_row_wider_than_its_header_is_refused() {
    let text = "ts_event,action,side,price,size,order_id,symbol\n\
                2025-07-17T13:30:00Z,A,B,5,51,100,1,ABC\n";
    assert_refused("mbo.csv", text, "line 2: cell 8 is under no heading");
}

#[test]
fn a_raw_price_that_may_have_been_rounded_is_refused() {
    let text = "ts_event,action,side,price,size,order_id,symbol\n\
                2025-07-17T13:30:00Z,A,B,5.1e+08,100,1,ABC\n";
    assert_refused("mbo.csv", text, "line 2: price \"5.1e+08\" is not a whole number of 1e-9");
}

#[test]
fn an_unclear_date_is_read_in_the_order_given() {
    let text =
        "ts_event,action,side,price,size,order_id,symbol\n07/08/2025 13:30,A,B,5.5,1,1,ABC\n";
    assert_refused("mbo.csv", text, "pass --dates dmy or --dates mdy");
    for (order, time) in [("dmy", "2025-08-07T13:30:00Z"), ("mdy", "2025-07-08T13:30:00Z")] {
        let folder = Folder::new();
        let mut import = folder.with("mbo.csv", text);
        import.dates = order.parse().ok();
        folder.run(&import).unwrap();
        assert_eq!(folder.events().last().unwrap().time.to_string(), time);
    }
}
