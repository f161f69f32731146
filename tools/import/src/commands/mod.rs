//! Appending commands from text: a file, which is checked whole first, or a stream.

mod bookmark;
mod file;
mod session;
mod source;
mod stream;

use std::ops::ControlFlow;
use std::time::SystemTime;

use tapebook::{Command, Event, State, Timestamp};
use tapebook_text::{DateOrder, DecimalMark, Encoding, ReadOptions, VenueFile, time_zone};

use crate::{ImportError, Progress};

/// How to append commands in JSON Lines, CSV or words to a journal, as `tapebook run` does.
///
/// ```
/// use tapebook_import::Run;
///
/// let folder = tempfile::tempdir()?;
/// let (file, journal) = (folder.path().join("orders.csv"), folder.path().join("journal"));
/// std::fs::write(&file, "type,participant,id,symbol,side,qty,price\norder,A,1,ABC,buy,5,20\n")?;
///
/// Run::default().file(&file, &journal, &mut ())?;
/// assert_eq!(tapebook_journal::Venue::open(&journal)?.state().resting_orders(), 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Run {
    /// Settings to journal ahead of the first command, where they differ from the venue's.
    pub venue: Option<VenueFile>,
    /// Whether to append only what an earlier run of the same file did not, even if that is nothing.
    pub resume: bool,
    /// Whether to hand out no events. That is quicker, as more commands then share a sync.
    pub quiet: bool,
    /// The encoding, if it is neither UTF-8 nor UTF-16.
    pub encoding: Option<Encoding>,
    /// How to read a number such as 1,250.
    pub decimal: Option<DecimalMark>,
    /// How to read a date such as 01/02/2024.
    pub dates: Option<DateOrder>,
}

/// Hears what a [`Run`] does, on the caller's thread. `()` hears nothing.
pub trait Listener {
    /// Something that the user should be told, such as that an interrupted run continues.
    fn notice(&mut self, _notice: &str) {}

    /// How far a file has been checked or appended.
    fn progress(&mut self, _progress: Progress) {}

    /// The venue whose own settings, such as its zone, hold for the events from here on.
    fn settings(&mut self, _state: &State) {}

    /// Events that are durable, in order. Breaking ends the run.
    fn events(&mut self, _events: &[Event]) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }
}

impl Listener for () {}

impl Run {
    fn read_options(&self, state: &State) -> ReadOptions {
        let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_millis();
        let mut options = ReadOptions::after(state, Timestamp::from_nanos(now as u64 * 1_000_000));
        (options.encoding, options.decimal, options.dates) =
            (self.encoding, self.decimal, self.dates);
        if let Some(Ok(zone)) = self.venue.as_ref().map(|it| time_zone(it.venue.timezone.as_str()))
        {
            options.zone = zone;
        }
        options
    }

    /// What to journal ahead of the command `first`, or alone if there is none.
    fn setup(&self, state: &State, first: Option<&Command>) -> Result<Vec<Command>, ImportError> {
        let Some(file) = &self.venue else { return Ok(Vec::new()) };
        Ok(file.commands(state, first.map_or(state.time(), |first| first.time))?)
    }
}

/// A command that was read but that no journal can take, such as one past the calendar's years.
#[cold]
fn refused(name: &str, line: u64, error: &tapebook_journal::Error) -> ImportError {
    ImportError::Line { file: name.into(), line, problem: error.to_string() }
}
