//! The built-in strategies.

mod market_maker;
mod script;
mod twap;

pub use market_maker::MarketMaker;
pub use script::Script;
pub use twap::Twap;
