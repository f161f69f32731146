//! Entering, cancelling and amending orders.

use super::matching::Aggressor;
use crate::accounts::AccountIx;
use crate::book::{BookSide, Entry, Kind, OrderSlot};
use crate::instruments::InstrumentIx;
use crate::{
    Accepted, Amend, Amended, Cancel, CancelReason, Cancelled, Event, EventKind, Id, Order,
    OrderNumber, OrderRef, Participant, Price, Qty, Reason, Settings, State,
};

impl State {
    #[inline(never)]
    pub(super) fn order(&mut self, order: &Order, events: &mut Vec<Event>) -> Result<(), Reason> {
        let owner = self.accounts.find(&order.participant);
        let (Some(owner), Some(listed)) = (owner, self.instruments.find(&order.symbol)) else {
            return self.order_with_new_name(order, events);
        };
        self.check_order(order, Some(owner), Some(listed))?;
        self.accept(order, owner, listed, events);
        Ok(())
    }

    /// A participant or a symbol that is not yet known becomes so only if its order is accepted.
    #[cold]
    fn order_with_new_name(
        &mut self,
        order: &Order,
        events: &mut Vec<Event>,
    ) -> Result<(), Reason> {
        let listed = self.instruments.find(&order.symbol);
        self.check_order(order, self.accounts.find(&order.participant), listed)?;
        let owner = self.accounts.find_or_open(&order.participant);
        let instrument = listed.unwrap_or_else(|| self.list_on_sight(&order.symbol));
        self.accept(order, owner, instrument, events);
        Ok(())
    }

    #[inline(always)]
    fn check_order(
        &self,
        order: &Order,
        owner: Option<AccountIx>,
        listed: Option<InstrumentIx>,
    ) -> Result<(), Reason> {
        if owner.is_some_and(|owner| self.is_taken(owner, &order.id)) {
            return Err(Reason::DuplicateId);
        }
        if order.id == Id::QUOTE {
            return Err(Reason::ReservedId);
        }
        let settings = self.trading_settings(listed)?;
        settings.check_qty(order.qty)?;
        if let Some(price) = order.price {
            settings.check_price(price)?;
        }
        if order.qty > self.room(listed, order.side) {
            return Err(Reason::Overflow);
        }
        Ok(())
    }

    #[inline(always)]
    fn accept(
        &mut self,
        order: &Order,
        owner: AccountIx,
        instrument: InstrumentIx,
        events: &mut Vec<Event>,
    ) {
        self.accounts.use_order_id(owner, &order.id);
        let entry = Entry {
            id: order.id.clone(),
            number: self.next_order_number(),
            open: order.qty,
            filled: Qty::ZERO,
            owner,
            kind: Kind::Order,
            tif: order.tif,
            capacity: order.capacity,
        };
        let side = BookSide::new(instrument, order.side);
        self.emit_accepted(&entry, side, order.price, events);
        self.enter(Aggressor { entry, side, limit: order.price }, events);
    }

    #[inline(never)]
    pub(super) fn cancel(
        &mut self,
        cancel: &Cancel,
        events: &mut Vec<Event>,
    ) -> Result<(), Reason> {
        let slot = self.live_order(&cancel.participant, &cancel.id)?;
        self.cancel_resting(slot, CancelReason::Requested, events);
        Ok(())
    }

    #[inline(never)]
    pub(super) fn amend(&mut self, amend: &Amend, events: &mut Vec<Event>) -> Result<(), Reason> {
        let slot = self.live_order(&amend.participant, &amend.id)?;
        let (level, order) = (self.books.level_of(slot), &self.books[slot]);
        let (side, old_price, old_total) = (level.side, level.price, order.filled + order.open);
        let (price, total) = (amend.price.unwrap_or(old_price), amend.qty.unwrap_or(old_total));

        let settings = self.trading_settings(Some(side.instrument()))?;
        if amend.qty.is_none() && amend.price.is_none() {
            return Err(Reason::EmptyAmendment);
        }
        if total != old_total && total > order.filled {
            settings.check_qty(total)?;
        }
        if price != old_price {
            settings.check_price(price)?;
        }
        if total > Qty::MAX || (total > old_total && total - old_total > self.books.room(side)) {
            return Err(Reason::Overflow);
        }

        if total <= order.filled {
            self.cancel_resting(slot, CancelReason::Amended, events);
        } else if price == old_price && total <= old_total {
            self.resize_in_place(slot, total - order.filled, events);
        } else {
            let mut entry = self.books.remove(slot);
            entry.open = total - entry.filled;
            self.emit_amended(&entry, side, price, false, events);
            self.enter(Aggressor { entry, side, limit: Some(price) }, events);
        }
        Ok(())
    }

