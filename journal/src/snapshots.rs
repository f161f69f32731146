//! Snapshot files: writing, checking and thinning them.
//!
//! A snapshot is only a short cut. It is believed if its state has the hash that a checkpoint on
//! the tape recorded, so the chain guards it too.

use std::path::PathBuf;

use tapebook::{Seq, State};

use crate::disk::folder::{File, Folder};
use crate::format::envelope::{HeaderError, JournalId, Position, SnapshotHeader};
use crate::format::{Notes, decode_seeded_state};
use crate::tape::frames::Frames;
use crate::tape::{Tape, names};
use crate::{BadSnapshot, Error, Hash, Options};

/// The newest few are always kept, so that recovery has something near to fall back on.
const NEWEST_KEPT: usize = 3;
/// The rest are thinned to one in each of at most this many equal stretches of the tape.
const STRETCHES: u64 = 256;

/// The snapshots among `files`, oldest first.
pub(crate) fn among(files: &[String]) -> Vec<Seq> {
    let mut seqs: Vec<_> = files.iter().filter_map(|name| names::snapshot_seq(name)).collect();
    seqs.sort_unstable();
    seqs
}

/// The header alone, if the file is still there and that much of it is sound.
pub(crate) fn header(folder: &Folder, seq: Seq) -> Result<Option<SnapshotHeader>, Error> {
    let Some(mut file) = folder.open_if_there(&names::snapshot(seq))? else { return Ok(None) };
    Ok(SnapshotHeader::parse(&file.read(SnapshotHeader::LEN as u64)?).ok())
}

pub(crate) fn bad(folder: &Folder, seq: Seq, cause: impl ToString) -> Error {
    let (path, cause) = (folder.path(&names::snapshot(seq)), cause.to_string());
    Error::BadSnapshot(Box::new(BadSnapshot { path, cause }))
}

/// A snapshot file that is sound in itself, but not yet checked against the tape.
pub(crate) struct Stored {
    pub header: SnapshotHeader,
    pub notes: Notes,
    pub state_hash: Hash,
    state: Vec<u8>,
}

impl Stored {
    pub fn read(folder: &Folder, id: JournalId, seq: Seq) -> Result<Self, Error> {
        let bad = |cause: &str| bad(folder, seq, cause);
        let mut file: File = folder.open(&names::snapshot(seq))?;
        let header = match SnapshotHeader::parse(&file.read(SnapshotHeader::LEN as u64)?) {
            Ok(header) if header.id != id => return Err(bad("it is another journal's")),
            Ok(header) if header.seq != seq => return Err(bad("it stands under another's name")),
            Ok(header) => header,
            Err(HeaderError::Damaged) => return Err(bad("its header is not valid")),
            Err(HeaderError::Newer(version)) => {
                return Err(Error::NewerFormat { path: file.path, version });
            }
        };
        let notes = file.read(header.notes_len)?;
        let notes = (Hash::of(&notes) == header.notes_hash).then(|| Notes::decode(&notes).ok());
        let notes = notes.flatten().ok_or_else(|| bad("its notes fail their checksum"))?;
        let state = file.read(u64::MAX)?;
        Ok(Self { header, notes, state_hash: Hash::of(&state), state })
    }

    /// Checks it against its checkpoint. Returns its state, and the tape with that frame in hand.
    pub fn restore(&self, tape: &Tape, hash_seed: u64) -> Result<(State, Frames), Error> {
        let SnapshotHeader { frame, seq, time, .. } = self.header;
        let bad = |cause: &str| bad(&tape.folder, seq, cause);
        let mut frames = Frames::new(tape.clone(), frame);
        let is_on_the_tape = frame.segment > 0 && frame.is_before(tape.end);
        let mut look = || match is_on_the_tape && frames.advance()? && frames.end.seq == seq {
            true => frames.recorded_state(),
            false => Ok(None),
        };
        let recorded = match look() {
            // If the fault is the tape's, the replay that we fall back on will meet it.
            Err(Error::Damaged(_)) => None,
            found => found?,
        };
        if recorded.ok_or_else(|| bad("its checkpoint is not in the journal"))? != self.state_hash {
            return Err(bad("its state does not have the hash that the journal recorded"));
        }
        let state = decode_seeded_state(&self.state, hash_seed).map_err(|e| bad(&e.to_string()))?;
        if (state.seq(), state.time()) != (seq, time) {
            return Err(bad("its header describes another state"));
        }
        Ok((state, frames))
    }
}

