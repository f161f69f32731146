//! A simulated folder, which keeps through a loss of power only what was synced, and luck.

use std::collections::BTreeMap;
use std::io;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use fastrand::Rng;

use super::file::File;

/// A file's place in [`Machine::files`].
pub(super) type Inode = usize;

/// One atomic change to the folder: a creation, a removal, or both halves of a renaming.
#[derive(Clone, Debug)]
struct Entry {
    inode: Inode,
    from: Option<String>,
    to: Option<String>,
}

impl Entry {
    fn apply(&self, names: &mut BTreeMap<String, Inode>) {
        if let Some(from) = self.from.as_ref().filter(|&from| names.get(from) == Some(&self.inode))
        {
            names.remove(from);
        }
        names.extend(self.to.clone().map(|to| (to, self.inode)));
    }
}

#[derive(Clone, Debug)]
pub(super) struct Machine {
    pub rng: Rng,
    pub exists: bool,
    pub exists_durably: bool,
    pub names: BTreeMap<String, Inode>,
    pub files: Vec<File>,
    /// How many hold each file's shared lock, or -1 for its exclusive one.
    pub locks: BTreeMap<Inode, i32>,
    durable_names: BTreeMap<String, Inode>,
    unsynced: Vec<Entry>,
}

impl Machine {
    pub fn find(&self, name: &str) -> io::Result<Inode> {
        self.names.get(name).copied().ok_or(io::ErrorKind::NotFound.into())
    }

    pub fn create(&mut self, name: &str, file: File) -> Inode {
        let inode = self.files.len();
        self.files.push(file);
        self.change(Entry { inode, from: None, to: Some(name.into()) });
        inode
    }

    /// Renames a file, or with no `to` removes it.
    pub fn rename(&mut self, from: &str, to: Option<&str>) -> io::Result<()> {
        let inode = self.find(from)?;
        self.change(Entry { inode, from: Some(from.into()), to: to.map(Into::into) });
        Ok(())
    }

    fn change(&mut self, entry: Entry) {
        entry.apply(&mut self.names);
        self.unsynced.push(entry);
    }

    pub fn sync(&mut self) {
        self.unsynced.clear();
        self.durable_names.clone_from(&self.names);
    }
}

/// A folder on a simulated machine. Clones share it. Code runs on it as a [`super::Process`].
#[derive(Clone, Debug)]
pub struct SimDisk(Arc<Mutex<Machine>>);

impl SimDisk {
    /// A folder that has not been made yet. `seed` decides what each crash keeps.
    pub fn new(seed: u64) -> Self {
        Self(Arc::new(Mutex::new(Machine {
            rng: Rng::with_seed(seed),
            exists: false,
            exists_durably: false,
            names: BTreeMap::new(),
            files: Vec::new(),
            locks: BTreeMap::new(),
            durable_names: BTreeMap::new(),
            unsynced: Vec::new(),
        })))
    }

    pub(super) fn machine(&self) -> MutexGuard<'_, Machine> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// A separate machine in the same condition, with no process running and other luck.
    pub fn fork(&self, seed: u64) -> Self {
        let (rng, locks) = (Rng::with_seed(seed), BTreeMap::new());
        Self(Arc::new(Mutex::new(Machine { rng, locks, ..self.machine().clone() })))
    }

    /// Forgets any of the unsynced folder entries, and drops, tears and reorders unsynced writes.
    ///
    /// # Panics
    /// If a process still holds a lock.
    pub fn lose_power(&self) {
        let machine = &mut *self.machine();
        assert!(machine.locks.is_empty(), "no process outlives the power");
        for entry in machine.unsynced.drain(..).filter(|_| machine.rng.bool()) {
            entry.apply(&mut machine.durable_names);
        }
        machine.exists &= machine.exists_durably || machine.rng.bool();
        machine.exists_durably = machine.exists;
        if !machine.exists {
            machine.durable_names.clear();
        }
        machine.names.clone_from(&machine.durable_names);
        for &inode in machine.names.values() {
            machine.files[inode].lose_power(&mut machine.rng);
        }
    }

    /// Drops the clean pages from the cache, as memory pressure would.
    pub fn evict(&self) {
        self.machine().files.iter_mut().for_each(File::evict);
    }

    /// Every file, as a process would read it now.
    pub fn files(&self) -> BTreeMap<String, Vec<u8>> {
        let machine = self.machine();
        let file =
            |(name, &inode): (&String, &Inode)| (name.clone(), machine.files[inode].cached.clone());
        machine.names.iter().map(file).collect()
    }

    /// One file's bytes.
    ///
    /// # Panics
    /// If it is not there.
    pub fn get(&self, name: &str) -> Vec<u8> {
        let machine = self.machine();
        machine.files[machine.find(name).expect(name)].cached.clone()
    }

    /// Puts a file there durably, from outside any process.
    pub fn put(&self, name: &str, bytes: Vec<u8>) {
        let mut machine = self.machine();
        (machine.exists, machine.exists_durably) = (true, true);
        machine.create(name, File::holding(bytes));
        machine.sync();
    }

    /// Changes a file durably.
    pub fn edit(&self, name: &str, edit: impl FnOnce(&mut Vec<u8>)) {
        let mut bytes = self.get(name);
        edit(&mut bytes);
        self.put(name, bytes);
    }

    /// Takes a file away durably, and returns its bytes.
    ///
    /// # Panics
    /// If it is not there.
    pub fn take(&self, name: &str) -> Vec<u8> {
        let (bytes, mut machine) = (self.get(name), self.machine());
        machine.rename(name, None).expect("it was just read");
        machine.sync();
        bytes
    }
}
