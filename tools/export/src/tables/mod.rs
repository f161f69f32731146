//! The tables, each a fold over a replay.

mod bars;
mod commands;
mod depth;
mod orders;
mod tape;
mod trades;

use std::io;
use std::time::Duration;

use tapebook::{Command, Event, Seq, State};
use tapebook_journal::{Journal, Moment};
use tapebook_text::{COMMAND_COLUMNS, Record};

use crate::{Column, ExportError, Filter};

/// What an [`Export`](crate::Export) has a row for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Table {
    /// Each trade, with its parties, rule and fees, and each bust.
    Trades,
    /// The public tape: trades and busts as they are printed, without their parties.
    Tape,
    /// Each order and side of a quote, with what became of it.
    Orders,
    /// This many of a book's best prices on each side, whenever they change.
    Depth(u16),
    /// Each stretch of this length, from a nanosecond to a day, in which an instrument traded.
    Bars(Duration),
    /// Each command, as it can be run again.
    Commands,
}

/// Takes each row as it is made.
pub(crate) type Rows<'a> = &'a mut dyn FnMut(&Record) -> io::Result<()>;

/// One command of a replay.
pub(crate) struct Step<'a> {
    pub seq: Seq,
    pub command: &'a Command,
    pub events: &'a [Event],
}

pub(crate) trait RowMaker {
    /// Looks at a command. Returns whether [`RowMaker::look_at_books`] should follow.
    fn look(&mut self, step: &Step<'_>, rows: Rows<'_>) -> io::Result<bool>;

    fn look_at_books(&mut self, _state: &State, _rows: Rows<'_>) -> io::Result<()> {
        Ok(())
    }

    fn finish(&mut self, _rows: Rows<'_>) -> io::Result<()> {
        Ok(())
    }
}

impl Table {
    /// Its columns, in order. A later release may add more.
    pub fn columns(self) -> Vec<Column> {
        let names = match self {
            Self::Trades => trades::COLUMNS,
            Self::Tape => tape::COLUMNS,
            Self::Orders => orders::COLUMNS,
            Self::Depth(levels) => &depth::columns(levels),
            Self::Bars(_) => return bars::columns(),
            Self::Commands => COMMAND_COLUMNS,
        };
        names.iter().copied().map(Column::named).collect()
    }

    /// `may_nest` says that a row may hold lists, as JSON can.
    pub(crate) fn maker<'a>(
        self,
        journal: &Journal,
        filter: &'a Filter,
        may_nest: bool,
    ) -> Result<Box<dyn RowMaker + 'a>, ExportError> {
        Ok(match self {
            Self::Tape | Self::Depth(_) if !filter.participants.is_empty() => {
                return Err(ExportError::Request(
                    "the tape and the depth name no participants; export trades or orders".into(),
                ));
            }
            Self::Bars(length) if length.is_zero() || length > bars::DAY => {
                return Err(ExportError::Request("a bar lasts from a nanosecond to a day".into()));
            }
            Self::Trades => Box::new(trades::Trades(filter, Record::new())),
            Self::Tape => Box::new(tape::Tape::new(filter)),
            Self::Orders => Box::new(orders::Orders::new(filter)),
            Self::Depth(levels) => Box::new(depth::Depth::new(filter, levels, may_nest)),
            Self::Bars(length) => {
                Box::new(bars::Bars::new(filter, length, journal.state_at(Moment::End)?.state))
            }
            Self::Commands => Box::new(commands::Commands(filter, Record::new())),
        })
    }
}
