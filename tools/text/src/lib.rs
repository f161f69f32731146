//! Tapebook's commands, venue files and events as text.
//!
//! A command is one flat record, spelled as JSON, as a row of CSV or as words. A
//! [`CommandReader`] takes any of them as people save them, and a [`Record`] writes any of them.
//! A [`VenueFile`] gives the commands that set a venue up, and an [`EventTable`] shows events.
//!
//! ```
//! use tapebook_text::{CommandReader, ReadOptions, Record, Spelling};
//!
//! let file = "Type;Participant;ID;Symbol;Side;Qty;Price\nOrder;ALFA;1;ABC;Buy;100;20,01\n";
//! let options = ReadOptions::new("2024-03-01T14:30:00Z".parse()?);
//! let command = CommandReader::new(file.as_bytes(), "orders.csv", options).next().unwrap()?;
//!
//! let mut line = Vec::new();
//! Record::new().command(&command).write(Spelling::Words, &mut line);
//! assert!(line.starts_with(b"order time=2024-03-01T14:30:00Z participant=ALFA id=1"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![forbid(unsafe_code)]

mod error;
mod keys;
mod lines;
mod read;
mod values;
mod venue_file;
mod vocabulary;
mod write;

pub use error::ReadError;
pub use lines::{Encoding, Lines};
pub use read::{CommandReader, ReadOptions};
pub use values::{
    DateOrder, DecimalMark, ValueError, parse_date, parse_length, parse_price, parse_time,
    time_zone,
};
pub use venue_file::VenueFile;
pub use vocabulary::{COMMAND_COLUMNS, nearest};
pub use write::{EventTable, Record, Spelling, Word};
