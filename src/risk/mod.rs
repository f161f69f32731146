//! What orders and trades are worth, what they cost, and how much a participant may have at stake.

pub(crate) mod fees;
pub(crate) mod limits;
pub(crate) mod positions;
mod valuation;
