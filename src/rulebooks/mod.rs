//! Each market's own rules, with its own state and timers.
//!
//! A rulebook is a module here. It knows no other, and reaches the kernel through [`Rulebook`].
//! Settings can put an instrument under several, so [`Rulebooks`] puts each question to all whose
//! marks are on the instrument. Two differ: [`otcbb`] is always asked, and [`ise`] has no say in
//! ordinary orders, only commands and a timer of its own.

pub(crate) mod amex;
pub(crate) mod cboe;
mod chx;
pub(crate) mod image;
pub(crate) mod ise;
pub(crate) mod otcbb;
mod per_instrument;
pub(crate) mod simulated;
pub(crate) mod supermontage;

use self::image::EquityState;
use crate::kernel::Kernel;
use crate::kernel::book::OrderSlot;
use crate::kernel::checks::Known;
use crate::kernel::instruments::InstrumentIx;
use crate::kernel::matching::Plan;
use crate::kernel::resting::Place;
use crate::kernel::rulebook::{Arrival, Fate, Mark, Notice, Request, Rulebook};
use crate::kernel::timers::Alarm;
use crate::kernel::walk::Turn;
use crate::kernel::working::Working;
use crate::{CancelReason, Event, Order, Qty, Reason, Settings, Symbol};

const AMEX: Mark = Mark(1);
const SUPERMONTAGE: Mark = Mark(1 << 1);
const CHX: Mark = Mark(1 << 2);
const CBOE: Mark = Mark(1 << 3);
const SIMULATED: Mark = Mark(1 << 4);
const ISE: Mark = Mark(1 << 5);

#[derive(Clone, Debug, Default)]
pub(crate) struct Rulebooks {
    amex: amex::Amex,
    pub supermontage: supermontage::SuperMontage,
    pub chx: chx::Chx,
    pub cboe: cboe::Cboe,
    pub simulated: simulated::Simulated,
    pub ise: ise::Ise,
    pub otcbb: otcbb::Otcbb,
}

/// Runs `$ask` with `$rulebook` as each rulebook that has a say in the orders of `$ix`.
///
/// More than one has a say only while an instrument passes from one's rules to another's.
macro_rules! each {
    ($rulebook:ident in $all:expr, $kernel:ident, $ix:expr => $ask:expr) => {
        each!(@ $rulebook, $all, $kernel, $ix, $ask,
            amex AMEX, cboe CBOE, supermontage SUPERMONTAGE, chx CHX, simulated SIMULATED)
    };
    (@ $rulebook:ident, $all:expr, $kernel:ident, $ix:expr, $ask:expr, $($field:ident $mark:ident),+) => {{
        let (ix, Rulebooks { $($field,)+ .. }) = ($ix, $all);
        $(if $kernel.is_under(ix, $mark) {
            let $rulebook = $field;
            $ask;
        })+
    }};
}

impl Rulebook for Rulebooks {
    #[inline]
    fn rewrite(&self, kernel: &Kernel, order: &Order, known: Known) -> Option<Order> {
        each!(rulebook in self, kernel, known.listed? => {
            if let Some(order) = rulebook.rewrite(kernel, order, known) {
                return Some(order);
            }
        });
        None
    }

    #[inline(always)]
    fn check(&self, kernel: &Kernel, request: Request<'_>) -> Result<(), Reason> {
        if let Some(ix) = request.instrument().filter(|&ix| kernel.has_rulebook(ix)) {
            each!(rulebook in self, kernel, ix => rulebook.check(kernel, request)?);
        }
        self.otcbb.check(kernel, request)?;
        supermontage::refuse_elsewhere(kernel, request)
    }

    #[inline(always)]
    fn note(&mut self, kernel: &mut Kernel, notice: Notice<'_>, events: &mut Vec<Event>) {
        self.otcbb.note(kernel, notice, events);
        each!(rulebook in self, kernel, notice.instrument(kernel) => rulebook.note(kernel, notice, events));
    }

    #[inline]
    fn arrive(
        &mut self,
        kernel: &mut Kernel,
        order: &mut Working,
        plan: &mut Plan,
        events: &mut Vec<Event>,
    ) -> Arrival {
        each!(rulebook in self, kernel, order.instrument() => {
            if rulebook.arrive(kernel, order, plan, events) == Arrival::Waits {
                return Arrival::Waits;
            }
        });
        Arrival::GoesOn
    }

    #[inline]
    fn trade_next(
        &mut self,
        kernel: &mut Kernel,
        order: &mut Working,
        turn: Option<Turn>,
        events: &mut Vec<Event>,
    ) -> bool {
        each!(rulebook in self, kernel, order.instrument() => {
            if rulebook.trade_next(kernel, order, turn, events) {
                return true;
            }
        });
        false
    }

