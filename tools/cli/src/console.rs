//! Standard output for results, and standard error for notices and progress.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::path::Path;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use jiff::tz::TimeZone;
use tapebook::{Event, State, Text};
use tapebook_forensics::internal;
use tapebook_journal::{Journal, Notice};
use tapebook_text::{EventTable, Record, Spelling};

use crate::failure::{Failure, Outcome};

/// How much output is gathered before it is written.
pub const CHUNK: usize = 64 << 10;

pub struct Console {
    pub json: bool,
    buffer: Vec<u8>,
    record: Record,
    pub table: EventTable,
    /// Piped tables have none, so that the output of several runs joins up to that of a replay.
    wants_header: bool,
}

impl Console {
    pub fn new(json: bool, fractions: bool) -> Self {
        let table = EventTable::new(TimeZone::UTC).with_fractions(fractions);
        let wants_header = io::stdout().is_terminal();
        Self { json, buffer: Vec::new(), record: Record::new(), table, wants_header }
    }

    /// Shows times in the zone of `state` from here on.
    pub fn follow_zone(&mut self, state: &State) {
        self.use_zone(&state.venue().timezone);
    }

    pub fn use_zone(&mut self, name: &Text) {
        self.table =
            EventTable::new(internal::zone(name)).with_fractions(self.table.has_fractions());
    }

    pub fn events(&mut self, events: &[Event]) -> Outcome {
        for event in events {
            if self.json {
                self.record.clear().event(event).write(Spelling::Json, &mut self.buffer);
            } else {
                if std::mem::take(&mut self.wants_header) {
                    self.buffer.extend(EventTable::HEADER.bytes());
                }
                self.table.write(event, &mut self.buffer);
            }
            if self.buffer.len() >= CHUNK {
                self.flush()?;
            }
        }
        Ok(())
    }

    /// Prints a line for people, and nothing with `--json`.
    pub fn say(&mut self, line: impl Display) {
        if !self.json {
            self.buffer.extend(format!("{line}\n").bytes());
        }
    }

    /// Prints a line for people, with its label in a column.
    pub fn row(&mut self, label: &str, value: impl Display) {
        self.say(format_args!("{label:<16}{value}"));
    }

    /// Prints an object with `--json`, and nothing without.
    pub fn object(&mut self, record: &Record) {
        if self.json {
            record.write(Spelling::Json, &mut self.buffer);
        }
    }

    /// Adds `bytes` as they are, and prints once there is enough, so that memory stays small.
    pub fn stream(&mut self, bytes: &[u8]) -> Outcome {
        self.buffer.extend_from_slice(bytes);
        if self.buffer.len() >= CHUNK { self.flush() } else { Ok(()) }
    }

    pub fn flush(&mut self) -> Outcome {
        let mut out = io::stdout().lock();
        let written = out.write_all(&self.buffer).and_then(|()| out.flush());
        self.buffer.clear();
        written.map_err(|cause| Failure::unwritable("the output", &cause))
    }
}

pub fn zone(state: &State) -> TimeZone {
    internal::zone(&state.venue().timezone)
}

/// The row that `replay` prints for `event`.
pub fn row(table: &EventTable, event: &Event) -> String {
    let mut row = Vec::new();
    table.write(event, &mut row);
    String::from_utf8_lossy(&row).trim_end().to_owned()
}

/// Writes to standard error, which may be closed. A file's name cannot drive the terminal.
pub fn tell(kind: &str, message: impl Display) {
    let mut text = String::new();
    for c in message.to_string().chars() {
        if c.is_control() { text.extend(c.escape_default()) } else { text.push(c) }
    }
    let _ = writeln!(io::stderr(), "{kind}: {text}");
}

pub fn tell_notices(notices: &[Notice]) {
    notices.iter().for_each(|notice| tell("notice", notice));
}

/// Opens a journal for reading, and passes on its notices.
pub fn open_journal(dir: &Path) -> Outcome<Journal> {
    let journal = Journal::open(dir)?;
    tell_notices(&journal.notices());
    Ok(journal)
}

/// A bar on standard error, if that is a terminal. It is wiped when dropped.
pub fn progress(doing: &'static str, total: u64) -> ProgressBar {
    let style = ProgressStyle::with_template("{msg} [{wide_bar}] {percent:>3}%, {eta} left");
    ProgressBar::new(total)
        .with_style(style.expect("the template is fixed").progress_chars("=> "))
        .with_message(doing)
        .with_finish(ProgressFinish::AndClear)
}

/// As [`progress`], for work that prints as it goes: on one terminal, the rows show progress.
pub fn progress_beside_output(doing: &'static str, total: u64) -> ProgressBar {
    if io::stdout().is_terminal() { ProgressBar::hidden() } else { progress(doing, total) }
}

/// `count` with `noun`, in the plural unless there is one.
pub fn counted(count: impl Into<u64>, noun: &str) -> String {
    let count = count.into();
    format!("{} {noun}{}", indicatif::HumanCount(count), if count == 1 { "" } else { "s" })
}
