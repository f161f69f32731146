//! What a journal does hold, in words, for someone who asked about what it does not.

use jiff::tz::TimeZone;
use tapebook::{Date, Id, OrderNumber, Participant, Seq, State, Text, TradeId};
use tapebook_text::{EventTable, Word, nearest, time_zone};

use crate::{ExplainError, Extent, Sighting};

impl ExplainError {
    /// Its message, followed by what the journal has instead.
    pub fn with_holdings(&self) -> String {
        let lacks = match self {
            Self::Journal(error) => return error.to_string(),
            Self::NoTrade { id, extent } => match extent.last_trade {
                TradeId(0) => format!("trade {id}; it holds no trades, and {}", span(extent)),
                last => format!("trade {id}; it holds trades 1 to {last}, and {}", span(extent)),
            },
            Self::NoParticipant { participant, known } => {
                let names = || known.iter().map(Participant::as_str);
                let hint = match nearest(participant.as_str(), names()) {
                    Some(nearest) => format!("did you mean {}?", Word(nearest)),
                    None => format!("it has orders of {}", some_of(names())),
                };
                format!("order of {}; {hint}", Word(participant.as_str()))
            }
            Self::NoOrder { id, ends } => {
                let [first, last] = ends.each_ref().map(|it: &Sighting| {
                    format!(
                        "{} (command {}, {})",
                        order_name(&it.participant, &it.id),
                        it.seq,
                        it.date
                    )
                });
                let order = order_name(&ends[0].participant, id);
                format!("order {order}; that participant's orders run from {first} to {last}")
            }
            Self::NotOnDate { participant, id, date, dates } => {
                let order = order_name(participant, id);
                format!("order {order} on {date}; it has that id on {}", latest_of(dates))
            }
        };
        format!("the journal has no {lacks}")
    }
}

impl Extent {
    /// Says that no order has `number`, and what there is.
    pub fn lacks_order(&self, number: OrderNumber) -> String {
        format!("the journal has no order number {}; it holds {}", number.0, span(self))
    }
}

/// Says that `state` lacks `symbol`, and suggests another.
pub fn no_symbol(state: &State, symbol: &str) -> String {
    let symbols = || state.books().map(|book| book.symbol().as_str());
    let hint = match nearest(symbol, symbols()) {
        Some(nearest) => format!("did you mean {}?", Word(nearest)),
        None => format!("it has {}", some_of(symbols())),
    };
    format!("the journal has no symbol {}; {hint}", Word(symbol))
}

/// A journal's commands and times, in words.
pub fn span(extent: &Extent) -> String {
    let table = table_in(&extent.timezone);
    match (extent.last_seq, table.local(extent.from), table.local(extent.to)) {
        (Seq(0), ..) => "no commands".to_owned(),
        (last, from, to) => format!("commands 1 to {last}, from {from} to {to}"),
    }
}

/// A table that shows times in the zone of this name.
pub fn table_in(timezone: &Text) -> EventTable {
    EventTable::new(time_zone(timezone.as_str()).unwrap_or(TimeZone::UTC))
}

/// The first few of `names`, and a count of the rest.
pub fn some_of<'a>(names: impl ExactSizeIterator<Item = &'a str>) -> String {
    const SHOWN: usize = 8;
    let more = names.len().saturating_sub(SHOWN);
    let shown = Vec::from_iter(names.take(SHOWN).map(|name| Word(name).to_string())).join(", ");
    match more {
        0 if shown.is_empty() => "none".to_owned(),
        0 => shown,
        _ => format!("{shown} and {more} more"),
    }
}

/// An order as `participant/id`, each quoted if it needs that.
pub fn order_name(participant: &Participant, id: &Id) -> String {
    format!("{}/{}", Word(participant.as_str()), Word(&id.to_string()))
}

/// The newest few of `dates`, and a count of the rest.
pub fn latest_of(dates: &[Date]) -> String {
    let dates = Vec::from_iter(dates.iter().rev().map(Date::to_string));
    some_of(dates.iter().map(String::as_str))
}
