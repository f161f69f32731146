//! The handlers of orders, cancels and amendments, compiled for [`PriceTime`].
//!
//! There is no rule or check here. Each function finds what a command names, establishes a few facts
//! about it, and calls the same handler as any rulebook would, which the compiler then strips of all
//! that those facts rule out. Each returns `false`, with nothing changed, if the facts do not hold or
//! the command is to be refused. The handler is then run in full, and gives the reason.

use super::Kernel;
use super::accounts::AccountIx;
use super::book::OrderSlot;
use super::checks::Known;
use super::common_terms::CommonTerms;
use super::instruments::InstrumentIx;
use super::resting::Place;
use super::rulebook::PriceTime;
use crate::{Amend, Cancel, Event, Id, Order, Participant, Terms};

impl Kernel {
    #[inline(never)]
    pub(crate) fn try_order(&mut self, order: &Order, events: &mut Vec<Event>) -> bool {
        // With no call but its last, this saves no registers.
        let Some(owner) = self.accounts.find_at_once(&order.participant) else {
            return self.search_and_try_order(order, events);
        };
        match self.instruments.find_at_once(&order.symbol) {
            Some(ix) => self.try_known(order, owner, ix, events),
            None => self.search_and_try_order(order, events),
        }
    }

    #[inline(never)]
    fn search_and_try_order(&mut self, order: &Order, events: &mut Vec<Event>) -> bool {
        let Known { owner, listed } = self.known(&order.participant, &order.symbol);
        owner.zip(listed).is_some_and(|(owner, ix)| self.try_known(order, owner, ix, events))
    }

    #[inline(always)]
    fn try_known(
        &mut self,
        order: &Order,
        owner: AccountIx,
        ix: InstrumentIx,
        events: &mut Vec<Event>,
    ) -> bool {
        match order.terms {
            _ if self.has_rulebook(ix) => false,
            None if order.id.as_number().is_some() => {
                self.try_bare::<true>(order, owner, ix, events)
            }
            None => self.try_bare::<false>(order, owner, ix, events),
            Some(_) => self.try_with_common_terms(order, owner, ix, events),
        }
    }

    #[inline(never)]
    fn try_bare<const HAS_NUMBER_ID: bool>(
        &mut self,
        order: &Order,
        owner: AccountIx,
        ix: InstrumentIx,
        events: &mut Vec<Event>,
    ) -> bool {
        let known = Known { owner: Some(owner), listed: Some(ix) };
        order.id.as_number().is_some() == HAS_NUMBER_ID
            && has_room(events)
            && self.take_in(&mut PriceTime, order, None, known, events).is_ok()
    }

    #[inline(never)]
    fn try_with_common_terms(
        &mut self,
        order: &Order,
        owner: AccountIx,
        ix: InstrumentIx,
        events: &mut Vec<Event>,
    ) -> bool {
        let is_common =
            |terms: &&Terms| CommonTerms::of(terms).is_some_and(|it| it != CommonTerms::NONE);
        let Some(terms) = order.terms.as_deref().filter(is_common).map(CommonTerms::among) else {
            return false;
        };
        let known = Known { owner: Some(owner), listed: Some(ix) };
        has_room(events) && self.take_in(&mut PriceTime, order, Some(&terms), known, events).is_ok()
    }

    #[inline(never)]
    pub(crate) fn try_cancel(&mut self, cancel: &Cancel, events: &mut Vec<Event>) -> bool {
        match self.find_at_once(&cancel.participant, &cancel.id) {
            Some(slot) => self.try_cancel_at(cancel, slot, events),
            None => self.search_and_try_cancel(cancel, events),
        }
    }

    #[inline(never)]
    fn search_and_try_cancel(&mut self, cancel: &Cancel, events: &mut Vec<Event>) -> bool {
        self.search(&cancel.participant, &cancel.id)
            .is_some_and(|it| self.try_cancel_at(cancel, it, events))
    }

    #[inline(never)]
    fn try_cancel_at(&mut self, cancel: &Cancel, slot: OrderSlot, events: &mut Vec<Event>) -> bool {
        has_room(events)
            && self.is_plain(slot)
            && self.cancel_named(&mut PriceTime, cancel, Place::Shown(slot), events).is_ok()
    }

    #[inline(never)]
    pub(crate) fn try_amend(&mut self, amend: &Amend, events: &mut Vec<Event>) -> bool {
        let slot = self.search(&amend.participant, &amend.id).filter(|&slot| self.is_plain(slot));
        slot.is_some_and(|it| {
            self.amend_named(&mut PriceTime, amend, Place::Shown(it), events).is_ok()
        })
    }

    /// A displayed order, if it can be found with no call.
    #[inline(always)]
    fn find_at_once(&self, owner: &Participant, id: &Id) -> Option<OrderSlot> {
        id.as_number()?;
        self.find_shown(self.accounts.find_at_once(owner)?, id)
    }

    #[inline(always)]
    fn search(&self, owner: &Participant, id: &Id) -> Option<OrderSlot> {
        self.find_shown(self.accounts.find(owner)?, id)
    }

    /// Whether an order is displayed in full, in a book where a change sets nothing off and no
    /// rulebook has a say.
    #[inline(always)]
    fn is_plain(&self, slot: OrderSlot) -> bool {
        let ix = self.books.level_of(slot).side.instrument();
        !self.instruments[ix].is_busy && !self.has_rulebook(ix) && !self.books[slot].has_extra()
    }
}

/// Whether one more event needs no allocation. A buffer that is used again soon has room.
#[inline(always)]
fn has_room(events: &Vec<Event>) -> bool {
    events.len() != events.capacity()
}
