//! Events as plain text that no rewording of a message or of `Debug` can change.

use std::fmt::Display;

use tapebook::{Event, EventKind, OrderRef};

fn maybe(value: Option<impl Display>) -> String {
    value.map_or("-".into(), |value| value.to_string())
}

fn order(order: &OrderRef) -> String {
    format!("{}/{}#{}", order.participant, order.id, order.number)
}

macro_rules! words {
    ($($word:expr),+) => { [$($word.to_string()),+].join(" ") };
}

pub fn line(event: &Event) -> String {
    let what = match &event.kind {
        EventKind::Accepted(e) => {
            let price = maybe(e.price);
            words!("accepted", order(&e.order), e.symbol, e.side, e.qty, price, e.tif, e.capacity)
        }
        EventKind::Amended(e) => {
            let who = order(&e.order);
            words!("amended", who, e.symbol, e.side, e.qty, e.open, e.price, e.kept_place)
        }
        EventKind::Cancelled(e) => {
            words!("cancelled", e.reason, order(&e.order), e.symbol, e.side, e.qty)
        }
        EventKind::Rejected(e) => {
            let (who, symbol) = (maybe(e.participant.as_ref()), maybe(e.symbol.as_ref()));
            words!("rejected", e.reason.code(), who, maybe(e.id.as_ref()), symbol)
        }
        EventKind::Trade(e) => {
            let [buy, sell] = [&e.buy, &e.sell].map(|side| maybe(side.as_ref().map(order)));
            words!("trade", e.rule, e.id, e.symbol, e.qty, e.price, buy, sell, maybe(e.aggressor))
        }
        EventKind::Halted(e) => words!("halted", e.symbol, e.reason),
        EventKind::Resumed(e) => words!("resumed", e.reason, e.symbol),
        EventKind::FilingRecorded(e) => words!("filing", e.participant, e.symbol),
        EventKind::ClosureAnnounced(e) => {
            words!("closure", e.date, maybe(e.close.map(|close| close.nanos())))
        }
        other => panic!("add a line for {other:?}"),
    };
    format!("{} {} {what}\n", event.seq, event.time.nanos())
}
