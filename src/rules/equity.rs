//! Where the rules of the equity markets meet the kernel. They all hold incoming orders back in some
//! way, so they share these few hooks and one timer.

use std::collections::BTreeMap;

use crate::accounts::AccountIx;
use crate::instruments::InstrumentIx;
use crate::market::{Wait, Working};
use crate::reducer::resting::{Glance, Place};
use crate::rules::eq_priority::Announcement;
use crate::rules::montage::{Delivery, OddLots, Quoters, Tops, TradeOrMove};
use crate::timers::Timer;
use crate::{AwayQuote, Change, Event, Phase, Price, Qty, Reason, Side, State, Text, Timestamp};

/// The state of each rule, as a snapshot holds it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct EquityState {
    /// SuperMontage's deliveries, by number.
    pub deliveries: BTreeMap<u64, Delivery>,
    /// Its market makers' quotes.
    pub quoters: Quoters,
    /// Its earlier odd-lot process.
    pub odd_lots: OddLots,
    /// Its duties before the open.
    pub trade_or_move: TradeOrMove,
    /// Amex's announced order.
    pub announcement: Option<Announcement>,
    /// What other markets show, by their names.
    pub away: BTreeMap<Text, AwayQuote>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Equity {
    pub state: EquityState,
    wake: Option<Timestamp>,
    /// The sides on which a market maker's orders have changed. It is empty between commands.
    pub touched: Vec<(AccountIx, Side)>,
    /// The sides of quotes that have traded, with their prices. So is this.
    pub hit_quotes: Vec<(AccountIx, Side, Price)>,
    /// Whether the instrument was trading when its market makers were last looked at.
    pub was_trading: bool,
    pub tops: Tops,
}

impl Equity {
    /// Whether, in continuous trading with no order held, settling would find nothing to do.
    #[inline]
    fn is_at_rest(&self) -> bool {
        self.tops.inside.iter().all(Option::is_some)
            && self.touched.is_empty()
            && self.hit_quotes.is_empty()
            && self.was_trading
            && self.wake.is_none()
            && self.state.deliveries.is_empty()
            && self.state.trade_or_move.duties.is_empty()
    }

    pub fn touch(&mut self, maker: AccountIx, side: Side) {
        if !self.touched.contains(&(maker, side)) {
            self.touched.push((maker, side));
        }
    }
}

impl EquityState {
    fn dues(&self) -> impl Iterator<Item = Timestamp> {
        let deliveries = self.deliveries.values().map(|delivery| delivery.until);
        let announcement = self.announcement.map(|announcement| announcement.until);
        deliveries.chain(self.quoters.dues()).chain(self.trade_or_move.dues()).chain(announcement)
    }
}

/// What of an incoming order is kept out of the matching loop.
#[derive(Clone, Copy)]
pub(crate) struct Aside {
    /// Under the odd-lot rotation.
    pub odd: Qty,
    /// What it had filled before.
    pub filled: Qty,
}

impl State {
    #[inline]
    pub(crate) fn equity(&self, ix: InstrumentIx) -> Option<&Equity> {
        self.market(ix)?.equity.as_deref()
    }

    pub(crate) fn equity_mut(&mut self, ix: InstrumentIx) -> &mut Equity {
        self.market_mut(ix).equity.get_or_insert_default()
    }

    /// The orders that a rule holds back, the first to be held first.
    pub(crate) fn held(&self, ix: InstrumentIx) -> impl Iterator<Item = &Working> {
        self.market(ix).into_iter().flat_map(|market| market.unshown.held())
    }

    /// Takes out of an order's open size what the matching loop must not trade.
    #[inline(never)]
    pub(crate) fn set_aside(&self, order: &mut Working, may_trade: bool) -> Aside {
        order.entry.open -= order.out();
        let odd = if may_trade { self.odd_part(order) } else { Qty::ZERO };
        order.entry.open -= odd;
        Aside { odd, filled: order.entry.filled }
    }

    /// Puts that back after the loop. Returns whether what is left is to wait off the book.
    #[inline(never)]
    pub(crate) fn hold_back(
        &mut self,
        order: &mut Working,
        aside: Aside,
        has_swept: bool,
        events: &mut Vec<Event>,
    ) -> bool {
        let is_only_odd = order.entry.open == Qty::ZERO && aside.odd > Qty::ZERO;
        order.entry.open += aside.odd + order.out();
        if order.wait().is_some() || order.entry.open == Qty::ZERO {
            return order.wait().is_some();
        }
        let is_trading = has_swept && self.phase(order.instrument()) == Phase::Continuous;
        if is_trading && is_only_odd {
            return self.rotate_or_hold(order, order.entry.filled > aside.filled, events);
        }
        if is_trading && !order.entry.tif.is_immediate() && self.is_better_away(order) {
            order.extra_mut().wait = Some(Wait::AwayMarket);
            self.emit_restated(&*order, Change::Held, events);
            return true;
        }
        self.note_lock(order);
        false
    }

    /// Fails if the order's owner may not cancel it now.
    pub(crate) fn check_unlocked(&self, order: Glance<'_>) -> Result<(), Reason> {
        self.check_unlocked_or_improved(order, None, None)
    }

