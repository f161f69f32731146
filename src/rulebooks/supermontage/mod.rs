//! Nasdaq's SuperMontage, NASD Rules 4701 to 4715, and Trade-or-Move, NASD Rule 4613(e).

mod addressed;
mod delivery;
mod display;
mod entry;
mod odd_lots;
mod quoters;
mod ranking;
mod settings;
mod slices;
mod trade_or_move;

use std::collections::BTreeMap;

use delivery::Deliveries;
pub use delivery::Delivery;
use display::Display;
pub use display::MontageLine;
pub(crate) use display::lines_at;
pub(super) use entry::refuse_elsewhere;
pub use odd_lots::{OddLotMaker, OddLots};
pub use quoters::{Penalty, Quoters, Watch};
pub use settings::Montage;
pub use trade_or_move::{Duty, Message, TradeOrMove};

use super::per_instrument::PerInstrument;
use super::{EquityState, SUPERMONTAGE};
use crate::kernel::Kernel;
use crate::kernel::accounts::AccountIx;
use crate::kernel::book::OrderSlot;
use crate::kernel::checks::Known;
use crate::kernel::instruments::InstrumentIx;
use crate::kernel::matching::Plan;
use crate::kernel::resting::Place;
use crate::kernel::rulebook::{Arrival, Fate, Notice, Request, Rulebook};
use crate::kernel::timers::{Alarm, Timer};
use crate::kernel::walk::Turn;
use crate::kernel::working::{Wait, Working};
use crate::{Event, Order, ParticipantKind, Phase, Price, Qty, Reason, Side, Timestamp};

#[derive(Clone, Debug, Default)]
pub(crate) struct SuperMontage {
    stocks: PerInstrument<Box<Stock>>,
    last_delivery: u64,
    /// The instrument of each delivery that waits for an answer.
    delivered_in: BTreeMap<u64, InstrumentIx>,
}

/// One instrument. If it leaves these rules it is kept until its held orders have been let go.
#[derive(Clone, Debug, Default)]
struct Stock {
    deliveries: Deliveries,
    quoters: Quoters,
    odd_lots: OddLots,
    trade_or_move: TradeOrMove,
    display: Display,
    /// When its one timer is due.
    wake: Option<Timestamp>,
    /// The sides on which a market maker's orders have changed. It is empty between commands.
    touched: Vec<(AccountIx, Side)>,
    /// The sides of quotes that have traded, with their prices. It too is empty between commands.
    hit_quotes: Vec<(AccountIx, Side, Price)>,
    /// Whether the instrument was trading when its market makers were last looked at.
    was_trading: bool,
    /// If this is false, no maker's penalty is running.
    may_have_penalties: bool,
}

impl Stock {
    fn touch(&mut self, maker: AccountIx, side: Side) {
        if !self.touched.contains(&(maker, side)) {
            self.touched.push((maker, side));
        }
    }

    fn forget_quoters(&mut self) {
        self.quoters = Quoters::default();
        self.display.forget_watches();
    }

    /// When the next delivery, penalty or duty is due.
    fn next_due(&mut self) -> Option<Timestamp> {
        let penalty = self.may_have_penalties.then(|| self.quoters.dues().min()).flatten();
        self.may_have_penalties = penalty.is_some();
        self.trade_or_move.dues().chain(penalty).chain(self.deliveries.next_due()).min()
    }
}

#[inline]
fn is_on(kernel: &Kernel, ix: InstrumentIx) -> bool {
    kernel.instruments[ix].settings.montage.is_on
}

/// The instrument that a command of these rules names, if it is under them.
fn stock_named(kernel: &Kernel, listed: Option<InstrumentIx>) -> Result<InstrumentIx, Reason> {
    kernel.matching_settings(listed)?;
    listed.filter(|&ix| is_on(kernel, ix)).ok_or(Reason::NotOffered)
}

impl Rulebook for SuperMontage {
    fn rewrite(&self, kernel: &Kernel, order: &Order, known: Known) -> Option<Order> {
        entry::as_taken(kernel, order, known)
    }

