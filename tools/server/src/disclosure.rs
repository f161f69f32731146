//! Who is told what of an event.
//!
//! Fields and kinds are listed by what may be shown, so one that is added later stays private.

use tapebook::{
    Asset, DepositoryEvent, Event, EventKind, ItemStep, OrderRef, Participant, State, Trade,
};
use tapebook_text::Record;

use crate::Grant;

const ALWAYS: [&str; 4] = ["seq", "time", "type", "symbol"];
const TRADE: [&str; 5] = ["trade_id", "price", "qty", "aggressor", "rule"];
const BUYER: [&str; 4] = ["buyer", "buy_id", "buy_order_number", "buyer_fee"];
const SELLER: [&str; 4] = ["seller", "sell_id", "sell_order_number", "seller_fee"];
const ITEM: [&str; 8] = ["kind", "from", "id", "to", "qty", "amount", "issuer", "date"];

/// The event as the holder of `grant` may see it, if at all.
pub(crate) fn private(event: &Event, grant: &Grant) -> Option<Record> {
    use EventKind::*;
    let me = &grant.participant;
    let is_mine = |order: &OrderRef| order.participant == *me;
    let whole_if = |who: Option<&Participant>| (who == Some(me)).then(|| whole(event));
    match &event.kind {
        _ if grant.is_operator => Some(whole(event)),
        Accepted(it) => whole_if(Some(&it.order.participant)),
        Amended(it) => whole_if(Some(&it.order.participant)),
        Cancelled(it) => whole_if(Some(&it.order.participant)),
        Restated(it) => whole_if(Some(&it.order.participant)),
        Rejected(it) => whole_if(it.participant.as_ref()),
        MassCancelled(it) => whole_if(it.request.participant.as_ref()),
        Killed(who) | Reinstated(who) => whole_if(Some(who)),
        FilingRecorded(it) => whole_if(Some(&it.participant)),
        LoggedOn(it) => whole_if(Some(&it.participant)),
        LoggedOff(it) => whole_if(Some(&it.participant)),
        Reviewed(it) => whole_if(Some(&it.participant)),
        Requoted(it) => whole_if(Some(&it.participant)),
        Exposed(it) | Indicated(it) if is_mine(&it.order) => Some(whole(event)),
        Announced(it) if is_mine(&it.order) => Some(whole(event)),
        Trade(trade) => own_side(event, trade, me),
        Busted(trade) => own_side(event, trade, me),
        Alert(it) if it.participant.as_ref() == Some(me) => {
            Some(only(event, &[&["reason", "message", "rule", "violation", "participant"]]))
        }
        Delivered(it) if is_mine(&it.order) || is_mine(&it.to) => {
            let terms = ["delivery", "side", "price", "qty", "until", "rule"];
            let sender = shown_if(is_mine(&it.order), &["participant", "id", "order_number"]);
            Some(only(event, &[&terms, sender, shown_if(is_mine(&it.to), &["to", "to_id"])]))
        }
        Depository(it) => at_depository(event, it, me),
        Halted(_) | Resumed(_) | Phase(_) | ClosureAnnounced(_) => Some(whole(event)),
        _ => None,
    }
}

/// The event as market data, if it is any.
pub(crate) fn public(event: &Event, state: &State) -> Option<Record> {
    use EventKind::*;
    match &event.kind {
        Trade(trade) => print(event, trade, state),
        Busted(trade) => print(event, trade, state),
        Halted(_) | Resumed(_) | Phase(_) | AutoQuote(_) | Opened(_) => Some(whole(event)),
        CorporateActionAnnounced(_) | CorporateActionApplied(_) => Some(whole(event)),
        // An auction's sizes count hidden orders, so only what has traded is told.
        Indicative(_) => Some(only(event, &[&["auction", "price"]])),
        Auction(_) => Some(only(event, &[&["auction", "price", "qty"]])),
        // An issuer's earlier notices are confidential.
        News(it) if it.trade_time.is_some() => Some(only(event, &[&["quote_time", "trade_time"]])),
        Exposed(_) | Indicated(_) | Announced(_) => {
            Some(only(event, &[&["side", "price", "qty", "until"]]))
        }
        _ => None,
    }
}

fn whole(event: &Event) -> Record {
    let mut record = Record::new();
    record.event(event);
    record
}

fn only(event: &Event, fields: &[&[&str]]) -> Record {
    let mut record = whole(event);
    record.retain(|it| ALWAYS.contains(&it) || fields.iter().any(|some| some.contains(&it)));
    record
}

