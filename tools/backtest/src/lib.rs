//! A trading strategy, tried on a journal.
//!
//! The journal's commands are run again with the strategy's among them. On imported data its orders
//! are [simulated](tapebook::Simulation) in the real queues, and on a venue's own journal they go
//! through that venue's rules.
//!
//! ```
//! # let dir = tempfile::tempdir()?;
//! # let mut venue = tapebook_journal::Venue::open(&dir)?;
//! # let offer = tapebook::Order::new("ALFA".parse()?, 1.into(), "ABC".parse()?, Side::Sell, Qty(100));
//! # venue.execute(&tapebook::Command::new("2024-03-01T14:30:00Z".parse()?, offer.limit("20".parse()?)))?;
//! use tapebook::{Qty, Side, Symbol};
//! use tapebook_backtest::{Backtest, Desk, Strategy};
//!
//! /// Buys 40 shares at the first offer.
//! struct Eager;
//!
//! impl Strategy for Eager {
//!     fn on_book(&mut self, desk: &mut Desk<'_>, symbol: &Symbol) {
//!         let offer = desk.book(symbol).and_then(|book| book.best(Side::Sell));
//!         if offer.is_some() && desk.exposure(symbol, Side::Buy) == 0 {
//!             desk.buy(symbol, Qty(40), offer);
//!         }
//!     }
//! }
//!
//! let journal = tapebook_journal::Journal::open(&dir)?;
//! let report = Backtest::default().run(&journal, &mut Eager)?;
//! assert_eq!(report.holdings[0].position, 40);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![forbid(unsafe_code)]

mod backtest;
mod blotter;
mod book;
mod desk;
mod error;
mod news;
#[doc(hidden)]
pub mod parameters;
mod recorder;
mod report;
mod run;
mod score;
pub mod strategies;
mod strategy;
mod time;

pub use backtest::Backtest;
pub use blotter::OpenOrder;
pub use book::Book;
pub use desk::Desk;
pub use error::BacktestError;
pub use report::{Holding, MarkOut, Report, Sample};
pub use strategy::{Fill, Print, Reply, ReplyKind, Strategy};
