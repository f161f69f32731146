//! Golden bytes for every stored type and variant.

use tapebook::image::Image;
use tapebook::{Action, Command, State, Timestamp};
use tapebook_journal::{decode_state, encode_state};
use tapebook_tests::sim::layout::frames;
use tapebook_tests::sim::{Record, Trial};

use crate::specimens::{self, parse};
use crate::{
    assert_stored, depository_specimens, equity_specimens, is_regenerating, option_specimens, store,
};

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect::<Vec<_>>().join(" ")
}

fn assert_golden(name: &str, specimens: impl IntoIterator<Item = (String, Vec<u8>)>) {
    let line = |(label, bytes): (String, Vec<u8>)| format!("{label}: {}\n", hex(&bytes));
    let text: String = specimens.into_iter().map(line).collect();
    if is_regenerating() {
        store(name, &text);
    }
    assert_stored(name, &text);
}

fn command(nanos: u64, action: impl Into<Action>) -> Record {
    Record::Command(Command::new(Timestamp::from_nanos(nanos), action), Vec::new())
}

/// The bytes of `records` in a frame of their own, from which they must read back.
fn stored(records: &[Record]) -> Vec<u8> {
    let trial = Trial::new(0, Vec::new(), 1 << 20, 1_000);
    let mut venue = trial.venue().unwrap();
    venue.execute(&Command::new(Timestamp::EPOCH, Action::Rules(1))).unwrap();
    records.iter().for_each(|record| record.submit(&mut venue).unwrap());
    venue.commit().unwrap();
    let without_events = |record| match record {
        Record::Command(command, _) => Record::Command(command, Vec::new()),
        note => note,
    };
    let read: Vec<_> = trial.records().unwrap().into_iter().map(without_events).collect();
    assert_eq!(read[1..], *records);
    let frame = frames(&trial.disk).pop().unwrap();
    trial.disk.get(&frame.file)[frame.records].to_vec()
}

/// Worked out from the tables in `docs/format.md`, so regenerating cannot change it.
#[test]
fn the_documented_example() {
    let order = command(300, specimens::order().limit(parse("0.000000002")));
    let cancel = command(301, tapebook::Cancel::new(parse("P"), 7.into()));
    let expected = "00 ac 02 00 01 01 50 00 07 01 01 53 00 64 01 04 00 01 00 01 01 00 00 00 07";
    assert_eq!(hex(&stored(&[order, cancel])), expected);
}

#[test]
fn records() {
    let mut request = Command::new(Timestamp::from_nanos(1), Action::Clock);
    request.request_id = Some(7.into());
    let mut records = vec![
        ("request".to_owned(), Record::Command(request, Vec::new())),
        ("note".to_owned(), Record::Note(parse("K"), vec![0, 255])),
    ];
    let actions = specimens::actions().into_iter().chain(option_specimens::actions());
    let actions = actions.chain(equity_specimens::actions()).chain(depository_specimens::actions());
    records.extend(actions.map(|(name, it)| (name, command(1, it))));
    assert_golden("records.txt", records.into_iter().map(|(name, it)| (name, stored(&[it]))));
}

#[test]
fn states() {
    let states = [
        specimens::states(),
        option_specimens::states(),
        equity_specimens::states(),
        depository_specimens::states(),
    ]
    .into_iter()
    .flatten()
    .map(|(name, commands)| {
        let mut state = State::new();
        commands.iter().for_each(|command| state.apply(command, &mut Vec::new()));
        let bytes = encode_state(&state);
        assert_eq!(Image::of(&decode_state(&bytes).unwrap()), Image::of(&state));
        (name.to_owned(), bytes)
    });
    assert_golden("states.txt", states);
}

#[test]
fn whole_files() {
    let trial = Trial::new(0x0807_0605_0403_0201, Vec::new(), 1, 1_000);
    let mut venue = trial.venue().unwrap();
    venue.execute(&Command::new(Timestamp::EPOCH, Action::Rules(1))).unwrap();
    command(1, specimens::order()).submit(&mut venue).unwrap();
    venue.note(&parse("K"), &[0, 255]).unwrap();
    venue.snapshot().unwrap();
    assert_golden("files.txt", trial.disk.files());
}

/// Only a checkpoint's digest pins how events are stored, and the streams have no depository.
#[test]
fn a_day_at_the_depository() {
    let trial = Trial::new(1, Vec::new(), 1 << 20, 1_000);
    let mut venue = trial.venue().unwrap();
    for command in depository_specimens::whole_day() {
        venue.submit(&command).unwrap();
    }
    venue.snapshot().unwrap();
    assert_golden("depository.txt", trial.disk.files());
}
