//! Bringing a damaged journal back to the longest history that can be trusted.

mod plan;

use std::fmt;
use std::ops::RangeInclusive;
use std::path::Path;

use tapebook::Seq;

use crate::disk::folder::{File, Folder};
use crate::disk::{Disk, OsDisk};
use crate::format::envelope::{Head, SegmentHeader};
use crate::tape::{head, is_journal, names, segment};
use crate::{Damage, Error};

/// A plan to repair a journal. Nothing changes until [`Repair::apply`].
///
/// Swapped segments, a bad header, a bad head file and bad snapshots cost nothing. Damage to a
/// frame costs that frame and all after it, as each command builds on the ones before; copying the
/// file back from a backup is then the better cure. No original is ever deleted.
#[derive(Debug)]
pub struct Repair {
    folder: Folder,
    /// Which repair of this journal it is, for the names of the originals.
    number: u32,
    damage: Option<Damage>,
    steps: Vec<Step>,
    head: Head,
    /// The highest sequence number that any file shows to have been written.
    highest: Seq,
    _locks: [File; 2],
}

/// In the order in which they are done. Cut off anywhere, they leave a journal that is repaired or
/// still shows as damaged, and for which a new plan keeps the same commands.
#[derive(Debug, PartialEq, Eq)]
enum Step {
    SetAside {
        name: String,
        why: String,
    },
    Move {
        from: String,
        to: String,
    },
    /// `source` is the file's name before any move, which no other original shares.
    Rewrite {
        name: String,
        source: Option<String>,
        header: SegmentHeader,
        end: u64,
        why: &'static str,
    },
    /// A killed writer may have left the `unsynced` segment's last frame in memory alone.
    WriteHead {
        has_original: bool,
        unsynced: Option<SegmentHeader>,
    },
}

impl Repair {
    /// Reads the whole journal in `dir`, and holds its lock until the plan is dropped.
    ///
    /// # Errors
    /// [`Error::NotAJournal`], [`Error::Locked`], [`Error::NewerFormat`] or [`Error::Io`].
    pub fn plan(dir: impl AsRef<Path>) -> Result<Self, Error> {
        Self::plan_on(OsDisk::new(dir.as_ref()))
    }

    /// As [`Repair::plan`], on any storage.
    ///
    /// # Errors
    /// As [`Repair::plan`].
    #[doc(hidden)] // For the tests' simulated disk.
    pub fn plan_on(disk: impl Disk + 'static) -> Result<Self, Error> {
        let folder = Folder::new(disk);
        if !is_journal(&folder.list()?) {
            return Err(Error::NotAJournal(folder.dir()));
        }
        let locks = [folder.lock(names::LOCK)?, folder.lock(names::COMPRESS_LOCK)?];
        // A repair that was killed may have left names that a loss of power would take back.
        folder.sync()?;
        plan::make(folder, locks)
    }

    /// Whether there is anything to do.
    pub fn is_needed(&self) -> bool {
        !self.steps.is_empty()
    }

    /// Where the history that can be trusted stops short, if it does.
    pub fn damage(&self) -> Option<&Damage> {
        self.damage.as_ref()
    }

    /// The last command that will be kept.
    pub fn last_seq(&self) -> Seq {
        self.head.durable.seq
    }

    /// The commands that will be lost: up to the last that any file shows to have been written.
    pub fn lost(&self) -> Option<RangeInclusive<Seq>> {
        (self.highest > self.last_seq()).then(|| Seq(self.last_seq().0 + 1)..=self.highest)
    }

    /// What will be done to which file, a sentence for each.
    pub fn steps(&self) -> impl Iterator<Item = impl fmt::Display> {
        self.steps.iter().map(|step| match step {
            Step::SetAside { name, why } => {
                format!("set {name} aside as {}: {why}", self.original(name))
            }
            Step::Move { from, to } => format!("rename {from} to {to}, its proper name"),
            Step::Rewrite { name, source, why, .. } => {
                format!("{why} {name}{}", self.keeping(source.as_deref()))
            }
            Step::WriteHead { has_original, .. } => {
                let keeping = self.keeping(has_original.then_some(names::HEAD));
                format!("write a new head at {}{keeping}", self.last_seq())
            }
        })
    }

    fn keeping(&self, source: Option<&str>) -> String {
        let kept = source.map(|name| format!(", keeping the original as {}", self.original(name)));
        kept.unwrap_or_default()
    }

    fn original(&self, name: &str) -> String {
        names::original(self.number, name)
    }

    /// Carries the plan out.
    ///
    /// # Errors
    /// [`Error::Io`]. Plan again and apply that.
    pub fn apply(self) -> Result<(), Error> {
        let folder = &self.folder;
        let mut moves = Vec::new();
        for step in &self.steps {
            match step {
                Step::SetAside { name, .. } => folder.rename(name, &self.original(name))?,
                Step::Move { from, to } => {
                    folder.rename(from, &names::in_transit(to))?;
                    moves.push(to);
                }
                Step::Rewrite { .. } | Step::WriteHead { .. } => continue,
            }
            folder.sync()?;
        }
        for to in moves {
            folder.rename(&names::in_transit(to), to)?;
            folder.sync()?;
        }
        for step in &self.steps {
            match *step {
                Step::Rewrite { ref name, ref source, header, end, .. } => {
                    self.keep_a_copy(name, source.as_deref().unwrap_or(name))?;
                    segment::rewrite(folder, header, end)?;
                }
                Step::WriteHead { unsynced, .. } => {
                    // Written afresh, as recovery does: after a failed sync, another proves nothing.
                    if let Some(header) = unsynced {
                        segment::rewrite(folder, header, self.head.durable.offset)?;
                    }
                    self.keep_a_copy(names::HEAD, names::HEAD)?;
                    folder.publish(names::DRAFT, names::HEAD, |f| head::write(f, self.head))?;
                }
                Step::SetAside { .. } | Step::Move { .. } => {}
            }
        }
        tracing::warn!(last_seq = self.last_seq().0, lost = ?self.lost(), "repaired");
        Ok(())
    }

    fn keep_a_copy(&self, name: &str, source: &str) -> Result<(), Error> {
        let Some(mut original) = self.folder.open_if_there(name)? else { return Ok(()) };
        self.folder.publish(names::DRAFT, &self.original(source), |file| file.copy(&mut original))
    }
}
