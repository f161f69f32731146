//! Whatever becomes of the index, the answers are those of a scan.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use tapebook::{Command, OrderNumber, Seq, TradeId};
use tapebook_forensics::{Extent, Investigation};
use tapebook_journal::{Journal, Repair};
use tapebook_tests::stream::Stream;
use tempfile::TempDir;

use crate::{append, parse};

/// Orders that rest and trade, under ids that are numbers and texts.
fn flow(ids: std::ops::Range<u64>, qty: u64) -> Vec<Command> {
    let line = |n: u64| {
        let (side, text) = (["buy", "sell"][n as usize % 2], ["", "", "T"][n as usize % 3]);
        let (who, price, time) = (n % 5, 10 + n % 7, 1_709_303_400_000 + n);
        format!(
            "order time={time} participant=P{who} id={text}{n} symbol=ABC side={side} qty={qty} price={price}\n"
        )
    };
    parse(&String::from_iter(ids.map(line)))
}

/// Every kind of question, at `points` places spread over the journal and at one past its end.
fn answers(case: &Investigation<'_>, journal: &Journal, points: u64) -> Vec<String> {
    let extent = Extent::of(journal).unwrap();
    let mut all = vec![format!("{:?}", case.participants())];
    for point in 1..=points + 1 {
        let seq = Seq((extent.last_seq.0 * point / points).min(extent.last_seq.0));
        let time = journal.replay_after(seq).unwrap().state().time();
        let trade = case.trade(TradeId(extent.last_trade.0 * point / points));
        let order = case.numbered(OrderNumber(seq.0 / 3 + 1));
        all.push(format!("{:?} {trade:?} {order:?}", case.seq_at(time)));
        if let Ok(it) = order {
            let dates = [None, Some(it.date)];
            all.extend(dates.map(|on| format!("{:?}", case.order(&it.participant, &it.id, on))));
            all.push(format!("{:?}", case.order(&it.participant, &u64::MAX.into(), None)));
        }
    }
    all
}

#[track_caller]
fn assert_same_answers(dir: &Path, points: u64) {
    let journal = Journal::open(dir).unwrap();
    let indexed = answers(&Investigation::indexed(&journal), &journal, points);
    for (indexed, scanned) in
        indexed.iter().zip(answers(&Investigation::new(&journal), &journal, points))
    {
        assert_eq!(*indexed, scanned);
    }
}

fn indexed(commands: Vec<Command>) -> TempDir {
    let dir = tempfile::tempdir().unwrap();
    assert!(Investigation::indexed(&append(dir.path(), commands)).update_index());
    dir
}

fn files(dir: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(dir).unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { files(&path) } else { vec![path] }).collect()
}

#[test]
fn missing() {
    for seed in 0..4 {
        let dir = tempfile::tempdir().unwrap();
        append(dir.path(), Stream::new(seed).take(1_200));
        assert_same_answers(dir.path(), 3);
        assert!(dir.path().join("index/seal").exists());
    }
}

#[test]
fn stale() {
    let dir = indexed(flow(0..9_000, 5));
    // A rebuild would write this file anew.
    let (conf, old) = (dir.path().join("index/sled/conf"), std::time::UNIX_EPOCH);
    File::options().append(true).open(&conf).unwrap().set_modified(old).unwrap();
    append(dir.path(), flow(9_000..17_000, 5));
    assert_same_answers(dir.path(), 2);
    assert_eq!(conf.metadata().unwrap().modified().unwrap(), old, "it was built again");
}

#[test]
fn corrupt() {
    let dir = indexed(flow(0..600, 5));
    let journal = Journal::open(&dir).unwrap();
    let expected = Investigation::new(&journal).trade(TradeId(100)).unwrap();
    let harms: [fn(&mut Vec<u8>); 4] = [
        |bytes| bytes.iter_mut().take(1).for_each(|byte| *byte ^= 1),
        |bytes| bytes.iter_mut().skip(40).step_by(97).for_each(|byte| *byte ^= 16),
        |bytes| bytes.truncate(bytes.len() / 2),
        |bytes| bytes.fill(0xff),
    ];
    for harm in harms {
        for path in files(&dir.path().join("index")) {
            let Ok(mut bytes) = fs::read(&path) else { continue };
            harm(&mut bytes);
            fs::write(&path, bytes).unwrap();
            let case = Investigation::indexed(&journal);
            assert_eq!(case.trade(TradeId(100)).unwrap(), expected, "{path:?}");
            assert!(dir.path().join("index/seal").exists());
        }
    }
}

#[test]
fn left_open_by_a_crash() {
    let dir = indexed(flow(0..600, 5));
    fs::remove_file(dir.path().join("index/seal")).unwrap();
    assert_same_answers(dir.path(), 1);
}

#[test]
fn from_another_journal() {
    for (theirs, qty) in [(300, 5), (600, 6), (900, 5)] {
        let (other, dir) = (indexed(flow(1..theirs + 1, qty)), tempfile::tempdir().unwrap());
        append(dir.path(), flow(0..600, 5));
        fs::rename(other.path().join("index"), dir.path().join("index")).unwrap();
        assert_same_answers(dir.path(), 1);
    }
}

#[test]
fn from_before_a_repair() {
    let dir = indexed(flow(0..2_000, 5));
    let segment = dir.path().join("segment-000001.tape");
    let mut bytes = fs::read(&segment).unwrap();
    let middle = bytes.len() / 2;
    bytes[middle] ^= 1;
    fs::write(&segment, bytes).unwrap();
    Repair::plan(&dir).unwrap().apply().unwrap();
    assert!(append(dir.path(), flow(5_000..7_000, 3)).last_seq() < Seq(4_000));
    assert_same_answers(dir.path(), 2);
}

#[test]
fn held_by_another() {
    for name in ["index/lock", "index/sled/db"] {
        let dir = indexed(flow(0..600, 5));
        let held = File::open(dir.path().join(name)).unwrap();
        held.lock().unwrap();
        assert_same_answers(dir.path(), 1);
    }
}

#[test]
fn nothing_is_written_to_a_read_only_folder() {
    let dir = tempfile::tempdir().unwrap();
    append(dir.path(), flow(0..600, 5));
    let writable = dir.path().metadata().unwrap().permissions();
    let mut read_only = writable.clone();
    read_only.set_readonly(true);
    fs::set_permissions(&dir, read_only).unwrap();
    assert_same_answers(dir.path(), 1);
    fs::set_permissions(&dir, writable).unwrap();
    assert!(!dir.path().join("index").exists());
}

#[test]
fn the_journal_and_its_backup_ignore_it() {
    let (dir, copy) = (indexed(flow(0..600, 5)), tempfile::tempdir().unwrap());
    let journal = Journal::open(&dir).unwrap();
    journal.verify(None, |_| {}).unwrap();
    journal.back_up(copy.path(), |_| {}).unwrap();
    assert!(!copy.path().join("index").exists());
}
