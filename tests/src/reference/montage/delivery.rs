//! Preferenced and directed orders, deliveries and their answers.

use std::time::Duration;

use tapebook::{
    Addressed, Answer, CancelReason, DeliveryEnd, Id, OrderNumber, Participant, Phase, Price, Qty,
    Rule, Terms, TimeInForce, Timestamp,
};

use crate::reference::book::total;
use crate::reference::exceptions::DISOWNED;
use crate::reference::phases::{collects, later};
use crate::reference::waiting::Wait;
use crate::reference::{Faults, Instrument, Live, Model, Name, Outcome};

/// Whom an order is for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Address {
    pub to: Participant,
    /// `preferenced`, `directed` or `trade_or_move`.
    pub rule: Rule,
}

#[derive(Clone)]
pub struct Delivery {
    pub number: u64,
    pub order: OrderNumber,
    to: Name,
    price: Price,
    qty: Qty,
    rule: Rule,
    pub until: Timestamp,
}

impl Live {
    pub(in crate::reference) fn is_directed(&self) -> bool {
        self.address.as_ref().is_some_and(|it| it.rule != Rule::Preferenced)
    }

    fn addressed(it: &Addressed, is_directed: bool) -> Self {
        let rule = match (is_directed, it.trade_or_move) {
            (false, _) => Rule::Preferenced,
            (true, false) => Rule::Directed,
            (true, true) => Rule::TradeOrMove,
        };
        let address = Some(Address { to: it.to.clone(), rule });
        Self { tif: TimeInForce::Ioc, address, ..Self::of(&it.order) }
    }
}

impl Instrument {
    /// The shares of an incoming order that wait for answers.
    pub(in crate::reference) fn out(&self, order: OrderNumber) -> Qty {
        total(self.deliveries.iter().filter(|it| it.order == order).map(|it| it.qty))
    }
}

impl Model {
    pub(in crate::reference) fn check_addressed(
        &self,
        it: &Addressed,
        is_directed: bool,
        faults: &mut Faults,
    ) {
        self.check_id(&it.order, faults);
        let Some(book) = self.matched_here(&it.order.symbol, faults) else { return };
        faults.add_if(!book.settings.montage.is_on, "not_offered");
        self.check_entry(&book, &it.order, faults);
        let order = Live::addressed(it, is_directed);
        let mut bare = Terms::default();
        bare.marking = order.terms.marking;
        let conflicts = [
            it.to == it.order.participant,
            order.terms != bare || self.makes_no_sense(&order),
            !matches!(it.order.tif, TimeInForce::Day | TimeInForce::Ioc),
            if is_directed { order.price.is_none() } else { it.trade_or_move },
        ];
        faults.add_if(conflicts.contains(&true), "bad_terms");
        faults.add_if(!is_directed && book.phase != Phase::Continuous, "not_continuous");
        faults.add_if(it.trade_or_move && !self.takes_messages(&book), "outside_trade_or_move");
        self.check_montage_order(&book, &order, faults);
        self.check_limits(&book, &order, |_| false, faults);
    }

    pub(in crate::reference) fn send(&mut self, it: &Addressed, is_directed: bool) {
        self.order_ids_today.push((it.order.participant.clone(), it.order.id.clone()));
        let at = self.find_or_list(&it.order.symbol);
        let mut order = Live::addressed(it, is_directed);
        let Some((price, address)) = order.price.zip(order.address.clone()).filter(|_| is_directed)
        else {
            return self.accept(at, order);
        };
        order.name.number = self.next_order_number();
        self.report_accepted(at, &order);
        let to = Name::without_order(&it.to, Id::DIRECTED);
        self.deliver(at, &mut order.clone(), to, price, order.open, address.rule);
        if it.trade_or_move {
            self.note_message(at, &order, &it.to, price);
        }
        self.instruments[at].keep_waiting(order, Wait::Answers);
    }

    pub(super) fn deliver(
        &mut self,
        at: usize,
        order: &mut Live,
        to: Name,
        price: Price,
        qty: Qty,
        rule: Rule,
    ) {
        self.last_delivery += 1;
        let (book, number) = (&mut self.instruments[at], self.last_delivery);
        let rules = book.settings.montage;
        let until = match rule {
            Rule::TradeOrMove => {
                later(self.now, rules.trade_or_move_wait + Duration::from_nanos(1))
            }
            _ => later(self.now, rules.delivery_timeout),
        };
        let (name, symbol, side) = (order.name.clone(), book.symbol.clone(), order.side);

        book.deliveries.push(Delivery {
            number,
            order: name.number,
            to: to.clone(),
            price,
            qty,
            rule,
            until,
        });
        order.open -= qty;
        self.report(Outcome::Delivered {
            delivery: number,
            order: name,
            to,
            symbol,
            side,
            price,
            qty,
            until,
            rule,
        });
    }