fn shown_if<'a>(is_shown: bool, fields: &'a [&'a str]) -> &'a [&'a str] {
    if is_shown { fields } else { &[] }
}

fn own_side(event: &Event, trade: &Trade, me: &Participant) -> Option<Record> {
    let [buys, sells] =
        [&trade.buy, &trade.sell].map(|it| it.as_ref().is_some_and(|it| it.participant == *me));
    (buys || sells)
        .then(|| only(event, &[&TRADE, shown_if(buys, &BUYER), shown_if(sells, &SELLER)]))
}

/// Both parties see an item, but why it waits is told only to the one whose account is the cause.
fn at_depository(event: &Event, what: &DepositoryEvent, me: &Participant) -> Option<Record> {
    match what {
        DepositoryEvent::Item { item, step, .. } if item.sender == *me || item.receiver == *me => {
            let knows_why = match step {
                ItemStep::Awaiting { .. } | ItemStep::Blocked { lack: Asset::Cash(_), .. } => {
                    item.receiver == *me
                }
                ItemStep::Blocked { lack: Asset::Securities(..), .. } => item.sender == *me,
                step => matches!(step, ItemStep::Dropped { .. }),
            };
            let why = ["reason", "bound", "lacks_amount", "lacks_qty"];
            Some(only(event, &[&ITEM, shown_if(knows_why, &why)]))
        }
        DepositoryEvent::Deposited { participant: owner, .. }
        | DepositoryEvent::Balance { participant: owner, .. }
        | DepositoryEvent::LimitSet { participant: owner, .. } => {
            (owner == me).then(|| whole(event))
        }
        DepositoryEvent::Contingency { .. } => Some(whole(event)),
        _ => None,
    }
}

/// Without its rule, which can tell that an order was hidden, or a customer's.
fn print(event: &Event, trade: &Trade, state: &State) -> Option<Record> {
    let qty = state.book(&trade.symbol)?.settings().tape_qty(trade.qty).0;
    let mut record = only(event, &[&["trade_id", "price", "aggressor"]]);
    record.number("qty", qty);
    (qty > 0 && !trade.rule.is_simulated()).then_some(record)
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use serde_json::Value;
    use tapebook_tests::stream::Stream;

    use super::*;

    const NAMES: [&str; 6] = ["participant", "buyer", "seller", "to", "counterparty", "owner"];

    fn object(record: &Record) -> Value {
        serde_json::from_str(&crate::http::json(record)).unwrap()
    }

    fn names(event: &Value) -> BTreeSet<&str> {
        NAMES.iter().filter_map(|&field| event[field].as_str()).collect()
    }

    /// Each id goes with the field that names its owner.
    fn has_only_own_ids(event: &Value) -> bool {
        let fields = event.as_object().unwrap().keys();
        let mut ids = fields.filter(|it| it.ends_with("id") || it.ends_with("order_number"));
        ids.all(|field| match field.as_str() {
            "trade_id" | "bid" => true,
            "id" | "order_number" => event["participant"].is_string(),
            "buy_id" | "buy_order_number" => event["buyer"].is_string(),
            "sell_id" | "sell_order_number" => event["seller"].is_string(),
            _ => field == "to_id" && event["to"].is_string(),
        })
    }

    #[test]
    fn on_seeded_streams_each_hears_of_its_own_and_of_nobody_else() {
        let mut kinds = BTreeSet::new();
        for seed in 0..12 {
            let (mut state, mut events) = (State::new(), Vec::new());
            Stream::new(seed).take(1_000).for_each(|command| state.apply(&command, &mut events));
            let members = Vec::from_iter(state.participants().cloned().map(Grant::new));
            for event in &events {
                let all = object(&whole(event));
                kinds.insert(all["type"].to_string());
                if let Some(seen) = public(event, &state).as_ref().map(object) {
                    assert!(names(&seen).is_empty() && has_only_own_ids(&seen), "{seen}");
                }
                for grant in &members {
                    let (me, seen) = (grant.participant.as_str(), private(event, grant));
                    let Some(seen) = seen.as_ref().map(object) else {
                        assert!(
                            !names(&all).contains(me) || all["counterparty"] == me,
                            "{me}: {all}"
                        );
                        continue;
                    };
                    assert!(names(&seen).iter().all(|&name| name == me), "{me}: {seen}");
                    assert!(has_only_own_ids(&seen), "{me}: {seen}");
                }
            }
        }
        assert!(kinds.len() >= 25, "{kinds:?}");
    }
}