    /// The same for a change to this `price` and `open` size, which may improve a frozen quote.
    pub(crate) fn check_unlocked_or_improved(
        &self,
        order: Glance<'_>,
        price: Option<Price>,
        open: Option<Qty>,
    ) -> Result<(), Reason> {
        let rank = |price: Option<Price>| price.map(|price| order.side.rank(price));
        let improves = price.is_some()
            && rank(price) < rank(order.price)
            && open.is_none_or(|it| it >= order.open);
        if self.is_frozen(order) && !improves {
            Err(Reason::Frozen)
        } else if let Some(Wait::Delivery { .. }) = order.extra.and_then(|extra| extra.wait) {
            Err(Reason::DeliveryPending)
        } else {
            Ok(())
        }
    }

    /// Lets go the orders that need wait no longer, keeps quotes alive, and sets the timer.
    pub(crate) fn settle_equity(&mut self, ix: InstrumentIx, events: &mut Vec<Event>) {
        let Some(equity) = self.equity(ix) else { return };
        if equity.is_at_rest()
            && self.phase(ix) == Phase::Continuous
            && self.held(ix).next().is_none()
        {
            return;
        }
        while self.withdraw_stale_delivery(ix, events)
            || self.release_held(ix, events)
            || self.auto_refresh(ix, events)
            || self.rotate_waiting(ix, events)
            || self.watch_makers(ix, events)
        {}
        if matches!(self.phase(ix), Phase::Halted | Phase::Closed) {
            self.equity_mut(ix).state.trade_or_move = TradeOrMove::default();
        }
        // An instrument that is halted through the close never enters `closed`.
        let session = self.today().and_then(|today| today.session);
        let is_in_session = session.is_some_and(|it| (it.open..it.close).contains(&self.time));
        if self.phase(ix) == Phase::Closed || (self.phase(ix) == Phase::Halted && !is_in_session) {
            let Equity { state, tops, .. } = self.equity_mut(ix);
            (state.quoters, state.away, *tops) = Default::default();
            state.odd_lots.last_entries.clear();
        }
        self.set_equity_timer(ix);
        if !self.instruments[ix].settings.has_equity_rules() {
            self.market_mut(ix).equity = None;
        }
    }

    /// Enters the first order whose wait is over, if there is one.
    fn release_held(&mut self, ix: InstrumentIx, events: &mut Vec<Event>) -> bool {
        self.check_announcement(ix);
        let is_trading = self.phase(ix) == Phase::Continuous;
        let is_announcing = self.equity(ix).is_some_and(|it| it.state.announcement.is_some());
        let is_over = |order: &&Working| match order.wait() {
            Some(Wait::Announced | Wait::Turn) => !is_announcing,
            Some(Wait::OddLot(_)) => !(is_trading && self.rotates_odd_lots(ix)),
            Some(Wait::AwayMarket) => !(is_trading && self.is_better_away(order)),
            Some(Wait::Delivery { .. }) | None => false,
        };
        let Some(number) = self.held(ix).find(is_over).map(|it| it.entry.number) else {
            return false;
        };
        let mut order = self.take(Place::Unshown(ix, number));
        order.stop_waiting();
        self.enter(order, events);
        true
    }

    fn set_equity_timer(&mut self, ix: InstrumentIx) {
        let odd_lots = self.next_free_odd_lot_maker(ix);
        let equity = self.equity_mut(ix);
        let wake = equity.state.dues().chain(odd_lots).min();
        let old = std::mem::replace(&mut equity.wake, wake);
        self.timers.replace(old, wake, Timer::Equity(ix));
    }

    pub(crate) fn wake_equity(&mut self, ix: InstrumentIx, events: &mut Vec<Event>) {
        let equity = self.equity_mut(ix);
        (equity.wake, equity.tops) = Default::default();
        self.time_out_deliveries(ix, events);
        self.penalise(ix, events);
        self.judge_duties(ix, events);
        self.finish_announcement(ix, events);
        self.settle(ix, events);
    }

    /// Forgets the state of the rules that are turned off. Settling then lets their orders go.
    pub(crate) fn follow_equity_settings(&mut self, ix: InstrumentIx) {
        let settings = self.instruments[ix].settings.clone();
        if !settings.has_equity_rules() && self.equity(ix).is_none() {
            return;
        }
        let Equity { state, tops, .. } = self.equity_mut(ix);
        *tops = Tops::default();
        if !settings.montage.is_on {
            (state.quoters, state.odd_lots, state.trade_or_move) = Default::default();
        }
        state.announcement.take_if(|_| settings.eq_priority.is_none());
        state.away.retain(|_, _| settings.away_matching);
    }

    /// Returns whether any commands could have led to `state`.
    pub(crate) fn restore_equity(&mut self, ix: InstrumentIx, state: EquityState) -> bool {
        if !self.instruments[ix].settings.has_equity_rules() {
            return state == EquityState::default();
        }
        let is_possible = state.dues().all(|due| due > self.time)
            && state.deliveries.keys().all(|&number| self.deliveries.insert(number, ix).is_none());
        let was_trading = self.phase(ix) == Phase::Continuous;
        self.market_mut(ix).equity =
            Some(Box::new(Equity { state, was_trading, ..Equity::default() }));
        self.set_equity_timer(ix);
        is_possible
    }

    /// Putting an order back from a snapshot changes nothing that the rules should look at.
    pub(crate) fn forget_touches(&mut self, ix: InstrumentIx) {
        if self.equity(ix).is_some() {
            self.equity_mut(ix).touched.clear();
            self.set_equity_timer(ix);
        }
    }
}
