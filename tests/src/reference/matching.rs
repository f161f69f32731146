//! An incoming order: what it trades with, and what becomes of the remainder.

use tapebook::{
    CancelReason, Change, OrderNumber, Phase, Price, Qty, Rule, SelfTrade, Side, TimeInForce,
};

use super::allocation::has_steps;
use super::book::rank;
use super::waiting::Wait;
use super::{Instrument, Live, Model, Name};

impl Instrument {
    /// The next price that `order` would trade at.
    pub(super) fn next_price(&self, order: &Live) -> Option<Price> {
        self.best(order.side.opposite(), Live::is_on_the_book).filter(|&price| order.reaches(price))
    }

    /// The orders at one price in time order: the displayed ones, or the hidden if there are none.
    pub(super) fn next_in_line(&self, side: Side, price: Price) -> Vec<Live> {
        let there = |it: &&Live| it.side == side && it.price == Some(price) && it.is_on_the_book();
        let (shown, hidden): (Vec<_>, _) =
            self.orders.iter().filter(there).cloned().partition(|it| it.shown() > Qty::ZERO);
        if shown.is_empty() { hidden } else { shown }
    }

    /// Gives `order` the last place in time.
    pub(super) fn rest(&mut self, mut order: Live) {
        order.show();
        order.time = self.next_time();
        self.note_change(&order);
        let side = order.side;
        let betters = |best| order.price.is_some_and(|own| rank(side, own) < rank(side, best));
        if self.settings.allocation.top_order
            && self.phase == Phase::Continuous
            && order.shown() > Qty::ZERO
            && self.best_shown(side).is_none_or(betters)
        {
            self.orders.iter_mut().filter(|it| it.side == side).for_each(|it| it.top = None);
            order.top = Some(Qty::ZERO);
        }
        self.orders.push(order);
    }
}

impl Model {
    /// Takes in an order that is new, or has lost its place.
    pub(super) fn admit(&mut self, at: usize, mut order: Live) {
        if order.is_stop() {
            return self.instruments[at].park_stop(order);
        }
        if order.terms.peg.is_some() {
            order.price = self.instruments[at].peg_price(&order);
            if order.price.is_some() {
                self.report_change(at, &order, Change::Repriced);
            }
        }
        self.execute(at, order);
    }

    pub(super) fn execute(&mut self, at: usize, order: Live) {
        if let Some(order) = self.announce_or_queue(at, order) {
            self.execute_now(at, order);
        }
    }

    /// Trades what can trade, and then holds, rests or cancels what is left.
    pub(super) fn execute_now(&mut self, at: usize, mut order: Live) {
        let trades = |book: &Instrument| book.phase == Phase::Continuous;
        let least = order.terms.min_qty.take();
        let out = self.instruments[at].out(order.name.number);
        let least = if order.tif == TimeInForce::Fok { Some(order.open - out) } else { least };
        let falls_short = least.is_some_and(|least| self.would_fill(at, &order) < least);
        if falls_short && out == Qty::ZERO {
            return self.report_cancelled(at, &order, CancelReason::Unfilled);
        }
        let is_held = order.is_for_one_auction() || !order.is_bookable();
        let (book, filled) = (&self.instruments[at], order.filled);
        let mut odd = Qty::ZERO;
        if trades(book) && !is_held && !falls_short {
            odd = book.odd_part(&order, order.open - out);
            order.open -= out + odd;
            self.sweep(at, &mut order);
            order.open += self.instruments[at].out(order.name.number) + odd;
        }
        let book = &mut self.instruments[at];
        let can_wait = !trades(book) || is_held;
        if order.open == Qty::ZERO {
        } else if book.out(order.name.number) > Qty::ZERO {
            if order.is_quote() {
                order.tif = TimeInForce::Ioc;
            }
            book.keep_waiting(order, Wait::Answers);
        } else if !can_wait && order.open == odd {
            let fixed = book.last_price.filter(|_| order.filled > filled);
            self.rotate(at, order, fixed);
        } else if !can_wait && !order.is_immediate() && book.is_better_away(&order) {
            book.keep_waiting(order.clone(), Wait::OtherMarket);
            self.report_change(at, &order, Change::Held);
        } else if order.is_immediate() || order.is_market() && !can_wait {
            self.report_cancelled(at, &order, CancelReason::Unfilled);
        } else {
            self.note_lock(at, &order);
            self.instruments[at].rest(order);
        }
    }

    /// Tries `order` on a copy of the venue. What a decrement would let it reach does not count.
    fn would_fill(&self, at: usize, order: &Live) -> Qty {
        if self.instruments[at].phase != Phase::Continuous {
            return Qty::ZERO;
        }
        let mut trial = order.clone();
        trial.open -= self.instruments[at].out(order.name.number);
        if trial.terms.stp == Some(SelfTrade::Decrement) {
            trial.terms.stp = Some(SelfTrade::CancelNewest);
        }
        let mut venue = self.clone();
        venue.instruments[at].announcement = None;
        venue.sweep(at, &mut trial);
        let delivered = venue.deliveries_counted_as_fills(at, order)
            - self.deliveries_counted_as_fills(at, order);
        trial.filled - order.filled + delivered
    }

