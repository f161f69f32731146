//! Checked entries in `sled`, which by itself loses records in silence.

use std::fs;
use std::io::ErrorKind;
use std::path::Path;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::Unusable;
use super::entries::{Column, hash};
use super::seal::{self, Cover};

pub(super) struct Store {
    db: sled::Db,
    pub cover: Cover,
}

impl Store {
    /// Opens files that [`seal::take`] has vouched for.
    pub fn open(dir: &Path, cover: Cover) -> Result<Self, Unusable> {
        let config = sled::Config::new().path(dir.join(seal::FILES)).flush_every_ms(None);
        // Each opening zeroes a segment or two and syncs them, so they are kept small.
        Ok(Self { db: config.segment_size(64 << 10).cache_capacity(1 << 20).open()?, cover })
    }

    /// Starts afresh, in place of whatever was there.
    pub fn create(dir: &Path, cover: Cover) -> Result<Self, Unusable> {
        match fs::remove_dir_all(dir.join(seal::FILES)) {
            Err(error) if error.kind() != ErrorKind::NotFound => Err(error.into()),
            _ => Self::open(dir, cover),
        }
    }

    pub fn put(&self, column: Column, block: u32, entry: &impl Serialize) -> Result<(), Unusable> {
        let (key, mut value) = (key(column, block), postcard::to_stdvec(entry)?);
        value.extend(checksum(key, &value));
        self.db.insert(key, value)?;
        Ok(())
    }

    /// The entry, which must be there and be whole.
    pub fn get<T: DeserializeOwned>(&self, column: Column, block: u32) -> Result<T, Unusable> {
        let key = key(column, block);
        let stored = self.db.get(key)?.ok_or(Unusable)?;
        match stored.split_last_chunk() {
            Some((value, sum)) if *sum == checksum(key, value) => Ok(postcard::from_bytes(value)?),
            _ => Err(Unusable),
        }
    }

    /// Each block's entry in `column`.
    pub fn column<T: DeserializeOwned>(
        &self,
        column: Column,
    ) -> impl Iterator<Item = Result<T, Unusable>> {
        (0..self.cover.blocks).map(move |block| self.get(column, block))
    }

    /// Closes the files and seals them. Without this, the next reader builds them again.
    pub fn close(self, dir: &Path) -> Result<(), Unusable> {
        let Self { db, cover } = self;
        db.flush()?;
        drop(db);
        seal::write(dir, &cover)
    }
}

fn key(column: Column, block: u32) -> [u8; 5] {
    let [a, b, c, d] = block.to_be_bytes();
    [column.0, a, b, c, d]
}

fn checksum(key: [u8; 5], value: &[u8]) -> [u8; 8] {
    ((hash(&key) ^ hash(value)) as u64).to_le_bytes()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lost_changed_or_misplaced_entry_shows() {
        let dir = tempfile::tempdir().unwrap();
        let head_hash = "00".repeat(32).parse().unwrap();
        let cover = Cover { blocks: 4, last_seq: tapebook::Seq(4), head_hash };
        let (store, column) = (Store::create(dir.path(), cover).unwrap(), Column::TRADES);
        (0..4).for_each(|block| store.put(column, block, &7_u8).unwrap());
        let mut value = store.db.get(key(column, 0)).unwrap().unwrap().to_vec();
        store.db.insert(key(column, 1), value.clone()).unwrap();
        value[0] ^= 1;
        store.db.insert(key(column, 0), value).unwrap();
        store.db.remove(key(column, 3)).unwrap();

        let read = Vec::from_iter(store.column::<u8>(column).map(Result::ok));
        assert_eq!(read, [None, None, Some(7), None]);
    }
}
