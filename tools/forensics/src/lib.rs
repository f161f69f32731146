//! Answers about a journal's history, each a fold over its replay.
//!
//! ```
//! # let dir = tempfile::tempdir()?;
//! # tapebook_journal::Venue::open(dir.path())?;
//! use tapebook_journal::{Journal, Moment};
//!
//! let journal = Journal::open(dir.path())?;
//! let end = journal.state_at(Moment::End)?;
//! for row in tapebook_forensics::raes_shares(&journal, &end)? {
//!     println!("{}: {:?} of the wheel", row.participant, row.raes.percent());
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![forbid(unsafe_code)]

mod alerts;
mod history;
mod ise_pilot;
mod live_orders;
mod raes;
mod share;

pub use alerts::{AlertGroup, RaisedAlert, alerts};
pub use ise_pilot::{PilotFigures, Quarter, ise_pilot};
pub use raes::{RaesShare, raes_shares};
pub use share::Share;
