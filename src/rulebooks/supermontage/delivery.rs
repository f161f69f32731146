//! NASD Rule 4710(b)(1): shares that are delivered for an answer in place of an execution.

use std::collections::{BTreeMap, BTreeSet};

use super::addressed::finish_addressed;
use super::odd_lots::odd_part;
use super::trade_or_move::trade_or_move_deadline;
use super::{SuperMontage, is_on};
use crate::kernel::Kernel;
use crate::kernel::accounts::AccountIx;
use crate::kernel::book::{BookSide, Kind};
use crate::kernel::instruments::InstrumentIx;
use crate::kernel::resting::Place;
use crate::kernel::trades::by_side;
use crate::kernel::working::{Wait, Working};
use crate::{
    Answer, CancelReason, Delivered, DeliveryEnd, DeliveryEnded, Event, EventKind, OrderNumber,
    OrderRef, Phase, Price, Qty, Reason, Rule, TimeInForce, Timestamp,
};

/// Shares that wait for their recipient's answer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Delivery {
    /// The incoming order, which waits off the book.
    pub order: OrderNumber,
    /// The recipient, and its resting order.
    pub to: OrderRef,
    /// The price of the trade to come.
    pub price: Price,
    /// Its size.
    pub qty: Qty,
    /// Its rule.
    pub rule: Rule,
    /// When silence counts as a decline.
    pub until: Timestamp,
}

impl Delivery {
    fn is_directed(&self) -> bool {
        matches!(self.rule, Rule::Directed | Rule::TradeOrMove)
    }
}

/// One instrument's deliveries, by number and by all else that they are looked for by.
#[derive(Clone, Debug, Default)]
pub(super) struct Deliveries {
    all: BTreeMap<u64, Delivery>,
    by_deadline: BTreeSet<(Timestamp, u64)>,
    by_order: BTreeSet<(OrderNumber, u64)>,
    /// Those that need continuous trading.
    undirected: BTreeSet<u64>,
}

impl Deliveries {
    pub fn insert(&mut self, number: u64, delivery: Delivery) {
        self.by_deadline.insert((delivery.until, number));
        self.by_order.insert((delivery.order, number));
        self.undirected.extend((!delivery.is_directed()).then_some(number));
        self.all.insert(number, delivery);
    }

    fn remove(&mut self, number: u64) -> Option<Delivery> {
        let delivery = self.all.remove(&number)?;
        self.by_deadline.remove(&(delivery.until, number));
        self.by_order.remove(&(delivery.order, number));
        self.undirected.remove(&number);
        Some(delivery)
    }

    pub fn next_due(&self) -> Option<Timestamp> {
        self.by_deadline.first().map(|&(until, _)| until)
    }

    pub fn image(&self) -> BTreeMap<u64, Delivery> {
        self.all.clone()
    }
}

impl SuperMontage {
    /// Sends `qty` of an incoming order, which no longer counts as open while that is in hand.
    pub(super) fn deliver(
        &mut self,
        kernel: &mut Kernel,
        order: &mut Working,
        to: OrderRef,
        (price, qty): (Price, Qty),
        rule: Rule,
        events: &mut Vec<Event>,
    ) {
        let (ix, side) = (order.instrument(), order.side.side());
        let is_final = matches!(rule, Rule::Preferenced | Rule::Directed | Rule::TradeOrMove);
        order.entry.open -= qty;
        // A quote that leaves the book can no longer be replaced, so it must not come back to rest.
        if order.entry.kind == Kind::Quote {
            order.entry.tif = TimeInForce::Ioc;
        }
        order.extra_mut().wait = Some(Wait::Delivery { out: order.out() + qty, is_final });

        let until = match rule {
            Rule::TradeOrMove => trade_or_move_deadline(kernel, ix),
            _ => kernel.time.after(kernel.instruments[ix].settings.montage.delivery_timeout),
        };
        self.last_delivery += 1;
        let (delivery, symbol) = (self.last_delivery, kernel.instruments[ix].symbol.clone());
        self.delivered_in.insert(delivery, ix);
        let pending =
            Delivery { order: order.entry.number, to: to.clone(), price, qty, rule, until };
        self.stocks[ix].deliveries.insert(delivery, pending);
        let order = kernel.order_ref(&order.entry);
        let delivered = Delivered { delivery, order, to, symbol, side, price, qty, until, rule };
        kernel.emit(events, EventKind::Delivered(Box::new(delivered)));
    }

    /// Returns the instrument, which the caller must settle.
    pub(crate) fn answer(
        &mut self,
        kernel: &mut Kernel,
        answer: &Answer,
        events: &mut Vec<Event>,
    ) -> Result<InstrumentIx, Reason> {
        let &ix = self.delivered_in.get(&answer.delivery).ok_or(Reason::UnknownDelivery)?;
        let delivery = &self.stocks[ix].deliveries.all[&answer.delivery];
        let filled = answer.qty.unwrap_or(delivery.qty);
        if delivery.to.participant != answer.participant {
            return Err(Reason::NotPermitted);
        } else if filled > delivery.qty {
            return Err(Reason::BadAnswer);
        }
        let ending = (filled, DeliveryEnd::Answered);
        if let Some(order) = self.finish_delivery(kernel, ix, answer.delivery, ending, events) {
            kernel.work(self, order, events);
        }
        Ok(ix)
    }

