//! One simulated file: what the page cache shows, what the medium holds, and the gap between.

use fastrand::Rng;

#[derive(Clone, Debug)]
enum Change {
    Write {
        offset: usize,
        bytes: Vec<u8>,
    },
    Resize(usize),
    /// What is left of a write that a failed sync gave up on: the length, without the bytes.
    Grow(usize),
}

impl Change {
    fn apply(&self, file: &mut Vec<u8>) {
        match self {
            Self::Write { offset, bytes } => put(file, *offset, bytes),
            Self::Resize(len) => file.resize(*len, 0),
            Self::Grow(len) => put(file, *len, &[]),
        }
    }
}

fn put(file: &mut Vec<u8>, offset: usize, bytes: &[u8]) {
    let end = offset + bytes.len();
    file.resize(file.len().max(end), 0);
    file[offset..end].copy_from_slice(bytes);
}

#[derive(Clone, Debug, Default)]
pub(super) struct File {
    pub cached: Vec<u8>,
    durable: Vec<u8>,
    unsynced: Vec<Change>,
}

impl File {
    pub fn holding(bytes: Vec<u8>) -> Self {
        Self { cached: bytes.clone(), durable: bytes, unsynced: Vec::new() }
    }

    pub fn write(&mut self, offset: usize, bytes: &[u8]) {
        self.change(Change::Write { offset, bytes: bytes.to_vec() });
    }

    pub fn resize(&mut self, len: usize) {
        self.change(Change::Resize(len));
    }

    fn change(&mut self, change: Change) {
        change.apply(&mut self.cached);
        self.unsynced.push(change);
    }

    pub fn sync(&mut self) {
        self.unsynced.drain(..).for_each(|change| change.apply(&mut self.durable));
    }

    /// As on Linux, the cache may go on showing bytes that no later sync will write.
    pub fn fail_sync(&mut self, rng: &mut Rng) {
        for change in &mut self.unsynced {
            if let (Change::Write { offset, bytes }, true) = (&change, rng.bool()) {
                *change = Change::Grow(offset + bytes.len());
            }
        }
    }

    /// Drops the clean pages, so that what a failed sync lost shows.
    pub fn evict(&mut self) {
        self.cached.clone_from(&self.durable);
        self.unsynced.iter().for_each(|change| change.apply(&mut self.cached));
    }

    /// Each unsynced change is kept, dropped or torn, and they may land in any order.
    pub fn lose_power(&mut self, rng: &mut Rng) {
        if rng.u32(..4) == 0 {
            rng.shuffle(&mut self.unsynced);
        }
        for change in self.unsynced.drain(..) {
            match (rng.u32(..4), &change) {
                (0, _) => change.apply(&mut self.durable),
                (1 | 2, Change::Write { offset, bytes }) => {
                    tear(&mut self.durable, *offset, bytes, rng);
                }
                (1, _) => change.apply(&mut self.durable),
                _ => {}
            }
        }
        self.evict();
    }
}

/// Lands a prefix of the write, or any of its pieces, with noise in others. Bytes outside the
/// write are left alone: the powersafe-overwrite assumption.
fn tear(file: &mut Vec<u8>, offset: usize, bytes: &[u8], rng: &mut Rng) {
    if rng.bool() {
        return put(file, offset, &bytes[..rng.u32(..=bytes.len() as u32) as usize]);
    }
    let piece_len = [7, 64, 512][rng.u32(..3) as usize];
    for (index, piece) in bytes.chunks(piece_len).enumerate() {
        let at = offset + index * piece_len;
        match rng.u32(..8) {
            0 => {}
            1 => put(file, at, &piece.iter().map(|_| rng.u8(..)).collect::<Vec<_>>()),
            _ => put(file, at, piece),
        }
    }
}
