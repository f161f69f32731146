//! What the tests of the whole system are built from.

pub mod lockstep;
pub mod reference;
pub mod shrink;
pub mod sim;
pub mod step;
pub mod stream;
pub mod words;
