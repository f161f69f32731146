//! A book as LOBSTER's order book file has it.

use std::io::Write;

use tapebook::{Action, Command, Fact, Feed, Origin, Source, State, Symbol};
use tapebook_export::{ExportError, Filter};
use tapebook_import::write_lobster_row;
use tapebook_journal::{Entry, Journal};

use crate::failure::{Failure, Outcome};

/// One row for each imported message: the book after it, and after what its book row supplied.
pub(super) struct LobsterRows {
    symbol: Symbol,
    levels: usize,
    /// The last message's row, held back while levels from the book file may follow.
    row: Vec<u8>,
}

impl LobsterRows {
    pub fn new(end: &State, only: &[Symbol], levels: usize) -> Outcome<Self> {
        let fed = end.books().filter(|book| book.settings().source != Source::Matching);
        let mut fed =
            fed.map(|book| book.symbol()).filter(|it| only.is_empty() || only.contains(it));
        match (fed.next(), fed.next()) {
            (Some(symbol), None) => Ok(Self { symbol: symbol.clone(), levels, row: Vec::new() }),
            (Some(one), Some(other)) => Err(Failure::Input(format!(
                "a LOBSTER file is of one instrument; pass --symbol, such as {one} or {other}"
            ))),
            (None, _) => Err(Failure::input(
                "--format lobster gives a row for each imported message, and there are none; \
                 use csv or jsonl",
            )),
        }
    }

    pub fn write(
        mut self,
        journal: &Journal,
        filter: &Filter,
        mut out: impl Write,
    ) -> Result<(), ExportError> {
        let mut replay = journal.replay();
        while let Some(entry) = replay.step()? {
            let Entry::Command { seq, command: Command { action, time, .. }, .. } = entry else {
                continue;
            };
            let Action::Feed(feed) = action else { continue };
            let is_row = match feed {
                _ if feed.symbol != self.symbol => false,
                Feed { origin: Origin::BookFile, fact: Fact::Level { .. }, .. } => {
                    !self.row.is_empty()
                }
                _ => {
                    out.write_all(&self.row)?;
                    self.row.clear();
                    feed.origin == Origin::Message && filter.spans(seq, *time)
                }
            };
            if is_row {
                self.row.clear();
                write_lobster_row(&mut self.row, replay.state().book(&self.symbol), self.levels);
            }
        }
        Ok(out.write_all(&self.row).and_then(|()| out.flush())?)
    }
}
