//! The one matching loop. Orders, amendments, quotes, stops and pegs all come through it.

use super::Kernel;
use super::instruments::InstrumentIx;
use super::resting::Place;
use super::rulebook::{Arrival, Fate, Rulebook};
use super::walk::Turn;
use super::working::{Standing, Working};
use crate::{CancelReason, Change, Event, Phase, Price, Qty, Rule};

/// What is to be done with an order that has arrived. A rulebook may change any of it.
pub(crate) struct Plan {
    pub may_trade: bool,
    /// The worst price at which it may trade with the book.
    pub limit: Option<Price>,
    /// The price at which a rulebook will fill whatever the book does not.
    pub backstop: Option<Price>,
    /// The part of its size that a rulebook keeps out of the loop.
    pub set_aside: Qty,
    /// What it had filled before it arrived.
    pub filled: Qty,
    /// Whether it cannot trade the least that it must.
    falls_short: bool,
}

impl Plan {
    /// Whether the order goes through the book.
    pub fn sweeps(&self) -> bool {
        self.may_trade && !self.falls_short
    }
}

impl Kernel {
    /// Takes in an order that is new, or that has lost its place.
    #[inline(always)]
    pub(crate) fn enter(
        &mut self,
        rules: &mut impl Rulebook,
        order: Working,
        events: &mut Vec<Event>,
    ) {
        if let Some(order) = self.rest_at_once(order) {
            self.route(rules, order, events);
        }
    }

    /// The same, and then does what that sets off.
    #[inline(always)]
    pub(super) fn enter_and_settle(
        &mut self,
        rules: &mut impl Rulebook,
        order: Working,
        events: &mut Vec<Event>,
    ) {
        if let Some(order) = self.rest_at_once(order) {
            let ix = order.instrument();
            self.route(rules, order, events);
            self.settle(rules, ix, events);
        }
    }

    /// Sends an order to wait for what its terms name, or else to work.
    #[inline(always)]
    fn route(&mut self, rules: &mut impl Rulebook, mut order: Working, events: &mut Vec<Event>) {
        match order.standing() {
            Standing::Stop(stop) => return self.enter_stop(order, stop),
            Standing::Crowd => return self.rest(order),
            Standing::Pegged => {
                order.price = self.peg_price(&order);
                if order.price.is_some() {
                    self.emit_restated(&order, Change::Repriced, events);
                }
            }
            _ => {}
        }
        self.work(rules, order, events);
    }

    /// Trades what can trade now, then has what is left wait, or cancels it.
    #[inline(never)]
    pub(crate) fn work(
        &mut self,
        rules: &mut impl Rulebook,
        mut order: Working,
        events: &mut Vec<Event>,
    ) {
        let mut plan = self.plan(&order);
        if rules.arrive(self, &mut order, &mut plan, events) == Arrival::Waits {
            return self.rest(order);
        }
        if let Some(needed) = order.take_minimum().filter(|_| plan.backstop.is_none()) {
            plan.falls_short = !(plan.may_trade && self.can_fill(&order, needed, plan.limit));
        }
        if plan.sweeps() {
            self.sweep(rules, &mut order, plan.limit, events);
        }
        let fate = rules.remainder(self, &mut order, &plan, events);
        match fate.unwrap_or_else(|| self.usual_fate(&order, &plan)) {
            Fate::Done => {}
            Fate::Rests => self.rest(order),
            Fate::Cancelled => self.emit_cancelled(&order, CancelReason::Unfilled, events),
        }
    }

