//! Amex Rule 126, Commentary .03, eQPriority: an electronic order freezes the quote opposite, takes
//! any improvement on it, and then takes that quote.

mod freeze;

use super::AMEX;
use super::per_instrument::PerInstrument;
use crate::kernel::Kernel;
use crate::kernel::book::Kind;
use crate::kernel::instruments::InstrumentIx;
use crate::kernel::matching::Plan;
use crate::kernel::rulebook::{Arrival, Request, Rulebook};
use crate::kernel::timers::{Alarm, Timer};
use crate::kernel::trades::by_side;
use crate::kernel::unshown::HeldLine;
use crate::kernel::walk::Turn;
use crate::kernel::working::{Wait, Working};
use crate::{
    Announced, Event, EventKind, OrderNumber, Phase, Price, Qty, Reason, Rule, Side, TimeInForce,
    Timestamp,
};

/// The order that is waiting for improvement.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Announcement {
    /// The order.
    pub order: OrderNumber,
    /// Its side.
    pub side: Side,
    /// The frozen price.
    pub price: Price,
    /// The frozen size, less the improvement so far.
    pub qty: Qty,
    /// The last arrival before it. Those up to here are frozen, or already had priority.
    pub arrival: u64,
    /// When the time for improvement ends.
    pub until: Timestamp,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Amex {
    announcements: PerInstrument<Announcement>,
}

/// A round-lot, regular-way electronic order, with no terms that must be met at once.
fn is_eligible(kernel: &Kernel, order: &Working) -> bool {
    let (entry, settings) = (&order.entry, &kernel.instruments[order.instrument()].settings);
    entry.open == settings.round_lots(entry.open)
        && entry.tif != TimeInForce::Fok
        && order.terms().is_none_or(|it| {
            let is_conditional = it.min_qty.is_some() || it.stp.is_some() || it.peg.is_some();
            !(it.floor || it.special_settlement || it.post_only || is_conditional)
        })
}

impl Rulebook for Amex {
    fn check(&self, kernel: &Kernel, request: Request<'_>) -> Result<(), Reason> {
        match request {
            Request::Change { order, price, open } => self.check_change(order, price, open),
            Request::Quoting(quote, known) => self.check_quote(kernel, quote, known),
            _ => Ok(()),
        }
    }

    /// An incoming order waits as it is announced, or for its turn after the one that is.
    fn arrive(
        &mut self,
        kernel: &mut Kernel,
        order: &mut Working,
        plan: &mut Plan,
        events: &mut Vec<Event>,
    ) -> Arrival {
        let (ix, side) = (order.instrument(), order.side.side());
        let window = kernel.instruments[ix].settings.eq_priority.filter(|_| plan.may_trade);
        let Some(window) = window else { return Arrival::GoesOn };
        if order.wait() == Some(Wait::Announced) || order.entry.kind != Kind::Order {
            order.stop_waiting();
            return Arrival::GoesOn;
        }
        let quote = kernel.best(order.side.opposite()).map(|best| (best.price, best.qty));
        let quote = quote.filter(|&(price, _)| order.reaches(price) && is_eligible(kernel, order));
        let would_trade = || kernel.walk(order.side, order.price).next().is_some();
        let wait = match (self.announcement(ix), quote) {
            (Some(_), Some(_)) => Wait::Turn,
            (Some(announcement), None) if announcement.side == side && would_trade() => Wait::Turn,
            (None, Some((price, qty))) => {
                let (arrival, until) = (kernel.last_arrival, kernel.time.after(window));
                let announcement =
                    Announcement { order: order.entry.number, side, price, qty, arrival, until };
                self.set_announcement(kernel, ix, Some(announcement));
                let (order, symbol) =
                    (kernel.order_ref(&order.entry), kernel.instruments[ix].symbol.clone());
                let announced = Announced { order, symbol, side, price, qty, until };
                kernel.emit(events, EventKind::Announced(announced));
                Wait::Announced
            }
            _ => return Arrival::GoesOn,
        };
        order.extra_mut().wait = Some(wait);
        Arrival::Waits
    }

