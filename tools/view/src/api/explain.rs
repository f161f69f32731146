//! A trade's explanation and an order's life: what `explain --json` prints, and rows for its events.

use serde::Deserialize;
use tapebook::{OrderNumber, TradeId};
use tapebook_forensics::internal::{add_life_event, life_heading, story_record};

use super::events::add_row;
use super::{json, parse};
use crate::problem::{Outcome, Problem};
use crate::source::{Reading, Source};

/// The most events of an order's life that are sent.
const EVENTS: usize = 300;

#[derive(Deserialize)]
pub(super) struct Trade {
    id: u64,
}

pub(super) fn trade(source: &Source, reading: &Reading, query: Trade) -> Outcome<Vec<u8>> {
    let story = source.investigation(reading).trade(TradeId(query.id))?;
    let mut record = story_record(&story);
    record.text("local", reading.table.local(story.event.time));
    record.list("rows", &story.trades, |record, event| add_row(record, &reading.table, event));
    Ok(json(&record))
}

#[derive(Deserialize)]
pub(super) struct Order {
    number: Option<u64>,
    participant: Option<String>,
    id: Option<String>,
}

pub(super) fn order(source: &Source, reading: &Reading, query: Order) -> Outcome<Vec<u8>> {
    let case = source.investigation(reading);
    let life = match (query.number.map(OrderNumber), query.participant, query.id) {
        (Some(number), None, None) => case.numbered(number)?,
        (None, Some(participant), Some(id)) => {
            case.order(&parse("participant", &participant)?, &parse("id", &id)?, None)?
        }
        _ => return Err(Problem::Malformed("give a number, or a participant and an id".into())),
    };
    let (mut record, first) = (life_heading(&life), || life.events.iter().take(EVENTS));
    record.number("event_count", life.event_count).list("events", first(), add_life_event);
    record.list("rows", first(), |record, it| add_row(record, &reading.table, &it.event));
    Ok(json(&record))
}
