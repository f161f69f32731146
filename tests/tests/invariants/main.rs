//! What must hold after every command, checked without the reference model.

mod accounts;
mod equities;
mod options;
mod orders;
mod phases;

use tapebook::image::Image;
use tapebook::{
    Action, BookView, Command, Event, EventKind, OrderNumber, OrderRef, Reason, RestingOrder, Side,
    Source, State, Symbol, Timestamp, Trade,
};
use tapebook_tests::shrink::check_streams;
use tapebook_tests::step::Step;

/// Runs `check` after each command of each stream, with a memory that lasts for that stream.
fn at_every_step<Memory: Default>(
    check: impl Fn(&mut Memory, &Command, &[Event], &State) -> Result<(), String>,
) {
    check_streams(110, 1_500, |_| {
        let (mut state, mut memory, check) = (State::new(), Memory::default(), &check);
        move |step: &Step| {
            let events = step.apply(&mut state)?;
            check(&mut memory, &step.command, &events, &state)
                .map_err(|broken| format!("{broken}\n  events: {events:?}"))
        }
    });
}

fn require(holds: bool, otherwise: &str) -> Result<(), String> {
    if holds { Ok(()) } else { Err(otherwise.to_owned()) }
}

fn is_matched(state: &State, symbol: &Symbol) -> bool {
    state.book(symbol).is_some_and(|book| book.settings().source == Source::Matching)
}

/// The buying order and the selling one.
fn parties(trade: &Trade) -> [&OrderRef; 2] {
    [&trade.buy, &trade.sell].map(|it| it.as_ref().expect("a match names both orders"))
}

/// The parties that have an order, unlike a maker on the wheel or in the crowd, with their sides.
fn orders_of(trade: &Trade) -> impl Iterator<Item = (Side, &OrderRef)> {
    let sides = [Side::Buy, Side::Sell].into_iter().zip(parties(trade));
    sides.filter(|(_, order)| order.number != OrderNumber(0))
}

/// Each event, and if it is the trade of a delivery, the side whose shares were taken before.
fn with_delivered_side(events: &[Event]) -> impl Iterator<Item = (&Event, Option<Side>)> {
    events.iter().enumerate().map(|(at, event)| {
        match (events[..at].last().map(|it| &it.kind), &event.kind) {
            (Some(EventKind::DeliveryEnded(end)), EventKind::Trade(trade)) if end.filled.0 > 0 => {
                (event, trade.aggressor.map(Side::opposite))
            }
            _ => (event, None),
        }
    })
}

/// Whether its rules may hold an incoming order off the book.
fn holds_orders(book: BookView<'_>) -> bool {
    let settings = book.settings();
    settings.montage.is_on || settings.eq_priority.is_some() || settings.away_matching
}

fn matched_books(state: &State) -> impl Iterator<Item = BookView<'_>> {
    state.books().filter(|book| book.settings().source == Source::Matching)
}

fn shown(book: BookView<'_>) -> impl Iterator<Item = RestingOrder> {
    book.orders(Side::Buy).chain(book.orders(Side::Sell))
}

#[test]
fn events_bear_their_commands_number_and_their_time_never_falls() {
    at_every_step(|last: &mut Timestamp, _, events, state| {
        for event in events {
            require(event.seq == state.seq(), "the number is another command's")?;
            require((*last..=state.time()).contains(&event.time), "the time is out of order")?;
            *last = event.time;
        }
        Ok(())
    });
}

#[test]
fn a_rejection_changes_no_more_than_the_passing_of_time_does() {
    // The twin is given only the passing of time in place of each command that is rejected.
    at_every_step(|twin: &mut State, command, events, state| {
        let mut expected = Vec::new();
        let Some((Event { kind: EventKind::Rejected(rejected), .. }, timers)) = events.split_last()
        else {
            twin.apply(command, &mut expected);
            return require(events == expected, "an earlier rejection changed these events");
        };
        let time = match rejected.reason {
            Reason::TimeFell(_) | Reason::CalendarUnknown | Reason::TooFarAhead => twin.time(),
            _ => command.time,
        };
        // Unlike a clock command, setup does not begin the venue's first day.
        let idle = match state.today() {
            None => Action::Rules(twin.rules_version()),
            Some(_) => Action::Clock,
        };
        twin.apply(&Command::new(time, idle), &mut expected);
        require(timers == expected, "the rejection came with other events")?;
        require(Image::of(state) == Image::of(twin), "the rejection changed the state")
    });
}

#[test]
fn the_reducers_own_audit_finds_nothing() {
    at_every_step(|(), _, _, state| Ok(state.audit()?));
}
