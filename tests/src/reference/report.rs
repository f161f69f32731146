//! The model's events. The reducer's cannot be built outside its crate, so they convert to these.

#![expect(missing_docs, reason = "each field is documented on the event that it mirrors")]

use tapebook::{
    CancelReason, Capacity, Closure, Event, EventKind, Filing, HaltReason, Id, OrderNumber,
    OrderRef, Participant, Price, Qty, ResumeReason, Rule, Seq, Side, Symbol, TimeInForce,
    Timestamp, TradeId,
};

/// Mirrors [`Event`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Report {
    pub seq: Seq,
    pub time: Timestamp,
    pub outcome: Outcome,
}

/// Mirrors [`OrderRef`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Name {
    pub participant: Participant,
    pub id: Id,
    pub number: OrderNumber,
}

/// Mirrors [`EventKind`], with a rejection's stable code in place of its details.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Outcome {
    Accepted {
        order: Name,
        symbol: Symbol,
        side: Side,
        qty: Qty,
        price: Option<Price>,
        tif: TimeInForce,
        capacity: Capacity,
    },
    Amended {
        order: Name,
        symbol: Symbol,
        side: Side,
        qty: Qty,
        open: Qty,
        price: Price,
        kept_place: bool,
    },
    Cancelled {
        order: Name,
        symbol: Symbol,
        side: Side,
        qty: Qty,
        reason: CancelReason,
    },
    Rejected {
        participant: Option<Participant>,
        id: Option<Id>,
        symbol: Option<Symbol>,
        code: &'static str,
    },
    Trade {
        id: TradeId,
        symbol: Symbol,
        price: Price,
        qty: Qty,
        buy: Option<Name>,
        sell: Option<Name>,
        aggressor: Option<Side>,
        rule: Rule,
    },
    Halted(Symbol, HaltReason),
    Resumed(Symbol, ResumeReason),
    FilingRecorded(Filing),
    ClosureAnnounced(Closure),
}

impl From<OrderRef> for Name {
    fn from(OrderRef { participant, id, number, .. }: OrderRef) -> Self {
        Self { participant, id, number }
    }
}

impl From<&Event> for Report {
    fn from(event: &Event) -> Self {
        let outcome = match event.kind.clone() {
            EventKind::Accepted(it) => Outcome::Accepted {
                order: it.order.into(),
                symbol: it.symbol,
                side: it.side,
                qty: it.qty,
                price: it.price,
                tif: it.tif,
                capacity: it.capacity,
            },
            EventKind::Amended(it) => Outcome::Amended {
                order: it.order.into(),
                symbol: it.symbol,
                side: it.side,
                qty: it.qty,
                open: it.open,
                price: it.price,
                kept_place: it.kept_place,
            },
            EventKind::Cancelled(it) => Outcome::Cancelled {
                order: it.order.into(),
                symbol: it.symbol,
                side: it.side,
                qty: it.qty,
                reason: it.reason,
            },
            EventKind::Rejected(it) => Outcome::Rejected {
                participant: it.participant,
                id: it.id,
                symbol: it.symbol,
                code: it.reason.code(),
            },
            EventKind::Trade(it) => Outcome::Trade {
                id: it.id,
                symbol: it.symbol,
                price: it.price,
                qty: it.qty,
                buy: it.buy.map(Name::from),
                sell: it.sell.map(Name::from),
                aggressor: it.aggressor,
                rule: it.rule,
            },
            EventKind::Halted(it) => Outcome::Halted(it.symbol, it.reason),
            EventKind::Resumed(it) => Outcome::Resumed(it.symbol, it.reason),
            EventKind::FilingRecorded(filing) => Outcome::FilingRecorded(filing),
            EventKind::ClosureAnnounced(closure) => Outcome::ClosureAnnounced(closure),
            other => panic!("the model has no report for {other:?}"),
        };
        Self { seq: event.seq, time: event.time, outcome }
    }
}
