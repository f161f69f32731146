//! Market-data files as Tapebook commands.
//!
//! Each format has a module that turns its records into [`Action::Feed`](tapebook::Action::Feed)
//! facts, which the reducer applies without matching. Nothing here writes a journal.

#![forbid(unsafe_code)]

mod error;
pub mod lobster;
mod table;

pub use error::ImportError;
