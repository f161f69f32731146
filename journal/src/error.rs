//! What can go wrong, and what is only worth a word.

use std::path::PathBuf;
use std::{fmt, io};

use tapebook::{RULES_VERSION, Seq, SettingsError, Timestamp};

use crate::{CalendarError, DecodeError, FORMAT_VERSION, Hash};

/// Why a journal cannot be read or written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The operating system refused.
    #[error("cannot {action} {}: {cause}", path.display())]
    #[non_exhaustive]
    Io {
        /// What was tried, such as `sync`.
        action: &'static str,
        /// On which file or folder.
        path: PathBuf,
        /// The system's reason.
        cause: io::Error,
    },
    /// The folder is missing, or holds no journal.
    #[error("there is no journal in {}", .0.display())]
    NotAJournal(PathBuf),
    /// A backup was asked to write over a journal.
    #[error("{} already holds a journal; choose an empty folder", .0.display())]
    AlreadyAJournal(PathBuf),
    /// Another process is writing to the journal.
    #[error("the journal in {} is locked: another process is writing to it", .0.display())]
    Locked(PathBuf),
    /// Committed data is not as it was written.
    #[error("{0}")]
    Damaged(Box<Damage>),
    /// A snapshot is not what a replay arrives at. Only [`verify`](crate::Journal::verify) fails
    /// on this; all else falls back with a [`Notice`].
    #[error("{0}")]
    BadSnapshot(Box<BadSnapshot>),
    /// A replay did not come to what a checkpoint recorded.
    #[error(
        "the replay diverges from the recorded {what} between sequence numbers {from} and {to}"
    )]
    #[non_exhaustive]
    Diverged {
        /// The first command after the last checkpoint that agreed.
        from: Seq,
        /// The last command before the one that does not.
        to: Seq,
        /// `events` or `state`.
        what: &'static str,
    },
    /// The journal never had the head hash that it was checked against.
    #[error(
        "the journal never had the head hash {0}: it was shortened or rewritten, \
         or the hash is another journal's"
    )]
    UnknownHead(Hash),
    /// A later release wrote this file.
    #[error(
        "{} is in format {version}, from a newer release; this one reads up to format \
         {FORMAT_VERSION}, so upgrade Tapebook",
        path.display()
    )]
    #[non_exhaustive]
    NewerFormat {
        /// The file.
        path: PathBuf,
        /// Its format.
        version: u32,
    },
    /// A command names rules that only a later release can follow.
    #[error(
        "rules version {0} is from a newer release; this one follows up to version \
         {RULES_VERSION}, so upgrade Tapebook"
    )]
    NewerRules(u32),
    /// A sequence number is not in the journal.
    #[error("there is no sequence number {asked}: the journal ends at {last}")]
    #[non_exhaustive]
    PastTheEnd {
        /// The number asked for.
        asked: Seq,
        /// The journal's last.
        last: Seq,
    },
    /// A write or a sync failed earlier, so what is on the disk is unknown. Or the reducer panicked,
    /// and the panic was caught.
    #[error(
        "the venue stopped after a failed write or an internal fault; open the journal again to recover"
    )]
    Stopped,
    /// A command is older than the last. Nothing was journaled.
    #[error("time {time} is before {last}, the time of the last command; time never falls")]
    #[non_exhaustive]
    TimeFell {
        /// The command's time.
        time: Timestamp,
        /// The venue's.
        last: Timestamp,
    },
    /// A command is so far ahead that the venue's time would not follow it. Nothing was journaled.
    #[error(
        "time {0} is too far ahead for so many scheduled phases; send clock commands in shorter steps"
    )]
    TooFarAhead(Timestamp),
    /// The venue's days cannot be worked out. Nothing was journaled.
    #[error(transparent)]
    Calendar(#[from] CalendarError),
    /// Settings cannot be applied to this venue. Nothing was journaled.
    #[error(transparent)]
    Settings(#[from] SettingsError),
    /// A frame was sealed to follow another than the journal's last. Nothing was written.
    #[error(
        "a frame that follows sequence number {after} is of another history than the journal, \
         which ends at {last}"
    )]
    #[non_exhaustive]
    DoesNotFollow {
        /// The last command before the frame.
        after: Seq,
        /// The journal's last.
        last: Seq,
    },
    /// Too much was submitted without a commit. Commit, and submit the last again.
    #[error("a group is limited to {} MiB; commit it first", crate::Venue::MAX_GROUP >> 20)]
    GroupFull,
    /// A note is over [`Venue::MAX_NOTE`](crate::Venue::MAX_NOTE).
    #[error("a note is limited to {} MiB", crate::Venue::MAX_NOTE >> 20)]
    NoteTooLarge,
}

