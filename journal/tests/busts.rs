//! A venue completes a bust with the trade that it names.

use std::fs;
use std::path::Path;

use tapebook::{Action, Bust, Command, EventKind, Order, Qty, Side, Timestamp, Trade, TradeId};
use tapebook_journal::disk::OsDisk;
use tapebook_journal::{Entry, Journal, Options, Venue};

fn open(dir: &Path) -> Venue {
    let mut options = Options::default();
    (options.segment_bytes, options.snapshot_every) = (1_000, Some(10));
    Venue::open_on(OsDisk::new(dir), options).unwrap()
}

fn submit(venue: &mut Venue, action: impl Into<Action>) {
    venue.submit(&Command::new(Timestamp::EPOCH, action)).unwrap();
}

/// Trade `n` is for `n` shares, which A buys from B.
fn trade(venue: &mut Venue, n: u64) {
    for (who, side) in [("A", Side::Buy), ("B", Side::Sell)] {
        let order = Order::new(who.parse().unwrap(), n.into(), "S".parse().unwrap(), side, Qty(n));
        submit(venue, order.limit("1".parse().unwrap()));
    }
}

fn traded(dir: &Path, count: u64) -> Vec<Trade> {
    let (mut venue, mut trades) = (open(dir), Vec::new());
    for n in 1..=count {
        trade(&mut venue, n);
        let EventKind::Trade(trade) = &venue.commit().unwrap()[2].kind else { panic!("no trade") };
        trades.push(trade.clone());
    }
    trades
}

/// The trade that was busted, or the code of the rejection.
fn bust(venue: &mut Venue, id: u64) -> Result<Trade, &'static str> {
    submit(venue, Bust::new(TradeId(id)));
    match &venue.commit().unwrap().last().unwrap().kind {
        EventKind::Busted(trade) => Ok((**trade).clone()),
        EventKind::Rejected(rejected) => Err(rejected.reason.code()),
        other => panic!("{other:?}"),
    }
}

fn journaled(dir: &Path) -> Vec<Bust> {
    let (mut replay, mut busts) = (Journal::open(dir).unwrap().replay(), Vec::new());
    while let Some(entry) = replay.step().unwrap() {
        if let Entry::Command { command: Command { action: Action::Bust(bust), .. }, .. } = entry {
            busts.push(bust.clone());
        }
    }
    busts
}

#[test]
fn a_trade_is_found_in_its_own_group_and_in_earlier_ones() {
    let dir = tempfile::tempdir().unwrap();
    let mut venue = open(dir.path());
    (1..=2).for_each(|n| trade(&mut venue, n));
    venue.commit().unwrap();
    (3..=4).for_each(|n| trade(&mut venue, n));
    assert_eq!(bust(&mut venue, 3).map(|trade| trade.qty), Ok(Qty(3)));
    trade(&mut venue, 5);
    assert_eq!(bust(&mut venue, 1).map(|trade| trade.qty), Ok(Qty(1)));
    assert_eq!(venue.state().positions()[0].net, 2 + 4 + 5);
}

#[test]
fn every_trade_is_found_after_reopening_whichever_snapshots_it_lies_between() {
    let dir = tempfile::tempdir().unwrap();
    let trades = traded(dir.path(), 42);
    assert!(Journal::open(&dir).unwrap().snapshots().len() >= 8);
    let mut venue = open(dir.path());
    for trade in &trades {
        assert_eq!(bust(&mut venue, trade.id.0).as_ref(), Ok(trade));
    }
    assert_eq!(venue.state().positions(), []);
    venue.close().unwrap();
    assert_eq!(journaled(dir.path()), Vec::from_iter(trades.into_iter().map(Bust::of)));
    Journal::open(&dir).unwrap().verify(None, |_| {}).unwrap();
    assert_eq!(bust(&mut open(dir.path()), 7), Err("already_busted"));
}

#[test]
fn bad_snapshots_are_passed_over() {
    let dir = tempfile::tempdir().unwrap();
    let trades = traded(dir.path(), 42);
    for seq in Journal::open(&dir).unwrap().snapshots().iter().step_by(2) {
        fs::write(dir.path().join(format!("snapshot-{:012}.snap", seq.0)), "junk").unwrap();
    }
    let mut venue = open(dir.path());
    for trade in trades.iter().step_by(4) {
        assert_eq!(bust(&mut venue, trade.id.0).as_ref(), Ok(trade));
    }
}

#[test]
fn a_bust_of_no_trade_is_journaled_as_it_is_and_rejected() {
    let dir = tempfile::tempdir().unwrap();
    traded(dir.path(), 2);
    let mut venue = open(dir.path());
    assert_eq!([0, 3].map(|id| bust(&mut venue, id)), [Err("unknown_trade"), Err("unknown_trade")]);
    assert_eq!(journaled(dir.path()), [0, 3].map(|id| Bust::new(TradeId(id))));
}