    #[inline]
    fn remainder(
        &mut self,
        kernel: &mut Kernel,
        order: &mut Working,
        plan: &Plan,
        events: &mut Vec<Event>,
    ) -> Option<Fate> {
        each!(rulebook in self, kernel, order.instrument() => {
            if let Some(fate) = rulebook.remainder(kernel, order, plan, events) {
                return Some(fate);
            }
        });
        None
    }

    fn grow(
        &mut self,
        kernel: &mut Kernel,
        slot: OrderSlot,
        qty: Qty,
        events: &mut Vec<Event>,
    ) -> bool {
        each!(rulebook in self, kernel, kernel.books.level_of(slot).side.instrument() => {
            if rulebook.grow(kernel, slot, qty, events) {
                return true;
            }
        });
        false
    }

    /// An order that one rulebook lets go may enter under another, so that is done here for all.
    /// Then each settles by itself.
    fn settle(&mut self, kernel: &mut Kernel, ix: InstrumentIx, events: &mut Vec<Event>) {
        if kernel.is_under(ix, ISE) && self.ise.is_cut_short(kernel, ix) {
            self.end_exposure(kernel, ix, CancelReason::ExposureEnded, events);
        }
        let is_montage = kernel.is_under(ix, SUPERMONTAGE);
        while (is_montage && self.withdraw_stale_delivery(kernel, ix, events))
            || self.release_held(kernel, ix, events)
            || (is_montage && self.supermontage.settle_once(kernel, ix, events))
        {}
        each!(rulebook in self, kernel, ix => rulebook.settle(kernel, ix, events));
    }
}

impl Rulebooks {
    fn end_exposure(
        &mut self,
        kernel: &mut Kernel,
        ix: InstrumentIx,
        reason: CancelReason,
        events: &mut Vec<Event>,
    ) {
        let left = self.ise.end_exposure(kernel, ix);
        kernel.cancel_all(self, left, reason, events);
    }

    /// Returns whether there was one.
    fn withdraw_stale_delivery(
        &mut self,
        kernel: &mut Kernel,
        ix: InstrumentIx,
        events: &mut Vec<Event>,
    ) -> bool {
        let Some(number) = self.supermontage.stale_delivery(kernel, ix) else { return false };
        if let Some(order) = self.supermontage.withdraw_delivery(kernel, ix, number, events) {
            kernel.work(self, order, events);
        }
        true
    }

    /// Enters the first order to have been held whose wait is over. Returns whether there was one.
    fn release_held(
        &mut self,
        kernel: &mut Kernel,
        ix: InstrumentIx,
        events: &mut Vec<Event>,
    ) -> bool {
        let firsts = [
            kernel.is_under(ix, AMEX).then(|| self.amex.next_released(kernel, ix)),
            kernel.is_under(ix, SUPERMONTAGE).then(|| self.supermontage.next_released(kernel, ix)),
            kernel.is_under(ix, CHX).then(|| self.chx.next_released(kernel, ix)),
        ];
        let Some((_, number)) = firsts.into_iter().flatten().flatten().min() else { return false };
        let mut order = kernel.take(Place::Unshown(ix, number));
        order.stop_waiting();
        kernel.enter(self, order, events);
        true
    }

    /// A rulebook's timer is due.
    pub(crate) fn wake(&mut self, kernel: &mut Kernel, alarm: Alarm, events: &mut Vec<Event>) {
        let ix = alarm.instrument;
        match alarm.rulebook {
            ISE => {
                self.ise.execute_block(kernel, ix, events);
                self.end_exposure(kernel, ix, CancelReason::Unfilled, events);
            }
            SUPERMONTAGE => self.supermontage.wake(kernel, ix, events),
            AMEX => self.amex.wake(kernel, ix, events),
            other => unreachable!("{other:?} sets no timer"),
        }
        kernel.settle(self, ix, events);
    }

    /// Opens every series of a class that waits for the Rapid Opening System.
    pub(crate) fn open_class(
        &mut self,
        kernel: &mut Kernel,
        class: &Symbol,
        events: &mut Vec<Event>,
    ) -> Result<(), Reason> {
        for ix in self.cboe.series_to_open(kernel, class)? {
            if self.cboe.try_to_open(kernel, ix, events) {
                kernel.enter_continuous(self, ix, events);
            }
        }
        Ok(())
    }

    /// Must be told before an instrument's settings change.
    pub(crate) fn before_settings(&mut self, kernel: &Kernel, ix: InstrumentIx) {
        self.cboe.before_settings(kernel, ix);
    }

    /// Each rulebook that the new settings name marks the instrument. One that they drop forgets
    /// its state, and keeps its mark until settling has let its orders go.
    pub(crate) fn follow_settings(
        &mut self,
        kernel: &mut Kernel,
        ix: InstrumentIx,
        old: &Settings,
    ) {
        self.amex.follow_settings(kernel, ix);
        self.cboe.follow_settings(kernel, ix, old);
        self.supermontage.follow_settings(kernel, ix);
        self.chx.follow_settings(kernel, ix);
        self.simulated.follow_settings(kernel, ix);
    }
}
