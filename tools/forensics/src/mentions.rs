//! What a command and its events are about. The index and a scan both go by this, and so agree.

use jiff::tz::Offset;
use tapebook::{
    Action, Date, Event, EventKind, Id, Order, OrderNumber, OrderRef, Participant, Reason, State,
    Trade,
};

#[derive(Clone, Copy)]
pub(crate) struct Mention<'a> {
    pub participant: &'a Participant,
    pub id: &'a Id,
    /// `None` in a rejection.
    pub number: Option<OrderNumber>,
}

pub(crate) fn mentions(event: &Event) -> impl Iterator<Item = Mention<'_>> {
    fn of(order: &OrderRef) -> Option<Mention<'_>> {
        Some(Mention { participant: &order.participant, id: &order.id, number: Some(order.number) })
    }
    let both = match &event.kind {
        EventKind::Accepted(it) => [of(&it.order), None],
        EventKind::Amended(it) => [of(&it.order), None],
        EventKind::Cancelled(it) => [of(&it.order), None],
        EventKind::Restated(it) => [of(&it.order), None],
        EventKind::Exposed(it) | EventKind::Indicated(it) => [of(&it.order), None],
        EventKind::Announced(it) => [of(&it.order), None],
        EventKind::Delivered(it) => [of(&it.order), of(&it.to)],
        EventKind::Trade(it) => [&it.buy, &it.sell].map(|side| side.as_ref().and_then(of)),
        EventKind::Busted(it) => [&it.buy, &it.sell].map(|side| side.as_ref().and_then(of)),
        // The depository's items have ids of their own.
        EventKind::Rejected(it) if !matches!(it.reason, Reason::Depository(_)) => {
            let named = it.participant.as_ref().zip(it.id.as_ref());
            [named.map(|(participant, id)| Mention { participant, id, number: None }), None]
        }
        _ => [None, None],
    };
    both.into_iter().flatten()
}

/// The new order that `action` brings.
pub fn order_of(action: &Action) -> Option<&Order> {
    match action {
        Action::Order(order) | Action::Facilitate(order) | Action::Indicate(order) => Some(order),
        Action::Prefer(it) | Action::Direct(it) => Some(&it.order),
        _ => None,
    }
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
