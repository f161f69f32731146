//! What any market may use: phases, auctions, allocation steps, order types, halts and bands.
//!
//! Settings turn each on. They extend the kernel, and like it know no rulebook but through its seam.

pub(crate) mod allocation;
pub(crate) mod auction;
pub(crate) mod bands;
mod corporate_actions;
pub(crate) mod following;
pub(crate) mod halts;
pub(crate) mod news;
pub(crate) mod pegs;
pub(crate) mod phases;
mod self_trade;
pub(crate) mod series;
pub(crate) mod stops;