impl Error {
    /// Whether the journal failed a check, as against being misused or out of reach.
    pub fn is_failed_check(&self) -> bool {
        matches!(
            self,
            Self::Damaged(_) | Self::BadSnapshot(_) | Self::Diverged { .. } | Self::UnknownHead(_)
        )
    }

    pub(crate) fn is_not_found(&self) -> bool {
        matches!(self, Self::Io { cause, .. } if cause.kind() == io::ErrorKind::NotFound)
    }
}

impl From<Damage> for Error {
    fn from(damage: Damage) -> Self {
        Self::Damaged(Box::new(damage))
    }
}

/// The first place at which a journal is not as it was written.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{} is damaged at offset {offset}, sequence number {seq}: {flaw}", path.display())]
#[non_exhaustive]
pub struct Damage {
    /// The file.
    pub path: PathBuf,
    /// Where in it, counted before any compression.
    pub offset: u64,
    /// The first command that cannot be trusted.
    pub seq: Seq,
    /// What is wrong there.
    pub flaw: Flaw,
}

/// What is wrong at the place of a [`Damage`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Flaw {
    /// The segment is not there.
    #[error("the segment is missing")]
    Missing,
    /// The file's header fails its checksum.
    #[error("the file's header is not valid")]
    Header,
    /// The file is another journal's.
    #[error("the file belongs to another journal than the files beside it")]
    Foreign,
    /// The segment stands under another's name.
    #[error("the file holds segment {0}, so segments were swapped or renamed")]
    Misplaced(u32),
    /// The file ends inside committed data.
    #[error("the file ends before data that was committed")]
    CutShort,
    /// A sealed segment goes on past its end.
    #[error("the segment goes on past the end that the next one records")]
    Overlong,
    /// A frame's header or its records fail their checksum.
    #[error("a frame fails its checksum")]
    Checksum,
    /// A whole frame stands in another's place.
    #[error("a frame is out of sequence")]
    OutOfSequence,
    /// Checksums hold but the hash chain does not, as after a deliberate edit.
    #[error("the hash chain is broken although the checksums hold, so the data was altered")]
    BrokenChain,
    /// A compressed segment cannot be expanded.
    #[error("the compressed data is not valid")]
    Compression,
    /// An intact frame holds something that is no record.
    #[error("a record cannot be read: {0}")]
    Record(DecodeError),
}

/// A snapshot that cannot be used. The journal holds all that it did.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the snapshot {} cannot be used: {cause}", path.display())]
#[non_exhaustive]
pub struct BadSnapshot {
    /// The file.
    pub path: PathBuf,
    /// Why.
    pub cause: String,
}

/// Something that an operator should hear of, although nothing acknowledged was lost.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Notice {
    /// The last segment ends in a write that was never known to be durable.
    #[non_exhaustive]
    TornTail {
        /// The segment.
        path: PathBuf,
        /// Where the whole frames end.
        offset: u64,
        /// How many bytes follow.
        len: u64,
        /// Where a writer put them. A reader leaves them in place.
        kept_as: Option<PathBuf>,
    },
    /// The head file is missing or unreadable, so a shortened journal would go unseen.
    NoHead(PathBuf),
    /// A snapshot was passed over for an older one, or for a replay from the start.
    SnapshotSkipped(BadSnapshot),
    /// An automatic snapshot could not be written, for this reason. The next is tried as usual.
    SnapshotFailed(String),
}

impl fmt::Display for Notice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::TornTail { path, offset, len, kept_as } => {
                let path = path.display();
                write!(f, "{path} has a torn tail of {len} bytes at offset {offset}, ")?;
                match kept_as {
                    Some(kept) => write!(f, "never committed; set aside as {}", kept.display()),
                    None => write!(f, "never committed; ignored until a writer sets it aside"),
                }
            }
            Self::NoHead(path) => write!(
                f,
                "{} is missing or unreadable, so the end of the journal was found from its segments",
                path.display()
            ),
            Self::SnapshotSkipped(bad) => write!(f, "{bad}; replaying from before it"),
            Self::SnapshotFailed(cause) => write!(f, "no snapshot was taken: {cause}"),
        }
    }
}
