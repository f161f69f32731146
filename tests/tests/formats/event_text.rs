//! Events as plain text that no rewording of a message or of `Debug` can change.

use std::fmt::Display;

use tapebook::{
    CorporateAction, Event, EventKind, Exposed, Indication, OrderRef, Terms, Timestamp, Trade,
};

fn maybe(value: Option<impl Display>) -> String {
    value.map_or("-".into(), |value| value.to_string())
}

fn order(order: &OrderRef) -> String {
    format!("{}/{}#{}", order.participant, order.id, order.number)
}

macro_rules! words {
    ($($word:expr),+) => { [$($word.to_string()),+].join(" ") };
}

fn time(time: Option<Timestamp>) -> String {
    maybe(time.map(Timestamp::nanos))
}

fn terms(it: &Terms) -> String {
    let sizes = words!(maybe(it.display_qty), it.post_only, maybe(it.min_qty));
    let prices = words!(maybe(it.stop_price), maybe(it.trail), maybe(it.peg), maybe(it.peg_offset));
    let expiry = words!(maybe(it.expire_date), time(it.expire_time));
    let montage = words!(
        maybe(it.marking),
        it.anonymous,
        maybe(it.ranking),
        it.skip_own,
        maybe(it.refresh_qty)
    );
    let flags = words!(it.do_not_reduce, it.do_not_increase, it.floor, it.special_settlement);
    words!("terms", sizes, prices, maybe(it.stp), expiry, it.non_bookable, montage, flags)
}

fn trade(it: &Trade) -> String {
    let [buy, sell] = [&it.buy, &it.sell].map(|side| maybe(side.as_ref().map(order)));
    let fees = maybe(it.fees.as_ref().map(|fees| words!("fees", fees.buyer, fees.seller)));
    words!(it.rule, it.id, it.symbol, it.qty, it.price, buy, sell, maybe(it.aggressor), fees)
}

fn indication(it: Indication) -> String {
    words!(it.price, it.qty, it.imbalance, maybe(it.imbalance_side))
}

fn exposed(it: &Exposed) -> String {
    words!(order(&it.order), it.symbol, it.side, it.qty, it.price, it.until.nanos())
}

fn corporate_action(it: &CorporateAction) -> String {
    let ratio = maybe(it.ratio.map(|(new, old)| format!("{new}:{old}")));
    words!(it.symbol, maybe(it.cash), ratio, maybe(it.ex_date), maybe(it.record_date))
}

pub fn line(event: &Event) -> String {
    let what = match &event.kind {
        EventKind::Accepted(e) => {
            let (who, terms) = (order(&e.order), maybe(e.terms.as_deref().map(terms)));
            words!(
                "accepted",
                who,
                e.symbol,
                e.side,
                e.qty,
                maybe(e.price),
                e.tif,
                e.capacity,
                terms
            )
        }
        EventKind::Amended(e) => {
            let (who, prices) = (order(&e.order), words!(maybe(e.price), maybe(e.stop_price)));
            words!("amended", who, e.symbol, e.side, e.qty, e.open, prices, e.kept_place)
        }
        EventKind::Cancelled(e) => {
            words!("cancelled", e.reason, order(&e.order), e.symbol, e.side, e.qty)
        }
        EventKind::Rejected(e) => {
            let (who, symbol) = (maybe(e.participant.as_ref()), maybe(e.symbol.as_ref()));
            words!("rejected", e.reason.code(), who, maybe(e.id.as_ref()), symbol)
        }
        EventKind::Trade(e) => words!("trade", trade(e)),
        EventKind::Halted(e) => words!("halted", e.symbol, e.reason),
        EventKind::Resumed(e) => words!("resumed", e.reason, e.symbol),
        EventKind::FilingRecorded(e) => words!("filing", e.participant, e.symbol),
        EventKind::ClosureAnnounced(e) => words!("closure", e.date, time(e.close)),
        EventKind::Restated(e) => {
            let prices = words!(maybe(e.price), maybe(e.stop_price));
            words!(e.change, order(&e.order), e.symbol, e.side, e.open, prices)
        }
        EventKind::MassCancelled(e) => {
            let (who, symbol) = (e.request.participant.as_ref(), e.request.symbol.as_ref());
            words!("mass_cancelled", maybe(who), maybe(symbol), maybe(e.request.side), e.count)
        }
        EventKind::Phase(e) => words!("phase", e.reason, e.symbol, e.phase, time(e.until)),
        EventKind::Indicative(e) => {
            words!("indicative", e.auction, e.symbol, maybe(e.indication.map(indication)))
        }
        EventKind::Auction(e) => {
            words!("auction", e.rule, e.auction, e.symbol, indication(e.result))
        }
        EventKind::News(e) => {
            words!("news", e.stage, e.symbol, time(e.quote_time), time(e.trade_time))
        }
        EventKind::Alert(e) => {
            let parties = words!(maybe(e.participant.as_ref()), maybe(e.counterparty.as_ref()));
            words!("alert", e.reason, parties, maybe(e.symbol.as_ref()))
        }
        EventKind::Killed(who) => words!("killed", who),
        EventKind::Reinstated(who) => words!("reinstated", who),
        EventKind::Busted(e) => words!("busted", trade(e)),
        EventKind::Exposed(e) => words!("exposed", exposed(e)),
        EventKind::Indicated(e) => words!("indicated", exposed(e)),
        EventKind::LoggedOn(e) => words!("logged_on", e.participant, e.class, maybe(e.max_qty)),
        EventKind::LoggedOff(e) => words!("logged_off", e.participant, e.class),
        EventKind::AutoQuote(e) => words!("autoquote", e.symbol, e.bid, e.ask),
        EventKind::Opened(e) => {
            words!("opened", e.rule, e.symbol, maybe(e.price), e.qty, e.bid, e.ask)
        }
        EventKind::Reviewed(e) => {
            words!("reviewed", e.class, e.participant, e.began, e.in_person, e.raes, e.percent)
        }
        EventKind::Delivered(e) => {
            let (parties, what) =
                (words!(order(&e.order), order(&e.to)), words!(e.side, e.qty, e.price));
            words!("delivered", e.rule, e.delivery, parties, e.symbol, what, e.until.nanos())
        }
        EventKind::DeliveryEnded(e) => {
            words!("delivery_ended", e.reason, e.delivery, e.symbol, e.filled, e.returned)
        }
        EventKind::Requoted(e) => {
            words!("requoted", e.reason, e.participant, e.symbol, e.side, e.qty, e.price)
        }
        EventKind::Announced(e) => {
            words!("announced", order(&e.order), e.symbol, e.side, e.qty, e.price, e.until.nanos())
        }
        EventKind::CorporateActionAnnounced(e) => {
            words!("corporate_action_announced", corporate_action(e))
        }
        EventKind::CorporateActionApplied(e) => {
            words!("corporate_action_applied", corporate_action(e))
        }
        other => panic!("add a line for {other:?}"),
    };
    format!("{} {} {what}\n", event.seq, event.time.nanos())
}
