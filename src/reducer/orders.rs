//! Entering and cancelling orders.

use super::resting::Place;
use crate::accounts::AccountIx;
use crate::book::{BookSide, Entry, Kind};
use crate::instruments::InstrumentIx;
use crate::market::{Extra, Working};
use crate::rules::limits::Commitment;
use crate::rules::stops::trailing_stop;
use crate::{
    Accepted, Auction, Cancel, CancelReason, Event, EventKind, Id, MassCancel, MassCancelled,
    Order, OrderNumber, OrderRef, Participant, Phase, Price, Qty, Reason, Settings, Side, State,
    Terms, TimeInForce,
};

impl State {
    #[inline(never)]
    pub(super) fn order(&mut self, order: &Order, events: &mut Vec<Event>) -> Result<(), Reason> {
        if self.plain_order::<false>(order, events) {
            Ok(())
        } else {
            self.any_order(order, events)
        }
    }

    /// A participant or a symbol that is not yet known becomes so only if its order is accepted.
    #[inline(never)]
    fn any_order(&mut self, order: &Order, events: &mut Vec<Event>) -> Result<(), Reason> {
        let owner = self.accounts.find(&order.participant);
        let listed = self.instruments.find(&order.symbol);
        let as_ioc = self.as_taken_by_montage(order, owner, listed);
        let order = as_ioc.as_ref().unwrap_or(order);
        let terms = order.terms.as_deref().filter(|&terms| *terms != Terms::default());
        self.check_basics(order, terms, owner, listed)?;
        self.check_simulated(order, listed)?;
        let stop = self.check_terms(order, terms, listed)?;
        self.check_montage_order(order, owner, listed)?;
        let (side, qty, price) = (order.side, order.qty, order.price.or(stop));
        let commitment = Commitment { side, qty, open: qty, replaces: Qty::ZERO, price };
        self.check_limits(owner, listed, &[commitment], (!order.tif.is_immediate()).then_some(1))?;

        let owner = owner.unwrap_or_else(|| self.accounts.find_or_open(&order.participant));
        let ix = listed.unwrap_or_else(|| self.list_on_sight(&order.symbol));
        let (entry, side) = self.accept(order, terms, owner, ix, events);
        let terms = terms.filter(|_| self.simulator(ix).is_none());
        self.note_post_only(ix, order);
        let extra = terms.map(|&terms| Extra::new(Terms { stop_price: stop, ..terms }, None));
        let mut working = Working { entry, side, price: None, extra };
        working.set_limit(order.price);
        self.note_odd_lot(&working);
        self.enter(working, events);
        self.settle(ix, events);
        Ok(())
    }

    pub(crate) fn check_basics(
        &self,
        order: &Order,
        terms: Option<&Terms>,
        owner: Option<AccountIx>,
        listed: Option<InstrumentIx>,
    ) -> Result<(), Reason> {
        self.check_id(owner, &order.id)?;
        let settings = self.trading_settings(listed)?;
        self.check_alive(owner)?;
        settings.check_qty(order.qty)?;
        if let Some(terms) = terms {
            let (sizes, steps) =
                ([terms.display_qty, terms.min_qty], [terms.trail, terms.peg_offset]);
            sizes.into_iter().flatten().try_for_each(|qty| settings.check_lot(qty))?;
            settings.check_prices([order.price, terms.stop_price])?;
            steps.into_iter().flatten().try_for_each(|step| settings.check_tick(step))?;
        } else if let Some(price) = order.price {
            settings.check_price(price)?;
        }
        if order.qty > self.room(listed, order.side) {
            return Err(Reason::Overflow);
        }
        Ok(())
    }

    /// Checks that the order makes sense, and does so now. Returns its stop, if it has one.
    fn check_terms(
        &self,
        order: &Order,
        terms: Option<&Terms>,
        listed: Option<InstrumentIx>,
    ) -> Result<Option<Price>, Reason> {
        let has_terms = terms.is_some() || order.tif == TimeInForce::Gtd;
        let terms = terms.unwrap_or(&Terms::NONE);
        if let Some(today) = self.calendar.today.as_ref().filter(|_| has_terms) {
            terms.check(order, today.date, self.time)?;
        }
        let collecting = listed.filter(|&ix| self.phase(ix).collects());
        let is_at_once = order.tif.is_immediate() || terms.min_qty.is_some() || terms.post_only;
        if is_at_once && collecting.is_some() {
            return Err(Reason::NotContinuous);
        }
        if order.tif == TimeInForce::Open
            && collecting.is_none_or(|ix| self.next_auction(ix) != Auction::Opening)
        {
            return Err(Reason::NoOpening);
        }
        if terms.non_bookable && collecting.is_none_or(|ix| !self.awaits_rapid_opening(ix)) {
            return Err(Reason::NoOpening);
        }
        if let Some(trail) = terms.trail {
            let start = listed.and_then(|ix| self.reference_price(ix));
            return Ok(Some(trailing_stop(
                order.side,
                start.ok_or(Reason::NoReferencePrice)?,
                trail,
            )));
        }
        if let Some(ix) = listed.filter(|_| terms.post_only) {
            self.check_passive(BookSide::new(ix, order.side), order.price)?;
        }
        Ok(terms.stop_price)
    }

