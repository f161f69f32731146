//! A folder of input files, and what the journal beside them holds.

use std::path::PathBuf;

use tapebook::{Event, EventKind, Side, State};
use tapebook_import::{Counts, Import, ImportError, Report};
use tapebook_journal::{Entry, Journal};
use tempfile::TempDir;

pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn run(&self, import: &Import) -> Result<Report, ImportError> {
        import.run(self.path("journal"))
    }

    /// Verifies the journal, and shows `look` the state after each command and its events.
    pub fn replay(&self, mut look: impl FnMut(&State, &[Event])) -> State {
        let journal = Journal::open(self.path("journal")).unwrap();
        journal.verify(None, |_| {}).unwrap();
        let mut replay = journal.replay();
        while let Some(entry) = replay.step().unwrap() {
            if let Entry::Command { events, .. } = entry {
                let events = events.to_vec();
                let is_rejected = |event: &Event| matches!(event.kind, EventKind::Rejected(_));
                assert!(!events.iter().any(is_rejected), "{events:?}");
                look(replay.state(), &events);
            }
        }
        replay.state().clone()
    }

    pub fn events(&self) -> Vec<Event> {
        let mut all = Vec::new();
        self.replay(|_, events| {
            all.extend(events.iter().filter(|it| it.kind.symbol().is_some()).cloned())
        });
        all
    }

    /// The orders of a book at the end, bids first and each side in its priority.
    pub fn book(&self, symbol: &str) -> Vec<String> {
        let state = self.replay(|_, _| {});
        let book = state.book(&symbol.parse().unwrap()).unwrap();
        let orders = Side::ALL.iter().flat_map(|&side| book.orders(side));
        orders.map(|it| format!("{} {} {}@{}", it.order.id, it.side, it.open, it.price)).collect()
    }
}

/// As `A 2, D 1`.
pub fn listed(counts: &Counts) -> String {
    Vec::from_iter(counts.iter().map(|(name, count)| format!("{name} {count}"))).join(", ")
}
