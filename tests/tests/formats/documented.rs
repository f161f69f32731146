//! Bytes that were worked out from the tables in `docs/format.md`, and not by the journal.

use tapebook::{Action, Cancel, Command, Order, Price, Qty, Side, State, Timestamp};
use tapebook_journal::encode_state;
use tapebook_tests::sim::layout::frames;

use crate::fixture::blank;
use crate::transcript::hex;

#[test]
fn the_example_of_two_records() {
    let (trial, at) = (blank(), Timestamp::from_nanos);
    let (owner, symbol) = ("P".parse().unwrap(), "S".parse().unwrap());
    let order = Order::new(owner, 7.into(), symbol, Side::Buy, Qty(100));
    let cancel = Cancel::new(order.participant.clone(), 7.into());
    let mut venue = trial.venue().unwrap();
    venue.execute(&Command::new(at(0), Action::Rules(1))).unwrap();
    venue.submit(&Command::new(at(300), order.limit(Price::from_nanos(2)))).unwrap();
    venue.execute(&Command::new(at(301), cancel)).unwrap();

    let frame = frames(&trial.disk).pop().unwrap();
    let expected = "00 ac02 00 01 01 50 00 07 01 01 53 00 64 01 04 00 01  00 01 01 00 00 00 07";
    assert_eq!(hex(&trial.disk.get(&frame.file)[frame.records]), expected.replace(' ', ""));
}

/// It has rules version 1, whatever the release's is.
#[test]
fn the_state_before_any_command() {
    let expected = b"\0\0\x01\0\0\0\x03UTC\x06always\x01\0\0\0\0";
    assert_eq!(encode_state(&State::new()), expected);
}