    pub(super) fn time_out_deliveries(
        &mut self,
        kernel: &mut Kernel,
        ix: InstrumentIx,
        events: &mut Vec<Event>,
    ) {
        let due = self.stocks[ix].deliveries.by_deadline.range(..=(kernel.time, u64::MAX));
        for number in BTreeSet::from_iter(due.map(|&(_, number)| number)) {
            let ending = (Qty::ZERO, DeliveryEnd::TimedOut);
            if let Some(order) = self.finish_delivery(kernel, ix, number, ending, events) {
                kernel.work(self, order, events);
            }
        }
    }

    /// The first delivery that could not trade now.
    pub(crate) fn stale_delivery(&self, kernel: &Kernel, ix: InstrumentIx) -> Option<u64> {
        let deliveries = &self.stocks[ix].deliveries;
        match if is_on(kernel, ix) { kernel.phase(ix) } else { Phase::Closed } {
            Phase::Continuous => None,
            phase if phase.collects() => deliveries.undirected.first().copied(),
            _ => deliveries.all.keys().next().copied(),
        }
    }

    /// Returns the order if it is to be worked again. The instrument may be under other rules by now.
    pub(crate) fn withdraw_delivery(
        &mut self,
        kernel: &mut Kernel,
        ix: InstrumentIx,
        number: u64,
        events: &mut Vec<Event>,
    ) -> Option<Working> {
        self.finish_delivery(kernel, ix, number, (Qty::ZERO, DeliveryEnd::Withdrawn), events)
    }

    /// Withdraws the deliveries of an order that is being cancelled.
    pub(super) fn withdraw_deliveries_of(
        &mut self,
        kernel: &Kernel,
        place: Place,
        events: &mut Vec<Event>,
    ) {
        let Place::Unshown(ix, order) = place else { return };
        let own = self.stocks[ix].deliveries.by_order.range((order, 0)..=(order, u64::MAX));
        for number in Vec::from_iter(own.map(|&(_, number)| number)) {
            self.end_delivery(kernel, ix, number, (Qty::ZERO, DeliveryEnd::Withdrawn), events);
        }
    }

    fn end_delivery(
        &mut self,
        kernel: &Kernel,
        ix: InstrumentIx,
        number: u64,
        (filled, reason): (Qty, DeliveryEnd),
        events: &mut Vec<Event>,
    ) -> Option<Delivery> {
        self.delivered_in.remove(&number);
        let delivery = self.stocks[ix].deliveries.remove(number)?;
        if filled == delivery.qty || reason == DeliveryEnd::Withdrawn {
            self.stocks[ix].trade_or_move.excuse(number);
        }
        let (symbol, returned) = (kernel.instruments[ix].symbol.clone(), delivery.qty - filled);
        let ended = DeliveryEnded { delivery: number, symbol, filled, returned, reason };
        kernel.emit(events, EventKind::DeliveryEnded(ended));
        Some(delivery)
    }

    /// Trades what was filled. Returns the order if the rest of it is to be worked again.
    fn finish_delivery(
        &mut self,
        kernel: &mut Kernel,
        ix: InstrumentIx,
        number: u64,
        (filled, reason): (Qty, DeliveryEnd),
        events: &mut Vec<Event>,
    ) -> Option<Working> {
        let delivery = self.end_delivery(kernel, ix, number, (filled, reason), events)?;
        let held = kernel.market(ix).and_then(|market| market.unshown.get(delivery.order));
        let Some(Wait::Delivery { out, is_final }) =
            held.filter(|it| it.out() >= delivery.qty).and_then(Working::wait)
        else {
            return None;
        };
        let mut order = kernel.take(Place::Unshown(ix, delivery.order));
        let (out, side, price) = (out - delivery.qty, order.side.side(), delivery.price);
        order.extra_mut().wait = (out > Qty::ZERO).then_some(Wait::Delivery { out, is_final });

        let recipient = kernel.accounts.find_or_open(&delivery.to.participant);
        if filled > Qty::ZERO {
            kernel.alone(|_| {
                let Delivery { to, qty, rule, .. } = &delivery;
                let step = format!(
                    "{} was delivered {qty} at {price} as {rule}, and filled {filled}",
                    to.participant
                );
                [format!("the answer to delivery {number}"), step]
            });
            let parties = by_side(
                side,
                kernel.fill_incoming(&mut order, filled),
                (recipient, delivery.to.clone()),
            );
            kernel.record_trade(ix, parties, (price, filled), Some(side), delivery.rule, events);
        }
        if filled < delivery.qty && !delivery.is_directed() && reason != DeliveryEnd::Withdrawn {
            remove_interest(kernel, recipient, order.side.opposite(), price, events);
        }
        let is_only_odd =
            order.entry.open > Qty::ZERO && odd_part(kernel, &order) == order.entry.open;
        if !is_final {
            if !(is_only_odd && filled == delivery.qty && out == Qty::ZERO) {
                return Some(order);
            }

            // The former Rule 4710(e)(2)(C): the odd part follows at the round part's price.
            self.rotate_or_hold(kernel, &mut order, true, events);
        }
        finish_addressed(kernel, order, events);
        None
    }
}

/// Cancels, by number, all that `owner` displays at `price`.
fn remove_interest(
    kernel: &mut Kernel,
    owner: AccountIx,
    side: BookSide,
    price: Price,
    events: &mut Vec<Event>,
) {
    let own = kernel.level_at(side, price).into_iter().flat_map(|it| kernel.owned_at(it, owner));
    for place in kernel.select(own.map(Place::Shown), |_| true) {
        kernel.cancel_at(place, CancelReason::Declined, events);
    }
}
