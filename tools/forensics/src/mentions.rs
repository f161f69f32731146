//! What a command and its events are about. The index and a scan both go by this, and so agree.

use jiff::tz::Offset;
use tapebook::{Date, Event, EventKind, Id, OrderNumber, Participant, Reason, State, Trade};

#[derive(Clone, Copy)]
pub(crate) struct Mention<'a> {
    pub participant: &'a Participant,
    pub id: &'a Id,
    /// `None` in a rejection.
    pub number: Option<OrderNumber>,
}

pub(crate) fn mentions(event: &Event) -> impl Iterator<Item = Mention<'_>> {
    let rejected = match &event.kind {
        // The depository's items have ids of their own.
        EventKind::Rejected(it) if !matches!(it.reason, Reason::Depository(_)) => {
            it.participant.as_ref().zip(it.id.as_ref())
        }
        _ => None,
    };
    let numbered = event.kind.orders().map(|it| Mention {
        participant: &it.participant,
        id: &it.id,
        number: Some(it.number),
    });
    numbered.chain(rejected.map(|(participant, id)| Mention { participant, id, number: None }))
}

/// Why the command that gave `events` was rejected, if it was.
pub fn rejection(events: &[Event]) -> Option<Reason> {
    match &events.last()?.kind {
        EventKind::Rejected(rejected) => Some(rejected.reason),
        _ => None,
    }
}

/// The trades among `events`, each with its event.
pub fn trades(events: &[Event]) -> impl Iterator<Item = (&Event, &Trade)> {
    events.iter().filter_map(|event| match &event.kind {
        EventKind::Trade(trade) => Some((event, trade)),
        _ => None,
    })
}

/// The venue's date, within which an id is unique.
pub(crate) fn date_of(state: &State) -> Date {
    state.today().map_or_else(|| Offset::UTC.to_datetime(state.time().into()).date(), |it| it.date)
}