    #[inline(always)]
    pub(crate) fn accept(
        &mut self,
        order: &Order,
        terms: Option<&Terms>,
        owner: AccountIx,
        ix: InstrumentIx,
        events: &mut Vec<Event>,
    ) -> (Entry, BookSide) {
        self.note_accepted(order, terms, owner, events);
        (self.newest_entry(order, owner), BookSide::new(ix, order.side))
    }

    /// Uses up the order's id, gives it the next number, and says so.
    #[inline(always)]
    pub(super) fn note_accepted(
        &mut self,
        order: &Order,
        terms: Option<&Terms>,
        owner: AccountIx,
        events: &mut Vec<Event>,
    ) {
        self.next_order_number();
        self.emit_with(
            events,
            #[inline(always)]
            || {
                let &Order { side, qty, price, tif, capacity, .. } = order;
                let (terms, symbol) = (terms.copied().map(Box::new), order.symbol.clone());
                let order =
                    OrderRef::new(order.participant.clone(), order.id.clone(), self.last_order);
                EventKind::Accepted(Accepted {
                    order,
                    symbol,
                    side,
                    qty,
                    price,
                    tif,
                    capacity,
                    terms,
                })
            },
        );
        self.accounts.use_order_id(owner, &order.id);
    }

    /// The entry of the order that was accepted last.
    #[inline(always)]
    pub(super) fn newest_entry(&self, order: &Order, owner: AccountIx) -> Entry {
        Entry {
            id: order.id.clone(),
            number: self.last_order,
            arrival: 0,
            open: order.qty,
            filled: Qty::ZERO,
            owner,
            kind: Kind::Order,
            tif: order.tif,
            capacity: order.capacity,
        }
    }

    #[inline(never)]
    pub(super) fn cancel(
        &mut self,
        cancel: &Cancel,
        events: &mut Vec<Event>,
    ) -> Result<(), Reason> {
        if self.plain_cancel::<false>(cancel, events) {
            return Ok(());
        }
        let place = self.live_order(&cancel.participant, &cancel.id)?;
        self.check_unlocked(self.peek(place))?;
        let ix = self.cancel_at(place, CancelReason::Requested, events);
        self.settle(ix, events);
        Ok(())
    }

    pub(super) fn mass_cancel(
        &mut self,
        request: &MassCancel,
        events: &mut Vec<Event>,
    ) -> Result<(), Reason> {
        // In each, `Some(None)` is a name that is not known, and so matches nothing.
        let owner = request.participant.as_ref().map(|name| self.accounts.find(name));
        let listed = request.symbol.as_ref().map(|symbol| self.instruments.find(symbol));
        if let Some(listed) = listed {
            self.ordering_settings(listed)?;
        }
        let mut places = Vec::new();
        if owner != Some(None) && listed != Some(None) {
            places = self.orders_where(listed.flatten(), |order| {
                owner.is_none_or(|owner| owner == Some(order.entry.owner))
                    && (owner.is_none() || self.check_unlocked(order).is_ok())
                    && request.side.is_none_or(|side| side == order.side.side())
                    && self.instruments[order.side.instrument()].feed_account
                        != Some(order.entry.owner)
            });
        }
        let done = MassCancelled { request: request.clone(), count: places.len() as u64 };
        let touched = self.cancel_all(places, CancelReason::MassCancel, events);
        self.emit(events, EventKind::MassCancelled(done));
        touched.into_iter().for_each(|ix| self.settle(ix, events));
        Ok(())
    }

    #[inline(never)]
    pub(crate) fn check_id(&self, owner: Option<AccountIx>, id: &Id) -> Result<(), Reason> {
        if owner.is_some_and(|owner| self.is_taken(owner, id)) {
            Err(Reason::DuplicateId)
        } else if *id == Id::QUOTE {
            Err(Reason::ReservedId)
        } else {
            Ok(())
        }
    }

    fn is_taken(&self, owner: AccountIx, id: &Id) -> bool {
        let account = &self.accounts[owner];
        !account.is_above_all_ids(id)
            && (account.order_ids.contains(id) || self.find(owner, id).is_some())
    }

    #[inline(always)]
    pub(crate) fn live_order(&self, owner: &Participant, id: &Id) -> Result<Place, Reason> {
        self.accounts.find(owner).and_then(|owner| self.find(owner, id)).ok_or(Reason::UnknownOrder)
    }

    /// The settings for a new order, quote or amendment, if the instrument may take one now.
    #[inline(always)]
    pub(crate) fn trading_settings(
        &self,
        listed: Option<InstrumentIx>,
    ) -> Result<&Settings, Reason> {
        let settings = self.ordering_settings(listed)?;
        let phase = if let Some(ix) = listed { self.phase(ix) } else { self.session_phase() };
        match phase {
            Phase::Halted => Err(Reason::Halted),
            Phase::Closed => Err(Reason::MarketClosed),
            _ => Ok(settings),
        }
    }

    /// How much more one side can hold, shown or not, before its total passes [`Qty::MAX`].
    #[inline(always)]
    pub(crate) fn room(&self, listed: Option<InstrumentIx>, side: Side) -> Qty {
        let Some(side) = listed.map(|ix| BookSide::new(ix, side)) else { return Qty::MAX };
        let market = self.market(side.instrument());
        self.books.room(side) - market.map_or(Qty::ZERO, |market| market.undisplayed[side.index()])
    }

    #[inline]
    pub(crate) fn next_order_number(&mut self) -> OrderNumber {
        self.last_order.0 += 1;
        self.last_order
    }
}
