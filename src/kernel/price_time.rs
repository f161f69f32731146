//! The handlers of orders, cancels and amendments, compiled for [`PriceTime`].
//!
//! There is no rule or check here. Each function finds what a command names, establishes a few facts
//! about it, and calls the same handler as any rulebook would, which the compiler then strips of all
//! that those facts rule out. Each returns `false`, with nothing changed, if the facts do not hold or
//! the command is to be refused. The handler is then run in full, and gives the reason.

use super::Kernel;
use super::accounts::AccountIx;

use super::checks::Known;
use super::common_terms::CommonTerms;
use super::instruments::InstrumentIx;
use super::resting::Place;
use super::rulebook::PriceTime;
use crate::TimeInForce::{Day, Gtc};
use crate::{Amend, Cancel, Event, Id, Order, Terms};

impl Kernel {
    /// The copy made here is for a limit order that may rest, with short names, no terms and no
    /// limits to check, whose id is the next number. Any other goes on to a copy that assumes less.
    #[inline(never)]
    pub(crate) fn try_order(&mut self, order: &Order, events: &mut Vec<Event>) -> bool {
        if order.terms.is_some() {
            return self.try_with_common_terms(order, events);
        }
        if order.id.as_number().is_some()
            && matches!(order, Order { price: Some(_), tif: Day | Gtc, .. })
            && events.len() != events.capacity()
            && let Some(owner) = self.accounts.find_at_once(&order.participant)
            && let account = &self.accounts[owner]
            && account.order_ids.is_next(&order.id)
            && !account.may_be_older(&order.id)
            && account.guard.is_none()
            && let Some(ix) = self.instruments.find_at_once(&order.symbol)
        {
            return self.try_known(order, None, (owner, ix), events);
        }
        self.try_without_terms(order, events)
    }

    #[inline(never)]
    fn try_without_terms(&mut self, order: &Order, events: &mut Vec<Event>) -> bool {
        self.try_named(order, None, events)
    }

    #[inline(never)]
    fn try_with_common_terms(&mut self, order: &Order, events: &mut Vec<Event>) -> bool {
        let is_common =
            |terms: &&Terms| CommonTerms::of(terms).is_some_and(|it| it != CommonTerms::NONE);
        let terms = order.terms.as_deref().filter(is_common).map(CommonTerms::among);
        terms.is_some_and(|terms| self.try_named(order, Some(&terms), events))
    }

    #[inline(always)]
    fn try_named(&mut self, order: &Order, terms: Option<&Terms>, events: &mut Vec<Event>) -> bool {
        let Known { owner: Some(owner), listed: Some(ix) } =
            self.known(&order.participant, &order.symbol)
        else {
            return false;
        };
        self.try_known(order, terms, (owner, ix), events)
    }

    #[inline(always)]
    fn try_known(
        &mut self,
        order: &Order,
        terms: Option<&Terms>,
        (owner, ix): (AccountIx, InstrumentIx),
        events: &mut Vec<Event>,
    ) -> bool {
        let known = Known { owner: Some(owner), listed: Some(ix) };
        !self.has_rulebook(ix) && self.take_in(&mut PriceTime, order, terms, known, events).is_ok()
    }

    /// The copy made here is for a short name, and a number as the id.
    #[inline(never)]
    pub(crate) fn try_cancel(&mut self, cancel: &Cancel, events: &mut Vec<Event>) -> bool {
        match cancel.id.as_number().and(self.accounts.find_at_once(&cancel.participant)) {
            Some(owner) => self.try_cancel_of(cancel, owner, events),
            None => self.try_any_cancel(cancel, events),
        }
    }

    #[inline(never)]
    fn try_any_cancel(&mut self, cancel: &Cancel, events: &mut Vec<Event>) -> bool {
        let Some(owner) = self.accounts.find(&cancel.participant) else { return false };
        self.try_cancel_of(cancel, owner, events)
    }

    #[inline(always)]
    fn try_cancel_of(
        &mut self,
        cancel: &Cancel,
        owner: AccountIx,
        events: &mut Vec<Event>,
    ) -> bool {
        let Some(place) = self.find_plain(owner, &cancel.id) else { return false };
        self.cancel_named(&mut PriceTime, cancel, place, events).is_ok()
    }

    #[inline(never)]
    pub(crate) fn try_amend(&mut self, amend: &Amend, events: &mut Vec<Event>) -> bool {
        let Some(owner) = self.accounts.find(&amend.participant) else { return false };
        let Some(place) = self.find_plain(owner, &amend.id) else { return false };
        self.amend_named(&mut PriceTime, amend, place, events).is_ok()
    }

    /// An order that is displayed in full, in a book where a change sets nothing off and no
    /// rulebook has a say.
    #[inline(always)]
    fn find_plain(&self, owner: AccountIx, id: &Id) -> Option<Place> {
        let slot = self.find_shown(owner, id)?;
        let (entry, ix) = (&self.books[slot], self.books.level_of(slot).side.instrument());
        let is_plain =
            !self.instruments[ix].is_busy && !self.has_rulebook(ix) && !entry.has_extra();
        (is_plain && entry.owner == owner).then_some(Place::Shown(slot))
    }
}
