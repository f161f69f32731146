//! An import from end to end: files are decoded and merged on one thread, and folded on another.

mod bookmark;
mod follow;
mod merge;
mod open;

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, Sender, channel, sync_channel};

use tapebook::{Date, Symbol};
use tapebook_journal::{Journal, Venue};
use tapebook_text::DateOrder;

use crate::input::Meter;
use crate::record::Filter;
use crate::report::count;
use crate::{Format, ImportError, Report};
use bookmark::Bookmark;
use follow::Follower;
use merge::{Batch, Merge, Stream};

/// How many batches the decoder may be ahead, so that it works on through a sync or a snapshot.
const AHEAD: usize = 8;

/// What to import. The [crate's front page](crate) has an example.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Import {
    /// The files, plain or compressed with gzip or zstd. Of records at the same time, those of
    /// the earlier file come first.
    pub files: Vec<PathBuf>,
    /// The format of them all. With `None`, each file's is guessed.
    pub format: Option<Format>,
    /// LOBSTER's order book files: none, or one for each message file, in the same order.
    pub orderbooks: Vec<PathBuf>,
    /// The instruments to keep, or none for all. A single one also names the instrument of a file
    /// that does not.
    pub symbols: Vec<Symbol>,
    /// The day in New York of a LOBSTER or ITCH file. With several, of those whose names give none.
    pub date: Option<Date>,
    /// How to read a date such as 01/02/2024 in a Databento CSV or a halt list.
    pub dates: Option<DateOrder>,
}

/// What an import or a run is doing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    /// The first pass over a file of commands, or over LOBSTER's.
    Checking,
    /// Reading and appending.
    Importing,
}

/// How far an import or a run has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// What it is doing.
    pub stage: Stage,
    /// The bytes read in this stage, as they are stored.
    pub done: u64,
    /// How many there are. A pipe counts as 0.
    pub total: u64,
}

type Watcher<'a> = dyn FnMut(Progress) -> ControlFlow<()> + 'a;

impl Import {
    /// Everything in `files`, with their formats guessed.
    pub fn new(files: impl IntoIterator<Item = impl Into<PathBuf>>) -> Self {
        let files = files.into_iter().map(Into::into).collect();
        let (format, orderbooks, symbols, date, dates) = Default::default();
        Self { files, format, orderbooks, symbols, date, dates }
    }

    /// Appends the files to the journal in the folder `journal`, which is made if need be.
    ///
    /// What the journal already has of a file is passed over, so an import that was interrupted
    /// continues, and one that finished appends nothing.
    ///
    /// # Errors
    /// [`ImportError::Partial`] if a file fails after something was appended, and
    /// [`ImportError::Journal`] if the journal does. After any other, nothing was appended.
    pub fn run(&self, journal: impl AsRef<Path>) -> Result<Report, ImportError> {
        self.run_with(journal, |_| ControlFlow::Continue(()))
    }

    /// As [`Import::run`]. `progress` is called on this thread, every few thousand messages.
    ///
    /// # Errors
    /// Also [`ImportError::Cancelled`] if `progress` breaks. The journal is then closed in order.
    pub fn run_with(
        &self,
        journal: impl AsRef<Path>,
        mut progress: impl FnMut(Progress) -> ControlFlow<()>,
    ) -> Result<Report, ImportError> {
        self.append_to(journal.as_ref(), &mut progress)
    }

    fn append_to(&self, dir: &Path, progress: &mut Watcher<'_>) -> Result<Report, ImportError> {
        let existing = Journal::exists(dir)?.then(|| Venue::open(dir)).transpose()?;
        let filter = Filter::new(&self.symbols);
        let open::Opened { mut streams, meters, total, setup } = self.open(&filter, progress)?;
        let mut tick = || {
            let done = meters.iter().map(Meter::bytes).sum();
            let flow = progress(Progress { stage: Stage::Importing, done, total });
            flow.continue_value().ok_or(ImportError::Cancelled)
        };
        let mut notices = Vec::new();
        let bookmarks = bookmark::find(&mut streams, existing.as_ref(), &mut notices, &mut tick)?;
        let unmet = || Vec::from_iter(filter.never_met().map(Symbol::as_str)).join(" or ");
        if !filter.is_open() && filter.never_met().count() == self.symbols.len() {
            return Err(ImportError::Request(format!(
                "no message is of {}; check --symbol",
                unmet()
            )));
        }

        let venue = existing.map_or_else(|| Venue::open(dir), Ok)?;
        check_order(&streams, &venue, dir)?;
        let before = venue.state().seq();
        let mut follower = Follower::new(venue, setup, bookmarks);
        let (followed, streams) = pump(Merge::new(streams), &mut follower, &mut tick);
        if let Err(error @ ImportError::Journal(_)) = followed {
            return Err(error);
        }
        let (mut report, bookmarks) = follower.close()?;
        followed.map_err(|cause| cause.partial(before, report.last_seq))?;

        for (stream, Bookmark { inconsistent, .. }) in streams.into_iter().zip(bookmarks) {
            let mut file = stream.report();
            inconsistent.iter().for_each(|(cause, &n)| count(&mut file.inconsistent, cause, n));
            report.files.push(file);
        }
        report.notices.append(&mut notices);
        if filter.never_met().next().is_some() {
            report.warnings.push(format!("no message is of {}", unmet()));
        }
        Ok(report)
    }
}

fn check_order(streams: &[Stream], venue: &Venue, dir: &Path) -> Result<(), ImportError> {
    let end = venue.state().time();
    let mut firsts = streams.iter().filter_map(|stream| Some((stream, stream.peek()?.time)));
    let Some((stream, time)) = firsts.find(|&(_, time)| time < end) else { return Ok(()) };
    let problem = format!(
        "it has a message at {time}, and {} already reaches {end}; import it into a new journal, \
         together with any files that it overlaps",
        dir.display()
    );
    Err(ImportError::file(&stream.path, problem))
}

/// Decodes on a second thread while this one follows, until either stops.
fn pump(
    mut merge: Merge,
    follower: &mut Follower,
    tick: &mut dyn FnMut() -> Result<(), ImportError>,
) -> (Result<(), ImportError>, Vec<Stream>) {
    let (full, decoded) = sync_channel(AHEAD);
    let (spent, empty) = channel();
    let outcome = std::thread::scope(|scope| {
        let merge = &mut merge;
        let decoder = scope.spawn(move || {
            loop {
                let mut batch = empty.try_recv().unwrap_or_default();
                let has_more = merge.fill(&mut batch);
                if full.send(batch).is_err() || !matches!(has_more, Ok(true)) {
                    return has_more.map(drop);
                }
            }
        });
        let followed = follow_all(decoded, &spent, follower, tick);
        followed.and(decoder.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    });
    (outcome, merge.into_streams())
}

fn follow_all(
    decoded: Receiver<Batch>,
    spent: &Sender<Batch>,
    follower: &mut Follower,
    tick: &mut dyn FnMut() -> Result<(), ImportError>,
) -> Result<(), ImportError> {
    for batch in decoded {
        follower.follow(&batch)?;
        // The decoder is gone once it has sent its last.
        let _ = spent.send(batch);
        tick()?;
    }
    Ok(())
}