    #[inline]
    fn check(&self, kernel: &Kernel, request: Request<'_>) -> Result<(), Reason> {
        match request {
            Request::Order(order, known) => self.check_order(kernel, order, known),
            Request::Quote(quote, known) => entry::check_quote(kernel, quote, known),
            Request::Total(ix, qty) => entry::check_size(kernel, Some(ix), qty),
            Request::Change { order, .. }
                if matches!(order.wait(), Some(Wait::Delivery { .. })) =>
            {
                Err(Reason::DeliveryPending)
            }
            _ => Ok(()),
        }
    }

    #[inline]
    fn note(&mut self, kernel: &mut Kernel, notice: Notice<'_>, events: &mut Vec<Event>) {
        match notice {
            Notice::Accepted(order, ix) => self.note_odd_lot(kernel, ix, order),
            Notice::Quoted(quote, ix) => self.note_auto_refresh(ix, quote),
            Notice::Cancelling(place) => self.withdraw_deliveries_of(kernel, place, events),
            // A penalty quote must not be priced from what was shown before the adjustment.
            Notice::Adjusted(ix) => self.stocks[ix].forget_quoters(),
            Notice::Matched(..) | Notice::Halted(_) => {}
        }
    }

    /// Keeps out of the matching loop the shares that are out on delivery, and any for the rotation.
    fn arrive(
        &mut self,
        kernel: &mut Kernel,
        order: &mut Working,
        plan: &mut Plan,
        _: &mut Vec<Event>,
    ) -> Arrival {
        order.entry.open -= order.out();
        if plan.may_trade {
            plan.set_aside = odd_lots::odd_part(kernel, order);
            order.entry.open -= plan.set_aside;
        }
        Arrival::GoesOn
    }

    fn trade_next(
        &mut self,
        kernel: &mut Kernel,
        order: &mut Working,
        turn: Option<Turn>,
        events: &mut Vec<Event>,
    ) -> bool {
        let Some(Turn { price, place: Place::Shown(_) }) = turn else { return false };
        let is_on = is_on(kernel, order.instrument());
        if is_on {
            kernel.contest_once_at(order, price);
            self.trade_at_best(kernel, order, None, events);
        }
        is_on
    }

    fn remainder(
        &mut self,
        kernel: &mut Kernel,
        order: &mut Working,
        plan: &Plan,
        events: &mut Vec<Event>,
    ) -> Option<Fate> {
        let is_only_odd = order.entry.open == Qty::ZERO && plan.set_aside > Qty::ZERO;
        order.entry.open += plan.set_aside + order.out();
        let is_trading = || plan.sweeps() && kernel.phase(order.instrument()) == Phase::Continuous;
        if order.wait().is_none() && order.entry.open > Qty::ZERO {
            if is_only_odd && is_trading() {
                self.rotate_or_hold(kernel, order, order.entry.filled > plan.filled, events);
            } else {
                self.note_lock(kernel, order);
            }
        }
        order.wait().map(|_| Fate::Rests)
    }

    fn grow(
        &mut self,
        kernel: &mut Kernel,
        slot: OrderSlot,
        qty: Qty,
        events: &mut Vec<Event>,
    ) -> bool {
        let is_on = is_on(kernel, kernel.books.level_of(slot).side.instrument());
        if is_on {
            slices::add_shares(kernel, slot, qty, events);
        }
        is_on
    }

    /// Forgets what a halt or the close ends, and sets the timer.
    fn settle(&mut self, kernel: &mut Kernel, ix: InstrumentIx, _: &mut Vec<Event>) {
        let stock = &mut self.stocks[ix];
        if matches!(kernel.phase(ix), Phase::Halted | Phase::Closed) {
            stock.trade_or_move = TradeOrMove::default();
            if kernel.has_closed(ix) {
                stock.forget_quoters();
                stock.odd_lots.last_entries.clear();
            }
        }
        self.set_timer(kernel, ix);
        if !is_on(kernel, ix) {
            self.stocks.replace(ix, None);
            kernel.watch_changes(ix, false);
            kernel.set_under(ix, SUPERMONTAGE, false);
        }
    }
}

impl SuperMontage {
    /// Brings the display up to date with the book, and notes whose duty to quote that may bear on.
    fn catch_up(&mut self, kernel: &mut Kernel, ix: InstrumentIx) -> &mut Stock {
        let stock = &mut *self.stocks[ix];
        kernel.read_changes(ix, |kernel, change| {
            stock.display.follow(change, kernel.key);
            if kernel.accounts[change.owner].role.is(ParticipantKind::MarketMaker)
                && !stock.display.is_watched(change.owner, change.side)
            {
                stock.touch(change.owner, change.side.side());
            }
        });
        stock
    }

