//! The real journal on a simulated disk. `docs/durability.md` says what is modelled.

mod disk;
mod file;
mod process;

pub use disk::SimDisk;
pub use process::{Fate, Op, Process};
