//! The built-in strategies.

mod market_maker;
mod script;
mod twap;

pub use market_maker::MarketMaker;
pub use script::Script;
pub use twap::Twap;

use crate::{Parameters, Strategy};

/// A strategy that is set up by name.
pub trait BuiltIn: Strategy + Parameters + Send {}

impl<T: Strategy + Parameters + Send> BuiltIn for T {}
