//! Market rules. Each has its own settings and state, and costs nothing where it is not set.

pub(crate) mod filings;
pub(crate) mod halts;