    /// Does the next thing that keeps quotes alive or an odd lot moving. Returns whether there was one.
    pub(super) fn settle_once(
        &mut self,
        kernel: &mut Kernel,
        ix: InstrumentIx,
        events: &mut Vec<Event>,
    ) -> bool {
        is_on(kernel, ix)
            && (self.auto_refresh(kernel, ix, events)
                || self.rotate_waiting(kernel, ix, events)
                || self.watch_makers(kernel, ix, events))
    }

    fn set_timer(&mut self, kernel: &mut Kernel, ix: InstrumentIx) {
        let odd_lots = self.next_free_odd_lot_maker(kernel, ix);
        let stock = &mut self.stocks[ix];
        let wake = stock.next_due().into_iter().chain(odd_lots).min();
        let timer = Timer::Rulebook(Alarm { turn: 1, instrument: ix, rulebook: SUPERMONTAGE });
        kernel.timers.replace(std::mem::replace(&mut stock.wake, wake), wake, timer);
    }

    pub(super) fn wake(&mut self, kernel: &mut Kernel, ix: InstrumentIx, events: &mut Vec<Event>) {
        self.stocks[ix].wake = None;
        self.time_out_deliveries(kernel, ix, events);
        self.penalise(kernel, ix, events);
        self.judge_duties(kernel, ix, events);
    }

    pub(super) fn follow_settings(&mut self, kernel: &mut Kernel, ix: InstrumentIx) {
        if is_on(kernel, ix) {
            let stock = self.stocks.or_default(ix);
            if stock.display.round_lot() != kernel.instruments[ix].settings.round_lot {
                stock.display = Display::of(kernel, ix);
                kernel.watch_changes(ix, true);
            }
            kernel.set_under(ix, SUPERMONTAGE, true);
        } else if let Some(stock) = self.stocks.get_mut(ix) {
            (stock.quoters, stock.odd_lots, stock.trade_or_move) = Default::default();
        }
    }

    pub(crate) fn last_delivery(&self) -> u64 {
        self.last_delivery
    }

    pub(crate) fn restore_last_delivery(&mut self, number: u64) {
        self.last_delivery = number;
    }

    /// Its own part of an [`EquityState`].
    pub(super) fn image(&self, ix: InstrumentIx) -> EquityState {
        self.stocks.get(ix).map_or_else(EquityState::default, |stock| EquityState {
            deliveries: stock.deliveries.image(),
            quoters: stock.quoters.clone(),
            odd_lots: stock.odd_lots.clone(),
            trade_or_move: stock.trade_or_move.clone(),
            ..EquityState::default()
        })
    }

    /// Returns whether any commands could have led to `state`, which holds only its own part.
    pub(super) fn restore(
        &mut self,
        kernel: &mut Kernel,
        ix: InstrumentIx,
        state: EquityState,
    ) -> bool {
        let Some(stock) = self.stocks.get_mut(ix) else { return state == EquityState::default() };
        let EquityState { deliveries, quoters, odd_lots, trade_or_move, .. } = state;
        let are_new = deliveries.keys().all(|&it| self.delivered_in.insert(it, ix).is_none());
        deliveries.into_iter().for_each(|(number, it)| stock.deliveries.insert(number, it));
        (stock.quoters, stock.odd_lots, stock.trade_or_move) = (quoters, odd_lots, trade_or_move);
        stock.was_trading = kernel.phase(ix) == Phase::Continuous;
        stock.may_have_penalties = true;
        let is_in_time = stock.next_due().is_none_or(|due| due > kernel.time);
        self.set_timer(kernel, ix);
        are_new && is_in_time
    }

    /// Putting an order back from a snapshot changes no maker's duty.
    pub(super) fn note_restored_order(&mut self, kernel: &mut Kernel, ix: InstrumentIx) {
        if kernel.is_under(ix, SUPERMONTAGE) {
            self.catch_up(kernel, ix).touched.clear();
            self.set_timer(kernel, ix);
        }
    }
}
