//! Amex Rule 126, Commentary .03: an announced order, and the quote that is frozen for it.

use tapebook::{OrderNumber, Phase, Price, Qty, Rule, Side, TimeInForce, Timestamp};

use super::book::{rank, total};
use super::phases::later;
use super::waiting::Wait;
use super::{Instrument, Live, Model, Outcome};

#[derive(Clone)]
pub(super) struct Announcement {
    order: OrderNumber,
    side: Side,
    price: Price,
    /// The frozen size, less the improvement so far.
    qty: Qty,
    /// Orders with a lower time were there before it.
    time: u64,
    pub until: Timestamp,
}

impl Instrument {
    pub(super) fn is_frozen(&self, order: &Live) -> bool {
        self.announcement.as_ref().is_some_and(|it| {
            (order.side.opposite(), order.price) == (it.side, Some(it.price))
                && order.shown() > Qty::ZERO
                && order.time < it.time
        })
    }

    /// Whether `order` is frozen, and may not go to `price` with the size `open`.
    pub(super) fn holds_fast(&self, order: &Live, price: Option<Price>, open: Qty) -> bool {
        let ranked = |price: Option<Price>| price.map(|it| rank(order.side, it));
        self.is_frozen(order) && !(ranked(price) < ranked(order.price) && open >= order.open)
    }

    /// Whether `order` is on the announced side, and would trade.
    pub(super) fn would_jump(&self, order: &Live) -> bool {
        self.announcement.as_ref().is_some_and(|it| it.side == order.side)
            && self.next_price(order).is_some()
    }

    /// Whether `order` would be announced, or have to wait its turn.
    pub(super) fn would_wait(&self, order: &Live) -> bool {
        self.eligible_at(order).is_some() || self.would_jump(order)
    }

    /// The price that `order` would freeze, if it is eligible.
    fn eligible_at(&self, order: &Live) -> Option<Price> {
        let terms = &order.terms;
        let is_special = terms.floor
            || terms.special_settlement
            || terms.post_only
            || terms.min_qty.is_some()
            || terms.stp.is_some()
            || terms.peg.is_some()
            || order.tif == TimeInForce::Fok;
        self.settings
            .eq_priority
            .filter(|_| !is_special && self.round_lots(order.open) == order.open)?;
        self.best_shown(order.side.opposite()).filter(|&price| order.reaches(price))
    }
}

impl Model {
    /// Gives `order` back, unless it is announced or must wait its turn.
    pub(super) fn announce_or_queue(&mut self, at: usize, order: Live) -> Option<Live> {
        let book = &mut self.instruments[at];
        let is_exempt = order.is_for_one_auction() || order.is_quote();
        let has_shares_out = book.out(order.name.number) > Qty::ZERO;
        if book.phase != Phase::Continuous || is_exempt || has_shares_out {
            return Some(order);
        }
        if book.announcement.is_some() && book.would_wait(&order) {
            book.keep_waiting(order, Wait::Turn);
            return None;
        }
        let Some((price, length)) = book.eligible_at(&order).zip(book.settings.eq_priority) else {
            return Some(order);
        };
        let (side, until, time) = (order.side, later(self.now, length), book.next_time());
        let queue = book.queue(side.opposite());
        let qty = total(queue.iter().filter(|it| it.price == Some(price)).map(Live::shown));
        let (name, symbol) = (order.name.clone(), book.symbol.clone());
        book.announcement =
            Some(Announcement { order: name.number, side, price, qty, time, until });
        book.keep_waiting(order, Wait::Improvement);
        self.report(Outcome::Announced { order: name, symbol, side, price, qty, until });
        None
    }

    /// Trades `order` with the announced order, if that comes next.
    pub(super) fn improve(&mut self, at: usize, order: &mut Live) -> bool {
        let book = &self.instruments[at];
        let Some(it) = book.announcement.clone().filter(|it| it.side != order.side) else {
            return false;
        };
        let Some(announced) = book.find(it.order).cloned() else { return false };
        let is_own =
            order.terms.stp.is_some() && order.name.participant == announced.name.participant;
        let price = match book.next_price(order) {
            Some(price) if book.next_in_line(it.side, price)[0].time < it.time => None,
            Some(price) => Some(price),
            None => order.price,
        };
        let is_better = |price: &Price| rank(order.side, *price) < rank(order.side, it.price);
        let Some(price) = price.filter(is_better).filter(|_| !is_own && !order.terms.post_only)
        else {
            return false;
        };
        let qty = order.open.min(announced.open);
        self.cross(at, &mut announced.clone(), &order.name, price, qty, Rule::EqImprovement);
        (order.open, order.filled) = (order.open - qty, order.filled + qty);
        let book = &mut self.instruments[at];
        book.fill(it.order, qty);
        book.announcement = Some(Announcement { qty: it.qty - qty.min(it.qty), ..it });
        true
    }

    pub(super) fn end_announcement(&mut self, at: usize) {
        let book = &mut self.instruments[at];
        let Some(it) = book.announcement.take() else { return };
        let (mut order, mut left, side) = (book.release(it.order), it.qty, it.side.opposite());
        while order.open.min(left) > Qty::ZERO
            && let Some(price) = self.instruments[at].next_price(&order)
            && rank(side, price) <= rank(side, it.price)
        {
            let resting = self.instruments[at].next_in_line(side, price).remove(0);
            let is_hidden = resting.shown() == Qty::ZERO;
            let qty =
                if is_hidden { resting.open } else { resting.shown() }.min(order.open).min(left);
            let rule = if price == it.price { Rule::EqFrozen } else { Rule::EqImprovement };
            self.hit(at, &mut order, &resting, qty, rule);
            if !is_hidden {
                self.replenish(at, resting.name.number);
            }
            left -= qty;
        }
        if order.open > Qty::ZERO {
            self.execute_now(at, order);
        }
    }
}
