//! Tapebook's journal: every command on disk, checksummed and chained, before anyone hears of it.
//!
//! A [`Venue`] is the reducer of the `tapebook` crate made durable:
//!
//! ```
//! use tapebook::{Command, Order, Qty, Side};
//! use tapebook_journal::Venue;
//!
//! # let dir = tempfile::tempdir()?;
//! let mut venue = Venue::open(&dir)?;
//! let bid = Order::new("ALFA".parse()?, 1.into(), "ABC".parse()?, Side::Buy, Qty(100));
//! venue.submit(&Command::new("2024-03-01T14:30:00Z".parse()?, bid.limit("20.01".parse()?)))?;
//! for event in venue.commit()? {
//!     println!("{event:?}"); // durable by now
//! }
//! drop(venue); // or a crash
//! assert_eq!(Venue::open(&dir)?.state().resting_orders(), 1);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A [`Journal`] reads, replays, verifies, backs up and compresses, also beside a live venue. A
//! [`Repair`] brings a damaged journal back.
//!
//! Items that these pages leave out are for Tapebook's own crates, and any release may change them.

#![forbid(unsafe_code)]

mod commands;
pub mod disk;
mod entropy;
mod error;
mod format;
mod journal;
#[doc(hidden)] // For the server and the cluster.
pub mod live;
mod reader;
mod replay;
mod schedule;
mod snapshots;
mod tape;
mod upkeep;
mod venue;

pub use commands::Commands;
pub use error::{BadSnapshot, Damage, Error, Flaw, Notice};
pub use format::{DecodeError, FORMAT_VERSION, Hash, ParseHashError, state_hash};
pub use journal::{Journal, Moment, Past};
pub use replay::{Entry, Replay};
pub use schedule::{CalendarError, Schedule};
pub use upkeep::compress::Compressed;
pub use upkeep::repair::Repair;
pub use upkeep::verify::Verified;
pub use venue::Venue;
pub use venue::options::Options;

#[doc(hidden)] // For Tapebook's tools and tests.
pub use {
    commands::AllNotes,
    format::{decode_state, encode_state},
    venue::intake::{DryRun, setup_commands},
};