    /// Trades best price first, until the order is done or reaches no more.
    #[inline(always)]
    fn sweep(
        &mut self,
        rules: &mut impl Rulebook,
        order: &mut Working,
        limit: Option<Price>,
        events: &mut Vec<Event>,
    ) {
        let (ix, incoming) = (order.instrument(), order.entry.open);
        let (mut band, mut best) = (None, None);
        self.begin_sweep();
        while order.entry.open > Qty::ZERO {
            let turn = self.walk(order.side, limit).next();
            // The band is fixed by the last trade before this order's first.
            if turn.is_some_and(|it| !band.get_or_insert_with(|| self.band(ix)).contains(it.price))
            {
                return self.pause(ix, events);
            }
            if rules.trade_next(self, order, turn, events) {
                continue;
            }
            let Some(turn) = turn else { return };
            let is_best = *best.get_or_insert(turn.price) == turn.price;
            self.contest_once_at(order, turn.price);
            let is_shared = self.prepare_to_share(order.side.opposite(), turn);
            if let Some((mode, own)) = self.self_trade(order, turn, is_shared) {
                self.prevent_self_trade(mode, order, own, events);
            } else if is_shared {
                self.trade_shares(rules, order, is_best.then_some(incoming), events);
            } else {
                self.trade_in_turn(rules, order, turn, events);
            }
        }
    }

    #[inline(always)]
    fn plan(&self, order: &Working) -> Plan {
        let is_unpriced =
            order.price.is_none() && order.terms().is_some_and(|terms| terms.peg.is_some());
        let is_trading = self.phase(order.instrument()) == Phase::Continuous;
        Plan {
            may_trade: is_trading && !order.entry.tif.is_auction_only() && !is_unpriced,
            limit: order.price,
            backstop: None,
            set_aside: Qty::ZERO,
            filled: order.entry.filled,
            falls_short: false,
        }
    }

    /// A market order waits only if it has had no chance to trade, or has itself caused a pause.
    #[inline(always)]
    fn usual_fate(&self, order: &Working, plan: &Plan) -> Fate {
        let can_wait = || {
            order.price.is_some()
                || !plan.may_trade
                || self.phase(order.instrument()) != Phase::Continuous
        };
        if order.entry.open == Qty::ZERO {
            Fate::Done
        } else if !order.entry.tif.is_immediate() && !plan.falls_short && can_wait() {
            Fate::Rests
        } else {
            Fate::Cancelled
        }
    }

    /// Trades all that it can with the order whose turn it is.
    #[inline(always)]
    fn trade_in_turn(
        &mut self,
        rules: &mut impl Rulebook,
        order: &mut Working,
        Turn { place, .. }: Turn,
        events: &mut Vec<Event>,
    ) {
        let (rule, size, why) = match place {
            Place::Shown(slot) => (Rule::PriceTime, self.books[slot].open, "first in time"),
            Place::Unshown(..) => {
                let why = "the first hidden order, as nothing is displayed";
                (Rule::Hidden, self.peek(place).open, why)
            }
        };
        let (qty, open) = (order.entry.open.min(size), order.entry.open);
        self.because(move |kernel| {
            let (name, left) = (kernel.named_at(place), open - qty);
            format!("{name}: {why}, with {size}; takes {qty}, leaving {left}")
        });
        self.trade(rules, order, (place, qty, rule), events, Self::replenish);
    }

    /// Does what a change to an instrument's orders sets off: its rulebooks act, pegs move, elected
    /// stops enter, and the indicative price follows.
    #[inline(always)]
    pub(crate) fn settle(
        &mut self,
        rules: &mut impl Rulebook,
        ix: InstrumentIx,
        events: &mut Vec<Event>,
    ) {
        if self.instruments[ix].is_busy {
            self.settle_busy(rules, ix, events);
        }
    }

    #[inline(never)]
    fn settle_busy(
        &mut self,
        rules: &mut impl Rulebook,
        ix: InstrumentIx,
        events: &mut Vec<Event>,
    ) {
        if self.market(ix).is_some() {
            loop {
                rules.settle(self, ix, events);
                let settled = events.len();
                self.reprice_pegs(rules, ix, events);
                if !self.trigger_stop(rules, ix, events) && events.len() == settled {
                    break;
                }
            }
            self.publish_indication(ix, events);
        }
        self.calm_down(ix);
    }
}
