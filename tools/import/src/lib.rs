//! Appends files to a Tapebook journal: commands, and market data.
//!
//! A [`Run`] appends commands in JSON Lines, CSV or words, and hands out their events.
//!
//! An [`Import`] reads LOBSTER, Nasdaq ITCH 5.0, Databento MBO and halt lists, plain or compressed,
//! merges them by time, and appends them as [`Action::Feed`](tapebook::Action::Feed) facts, which
//! the reducer applies without matching.
//!
//! ```
//! use tapebook_import::Import;
//!
//! let folder = tempfile::tempdir()?;
//! let file = folder.path().join("mbo.csv");
//! std::fs::write(
//!     &file,
//!     "ts_event,action,side,price,size,order_id,symbol\n\
//!      2025-07-17T13:30:00Z,A,B,13.40,100,7,ABC\n\
//!      2025-07-17T13:30:01Z,C,B,13.40,100,8,ABC\n",
//! )?;
//!
//! let report = Import::new([file]).run(folder.path().join("journal"))?;
//! assert_eq!((report.applied(), report.skipped(), report.inconsistent()), (1, 0, 1));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![forbid(unsafe_code)]

mod commands;
mod databento;
mod error;
mod format;
mod halts;
mod input;
mod itch;
mod lobster;
mod numbers;
mod record;
mod report;
mod run;
mod table;

pub use commands::{Listener, Run};
pub use error::ImportError;
pub use format::Format;
pub use lobster::write_lobster_row;
pub use report::{Counts, FileReport, Report};
pub use run::{Import, Progress, Stage};

/// The zone of every format that gives local times.
const NEW_YORK: &str = "America/New_York";

fn new_york() -> jiff::tz::TimeZone {
    tapebook_text::time_zone(NEW_YORK).expect("the zone is bundled")
}