    fn sweep(&mut self, at: usize, order: &mut Live) {
        let bands = self.instruments[at].bands();
        let (first_price, incoming) = (self.instruments[at].next_price(order), order.open);
        let raes = self.raes_price(at, order);
        let side = order.side.opposite();
        while order.open > Qty::ZERO && !self.instruments[at].is_better_away(order) {
            if self.improve(at, order) {
                continue;
            }
            let beats_raes =
                |&price: &Price| raes.is_none_or(|auto| rank(side, price) <= rank(side, auto));
            let Some(price) = self.instruments[at].next_price(order).filter(beats_raes) else {
                break;
            };
            if !bands.iter().all(|band| band.contains(&price.nanos().into())) {
                if order.address.is_none() {
                    self.pause(at);
                }
                return;
            }
            let book = &self.instruments[at];
            if order.address.is_some()
                || book.settings.montage.is_on && book.best_shown(side) == Some(price)
            {
                self.trade_by_tier(at, order, price);
                if order.address.is_some() {
                    break;
                }
                continue;
            }
            let mut line = book.next_in_line(side, price);
            let is_hidden = line[0].shown() == Qty::ZERO;
            if is_hidden || !has_steps(&book.settings.allocation) {
                line.truncate(1);
            }
            let own = line.iter().find(|it| it.name.participant == order.name.participant);
            if let Some((mode, own)) = order.terms.stp.zip(own) {
                self.prevent_self_trade(at, mode, order, own);
            } else if is_hidden {
                self.hit(at, order, &line[0], order.open.min(line[0].open), Rule::Hidden);
            } else {
                let incoming = (first_price == Some(price)).then_some(incoming);
                self.trade_with_shown(at, order, &line, incoming);
            }
        }
        if let Some(price) = raes {
            self.spin(at, order, price);
        }
    }

    fn trade_with_shown(
        &mut self,
        at: usize,
        order: &mut Live,
        line: &[Live],
        incoming: Option<Qty>,
    ) {
        for (place, qty, rule) in self.instruments[at].share_out(line, order.open, incoming) {
            if rule == Rule::TopOrder {
                let top = &mut self.instruments[at].order(line[place].name.number).top;
                *top = top.map(|given| given + qty);
            }
            self.hit(at, order, &line[place], qty, rule);
        }
        line.iter().for_each(|resting| self.replenish(at, resting.name.number));
    }

    /// Trades an incoming order with `other`, whose own order is left as it is.
    pub(super) fn cross(
        &mut self,
        at: usize,
        order: &mut Live,
        other: &Name,
        price: Price,
        qty: Qty,
        rule: Rule,
    ) {
        let pair =
            if order.side == Side::Buy { [&order.name, other] } else { [other, &order.name] };
        self.trade(at, pair, price, qty, Some(order.side), rule);
        order.open -= qty;
        order.filled += qty;
    }

    pub(super) fn hit(
        &mut self,
        at: usize,
        order: &mut Live,
        resting: &Live,
        qty: Qty,
        rule: Rule,
    ) {
        let price = resting.price.expect("it is on the book");
        let pair = if order.side == Side::Buy { [&*order, resting] } else { [resting, &*order] };
        self.trade(at, pair.map(|it| &it.name), price, qty, Some(order.side), rule);
        self.count_in_person(at, pair.map(|it| (&it.name.participant, it.capacity)), qty);
        order.open -= qty;
        order.filled += qty;
        self.instruments[at].fill(resting.name.number, qty);
    }

    pub(super) fn replenish(&mut self, at: usize, number: OrderNumber) {
        let book = &mut self.instruments[at];
        if book.orders.iter().any(|it| it.name.number == number && it.shown() == Qty::ZERO) {
            let mut order = book.take(number);
            order.show();
            order.time = book.next_time();
            book.orders.push(order.clone());
            self.report_change(at, &order, Change::Replenished);
        }
    }

    fn prevent_self_trade(&mut self, at: usize, mode: SelfTrade, order: &mut Live, own: &Live) {
        let (from_resting, from_incoming) = match mode {
            SelfTrade::CancelNewest => (Qty::ZERO, order.open),
            SelfTrade::CancelOldest => (own.open, Qty::ZERO),
            SelfTrade::CancelBoth => (own.open, order.open),
            SelfTrade::Decrement => (own.open.min(order.open), own.open.min(order.open)),
            other => panic!("the model has no rule for {other:?}"),
        };
        let mut resting = own.clone();
        for (it, loss) in [(&mut resting, from_resting), (order, from_incoming)] {
            if loss == it.open {
                self.report_cancelled(at, it, CancelReason::SelfTrade);
            }
            it.shrink(loss);
            if loss > Qty::ZERO && it.open > Qty::ZERO {
                self.report_change(at, it, Change::Decremented);
            }
        }
        *self.instruments[at].order(own.name.number) = resting;
        self.instruments[at].orders.retain(|it| it.open > Qty::ZERO);
    }
}
