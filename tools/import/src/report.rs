//! What an import did, in counts.

use std::collections::BTreeMap;
use std::path::PathBuf;

use tapebook::Seq;

use crate::Format;

/// Counts by name. A name that never came up is absent.
pub type Counts = BTreeMap<String, u64>;

pub(crate) fn count(counts: &mut Counts, name: &str, more: u64) {
    match counts.get_mut(name) {
        Some(count) => *count += more,
        None if more > 0 => drop(counts.insert(name.to_owned(), more)),
        None => {}
    }
}

/// The counts of a table indexed by a letter.
pub(crate) fn by_letter(counts: &[u64; 256]) -> Counts {
    let named = (0..=u8::MAX).map(|letter| char::from(letter).to_string()).zip(*counts);
    named.filter(|&(_, count)| count > 0).collect()
}

/// What became of one file, including what an earlier run appended of it.
///
/// Each message is counted once: as applied, as skipped or as inconsistent.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FileReport {
    /// The file.
    pub path: PathBuf,
    /// Its format, as given or guessed.
    pub format: Format,
    /// Its messages, records or rows.
    pub messages: u64,
    /// Those by kind: ITCH's message type, Databento's action, or a halt's reason.
    pub kinds: Counts,
    /// Those that were left out on purpose, by cause.
    pub skipped: Counts,
    /// Those that contradict the book or themselves, by cause.
    pub inconsistent: Counts,
    /// Other counts that the format has, such as `no_resume` for a halt list.
    pub details: Counts,
    /// What the user should be told, one sentence each.
    pub warnings: Vec<String>,
}

impl FileReport {
    pub(crate) fn new(path: impl Into<PathBuf>, format: Format) -> Self {
        let (messages, kinds, skipped, inconsistent, details, warnings) = Default::default();
        Self {
            path: path.into(),
            format,
            messages,
            kinds,
            skipped,
            inconsistent,
            details,
            warnings,
        }
    }

    /// The messages that were neither skipped nor inconsistent.
    pub fn applied(&self) -> u64 {
        self.messages.saturating_sub(self.skipped.values().chain(self.inconsistent.values()).sum())
    }
}

/// What a finished [`Import`](crate::Import) did.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Report {
    /// Each file, in the order given.
    pub files: Vec<FileReport>,
    /// The journal's last command.
    pub last_seq: Seq,
    /// What was met on the way, such as a file that was already imported.
    pub notices: Vec<String>,
    /// What is amiss with the import as a whole. Each file has warnings of its own.
    pub warnings: Vec<String>,
}

impl Report {
    /// The messages of all the files.
    pub fn messages(&self) -> u64 {
        self.files.iter().map(|file| file.messages).sum()
    }

    /// Those that were applied as they stood.
    pub fn applied(&self) -> u64 {
        self.files.iter().map(FileReport::applied).sum()
    }

    /// Those that were left out on purpose.
    pub fn skipped(&self) -> u64 {
        self.files.iter().flat_map(|file| file.skipped.values()).sum()
    }

    /// Those that contradict the book or themselves.
    pub fn inconsistent(&self) -> u64 {
        self.files.iter().flat_map(|file| file.inconsistent.values()).sum()
    }
}