    fn delivery(&self, number: u64) -> Option<(usize, Delivery)> {
        self.instruments.iter().enumerate().find_map(|(at, book)| {
            Some((at, book.deliveries.iter().find(|it| it.number == number)?.clone()))
        })
    }

    pub(in crate::reference) fn check_answer(&self, answer: &Answer, faults: &mut Faults) {
        let Some((_, delivery)) = self.delivery(answer.delivery) else {
            return faults.add_if(true, "unknown_delivery");
        };

        faults.add_if(delivery.to.participant != answer.participant, "not_permitted");
        faults.add_if(answer.qty > Some(delivery.qty), "bad_answer");
    }

    pub(in crate::reference) fn answer(&mut self, answer: &Answer) {
        let (at, delivery) = self.delivery(answer.delivery).expect("it was checked");
        self.conclude(at, &delivery, answer.qty.unwrap_or(delivery.qty), DeliveryEnd::Answered);
    }

    pub(in crate::reference) fn time_a_delivery_out(&mut self, at: usize) -> bool {
        let due = self.instruments[at].deliveries.iter().find(|it| it.until <= self.now).cloned();
        due.map(|it| self.conclude(at, &it, Qty::ZERO, DeliveryEnd::TimedOut)).is_some()
    }

    pub(in crate::reference) fn withdraw_deliveries(&mut self, at: usize, order: OrderNumber) {
        for delivery in self.instruments[at].deliveries.clone() {
            if delivery.order == order {
                self.end_delivery(at, &delivery, Qty::ZERO, DeliveryEnd::Withdrawn);
            }
        }
    }

    /// Ends the first delivery for which trading has stopped.
    pub(in crate::reference) fn withdraw_a_delivery(&mut self, at: usize) -> bool {
        let book = &self.instruments[at];
        let goes_on = |it: &&Delivery| {
            let is_directed = matches!(it.rule, Rule::Directed | Rule::TradeOrMove);
            book.settings.montage.is_on
                && (book.phase == Phase::Continuous || is_directed && collects(book.phase))
        };
        let first = book.deliveries.iter().find(|it| !goes_on(it)).cloned();
        first.map(|it| self.conclude(at, &it, Qty::ZERO, DeliveryEnd::Withdrawn)).is_some()
    }

    fn end_delivery(&mut self, at: usize, it: &Delivery, filled: Qty, reason: DeliveryEnd) {
        let book = &mut self.instruments[at];
        book.deliveries.retain(|other| other.number != it.number);
        if filled == it.qty || reason == DeliveryEnd::Withdrawn {
            book.duties.retain(|duty| duty.delivery != Some(it.number));
        }
        let (delivery, symbol, returned) = (it.number, book.symbol.clone(), it.qty - filled);
        self.report(Outcome::DeliveryEnded { delivery, symbol, filled, returned, reason });
    }

    fn conclude(&mut self, at: usize, it: &Delivery, filled: Qty, reason: DeliveryEnd) {
        self.end_delivery(at, it, filled, reason);
        if it.order == DISOWNED {
            return;
        }
        let mut order = self.instruments[at].release(it.order);
        if filled > Qty::ZERO {
            self.cross(at, &mut order, &it.to, it.price, filled, it.rule);
        }
        if filled < it.qty && !order.is_directed() && reason != DeliveryEnd::Withdrawn {
            let is_there = |other: &Live| {
                (other.side, other.price) == (order.side.opposite(), Some(it.price))
                    && other.name.participant == it.to.participant
                    && other.shown() > Qty::ZERO
            };
            for other in self.instruments[at].by_number(is_there) {
                self.withdraw(at, other.name.number, CancelReason::Declined);
            }
        }
        let book = &self.instruments[at];
        let is_only_odd =
            book.odd_part(&order, order.open) == order.open && book.out(it.order) == Qty::ZERO;
        if order.open > Qty::ZERO {
            match order.address {
                None if is_only_odd && filled == it.qty => self.rotate(at, order, Some(it.price)),
                None => {
                    self.disown_deliveries(at, &order);
                    self.execute(at, order);
                }
                Some(_) if self.instruments[at].out(it.order) > Qty::ZERO => {
                    self.instruments[at].keep_waiting(order, Wait::Answers);
                }
                Some(_) => self.report_cancelled(at, &order, CancelReason::Unfilled),
            }
        }
    }
}
