//! What an operator does to a journal as a whole.

mod backup;
pub(crate) mod compress;
pub(crate) mod repair;
pub(crate) mod verify;
