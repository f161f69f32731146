//! Which orders an event is about. The index and a scan both go by this, and so agree.

use jiff::tz::Offset;
use tapebook::{
    Action, Date, Event, EventKind, Id, OrderNumber, OrderRef, Participant, Reason, State,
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

/// Whether `action` brings a new order, and does not just name one.
pub(crate) fn is_entry(action: &Action) -> bool {
    matches!(
        action,
        Action::Order(_)
            | Action::Facilitate(_)
            | Action::Indicate(_)
            | Action::Prefer(_)
            | Action::Direct(_)
    )
}

/// The venue's date, within which an id is unique.
pub(crate) fn date_of(state: &State) -> Date {
    state.today().map_or_else(|| Offset::UTC.to_datetime(state.time().into()).date(), |it| it.date)
}
