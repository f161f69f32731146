//! The model's events. The reducer's cannot be built outside its crate, so they convert to these.

#![expect(missing_docs, reason = "each field is documented on the event that it mirrors")]

use tapebook::{
    AlertReason, Auction, AutoQuote, CancelReason, Capacity, Change, Closure, CorporateAction,
    Date, DeliveryEnd, Event, EventKind, Fees, Filing, HaltReason, Id, Indication, LogOff, LogOn,
    MassCancel, NewsStage, OpeningRule, OrderNumber, OrderRef, Participant, Percent, Phase,
    PhaseReason, Price, PriceRule, Qty, RequoteReason, ResumeReason, Rule, Seq, Side, Symbol,
    Terms, TimeInForce, Timestamp, Trade, TradeId,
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

/// Mirrors [`Trade`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Deal {
    pub id: TradeId,
    pub symbol: Symbol,
    pub price: Price,
    pub qty: Qty,
    pub buy: Option<Name>,
    pub sell: Option<Name>,
    pub aggressor: Option<Side>,
    pub rule: Rule,
    pub fees: Option<Fees>,
}

/// Mirrors [`Indication`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Clearing {
    pub price: Price,
    pub qty: Qty,
    pub imbalance: Qty,
    pub imbalance_side: Option<Side>,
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
        terms: Terms,
    },
    Amended {
        order: Name,
        symbol: Symbol,
        side: Side,
        qty: Qty,
        open: Qty,
        price: Option<Price>,
        stop_price: Option<Price>,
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
    Trade(Deal),
    Halted(Symbol, HaltReason),
    Resumed(Symbol, ResumeReason),
    FilingRecorded(Filing),
    ClosureAnnounced(Closure),
    Restated {
        order: Name,
        symbol: Symbol,
        side: Side,
        change: Change,
        open: Qty,
        price: Option<Price>,
        stop_price: Option<Price>,
    },
    MassCancelled(MassCancel, u64),
    Phase {
        symbol: Symbol,
        phase: Phase,
        reason: PhaseReason,
        until: Option<Timestamp>,
    },
    Indicative {
        symbol: Symbol,
        auction: Auction,
        indication: Option<Clearing>,
    },
    Auction {
        symbol: Symbol,
        auction: Auction,
        result: Clearing,
        rule: PriceRule,
    },
    News {
        symbol: Symbol,
        stage: NewsStage,
        quote_time: Option<Timestamp>,
        trade_time: Option<Timestamp>,
    },
    Alert {
        reason: AlertReason,
        participant: Option<Participant>,
        counterparty: Option<Participant>,
        symbol: Option<Symbol>,
    },
    Killed(Participant),
    Reinstated(Participant),
    Busted(Deal),
    /// Also mirrors [`EventKind::Indicated`].
    Exposed {
        is_block: bool,
        order: Name,
        symbol: Symbol,
        side: Side,
        qty: Qty,
        price: Price,
        until: Timestamp,
    },
    LoggedOn(LogOn),
    LoggedOff(LogOff),
    AutoQuote(AutoQuote),
    Opened {
        symbol: Symbol,
        price: Option<Price>,
        qty: Qty,
        rule: OpeningRule,
        quote: [Price; 2],
    },
    Reviewed {
        class: Symbol,
        participant: Participant,
        began: Date,
        in_person: Qty,
        raes: Qty,
        percent: Percent,
    },
    Delivered {
        delivery: u64,
        order: Name,
        to: Name,
        symbol: Symbol,
        side: Side,
        price: Price,
        qty: Qty,
        until: Timestamp,
        rule: Rule,
    },
    DeliveryEnded {
        delivery: u64,
        symbol: Symbol,
        filled: Qty,
        returned: Qty,
        reason: DeliveryEnd,
    },
    Requoted {
        participant: Participant,
        symbol: Symbol,
        side: Side,
        price: Price,
        qty: Qty,
        reason: RequoteReason,
    },
    Announced {
        order: Name,
        symbol: Symbol,
        side: Side,
        price: Price,
        qty: Qty,
        until: Timestamp,
    },
    ActionAnnounced(CorporateAction),
    ActionApplied(CorporateAction),
}

impl Name {
    pub(super) fn without_order(participant: &Participant, id: Id) -> Self {
        Self { participant: participant.clone(), id, number: OrderNumber(0) }
    }
}

impl From<OrderRef> for Name {
    fn from(OrderRef { participant, id, number, .. }: OrderRef) -> Self {
        Self { participant, id, number }
    }
}

impl From<Trade> for Deal {
    fn from(trade: Trade) -> Self {
        let Trade { id, symbol, price, qty, buy, sell, aggressor, rule, fees, .. } = trade;
        let (buy, sell, fees) = (buy.map(Name::from), sell.map(Name::from), fees.map(|it| *it));
        Self { id, symbol, price, qty, buy, sell, aggressor, rule, fees }
    }
}

