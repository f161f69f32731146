//! A trade's explanation and an order's life: what `explain --json` prints, and rows for its events.

use serde::Deserialize;
use tapebook::{OrderNumber, TradeId};

use super::events::add_row;
use super::{json, parse};
use crate::problem::{Outcome, Problem};
use crate::source::{Reading, Source};

#[derive(Deserialize)]
pub(super) struct Trade {
    id: u64,
}

pub(super) fn trade(source: &Source, reading: &Reading, query: Trade) -> Outcome<Vec<u8>> {
    let story = source.investigation(reading).trade(TradeId(query.id))?;
    let mut record = story.record();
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
        (Some(number), None, None) => {
            let unknown = || Problem::Unknown(reading.extent.lacks_order(number));
            let it = case.numbered(number)?.ok_or_else(unknown)?;
            case.order(&it.participant, &it.id, Some(it.date))?
        }
        (None, Some(participant), Some(id)) => {
            case.order(&parse("participant", &participant)?, &parse("id", &id)?, None)?
        }
        _ => return Err(Problem::Malformed("give a number, or a participant and an id".into())),
    };
    let mut record = life.record();
    record.list("rows", &life.events, |record, it| add_row(record, &reading.table, &it.event));
    Ok(json(&record))
}
