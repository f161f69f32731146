//! Files as people save them, and what is written back.

mod equities;
mod errors;
mod events;
mod options;
mod output;
mod settings;
mod spellings;
mod terms;
mod values;
mod venue_file;

use tapebook::{Command, Order, Qty, Side, Timestamp};
use tapebook_text::{
    COMMAND_COLUMNS, CommandReader, ReadError, ReadOptions, Record, Spelling, time_zone,
};

fn noon() -> Timestamp {
    "2024-03-01T17:00:00Z".parse().unwrap()
}

fn options() -> ReadOptions {
    let mut options = ReadOptions::new(noon());
    options.zone = time_zone("America/New_York").unwrap();
    options
}

fn read_with(file: impl AsRef<[u8]>, options: ReadOptions) -> Result<Vec<Command>, ReadError> {
    // A few bytes at a time, every character and line ending is cut in two somewhere.
    let slowly = std::io::BufReader::with_capacity(4, file.as_ref());
    let read: Result<_, _> = CommandReader::new(file.as_ref(), "f", options.clone()).collect();
    assert_eq!(CommandReader::new(slowly, "f", options).collect::<Result<Vec<_>, _>>(), read);
    read
}

fn read(file: impl AsRef<[u8]>) -> Result<Vec<Command>, ReadError> {
    read_with(file, options())
}

#[track_caller]
fn assert_reads_back(command: &Command) {
    for spelling in [Spelling::Json, Spelling::Words, Spelling::Csv(COMMAND_COLUMNS)] {
        let mut file = Vec::new();
        Record::write_header(spelling, &mut file);
        Record::new().command(command).write(spelling, &mut file);
        let text = String::from_utf8(file).unwrap();
        assert_eq!(read(&text), Ok(vec![command.clone()]), "{text}");
    }
}

fn buy(participant: &str, qty: u64, price: &str) -> Command {
    let (participant, symbol) = (participant.parse().unwrap(), "ABC".parse().unwrap());
    let order = Order::new(participant, 1.into(), symbol, Side::Buy, Qty(qty));
    Command::new(noon(), order.limit(price.parse().unwrap()))
}
