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
mod depository;
mod diff;
mod draft;
mod explain;
mod fills;
mod history;
mod index;
mod ise_pilot;
mod live_orders;
mod mentions;
mod present;
mod raes;
mod share;
mod whatif;

pub use alerts::{AlertGroup, RaisedAlert, alerts};
pub use depository::{ItemLife, closing_balances, item_life};
pub use diff::{Diff, diff};
pub use draft::{Draft, DraftError};
pub use explain::{
    Busted, ExplainError, Extent, Investigation, LifeEvent, OrderLife, QueuePlace, Rival, Sighting,
    Standing, TradeStory,
};
pub use fills::{Comparison, Fills};
pub use ise_pilot::{PilotFigures, Quarter, ise_pilot};
pub use present::{
    Depth, Rung, add_status, add_unshown, latest_of, no_symbol, order_name, some_of, span, table_in,
};
pub use raes::{RaesShare, raes_shares};
pub use share::Share;
pub use whatif::{Conversion, Divergence, Lapsed, WhatIf, WhatIfError, what_if};
