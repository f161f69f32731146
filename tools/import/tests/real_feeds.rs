//! Real ITCH, Databento and halt files, from `$TAPEBOOK_DATA`. Run with `-- --ignored`.

#[path = "feeds/folder.rs"]
mod folder;

use std::collections::{BTreeMap, HashMap};
use std::fs;
use std::path::PathBuf;

use dbn::decode::{DbnDecoder, DecodeRecord};
use folder::{Folder, listed};
use itchy::Body;
use tapebook::{EventKind, Price, Rule, Side, State, Timestamp, Trade};
use tapebook_import::{FileReport, Import};

fn data(name: &str) -> PathBuf {
    let data = std::env::var_os("TAPEBOOK_DATA").expect("TAPEBOOK_DATA must name the data");
    PathBuf::from(data).join(name)
}

fn import(name: &str, date: Option<&str>) -> (Folder, FileReport) {
    let (folder, mut import) = (Folder::new(), Import::new([data(name)]));
    import.date = date.map(|date| date.parse().unwrap());
    let mut report = folder.run(&import).unwrap();
    (folder, report.files.remove(0))
}

fn trades(folder: &Folder) -> Vec<Trade> {
    let trade = |kind| if let EventKind::Trade(trade) = kind { Some(trade) } else { None };
    folder.events().into_iter().filter_map(|event| trade(event.kind)).collect()
}

/// Price, size and count of the best ten levels, bid and ask in turn, as `mbp.csv` has them.
fn ten_levels(state: &State) -> Vec<Option<(Price, u64, u32)>> {
    let level = |n, side| state.books().next()?.levels(side).nth(n);
    let levels = (0..10).flat_map(|n| [level(n, Side::Buy), level(n, Side::Sell)]);
    levels.map(|level| level.map(|it| (it.price, it.qty.0, it.orders))).collect()
}

#[test]
#[ignore = "needs real data"]
fn real_mbo_gives_every_row_of_databentos_own_book() {
    let (folder, report) = import("databento/mbo.csv", None);
    assert!(report.inconsistent.is_empty());
    let mut ours = Vec::new();
    folder.replay(|state, _| ours.push((state.time(), ten_levels(state))));

    let (text, mut ours) =
        (fs::read_to_string(data("databento/mbp.csv")).unwrap(), ours.into_iter());
    let rows: Vec<Vec<_>> = text.lines().skip(1).map(|row| row.split(',').collect()).collect();
    assert_eq!(rows.len(), 3_928);
    for row in &rows {
        let level =
            |it: &[&str]| Some((it[0].parse().ok()?, it[1].parse().ok()?, it[2].parse().ok()?));
        let theirs =
            (row[2].parse::<Timestamp>().unwrap(), row[14..74].chunks(3).map(level).collect());
        assert!(ours.any(|ours| ours == theirs), "row {}", row[0]);
    }
    let theirs = rows.iter().filter(|row| row[6] == "T");
    let theirs = theirs.map(|row| (row[9].parse().unwrap(), row[10].parse().unwrap()));
    let ours = trades(&folder).into_iter().map(|trade| (trade.price, trade.qty.0));
    assert_eq!(Vec::from_iter(ours), Vec::from_iter(theirs));
}

#[test]
#[ignore = "needs real data"]
fn real_cme_has_no_unknown_order_and_the_volume_of_its_trades() {
    let name = "databento/esh4-glbx-mdp3-20231225.mbo.dbn.zst";
    let (folder, report) = import(name, None);
    assert_eq!(report.messages, 68_792);
    assert_eq!(listed(&report.kinds), "A 29216, C 17999, F 6371, M 12233, T 2973");
    assert!(report.inconsistent.is_empty(), "{report:?}");

    // Databento's own method: only adds, cancels and modifies change the book.
    let file = zstd::Decoder::new(fs::File::open(data(name)).unwrap()).unwrap();
    let (mut volume, mut orders) = (0, HashMap::new());
    let mut decoder = DbnDecoder::new(file).unwrap();
    while let Some(it) = decoder.decode_record::<dbn::MboMsg>().unwrap() {
        let side = if it.side as u8 == b'B' { Side::Buy } else { Side::Sell };
        let order = (it.order_id, side, it.price, it.size);
        match it.action as u8 {
            b'T' => volume += u64::from(it.size),
            b'A' | b'M' => drop(orders.insert(it.order_id, order)),
            b'C' => drop(orders.remove(&it.order_id)),
            _ => {}
        }
    }
    let line = |(id, side, price, size)| format!("{id} {side} {size}@{}", Price::from_nanos(price));
    let (mut ours, mut theirs) =
        (folder.book("ESH4"), Vec::from_iter(orders.into_values().map(line)));
    ours.sort();
    theirs.sort();
    assert!(ours == theirs);
    let trades = trades(&folder);
    assert_eq!(trades.iter().map(|trade| trade.qty.0).sum::<u64>(), volume);
    assert_eq!(trades[0].rule, Rule::FeedCross);

    // The last state at each time, as the book may cross within one of the venue's events.
    let mut crossed = BTreeMap::new();
    folder.replay(|state, _| {
        let best = |side| state.books().next()?.levels(side).next().map(|level| level.price);
        let quotes = best(Side::Buy).zip(best(Side::Sell));
        crossed.insert(state.time(), quotes.is_some_and(|(bid, ask)| bid >= ask));
    });
    let open = "2023-12-25T23:00:00Z".parse::<Timestamp>().unwrap();
    assert!(crossed.range(..open).next_back().is_some_and(|(_, &is_crossed)| is_crossed));
    assert!(crossed.range(open..).all(|(_, &is_crossed)| !is_crossed));
}

