//! What a journal does hold, for a question about what it does not.

use std::fmt;

use tapebook::{Date, Id, OrderNumber, Participant, Seq, Text, Timestamp, TradeId};
use tapebook_journal::{Error, Journal, Moment};
use tapebook_text::Word;

use crate::present::{latest_of, order_name, span, suggestion};

/// Why a question has no answer. Its message says what the journal has instead.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ExplainError {
    /// The journal cannot be read.
    #[error(transparent)]
    Journal(#[from] Error),
    /// There is no such trade.
    #[error("the journal has no trade {id}; it holds {}, and {}", trades(extent), span(extent))]
    #[non_exhaustive]
    NoTrade {
        /// The number asked for.
        id: TradeId,
        /// What there is.
        extent: Extent,
    },
    /// No order has that number.
    #[error("the journal has no order number {number}; it holds {}", span(extent))]
    #[non_exhaustive]
    NoNumber {
        /// The number asked for.
        number: OrderNumber,
        /// What there is.
        extent: Extent,
    },
    /// The participant has no order at all.
    #[error("the journal has no order of {}; {}", Word(participant.as_str()), others(participant, known))]
    #[non_exhaustive]
    NoParticipant {
        /// The one asked for.
        participant: Participant,
        /// Those that have some.
        known: Vec<Participant>,
    },
    /// The participant never used the id.
    #[error(
        "the journal has no order {}; that participant's orders run from {} to {}",
        order_name(&ends[0].participant, id), ends[0], ends[1]
    )]
    #[non_exhaustive]
    NoOrder {
        /// The id asked for.
        id: Id,
        /// The first and the last mention of the participant's orders.
        ends: Box<[Sighting; 2]>,
    },
    /// The participant used the id only on other dates.
    #[error(
        "the journal has no order {} on {date}; it has that id on {}",
        order_name(participant, id),
        latest_of(dates)
    )]
    #[non_exhaustive]
    NotOnDate {
        /// The participant.
        participant: Participant,
        /// The id.
        id: Id,
        /// The date asked for.
        date: Date,
        /// The dates that have it.
        dates: Vec<Date>,
    },
}

fn trades(extent: &Extent) -> String {
    match extent.last_trade {
        TradeId(0) => "no trades".to_owned(),
        last => format!("trades 1 to {last}"),
    }
}

fn others(asked: &Participant, known: &[Participant]) -> String {
    suggestion(asked.as_str(), known.iter().map(Participant::as_str), "it has orders of")
}

/// A command at which an order is mentioned.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Sighting {
    /// The order's owner.
    pub participant: Participant,
    /// The owner's id for it.
    pub id: Id,
    /// The venue's date then.
    pub date: Date,
    /// The command.
    pub seq: Seq,
}

impl fmt::Display for Sighting {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { participant, id, date, seq } = self;
        write!(f, "{} (command {seq}, {date})", order_name(participant, id))
    }
}

/// How much a journal holds.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Extent {
    /// The last command, or 0.
    pub last_seq: Seq,
    /// The last trade, or 0.
    pub last_trade: TradeId,
    /// The first time that it gives. The settings before that are stamped with the epoch.
    pub from: Timestamp,
    /// The venue's time after the last command.
    pub to: Timestamp,
    /// The venue's time zone.
    pub timezone: Text,
}

impl Extent {
    /// Reads both ends of `journal`.
    ///
    /// # Errors
    /// If it cannot be read.
    pub fn of(journal: &Journal) -> Result<Self, Error> {
        let (last_seq, end) = (journal.last_seq(), journal.state_at(Moment::End)?.state);
        let mut replay = journal.replay();
        while replay.state().time() == Timestamp::EPOCH && replay.step()?.is_some() {}
        let from = replay.state().time();
        let timezone = end.venue().timezone.clone();
        Ok(Self { last_seq, last_trade: end.last_trade(), from, to: end.time(), timezone })
    }
}