/// A snapshot, not yet written.
pub(crate) struct Draft {
    header: SnapshotHeader,
    notes: Vec<u8>,
    state: Vec<u8>,
}

impl Draft {
    /// `frame` is the start of the one that holds its checkpoint.
    pub fn new(id: JournalId, frame: Position, of: &State, state: Vec<u8>, notes: &Notes) -> Self {
        let (seq, time, notes) = (of.seq(), of.time(), notes.encode());
        let (notes_len, notes_hash) = (notes.len() as u64, Hash::of(&notes));
        Self {
            header: SnapshotHeader { id, frame, seq, time, notes_len, notes_hash },
            notes,
            state,
        }
    }

    pub fn seq(&self) -> Seq {
        self.header.seq
    }

    /// Writes it by way of the file `draft`, and thins the others. Returns its path.
    pub fn write(self, folder: &Folder, draft: &str, options: &Options) -> Result<PathBuf, Error> {
        self.write_by(folder, draft, options, File::write)
    }

    /// The same, with `write` for each of its parts.
    pub fn write_by(
        self,
        folder: &Folder,
        draft: &str,
        options: &Options,
        write: impl Fn(&mut File, &[u8]) -> Result<(), Error>,
    ) -> Result<PathBuf, Error> {
        let name = names::snapshot(self.seq());
        folder.publish(draft, &name, |file| {
            write(file, &[self.header.encode(), self.notes].concat())?;
            write(file, &self.state)
        })?;
        tracing::debug!(name, bytes = self.state.len(), "took a snapshot");
        thin(folder, options.least_snapshot_gap() / 2)?;
        Ok(folder.path(&name))
    }
}

/// Removes the snapshots that are not worth their space.
fn thin(folder: &Folder, least_gap: u64) -> Result<(), Error> {
    let seqs = among(&folder.list()?);
    surplus(&seqs, least_gap).try_for_each(|seq| folder.remove(&names::snapshot(seq)))
}

/// All but the newest few and the first of each stretch. A stretch is a power of two long, so that
/// as the tape grows stretches merge in pairs, and what was kept stays evenly spread.
fn surplus(seqs: &[Seq], least_gap: u64) -> impl Iterator<Item = Seq> {
    let newest = seqs.last().map_or(0, |seq| seq.0);
    let stretch = newest.div_ceil(STRETCHES).max(least_gap.min(1 << 62)).next_power_of_two();
    let older = &seqs[..seqs.len().saturating_sub(NEWEST_KEPT)];
    let pairs = older.iter().zip(older.iter().skip(1));
    pairs.filter(move |(a, b)| a.0 / stretch == b.0 / stretch).map(|(_, &later)| later)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thinning_keeps_a_bounded_and_even_spread() {
        let mut kept = Vec::new();
        for taken in 1..=5_000 {
            let newest = taken * 100_003;
            kept.push(Seq(newest));
            let gone: Vec<_> = surplus(&kept, 50_000).collect();
            kept.retain(|seq| !gone.contains(seq));

            assert!(kept.len() <= STRETCHES as usize + NEWEST_KEPT, "{} kept", kept.len());
            let widest = kept.windows(2).map(|pair| pair[1].0 - pair[0].0).max().unwrap_or(0);
            assert!(widest <= newest / 128 + 100_003, "a gap of {widest} in {newest}");
            let newest_three = (taken.saturating_sub(2).max(1)..=taken).map(|n| Seq(n * 100_003));
            assert!(kept.ends_with(&newest_three.collect::<Vec<_>>()));
        }
    }
}
