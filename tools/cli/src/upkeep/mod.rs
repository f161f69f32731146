//! The commands that look after a sound journal.

mod backup;
mod compress;
mod snapshot;
mod verify;

pub use backup::Backup;
pub use compress::Compress;
pub use snapshot::Snapshot;
pub use verify::Verify;
