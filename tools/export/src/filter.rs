//! Which rows are wanted.

use std::cmp::Ordering;

use tapebook::{Event, Participant, Seq, Symbol, Timestamp, Trade};
use tapebook_journal::{Error, Journal, Moment, Replay};

/// One end of a stretch of a journal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Point {
    /// A command, which is included at either end.
    Seq(Seq),
    /// An instant, which is included at the start and not at the end, so that stretches join up.
    Time(Timestamp),
}

/// A command and an instant have no order without their journal.
impl PartialOrd for Point {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        match (self, other) {
            (Self::Seq(one), Self::Seq(other)) => Some(one.cmp(other)),
            (Self::Time(one), Self::Time(other)) => Some(one.cmp(other)),
            _ => None,
        }
    }
}

/// Which rows an [`Export`](crate::Export) gives. The default lets all through.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Filter {
    /// Only these instruments, unless it is empty.
    pub symbols: Vec<Symbol>,
    /// Only what these participants did, unless it is empty.
    pub participants: Vec<Participant>,
    /// Where to start.
    pub from: Option<Point>,
    /// Where to stop.
    pub to: Option<Point>,
}

impl Filter {
    /// Whether something that the command `seq` did at `time` lies in the stretch.
    #[doc(hidden)] // For the command line and Python.
    pub fn spans(&self, seq: Seq, time: Timestamp) -> bool {
        let has_begun = self.from.is_none_or(|from| match from {
            Point::Seq(first) => seq >= first,
            Point::Time(first) => time >= first,
        });
        has_begun && !self.is_over(seq, time)
    }

    /// Whether the stretch ends before the command `seq` at `time`.
    #[doc(hidden)] // For the command line and Python.
    pub fn is_over(&self, seq: Seq, time: Timestamp) -> bool {
        self.to.is_some_and(|to| match to {
            Point::Seq(last) => seq > last,
            Point::Time(end) => time >= end,
        })
    }

    /// A replay that stands just before the stretch.
    ///
    /// # Errors
    /// As [`Journal::replay_after`].
    #[doc(hidden)] // For the command line and Python.
    pub fn replay(&self, journal: &Journal) -> Result<Replay, Error> {
        journal.replay_after(match self.from {
            Some(Point::Seq(first)) => Seq(first.0.saturating_sub(1)).min(journal.last_seq()),
            Some(Point::Time(first)) if first > Timestamp::EPOCH => {
                journal.state_at(Moment::Time(Timestamp::from_nanos(first.nanos() - 1)))?.seq
            }
            _ => return Ok(journal.replay()),
        })
    }

    pub(crate) fn has_symbol<'a>(&self, symbols: impl IntoIterator<Item = &'a Symbol>) -> bool {
        self.symbols.is_empty() || symbols.into_iter().any(|it| self.symbols.contains(it))
    }

    pub(crate) fn has_party<'a>(&self, names: impl IntoIterator<Item = &'a Participant>) -> bool {
        self.participants.is_empty() || names.into_iter().any(|it| self.participants.contains(it))
    }

    pub(crate) fn has_order(
        &self,
        (seq, time): (Seq, Timestamp),
        symbol: &Symbol,
        owner: &Participant,
    ) -> bool {
        self.spans(seq, time) && self.has_symbol([symbol]) && self.has_party([owner])
    }

    pub(crate) fn has_trade(&self, event: &Event, trade: &Trade) -> bool {
        self.spans(event.seq, event.time)
            && self.has_symbol([&trade.symbol])
            && self.has_party(trade.buy.iter().chain(&trade.sell).map(|it| &it.participant))
    }
}