    /// Trades an incoming order with the announced one, unless `turn` has priority over that.
    fn trade_next(
        &mut self,
        kernel: &mut Kernel,
        order: &mut Working,
        turn: Option<Turn>,
        events: &mut Vec<Event>,
    ) -> bool {
        let ix = order.instrument();
        let Some((announcement, announced)) = self.announced_order(kernel, ix) else {
            return false;
        };
        let is_own = announced.entry.owner == order.entry.owner;
        let stands_off =
            order.terms().is_some_and(|it| it.post_only || (is_own && it.stp.is_some()));
        let price = match turn {
            Some(turn) if kernel.peek(turn.place).entry.arrival <= announcement.arrival => None,
            Some(turn) => Some(turn.price),
            None => order.price,
        };
        let improves =
            |price: &Price| order.side.rank(*price) < order.side.rank(announcement.price);
        let may_trade = announced.side != order.side && !stands_off;
        let Some(price) = price.filter(|price| may_trade && improves(price)) else { return false };

        let (place, qty) = (announced.place(), order.entry.open.min(announced.entry.open));
        kernel.alone(|kernel| {
            let (frozen, name) = (announcement.price, kernel.named_at(place));
            let step = format!(
                "{name}: announced, and so ahead of all that came later; takes {qty} at {price}"
            );
            [format!("{} improves on the frozen {frozen}", kernel.describe_incoming(order)), step]
        });
        let side = order.side.side().opposite();
        let parties =
            by_side(side, kernel.fill_whole(place, qty), kernel.fill_incoming(order, qty));
        kernel.record_trade(ix, parties, (price, qty), Some(side), Rule::EqImprovement, events);
        self.announcements[ix].qty -= qty.min(announcement.qty);
        true
    }

    /// Lets go of an instrument that has left the rule.
    fn settle(&mut self, kernel: &mut Kernel, ix: InstrumentIx, _: &mut Vec<Event>) {
        kernel.set_under(ix, AMEX, kernel.instruments[ix].settings.eq_priority.is_some());
    }
}

impl Amex {
    pub(super) fn announcement(&self, ix: InstrumentIx) -> Option<Announcement> {
        self.announcements.get(ix).copied()
    }

    fn set_announcement(
        &mut self,
        kernel: &mut Kernel,
        ix: InstrumentIx,
        new: Option<Announcement>,
    ) {
        let old = self.announcements.replace(ix, new);
        let timer = Timer::Rulebook(Alarm { turn: 1, instrument: ix, rulebook: AMEX });
        kernel.timers.replace(old.map(|it| it.until), new.map(|it| it.until), timer);
    }

    fn announced_order<'a>(
        &self,
        kernel: &'a Kernel,
        ix: InstrumentIx,
    ) -> Option<(Announcement, &'a Working)> {
        let announcement = self.announcement(ix)?;
        let order = kernel.market(ix)?.unshown.get(announcement.order)?;
        (order.wait() == Some(Wait::Announced)).then_some((announcement, order))
    }

    /// The first held order that need wait no longer, by arrival. An announcement is over once its
    /// order is gone, or its instrument has stopped trading.
    pub(super) fn next_released(
        &mut self,
        kernel: &mut Kernel,
        ix: InstrumentIx,
    ) -> Option<(u64, OrderNumber)> {
        if self.announced_order(kernel, ix).is_some() && kernel.phase(ix) == Phase::Continuous {
            return None;
        }
        self.set_announcement(kernel, ix, None);
        let first = kernel.market(ix)?.unshown.held(HeldLine::Announcement).next()?;
        Some((first.entry.arrival, first.entry.number))
    }

    /// Its time is up: the announced order takes the frozen quote, and then trades as any other.
    pub(super) fn wake(&mut self, kernel: &mut Kernel, ix: InstrumentIx, events: &mut Vec<Event>) {
        let Some((announcement, order)) = self.announced_order(kernel, ix) else { return };
        let Announcement { price: frozen, qty: mut left, .. } = announcement;
        let mut order = kernel.take(order.place());
        self.set_announcement(kernel, ix, None);
        kernel.begin_sweep();
        while left.min(order.entry.open) > Qty::ZERO
            && let Some(Turn { price, place }) = kernel.walk(order.side, Some(frozen)).next()
            && order.reaches(price)
        {
            let qty = left.min(order.entry.open).min(kernel.peek(place).entry.open);
            let rule = if price == frozen { Rule::EqFrozen } else { Rule::EqImprovement };
            if kernel.contest_once_at(&order, price) {
                kernel.because(|_| {
                    let quote = format!("{left} of the quote frozen at {frozen}");
                    format!("its time for improvement is up, and {quote} is still its own")
                });
            }
            kernel.because(|kernel| {
                format!("{}: first in time; takes {qty}", kernel.named_at(place))
            });
            left -= qty;
            kernel.trade(self, &mut order, (place, qty, rule), events, Kernel::replenish);
        }
        if order.entry.open > Qty::ZERO {
            kernel.work(self, order, events);
        }
    }

    pub(super) fn follow_settings(&mut self, kernel: &mut Kernel, ix: InstrumentIx) {
        if kernel.instruments[ix].settings.eq_priority.is_some() {
            kernel.set_under(ix, AMEX, true);
        } else {
            self.set_announcement(kernel, ix, None);
        }
    }

    /// Returns whether any commands could have led to `announcement`.
    pub(super) fn restore(
        &mut self,
        kernel: &mut Kernel,
        ix: InstrumentIx,
        announcement: Option<Announcement>,
    ) -> bool {
        self.set_announcement(kernel, ix, announcement);
        announcement.is_none_or(|it| it.until > kernel.time && kernel.is_under(ix, AMEX))
    }
}
