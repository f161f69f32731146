//! What the tests of the whole system are built from.

pub mod lockstep;
pub mod reference;
pub mod sim;
pub mod stream;
