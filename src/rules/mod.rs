//! The market rules. Each has its own module, settings and state, and the kernel calls it by name.

pub(crate) mod allocation;
pub(crate) mod auction;
pub(crate) mod away_markets;
pub(crate) mod bands;
pub(crate) mod classes;
pub(crate) mod corporate_actions;
pub(crate) mod eq_priority;
pub(crate) mod equity;
pub(crate) mod facilitation;
pub(crate) mod fees;
pub(crate) mod filings;
pub(crate) mod halts;
pub(crate) mod limits;
pub(crate) mod montage;
pub(crate) mod news;
pub(crate) mod pegs;
pub(crate) mod phases;
pub(crate) mod positions;
pub(crate) mod raes;
pub(crate) mod rapid_opening;
pub(crate) mod roles;
pub(crate) mod self_trade;
pub(crate) mod series;
pub(crate) mod simulation;
pub(crate) mod stops;
