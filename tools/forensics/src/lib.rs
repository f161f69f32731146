//! Answers about a journal's history, each a fold over its replay.
//!
//! | to | call |
//! |---|---|
//! | explain a trade or an order | [`Investigation`] |
//! | run a journal under other settings | [`what_if`] |
//! | compare two journals | [`diff`] |
//! | report | [`alerts`], [`ise_pilot`], [`raes_shares`] |
//! | follow the depository | [`item_life`], [`closing_balances`] |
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
pub use explain::{
    Busted, ExplainError, Extent, Investigation, LifeEvent, OrderLife, QueuePlace, Rival, Sighting,
    Standing, TradeStory,
};
pub use fills::{Comparison, Fills};
pub use ise_pilot::{PilotFigures, Quarter, ise_pilot};
pub use raes::{RaesShare, raes_shares};
pub use share::Share;
pub use whatif::{Conversion, Divergence, Lapsed, WhatIf, WhatIfError, what_if, what_if_with};

/// What Tapebook's own tools share. It is no part of the API, and any release may change it.
#[doc(hidden)]
pub mod internal {
    pub use crate::draft::{Draft, DraftError, DraftFile, check_unused};
    pub use crate::live_orders::{LiveOrder, LiveOrders};
    pub use crate::mentions::{rejection, trades};
    pub use crate::present::*;
    pub use crate::whatif::listing_of;
}