#[test]
#[ignore = "needs real data"]
fn real_dbn_is_read_in_versions_1_to_3() {
    for version in 1..=3 {
        let (folder, report) = import(&format!("databento/test_data.mbo.v{version}.dbn.zst"), None);
        assert_eq!(report.messages, 2);
        assert!(folder.book("ESH1").is_empty());
    }
}

#[test]
#[ignore = "needs real data"]
fn real_itch_files_have_their_counts() {
    let (_, report) = import("itch/SIMULATED_ex20101224.TEST_ITCH_50", None);
    assert_eq!(report.messages, 12_012);
    let kinds = "A 4997, D 1745, E 198, F 3, H 3, P 5000, R 3, S 6, U 12, X 45";
    assert_eq!([&report.kinds, &report.inconsistent].map(listed), [kinds, "unknown_order 117"]);

    let (folder, report) = import("itch/real_head_1000msgs.itch", Some("2019-12-30"));
    assert_eq!(listed(&report.kinds), "H 3, R 993, S 1, Y 3");
    assert_eq!(folder.replay(|_, _| {}).books().len(), 993);
}

/// The messages in a capture's packets, each after its length. All have a VLAN tag.
fn unwrapped(mut capture: &[u8]) -> Vec<u8> {
    let mut messages = Vec::new();
    capture = &capture[24..];
    while !capture.is_empty() {
        let len = 16 + u32::from_le_bytes(capture[8..12].try_into().unwrap()) as usize;
        messages.extend(&capture[16 + 18 + 20 + 8 + 20..len]);
        capture = &capture[len..];
    }
    messages
}

#[test]
#[ignore = "needs real data"]
fn real_packets_are_read_as_itchy_reads_them() {
    let files = Vec::from_iter(fs::read_dir(data("itch/nasdaq_pcap")).unwrap().map(Result::unwrap));
    assert_eq!(files.len(), 15);
    for file in files {
        let (folder, report) = import(file.path().to_str().unwrap(), None);
        let bytes = unwrapped(&fs::read(file.path()).unwrap());
        let theirs =
            Vec::from_iter(itchy::MessageStream::from_reader(&bytes[..]).map(Result::unwrap));
        assert_eq!(report.messages, theirs.len() as u64, "{file:?}");
        for (kind, &count) in &report.kinds {
            assert_eq!(
                theirs.iter().filter(|it| [it.tag] == kind.as_bytes()).count() as u64,
                count
            );
        }
        let ours = folder.events().into_iter().filter_map(|event| match event.kind {
            EventKind::Accepted(it) => Some((it.symbol.to_string(), it.qty.0, it.price?.nanos())),
            EventKind::Trade(it) => Some((it.symbol.to_string(), it.qty.0, it.price.nanos())),
            _ => None,
        });
        let ours = Vec::from_iter(ours);
        for message in theirs {
            let (stock, shares, price) = match message.body {
                Body::AddOrder(it) => (it.stock, it.shares.into(), it.price),
                Body::NonCrossTrade(it) => (it.stock, it.shares.into(), it.price),
                Body::CrossTrade(it) if it.shares > 0 => (it.stock, it.shares, it.cross_price),
                _ => continue,
            };
            let theirs = (stock.trim_end().to_owned(), shares, i64::from(price.raw()) * 100_000);
            assert!(ours.contains(&theirs), "{file:?}: {theirs:?}");
        }
    }
}

#[test]
#[ignore = "needs real data"]
fn real_halts_are_all_on_the_tape() {
    let (folder, report) = import("nyse_historical_trade_halts.csv", None);
    assert_eq!((report.messages, report.applied()), (10_691, 10_691));
    assert_eq!((report.kinds["LULD pause"], report.details["no_resume"]), (8_333, 1_035));
    let reasons = folder.events().into_iter().filter_map(|event| match event.kind {
        EventKind::Halted(halted) => Some(halted.reason),
        _ => None,
    });
    let reasons = Vec::from_iter(reasons);
    assert_eq!(reasons.len(), 10_691);
    assert_eq!(reasons.iter().filter(|reason| reason.name() == "LULD pause").count(), 8_333);
}