    #[inline(always)]
    fn is_taken(&self, owner: AccountIx, id: &Id) -> bool {
        !self.accounts[owner].is_above_all_ids(id) && self.is_used_or_live(owner, id)
    }

    #[inline(never)]
    fn is_used_or_live(&self, owner: AccountIx, id: &Id) -> bool {
        self.accounts[owner].order_ids.contains(id) || self.books.find_order(owner, id).is_some()
    }

    #[inline(always)]
    fn live_order(&self, owner: &Participant, id: &Id) -> Result<OrderSlot, Reason> {
        let owner = self.accounts.find(owner).ok_or(Reason::UnknownOrder)?;
        self.books.find_order(owner, id).ok_or(Reason::UnknownOrder)
    }

    /// The settings for a new order, quote or amendment, if the instrument may take one now.
    #[inline]
    pub(super) fn trading_settings(
        &self,
        listed: Option<InstrumentIx>,
    ) -> Result<&Settings, Reason> {
        let settings = self.matching_settings(listed)?;
        if listed.is_some_and(|listed| self.instruments[listed].halt.is_some()) {
            Err(Reason::Halted)
        } else if !self.calendar.is_open {
            Err(Reason::MarketClosed)
        } else {
            Ok(settings)
        }
    }

    #[inline]
    pub(super) fn room(&self, listed: Option<InstrumentIx>, side: crate::Side) -> Qty {
        listed.map_or(Qty::MAX, |listed| self.books.room(BookSide::new(listed, side)))
    }

    #[inline]
    pub(super) fn next_order_number(&mut self) -> OrderNumber {
        self.last_order.0 += 1;
        self.last_order
    }

    #[inline(always)]
    pub(super) fn order_ref(&self, entry: &Entry) -> OrderRef {
        let participant = self.accounts[entry.owner].name.clone();
        OrderRef { participant, id: entry.id.clone(), number: entry.number }
    }

    #[inline(always)]
    pub(crate) fn cancel_resting(
        &mut self,
        slot: OrderSlot,
        reason: CancelReason,
        events: &mut Vec<Event>,
    ) {
        let side = self.books.level_of(slot).side;
        let entry = self.books.remove(slot);
        self.emit_cancelled(entry, side, reason, events);
    }

    pub(super) fn resize_in_place(&mut self, slot: OrderSlot, open: Qty, events: &mut Vec<Event>) {
        self.books.resize(slot, open);
        let level = self.books.level_of(slot);
        self.emit_amended(&self.books[slot], level.side, level.price, true, events);
    }

    #[inline(always)]
    pub(super) fn emit_accepted(
        &self,
        entry: &Entry,
        side: BookSide,
        price: Option<Price>,
        events: &mut Vec<Event>,
    ) {
        let accepted = Accepted {
            order: self.order_ref(entry),
            symbol: self.instruments[side.instrument()].symbol.clone(),
            side: side.side(),
            qty: entry.open,
            price,
            tif: entry.tif,
            capacity: entry.capacity,
        };
        self.emit(events, EventKind::Accepted(accepted));
    }

    #[inline(always)]
    fn emit_amended(
        &self,
        entry: &Entry,
        side: BookSide,
        price: Price,
        kept_place: bool,
        events: &mut Vec<Event>,
    ) {
        let amended = Amended {
            order: self.order_ref(entry),
            symbol: self.instruments[side.instrument()].symbol.clone(),
            side: side.side(),
            qty: entry.filled + entry.open,
            open: entry.open,
            price,
            kept_place,
        };
        self.emit(events, EventKind::Amended(amended));
    }

    #[inline(always)]
    pub(super) fn emit_cancelled(
        &self,
        entry: Entry,
        side: BookSide,
        reason: CancelReason,
        events: &mut Vec<Event>,
    ) {
        let participant = self.accounts[entry.owner].name.clone();
        let cancelled = Cancelled {
            order: OrderRef { participant, id: entry.id, number: entry.number },
            symbol: self.instruments[side.instrument()].symbol.clone(),
            side: side.side(),
            qty: entry.open,
            reason,
        };
        self.emit(events, EventKind::Cancelled(cancelled));
    }
}
