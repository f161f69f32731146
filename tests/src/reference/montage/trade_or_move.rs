//! NASD Rule 4613(e): the duties of those who lock the market before the open.

use std::time::Duration;

use tapebook::{AlertReason, Participant, Price, Qty, Side, Timestamp};

use crate::reference::book::{rank, total};
use crate::reference::phases::{collects, later};
use crate::reference::{Instrument, Live, Model};

#[derive(Clone)]
pub struct Message {
    from: Participant,
    to: Participant,
    side: Side,
    price: Price,
    qty: Qty,
    pub time: Timestamp,
}

/// A duty to send messages, or with a `delivery` to answer one.
#[derive(Clone)]
pub struct Duty {
    sender: Participant,
    side: Side,
    /// Each recipient, with its best price.
    parties: Vec<(Participant, Price)>,
    qty: Qty,
    since: Timestamp,
    pub delivery: Option<u64>,
    pub due: Timestamp,
}

fn earlier(time: Timestamp, by: Duration) -> Timestamp {
    Timestamp::from_nanos(time.nanos().saturating_sub(by.as_nanos() as u64))
}

impl Instrument {
    /// Each participant's best price on `side` with a round lot, under its name or not. At one
    /// price they go by the time of the order that completes the round lot.
    fn quoters(&self, side: Side) -> Vec<(Participant, Price)> {
        let (queue, mut found) = (self.queue(side), Vec::<(Participant, Price)>::new());
        for (place, order) in queue.iter().enumerate() {
            let owner = &order.name.participant;
            let own = queue[..=place]
                .iter()
                .filter(|it| it.name.participant == *owner && it.price == order.price);
            let has_lot = total(own.map(Live::shown)) >= self.settings.round_lot;
            if has_lot && found.iter().all(|it| it.0 != *owner) {
                found.extend(order.price.map(|price| (owner.clone(), price)));
            }
        }
        found
    }
}

impl Model {
    pub(super) fn takes_messages(&self, book: &Instrument) -> bool {
        let rules = book.settings.montage;
        self.session().zip(rules.trade_or_move).is_some_and(|(session, length)| {
            let last = later(session.open, rules.trade_or_move_wait);
            (earlier(session.open, length)..=last).contains(&self.now)
        })
    }

    fn new_duty(&self, at: usize, order: &Live, parties: Vec<(Participant, Price)>) -> Duty {
        let rules = self.instruments[at].settings.montage;
        Duty {
            sender: order.name.participant.clone(),
            side: order.side,
            parties,
            qty: if order.is_customer() { order.open } else { rules.trade_or_move_qty },
            since: earlier(self.now, rules.trade_or_move_wait),
            delivery: None,
            due: later(self.now, rules.trade_or_move_wait + Duration::from_nanos(1)),
        }
    }

    /// Puts a duty on the owner of an order that is about to rest, if it locks others.
    pub(in crate::reference) fn note_lock(&mut self, at: usize, order: &Live) {
        let (book, mut order) = (&self.instruments[at], order.clone());
        order.show();
        let applies = book.settings.montage.is_on && collects(book.phase) && !self.is_open();
        if applies && self.takes_messages(book) && order.shown() >= book.settings.round_lot {
            let mut parties = book.quoters(order.side.opposite());
            parties
                .retain(|(name, price)| *name != order.name.participant && order.reaches(*price));
            if !parties.is_empty() {
                let duty = self.new_duty(at, &order, parties);
                self.instruments[at].duties.push(duty);
            }
        }
    }

    pub(super) fn note_message(&mut self, at: usize, order: &Live, to: &Participant, price: Price) {
        self.forget_old_messages(at);
        let duty = self.new_duty(at, order, vec![(to.clone(), price)]);
        let (from, to, time) = (order.name.participant.clone(), to.clone(), self.now);
        let book = &mut self.instruments[at];
        book.messages.push(Message { from, to, side: order.side, price, qty: order.open, time });
        book.duties.push(Duty { delivery: Some(self.last_delivery), ..duty });
    }

    pub(in crate::reference) fn judge_a_duty(&mut self, at: usize) -> bool {
        let book = &mut self.instruments[at];
        let Some(place) = book.duties.iter().position(|it| it.due <= self.now) else {
            return false;
        };
        let Duty { sender, side, parties, qty, since, delivery, .. } = book.duties.remove(place);
        if delivery.is_some() {
            let recipient = &parties[0].0;
            let best =
                |name: &Participant, side| book.quoters(side).into_iter().find(|it| it.0 == *name);
            let both = best(&sender, side).zip(best(recipient, side.opposite()));
            if both.is_some_and(|(own, other)| rank(side, own.1) <= rank(side, other.1)) {
                self.alert(at, AlertReason::TradeOrMoveUnanswered, Some(recipient), Some(&sender));
            }
            return true;
        }
        let sent = Vec::from_iter(parties.iter().map(|(to, price)| {
            let is_it = |it: &&Message| {
                (&it.from, &it.to, it.side, it.price) == (&sender, to, side, *price)
                    && it.time >= since
            };
            total(book.messages.iter().filter(is_it).map(|it| it.qty))
        }));
        for ((to, _), _) in parties.iter().zip(&sent).filter(|(_, sent)| **sent == Qty::ZERO) {
            self.alert(at, AlertReason::TradeOrMoveNotSent, Some(&sender), Some(to));
        }
        if !sent.contains(&Qty::ZERO) && total(sent) < qty {
            self.alert(at, AlertReason::TradeOrMoveTooSmall, Some(&sender), None);
        }
        true
    }
}
