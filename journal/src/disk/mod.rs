//! Storage, as the journal sees it: one flat folder.
//!
//! Every byte goes through [`Disk`], so that the same code runs on a simulated disk that crashes.
//! Nothing is assumed to be durable until it is synced: a file's bytes by a sync of the file, and
//! its name by a sync of the folder.

pub(crate) mod folder;
mod os;

use std::fmt::Debug;
use std::io::{self, Read, Seek, Write};
use std::path::Path;

pub use os::OsDisk;

/// The folder that holds one journal. A program uses [`OsDisk`].
///
/// Only Tapebook's own crates and tests may implement it: its methods are hidden, and may change.
pub trait Disk: Debug + Send + Sync {
    /// What messages call it.
    #[doc(hidden)]
    fn path(&self) -> &Path;

    /// Makes the folder if it is missing, and makes its own name durable.
    #[doc(hidden)]
    fn make(&self) -> io::Result<()>;

    /// The names of its files, in any order.
    #[doc(hidden)]
    fn list(&self) -> io::Result<Vec<String>>;

    /// Opens a file for reading.
    #[doc(hidden)]
    fn open(&self, name: &str) -> io::Result<Box<dyn DiskFile>>;

    /// Opens a file for reading and writing, as it is, or makes it empty if it is missing.
    #[doc(hidden)]
    fn open_or_create(&self, name: &str) -> io::Result<Box<dyn DiskFile>>;

    /// Renames a file in one step, replacing any that has the new name.
    #[doc(hidden)]
    fn rename(&self, from: &str, to: &str) -> io::Result<()>;

    /// Removes a file.
    #[doc(hidden)]
    fn remove(&self, name: &str) -> io::Result<()>;

    /// Makes every earlier creation, renaming and removal durable.
    #[doc(hidden)]
    fn sync(&self) -> io::Result<()>;
}

/// An open file. Dropping it gives up its lock.
#[doc(hidden)] // For the tests' simulated disk.
pub trait DiskFile: Read + Write + Seek + Debug + Send {
    /// Its length in bytes.
    fn size(&self) -> io::Result<u64>;

    /// Cuts it to `len` bytes.
    fn truncate(&mut self, len: u64) -> io::Result<()>;

    /// Makes its bytes and its length durable.
    fn sync(&mut self) -> io::Result<()>;

    /// Waits for its exclusive lock.
    fn lock(&mut self) -> io::Result<()>;

    /// Takes its exclusive lock, or returns `false` at once.
    fn try_lock(&mut self) -> io::Result<bool>;

    /// Takes its shared lock, or returns `false` at once.
    fn try_lock_shared(&mut self) -> io::Result<bool>;
}
