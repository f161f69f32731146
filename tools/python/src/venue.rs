//! Writing a journal.

use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::SystemTime;

use pyo3::prelude::*;
use tapebook::{Command, State, Timestamp};
use tapebook_journal::{DryRun, Error, Journal};
use tapebook_text::{CommandReader, ReadOptions};

use crate::error::{Outcome, closed, input, warn, with_keywords};
use crate::text::{add_events, venue_file};

/// How many commands share one sync, which keeps a group far below its limit.
const GROUP: usize = 16_384;

/// The lock is taken only without the GIL, and no Python runs under it.
#[pyclass(frozen, module = "tapebook._native")]
pub struct Venue(Mutex<Option<tapebook_journal::Venue>>);

#[pymethods]
impl Venue {
    #[new]
    fn new(py: Python<'_>, path: PathBuf, settings: Option<PathBuf>) -> Outcome<Self> {
        let mut venue = py.detach(|| open(&path, settings.as_deref()))?;
        warn(py, venue.take_notices())?;
        Ok(Self(Mutex::new(Some(venue))))
    }

    /// Checks all the commands in `text`, appends them, and returns their events as lines of JSON.
    fn execute(&self, py: Python<'_>, text: &str) -> Outcome<Vec<u8>> {
        let (lines, notices) = py.detach(|| -> Outcome<_> {
            let mut held = self.0.lock().map_err(|_| Error::Stopped)?;
            let venue = held.as_mut().ok_or_else(|| closed("the venue is closed"))?;
            let commands = checked(text, venue.state())?;
            Ok((append(venue, &commands)?, venue.take_notices()))
        })?;
        warn(py, notices)?;
        Ok(lines)
    }

    fn close(&self, py: Python<'_>) -> Outcome<()> {
        py.detach(|| {
            let venue = self.0.lock().map_err(|_| Error::Stopped)?.take();
            venue.map(tapebook_journal::Venue::close).transpose()?;
            Ok(())
        })
    }
}

fn open(dir: &Path, settings: Option<&Path>) -> Outcome<tapebook_journal::Venue> {
    let Some(path) = settings else { return Ok(tapebook_journal::Venue::open(dir)?) };
    let file = venue_file(path)?;
    let setup = |state: &State| file.commands(state, state.time()).map_err(input);
    // A file that cannot work leaves no folder behind.
    if !Journal::exists(dir)? {
        setup(&State::new())?;
    }
    let mut venue = tapebook_journal::Venue::open(dir)?;
    let commands = setup(venue.state())?;
    append(&mut venue, &commands)?;
    Ok(venue)
}

fn checked(text: &str, state: &State) -> Outcome<Vec<Command>> {
    let is_one_line = !text.trim().contains(['\n', '\r']);
    let refuse = |line: Option<u64>, problem: &str| match line.filter(|_| !is_one_line) {
        Some(line) => input(format_args!("line {line}: {}", with_keywords(problem))),
        None => input(with_keywords(problem)),
    };
    let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_millis() as u64;
    let mut options = ReadOptions::after(state, Timestamp::from_nanos(now * 1_000_000));
    if !is_one_line {
        CommandReader::new(text.as_bytes(), "", options.clone()).survey(&mut options);
    }
    let mut reader = CommandReader::new(text.as_bytes(), "", options);
    let (mut commands, mut lines) = (Vec::new(), Vec::new());
    while let Some(command) = reader.next() {
        commands.push(command.map_err(|error| refuse(error.line, &error.problem))?);
        lines.push(reader.line());
    }
    // A dry run copies the state, and a lone command is refused whole without one.
    if commands.len() > 1 {
        let mut dry_run = DryRun::new(state)?;
        for (command, line) in commands.iter().zip(lines) {
            dry_run.submit(command).map_err(|error| refuse(Some(line), &error.to_string()))?;
        }
    }
    Ok(commands)
}

fn append(venue: &mut tapebook_journal::Venue, commands: &[Command]) -> Result<Vec<u8>, Error> {
    let mut lines = Vec::new();
    for group in commands.chunks(GROUP) {
        group.iter().try_for_each(|command| venue.submit(command).map(drop))?;
        add_events(&mut lines, venue.commit()?);
    }
    Ok(lines)
}
