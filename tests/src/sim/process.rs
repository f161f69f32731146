//! A process's view of a [`SimDisk`]: each I/O step passes a tap, which decides its fate.

use std::fmt;
use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard};

use tapebook_journal::disk::{Disk, DiskFile};

use super::SimDisk;
use super::disk::{Inode, Machine};
use super::file::File;

/// A kind of I/O step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Op {
    MakeFolder,
    /// The half of [`Disk::make`] that makes the folder's own name durable.
    SyncParent,
    SyncFolder,
    List,
    Open,
    Create,
    Rename,
    Remove,
    Read,
    Write,
    Truncate,
    SyncFile,
    Lock,
}

impl Op {
    /// Whether it changes what is stored, or what would survive a crash.
    pub fn is_change(self) -> bool {
        !matches!(self, Self::List | Self::Open | Self::Read | Self::Lock)
    }
}

/// What becomes of a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fate {
    /// It works.
    Done,
    /// A read or a write moves only some of its bytes, and says so. Any other step works.
    Short,
    /// It returns this error. A write may land in part, and a sync may lose what was unsynced.
    Failed(ErrorKind),
    /// A sync does nothing and reports success. Any other step works.
    Swallowed,
    /// The process dies: a write may land in part, and no later step has any effect.
    Killed,
}

type Tap = dyn FnMut(Op, &str) -> Fate + Send;

struct Life {
    tap: Box<Tap>,
    is_dead: bool,
}

/// The [`Disk`] that one process sees.
#[derive(Clone)]
pub struct Process {
    disk: SimDisk,
    life: Arc<Mutex<Life>>,
}

impl fmt::Debug for Process {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Process")
    }
}

impl SimDisk {
    /// A process whose every step works.
    pub fn process(&self) -> Process {
        self.tapped(|_, _| Fate::Done)
    }

    /// A process that asks `tap` before each step, naming the file. The tap may run others.
    pub fn tapped(&self, tap: impl FnMut(Op, &str) -> Fate + Send + 'static) -> Process {
        let life = Life { tap: Box::new(tap), is_dead: false };
        Process { disk: self.clone(), life: Arc::new(Mutex::new(life)) }
    }
}

impl Fate {
    fn outcome(self) -> io::Result<()> {
        match self {
            Self::Failed(kind) => Err(kind.into()),
            Self::Killed => Err(io::Error::other("killed")),
            Self::Done | Self::Short | Self::Swallowed => Ok(()),
        }
    }
}

impl Process {
    /// Whether it was [killed](Fate::Killed), so that nothing it returned since was told to anyone.
    pub fn is_dead(&self) -> bool {
        self.life.lock().is_ok_and(|life| life.is_dead)
    }

    fn fate(&self, op: Op, name: &str) -> io::Result<Fate> {
        let mut life = self.life.lock().expect("the tap has not panicked");
        if life.is_dead {
            Fate::Killed.outcome()?;
        }
        let fate = (life.tap)(op, name);
        life.is_dead = fate == Fate::Killed;
        Ok(fate)
    }

    fn step(&self, op: Op, name: &str) -> io::Result<MutexGuard<'_, Machine>> {
        self.fate(op, name)?.outcome()?;
        let machine = self.disk.machine();
        if machine.exists || op == Op::MakeFolder {
            Ok(machine)
        } else {
            Err(ErrorKind::NotFound.into())
        }
    }

    fn sync_by(&self, op: Op, sync: impl FnOnce(&mut Machine)) -> io::Result<()> {
        let fate = self.fate(op, "")?;
        if matches!(fate, Fate::Done | Fate::Short) {
            sync(&mut self.disk.machine());
        }
        fate.outcome()
    }

    fn handle(&self, name: &str, inode: Inode, is_writable: bool) -> Box<dyn DiskFile> {
        let (process, name) = (self.clone(), name.to_owned());
        Box::new(Handle { process, name, inode, is_writable, offset: 0, has_lock: false })
    }
}

impl Disk for Process {
    fn path(&self) -> &Path {
        Path::new("sim")
    }

    fn make(&self) -> io::Result<()> {
        self.step(Op::MakeFolder, "")?.exists = true;
        self.sync_by(Op::SyncParent, |machine| machine.exists_durably = true)
    }

    fn list(&self) -> io::Result<Vec<String>> {
        Ok(self.step(Op::List, "")?.names.keys().rev().cloned().collect())
    }

    fn open(&self, name: &str) -> io::Result<Box<dyn DiskFile>> {
        Ok(self.handle(name, self.step(Op::Open, name)?.find(name)?, false))
    }

