//! The journal's folder, and what is remembered about it between requests.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use tapebook::{Seq, State, Symbol, Timestamp};
use tapebook_forensics::internal::{listed, span, zone};
use tapebook_forensics::{Extent, Investigation};
use tapebook_journal::Journal;
use tapebook_text::EventTable;

use crate::problem::{Outcome, Problem};
use crate::replays::Replays;
use crate::series::Folds;

pub(crate) struct Source {
    dir: PathBuf,
    is_indexed: bool,
    latest: Mutex<Option<Arc<Reading>>>,
}

/// The journal as it was when last looked at.
pub(crate) struct Reading {
    pub journal: Journal,
    pub extent: Extent,
    /// The state after its last command.
    pub end: State,
    pub table: EventTable,
    pub caches: Arc<Caches>,
}

/// These stay true for as long as the journal only grows.
#[derive(Default)]
pub(crate) struct Caches {
    pub replays: Replays,
    pub folds: Folds,
}

impl Source {
    pub fn new(dir: PathBuf, is_indexed: bool) -> Self {
        Self { dir, is_indexed, latest: Mutex::default() }
    }

    /// The folder's own name, without the path to it.
    pub fn name(&self) -> String {
        let dir = self.dir.canonicalize().unwrap_or_else(|_| self.dir.clone());
        dir.file_name().unwrap_or_default().to_string_lossy().into_owned()
    }

    pub fn investigation<'a>(&self, reading: &'a Reading) -> Investigation<'a> {
        match self.is_indexed {
            true => Investigation::indexed(&reading.journal),
            false => Investigation::new(&reading.journal),
        }
    }

    /// The journal as it is now.
    pub fn read(&self) -> Outcome<Arc<Reading>> {
        let mut latest = self.latest.lock().unwrap_or_else(PoisonError::into_inner);
        let journal = Journal::open(&self.dir)?;
        let earlier = latest
            .take()
            .filter(|it| journal.passes_through(it.journal.last_seq(), it.journal.head_hash()));
        let reading = match earlier {
            Some(same) if same.journal.last_seq() == journal.last_seq() => same,
            earlier => Arc::new(Reading::new(journal, earlier.as_deref())?),
        };
        Ok(Arc::clone(latest.insert(reading)))
    }
}

impl Reading {
    fn new(journal: Journal, earlier: Option<&Self>) -> Outcome<Self> {
        let caches = earlier.map(|it| Arc::clone(&it.caches)).unwrap_or_default();
        let end = caches.replays.inspect(&journal, journal.last_seq(), |state, _| state.clone())?;
        let mut extent = match earlier {
            Some(it) if it.extent.from > Timestamp::EPOCH => it.extent.clone(),
            _ => Extent::of(&journal)?,
        };
        (extent.last_seq, extent.last_trade) = (end.seq(), end.last_trade());
        (extent.to, extent.timezone) = (end.time(), end.venue().timezone.clone());
        Ok(Self { journal, table: EventTable::new(zone(&extent.timezone)), extent, end, caches })
    }

    /// The symbol `name`, if it is ever listed.
    pub fn symbol(&self, name: &str) -> Outcome<Symbol> {
        Ok(listed(&self.end, name).map_err(Problem::Unknown)?.symbol().clone())
    }

    /// The command `seq`, or else the last.
    pub fn seq(&self, seq: Option<u64>) -> Outcome<Seq> {
        match seq.map(Seq) {
            Some(seq) if seq > self.extent.last_seq => {
                let holds = span(&self.extent);
                Err(Problem::Unknown(format!("the journal has no command {seq}; it holds {holds}")))
            }
            seq => Ok(seq.unwrap_or(self.extent.last_seq)),
        }
    }
}
