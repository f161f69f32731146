//! The stored journals, each replayed once for all the tests.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use tapebook::{Command, Event, Seq, State};
use tapebook_journal::{Journal, decode_state};
use tapebook_tests::sim::layout::{SNAPSHOT_HEADER, named};
use tapebook_tests::sim::{Record, SimDisk, Trial};

/// `path` is from the root of the repository.
pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap().join(path)
}

pub fn name(path: &Path) -> &str {
    path.file_name().unwrap().to_str().unwrap()
}

/// What is in `dir`, by name, but for hidden files.
pub fn listing(dir: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(dir).unwrap().map(|entry| entry.unwrap().path());
    let mut paths = Vec::from_iter(paths.filter(|path| !name(path).starts_with('.')));
    paths.sort();
    paths
}

/// A folder for each release, with a folder for each of its fixtures.
pub fn releases() -> Vec<PathBuf> {
    listing(&repository("tests/fixtures"))
}

pub fn all() -> &'static [Fixture] {
    static ALL: LazyLock<Vec<Fixture>> = LazyLock::new(|| {
        releases().iter().flat_map(|release| listing(release)).map(Fixture::open).collect()
    });
    &ALL
}

/// A new journal on a simulated disk, which takes a snapshot whenever it can.
pub fn blank() -> Trial {
    Trial::new(1, Vec::new(), 4_000, 1)
}

pub struct Fixture {
    pub name: String,
    pub dir: PathBuf,
    pub journal: Journal,
    /// From a replay of all of it.
    pub records: Vec<Record>,
    pub end: State,
}

/// A snapshot's file, taken apart as `docs/format.md` says.
pub struct Snapshot {
    pub state: State,
    pub has_notes: bool,
}

impl Fixture {
    pub fn open(dir: PathBuf) -> Self {
        let broken = |error| format!("{}: {error}", dir.display());
        let journal = Journal::open(&dir).map_err(broken).unwrap();
        let mut replay = journal.replay();
        let records = Record::read_all(&mut replay).map_err(broken).unwrap();
        Self { name: name(&dir).to_owned(), dir, journal, records, end: replay.into_state() }
    }

    pub fn commands(&self) -> impl Iterator<Item = (&Command, &[Event])> {
        commands(&self.records)
    }

    /// Those after `seq`.
    pub fn commands_after(&self, seq: Seq) -> impl Iterator<Item = (&Command, &[Event])> {
        self.commands().skip(seq.0 as usize)
    }

    /// Its files, byte for byte, where they can be written to.
    pub fn copy(&self) -> Trial {
        let copy = blank();
        listing(&self.dir).iter().for_each(|it| copy.disk.put(name(it), fs::read(it).unwrap()));
        copy
    }

    /// A copy with no segment compressed.
    pub fn plain(&self) -> SimDisk {
        let disk = self.copy().disk;
        for name in named(&disk, ".tape.zst") {
            let bytes = zstd::decode_all(&disk.take(&name)[..]).unwrap();
            disk.put(name.trim_end_matches(".zst"), bytes);
        }
        disk
    }

    pub fn snapshots(&self) -> impl Iterator<Item = Snapshot> {
        listing(&self.dir).into_iter().filter(|it| name(it).ends_with(".snap")).map(|path| {
            let bytes = fs::read(path).unwrap();
            let notes = u64::from_le_bytes(bytes[100..108].try_into().unwrap()) as usize;
            let state = decode_state(&bytes[SNAPSHOT_HEADER + notes..]).unwrap();
            Snapshot { state, has_notes: bytes[SNAPSHOT_HEADER] > 0 }
        })
    }
}

pub fn commands(records: &[Record]) -> impl Iterator<Item = (&Command, &[Event])> {
    records.iter().filter_map(|record| match record {
        Record::Command(command, events) => Some((command, &events[..])),
        Record::Note(..) => None,
    })
}
