//! Short ways for plain orders: those on which no rule but price and time bears.
//!
//! Each does just what the handler in `orders` would, or returns `false` with nothing changed. The
//! reference model, which has no short ways, checks that they agree.
//!
//! Each is compiled twice. The `QUICK` copy takes only short names, a number as the id, and events
//! that have room. That leaves it no call to make halfway, so its values stay in registers.

use std::ops::RangeInclusive;

use crate::accounts::AccountIx;
use crate::book::{BookSide, Entry, OrderSlot};
use crate::instruments::InstrumentIx;
use crate::market::Working;
use crate::{Cancel, CancelReason, Event, Order, Price, Qty, Source, State, TimeInForce};

const NO_BAND: RangeInclusive<Price> = Price::from_nanos(i64::MIN)..=Price::from_nanos(i64::MAX);

impl State {
    #[inline(always)]
    pub(super) fn is_plain(&self, owner: AccountIx, ix: InstrumentIx) -> bool {
        !self.has_used_rules
            || (self.instruments[ix].market.is_none() && self.accounts[owner].guard.is_none())
    }

    #[inline(always)]
    pub(super) fn is_plain_at(&self, slot: OrderSlot) -> bool {
        !self.has_used_rules
            || self.is_plain(self.books[slot].owner, self.books.level_of(slot).side.instrument())
    }

    #[inline(never)]
    pub(super) fn quick_order(&mut self, order: &Order, events: &mut Vec<Event>) -> bool {
        events.len() != events.capacity() && self.plain_order::<true>(order, events)
    }

    #[inline(never)]
    pub(super) fn quick_cancel(&mut self, cancel: &Cancel, events: &mut Vec<Event>) -> bool {
        events.len() != events.capacity()
            && cancel.id.as_number().is_some()
            && self.plain_cancel::<true>(cancel, events)
    }

    #[inline(always)]
    pub(super) fn plain_order<const QUICK: bool>(
        &mut self,
        order: &Order,
        events: &mut Vec<Event>,
    ) -> bool {
        let Some((owner, side)) = self.admit::<QUICK>(order) else { return false };
        self.note_accepted(order, None, owner, events);
        self.enter_newest(order, owner, side, events);
        true
    }

    /// The order's account and book, if it is plain and passes every check.
    #[inline(always)]
    fn admit<const QUICK: bool>(&self, order: &Order) -> Option<(AccountIx, BookSide)> {
        use TimeInForce::*;
        let (owner, account) = self.accounts.get::<QUICK>(&order.participant)?;
        let is_free = account.is_above_all_ids(&order.id)
            || (!QUICK && self.check_id(Some(owner), &order.id).is_ok());
        if !is_free || account.guard.is_some() || order.terms.is_some() {
            return None;
        }
        let (ix, instrument) = self.instruments.get::<QUICK>(&order.symbol)?;
        let (settings, side) = (&instrument.settings, BookSide::new(ix, order.side));
        // A halted instrument has a market.
        let passes = instrument.market.is_none()
            && matches!(order.tif, Day | Gtc | Ioc | Fok)
            && self.calendar.is_open
            && settings.source == Source::Matching
            && settings.check_qty(order.qty).is_ok()
            && order.price.is_none_or(|price| settings.check_price(price).is_ok())
            && order.qty <= self.books.room(side);
        passes.then_some((owner, side))
    }

    #[inline(never)]
    fn enter_newest(
        &mut self,
        order: &Order,
        owner: AccountIx,
        side: BookSide,
        events: &mut Vec<Event>,
    ) {
        self.enter_plain(self.newest_entry(order, owner), side, order.price, events);
    }

    /// [`Self::enter`] for a plain order. Nine in ten just rest, and never leave their registers.
    #[inline(always)]
    pub(super) fn enter_plain(
        &mut self,
        mut entry: Entry,
        side: BookSide,
        price: Option<Price>,
        events: &mut Vec<Event>,
    ) {
        match price {
            Some(price)
                if !entry.tif.is_immediate() && !self.books.may_reach(side.opposite(), price) =>
            {
                self.rest_plain(entry.take(), side, price);
            }
            _ => self.work_plain(Working { entry: entry.take(), side, price, extra: None }, events),
        }
    }

    /// [`Self::work`] for a plain order, which asks no rule if its price levels go by time.
    #[inline(never)]
    fn work_plain(&mut self, mut order: Working, events: &mut Vec<Event>) {
        let (ix, tif) = (order.instrument(), order.entry.tif);
        let is_ruled = self.is_shared(ix) || self.simulator(ix).is_some() || self.is_explaining();
        if is_ruled || tif == TimeInForce::Fok {
            return self.work(order, events);
        }
        self.sweep::<false>(&mut order, &NO_BAND, events);
        match order.price {
            _ if order.entry.open == Qty::ZERO => {}
            Some(price) if !tif.is_immediate() => self.rest_plain(order.entry, order.side, price),
            _ => self.emit_cancelled(&order.entry, order.side, CancelReason::Unfilled, events),
        }
    }

    #[inline(always)]
    pub(super) fn rest_plain(&mut self, mut entry: Entry, side: BookSide, price: Price) {
        entry.arrival = self.next_arrival();
        self.expiries.has_day_orders |= entry.tif == TimeInForce::Day;
        self.books.push(side, price, entry);
    }

    #[inline(always)]
    pub(super) fn plain_cancel<const QUICK: bool>(
        &mut self,
        cancel: &Cancel,
        events: &mut Vec<Event>,
    ) -> bool {
        if let Some((owner, _)) = self.accounts.get::<QUICK>(&cancel.participant)
            && let Some(slot) = self.books.find_order(owner, &cancel.id)
            && self.is_plain_at(slot)
        {
            // The command's names are the order's, and nearer to hand.
            let (entry, side) = (&self.books[slot], self.books.level_of(slot).side);
            let (names, reason) = ((&cancel.participant, &cancel.id), CancelReason::Requested);
            self.emit_cancelled_as(names, entry, side, reason, events);
            self.books.discard(slot);
            return true;
        }
        false
    }

    #[inline(always)]
    pub(crate) fn cancel_plain(
        &mut self,
        slot: OrderSlot,
        reason: CancelReason,
        events: &mut Vec<Event>,
    ) {
        self.emit_cancelled(&self.books[slot], self.books.level_of(slot).side, reason, events);
        self.books.discard(slot);
    }
}
