//! `tapebook._native`: the private half of the Python package.
//!
//! The public API is the typed Python in `python/tapebook/`. It hands values over as text, so that
//! they are read by the same code as a file's.

mod backtest;
mod column;
mod desk;
mod error;
mod import;
mod interrupt;
mod journal;
mod loan;
mod strategy;
mod text;
mod venue;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::{
        backtest::backtest,
        column::Column,
        desk::Desk,
        import::import_files,
        journal::{Events, Journal, Query},
        venue::Venue,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