impl From<Indication> for Clearing {
    fn from(Indication { price, qty, imbalance, imbalance_side, .. }: Indication) -> Self {
        Self { price, qty, imbalance, imbalance_side }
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
                terms: it.terms.map(|terms| *terms).unwrap_or_default(),
            },
            EventKind::Amended(it) => Outcome::Amended {
                order: it.order.into(),
                symbol: it.symbol,
                side: it.side,
                qty: it.qty,
                open: it.open,
                price: it.price,
                stop_price: it.stop_price,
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
            EventKind::Trade(trade) => Outcome::Trade(trade.into()),
            EventKind::Halted(it) => Outcome::Halted(it.symbol, it.reason),
            EventKind::Resumed(it) => Outcome::Resumed(it.symbol, it.reason),
            EventKind::FilingRecorded(filing) => Outcome::FilingRecorded(filing),
            EventKind::ClosureAnnounced(closure) => Outcome::ClosureAnnounced(closure),
            EventKind::Restated(it) => Outcome::Restated {
                order: it.order.into(),
                symbol: it.symbol,
                side: it.side,
                change: it.change,
                open: it.open,
                price: it.price,
                stop_price: it.stop_price,
            },
            EventKind::MassCancelled(it) => Outcome::MassCancelled(it.request, it.count),
            EventKind::Phase(it) => Outcome::Phase {
                symbol: it.symbol,
                phase: it.phase,
                reason: it.reason,
                until: it.until,
            },
            EventKind::Indicative(it) => Outcome::Indicative {
                symbol: it.symbol,
                auction: it.auction,
                indication: it.indication.map(Clearing::from),
            },
            EventKind::Auction(it) => Outcome::Auction {
                symbol: it.symbol,
                auction: it.auction,
                result: it.result.into(),
                rule: it.rule,
            },
            EventKind::News(it) => Outcome::News {
                symbol: it.symbol,
                stage: it.stage,
                quote_time: it.quote_time,
                trade_time: it.trade_time,
            },
            EventKind::Alert(it) => Outcome::Alert {
                reason: it.reason,
                participant: it.participant,
                counterparty: it.counterparty,
                symbol: it.symbol,
            },
            EventKind::Killed(participant) => Outcome::Killed(participant),
            EventKind::Reinstated(participant) => Outcome::Reinstated(participant),
            EventKind::Busted(trade) => Outcome::Busted((*trade).into()),
            EventKind::Exposed(it) | EventKind::Indicated(it) => Outcome::Exposed {
                is_block: matches!(event.kind, EventKind::Exposed(_)),
                order: it.order.into(),
                symbol: it.symbol,
                side: it.side,
                qty: it.qty,
                price: it.price,
                until: it.until,
            },
            EventKind::LoggedOn(it) => Outcome::LoggedOn(it),
            EventKind::LoggedOff(it) => Outcome::LoggedOff(it),
            EventKind::AutoQuote(it) => Outcome::AutoQuote(it),
            EventKind::Opened(it) => Outcome::Opened {
                symbol: it.symbol,
                price: it.price,
                qty: it.qty,
                rule: it.rule,
                quote: [it.bid, it.ask],
            },
            EventKind::Reviewed(it) => Outcome::Reviewed {
                class: it.class,
                participant: it.participant,
                began: it.began,
                in_person: it.in_person,
                raes: it.raes,
                percent: it.percent,
            },
            EventKind::Delivered(it) => Outcome::Delivered {
                delivery: it.delivery,
                order: it.order.into(),
                to: it.to.into(),
                symbol: it.symbol,
                side: it.side,
                price: it.price,
                qty: it.qty,
                until: it.until,
                rule: it.rule,
            },
            EventKind::DeliveryEnded(it) => Outcome::DeliveryEnded {
                delivery: it.delivery,
                symbol: it.symbol,
                filled: it.filled,
                returned: it.returned,
                reason: it.reason,
            },
            EventKind::Requoted(it) => Outcome::Requoted {
                participant: it.participant,
                symbol: it.symbol,
                side: it.side,
                price: it.price,
                qty: it.qty,
                reason: it.reason,
            },
            EventKind::Announced(it) => Outcome::Announced {
                order: it.order.into(),
                symbol: it.symbol,
                side: it.side,
                price: it.price,
                qty: it.qty,
                until: it.until,
            },
            EventKind::CorporateActionAnnounced(it) => Outcome::ActionAnnounced(*it),
            EventKind::CorporateActionApplied(it) => Outcome::ActionApplied(*it),
            other => panic!("the model has no report for {other:?}"),
        };
        Self { seq: event.seq, time: event.time, outcome }
    }
}
