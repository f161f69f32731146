//! Explanations as JSON.

use std::ops::ControlFlow;

use tapebook::{Action, Command, Date};
use tapebook_journal::Error;
use tapebook_text::{Record, Spelling};

use crate::{Investigation, LifeEvent, OrderLife, Rival, Standing, TradeStory};

/// `record` as a line of JSON.
pub fn json(record: &Record) -> Vec<u8> {
    let mut line = Vec::new();
    record.write(Spelling::Json, &mut line);
    line
}

/// The object that `explain --trade --json` prints.
pub fn story_record(story: &TradeStory) -> Record {
    let mut record = Record::new();
    record.object("trade", Record::new().event(&story.event)).text("subject", &story.subject);
    record.list("resting", &story.resting, |record, Rival { before: it, got, why_nothing }| {
        record.text("participant", &it.order.participant).text("id", &it.order.id);
        record.number("order_number", it.order.number.0).text("side", it.side);
        record.maybe("price", it.price, Record::price).number("open", it.open.0);
        record.number("shown", it.shown.0).text("capacity", it.capacity);
        record.number("got", got.0).maybe("why_nothing", why_nothing.as_ref(), Record::text);
    });
    record.texts("steps", &story.steps);
    record.list("trades", &story.trades, |record, event| _ = record.event(event));
    if let Some(feed) = &story.reported {
        let command = Command::new(story.event.time, Action::Feed(feed.clone()));
        record.object("reported", Record::new().command(&command));
    }
    if let Some(place) = story.place {
        record.object("standing", &standing(Standing::Queued(place)));
    }
    if let Some(bust) = story.busted {
        record.object("busted", Record::new().number("seq", bust.seq.0).time("time", bust.time));
    }
    record
}

/// The fields of an order's life that come before its `events`.
pub fn life_heading(life: &OrderLife) -> Record {
    let mut record = Record::new();
    record.text("participant", &life.participant).text("id", &life.id).text("date", life.date);
    if !life.dates.is_empty() {
        record.texts("dates", &Vec::from_iter(life.dates.iter().map(Date::to_string)));
    }
    record
}

/// Adds the fields of one of those events.
pub fn add_life_event(record: &mut Record, it: &LifeEvent) {
    record.event(&it.event);
    if let Some(now) = it.standing {
        record.object("standing", &standing(now));
    }
}

/// Hands `write` the line that `explain --json` prints for an order, in pieces, until it breaks.
pub fn write_life(
    case: &Investigation<'_>,
    life: &OrderLife,
    mut write: impl FnMut(&[u8]) -> ControlFlow<()>,
) -> Result<(), Error> {
    const END: &[u8] = b"]}\n";
    let empty = json(life_heading(life).list("events", &life.events[..0], add_life_event));
    let mut flow = write(&empty[..empty.len() - END.len()]);
    let (mut record, mut piece) = (Record::new(), Vec::new());
    if flow.is_continue() {
        case.each_event(life, |it| {
            add_life_event(record.clear(), it);
            record.write(Spelling::Json, &mut piece);
            flow = write(piece.trim_ascii_end());
            piece.clear();
            piece.push(b',');
            flow
        })?;
    }
    if flow.is_continue() {
        let _ = write(END);
    }
    Ok(())
}

fn standing(standing: Standing) -> Record {
    let mut record = Record::new();
    match standing {
        Standing::Queued(it) => {
            record.text("state", "queued").number("open", it.open.0).price("price", it.price);
            record.number("orders_ahead", it.orders_ahead);
            record.number("qty_ahead", it.qty_ahead.0);
            record.number("qty_better", it.qty_better.0)
        }
        Standing::Unshown { open } => record.text("state", "unshown").number("open", open.0),
        Standing::Gone => record.text("state", "gone").number("open", 0),
    };
    record
}
