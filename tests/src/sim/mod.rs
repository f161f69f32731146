//! The real journal on a simulated disk. `docs/durability.md` says what is modelled.

mod disk;
mod file;
pub mod layout;
mod process;
mod sample;
mod script;
pub mod storm;
mod trial;

pub use disk::SimDisk;
pub use process::{Fate, Op, Process};
pub use sample::GROUP;
pub use script::{Record, fold, script, script_of};
pub use trial::{Act, Failure, Job, Trial};