    fn open_or_create(&self, name: &str) -> io::Result<Box<dyn DiskFile>> {
        let mut machine = self.step(Op::Create, name)?;
        let inode = machine.find(name).unwrap_or_else(|_| machine.create(name, File::default()));
        Ok(self.handle(name, inode, true))
    }

    fn rename(&self, from: &str, to: &str) -> io::Result<()> {
        self.step(Op::Rename, to)?.rename(from, Some(to))
    }

    fn remove(&self, name: &str) -> io::Result<()> {
        self.step(Op::Remove, name)?.rename(name, None)
    }

    fn sync(&self) -> io::Result<()> {
        self.sync_by(Op::SyncFolder, Machine::sync)
    }
}

#[derive(Debug)]
struct Handle {
    process: Process,
    name: String,
    inode: Inode,
    is_writable: bool,
    offset: usize,
    has_lock: bool,
}

impl Handle {
    fn take_lock(&mut self, is_shared: bool) -> io::Result<bool> {
        let mut machine = self.process.step(Op::Lock, &self.name)?;
        let holders = match (machine.locks.get(&self.inode), is_shared) {
            (None, false) => -1,
            (None, true) => 1,
            (Some(&holders), true) if holders > 0 => holders + 1,
            (Some(_), _) => return Ok(false),
        };
        machine.locks.insert(self.inode, holders);
        self.has_lock = true;
        Ok(true)
    }
}

impl Drop for Handle {
    fn drop(&mut self) {
        let locks = &mut self.process.disk.machine().locks;
        if let Some(holders @ 2..) = self.has_lock.then(|| locks.remove(&self.inode)).flatten() {
            locks.insert(self.inode, holders - 1);
        }
    }
}

impl Read for Handle {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let fate = self.process.fate(Op::Read, &self.name)?;
        fate.outcome()?;
        let machine = self.process.disk.machine();
        let rest = machine.files[self.inode].cached.get(self.offset..).unwrap_or_default();
        let len = rest.len().min(buffer.len());
        let len = if fate == Fate::Short { len.div_ceil(2) } else { len };
        buffer[..len].copy_from_slice(&rest[..len]);
        self.offset += len;
        Ok(len)
    }
}

impl Write for Handle {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        assert!(self.is_writable, "{} was opened for reading", self.name);
        let fate = self.process.fate(Op::Write, &self.name)?;
        let mut machine = self.process.disk.machine();
        let len = match fate {
            Fate::Done | Fate::Swallowed => bytes.len(),
            Fate::Short => bytes.len().div_ceil(2),
            Fate::Failed(_) | Fate::Killed if machine.rng.bool() => 0,
            Fate::Failed(_) | Fate::Killed => machine.rng.u32(..=bytes.len() as u32) as usize,
        };
        machine.files[self.inode].write(self.offset, &bytes[..len]);
        self.offset += len;
        fate.outcome().map(|()| len)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Seek for Handle {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let SeekFrom::Start(offset) = to else { return Err(ErrorKind::Unsupported.into()) };
        self.offset = usize::try_from(offset).unwrap_or(usize::MAX);
        Ok(offset)
    }
}

impl DiskFile for Handle {
    fn size(&self) -> io::Result<u64> {
        Ok(self.process.step(Op::Read, &self.name)?.files[self.inode].cached.len() as u64)
    }

    fn truncate(&mut self, len: u64) -> io::Result<()> {
        assert!(self.is_writable, "{} was opened for reading", self.name);
        self.process.step(Op::Truncate, &self.name)?.files[self.inode].resize(len as usize);
        Ok(())
    }

    fn sync(&mut self) -> io::Result<()> {
        let fate = self.process.fate(Op::SyncFile, &self.name)?;
        let machine = &mut *self.process.disk.machine();
        match fate {
            Fate::Done | Fate::Short => machine.files[self.inode].sync(),
            Fate::Failed(_) => machine.files[self.inode].fail_sync(&mut machine.rng),
            Fate::Swallowed | Fate::Killed => {}
        }
        fate.outcome()
    }

    /// One thread runs every process, so a wait would never end.
    fn lock(&mut self) -> io::Result<()> {
        if self.take_lock(false)? { Ok(()) } else { Err(ErrorKind::WouldBlock.into()) }
    }

    fn try_lock(&mut self) -> io::Result<bool> {
        self.take_lock(false)
    }

    fn try_lock_shared(&mut self) -> io::Result<bool> {
        self.take_lock(true)
    }
}
