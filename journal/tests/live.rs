//! A mirror drafts a large state's snapshot on another thread, while it goes on folding.

use std::time::{Duration, Instant};

use tapebook::{Command, Order, Price, Qty, Seq, Side, Timestamp};
use tapebook_journal::disk::OsDisk;
use tapebook_journal::live::{Composer, Recorder};
use tapebook_journal::{Journal, Options};

const ORDERS: u64 = 10_000;

/// An order that rests, and a note that replaces an earlier one.
fn enter(composer: &mut Composer, number: u64) {
    let (owner, symbol) = ("ALFA".parse().unwrap(), "ABC".parse().unwrap());
    let order = Order::new(owner, number.into(), symbol, Side::Buy, Qty(100));
    let order = order.limit(Price::from_nanos(20_000_000_000));
    composer.submit(&Command::new(Timestamp::EPOCH, order), &mut Vec::new()).unwrap();
    let key = format!("note{}", number % 1_000).parse().unwrap();
    composer.note(&key, &number.to_le_bytes()).unwrap();
}

#[test]
fn a_snapshot_holds_nothing_that_was_folded_while_it_was_drafted() {
    let (dir, mut options) = (tempfile::tempdir().unwrap(), Options::default());
    options.snapshot_every = Some(ORDERS);
    let (mut recorder, mut mirror) = Recorder::open(OsDisk::new(dir.path()), options).unwrap();
    let mut composer = mirror.composer().unwrap();
    (1..=ORDERS).for_each(|number| enter(&mut composer, number));
    let opened = composer.state().seq();
    recorder.append(composer.seal()).unwrap();
    (ORDERS + 1..ORDERS + 500).for_each(|number| enter(&mut composer, number));
    recorder.append(composer.seal()).unwrap();
    while mirror.fold_frame(|_| {}).unwrap() {}
    assert_eq!(mirror.notes().next().unwrap().1, ORDERS.to_le_bytes());
    assert_eq!(mirror.notes().nth(1).unwrap().1, (ORDERS + 1).to_le_bytes());

    let began = Instant::now();
    while !composer.has_work() {
        assert!(began.elapsed() < Duration::from_secs(60), "the state's hash never came");
        std::thread::sleep(Duration::from_millis(1));
    }
    recorder.append(composer.seal()).unwrap();
    assert!(mirror.fold_frame(|_| {}).unwrap());
    mirror.take_snapshot().unwrap().write().unwrap();
    recorder.close().unwrap();

    // Verifying compares the snapshot's state and notes with those of a replay from the start.
    let journal = Journal::open(dir.path()).unwrap();
    assert_eq!(journal.snapshots(), [opened]);
    let verified = journal.verify(None, |_| {}).unwrap();
    assert_eq!((verified.snapshots, verified.last_seq), (1, Seq(opened.0 + 499)));
}
