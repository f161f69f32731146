//! Files as people save them, and what is written back.

mod errors;
mod output;
mod spellings;
mod values;
mod venue_file;

use tapebook::{Command, Order, Qty, Side, Timestamp};
use tapebook_text::{CommandReader, ReadError, ReadOptions, time_zone};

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

fn buy(participant: &str, qty: u64, price: &str) -> Command {
    let (participant, symbol) = (participant.parse().unwrap(), "ABC".parse().unwrap());
    let order = Order::new(participant, 1.into(), symbol, Side::Buy, Qty(qty));
    Command::new(noon(), order.limit(price.parse().unwrap()))
}
