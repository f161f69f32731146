//! Answers as JSON and in words, the same on the command line and in the browser.

mod book;
mod explanations;
mod holdings;

pub use book::{Depth, Rung, add_status, add_unshown};
pub use holdings::{latest_of, no_symbol, order_name, some_of, span, table_in};
