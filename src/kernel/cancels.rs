//! Cancelling orders, singly and in bulk.

use std::collections::BTreeSet;

use super::Kernel;
use super::accounts::AccountIx;
use super::instruments::InstrumentIx;
use super::resting::{LiveOrder, Place};
use super::rulebook::{Notice, Request, Rulebook};
use crate::{Cancel, CancelReason, Event, EventKind, MassCancel, MassCancelled, Reason};

impl Kernel {
    #[inline(never)]
    pub(crate) fn cancel(
        &mut self,
        rules: &mut impl Rulebook,
        cancel: &Cancel,
        events: &mut Vec<Event>,
    ) -> Result<(), Reason> {
        self.cancel_named(rules, cancel, self.live_order(&cancel.participant, &cancel.id)?, events)
    }

    /// Cancels the order at `place`, which is the one that `cancel` names.
    #[inline(always)]
    pub(super) fn cancel_named(
        &mut self,
        rules: &mut impl Rulebook,
        cancel: &Cancel,
        place: Place,
        events: &mut Vec<Event>,
    ) -> Result<(), Reason> {
        let order = self.peek(place);
        let found = self.found(place, order);
        rules.check(self, Request::Change { order, price: None, open: None })?;

        let number = order.entry.number;
        self.discard(found);
        // The command's names are the order's, and nearer to hand.
        let names = (&cancel.participant, cancel.id.clone(), number);
        self.emit_cancelled_as(
            names,
            (found.side, found.size.open),
            CancelReason::Requested,
            events,
        );
        if found.is_busy {
            self.settle(rules, found.side.instrument(), events);
        }
        Ok(())
    }

    pub(crate) fn mass_cancel(
        &mut self,
        rules: &mut impl Rulebook,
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
            owner.flatten().into_iter().for_each(|owner| self.tidy_orders_of(owner));
            places = self.orders_matching(owner.flatten(), listed.flatten(), |order| {
                let cancel = Request::Change { order, price: None, open: None };
                request.side.is_none_or(|side| side == order.side.side())
                    && (owner.is_none() || rules.check(self, cancel).is_ok())
            });
        }
        let done = MassCancelled { request: request.clone(), count: places.len() as u64 };
        let touched = self.cancel_all(rules, places, CancelReason::MassCancel, events);
        self.emit(events, EventKind::MassCancelled(done));
        touched.into_iter().for_each(|ix| self.settle(rules, ix, events));
        Ok(())
    }

    /// The members' orders that are `wanted`, by number: those of one `owner` or of all, in one
    /// instrument or in all. It looks through the owner's or the instrument's, whichever are fewer.
    pub(crate) fn orders_matching(
        &self,
        owner: Option<AccountIx>,
        only: Option<InstrumentIx>,
        wanted: impl Fn(LiveOrder<'_>) -> bool,
    ) -> Vec<Place> {
        let matches = |order: LiveOrder<'_>| {
            let ix = order.side.instrument();
            owner.is_none_or(|owner| owner == order.entry.owner)
                && only.is_none_or(|only| only == ix)
                && self.instruments[ix].feed_account != Some(order.entry.owner)
                && wanted(order)
        };
        let has_more =
            |ix, owner| self.orders_in(ix).nth(self.accounts[owner].live_orders()).is_some();
        match (owner, only) {
            (None, None) => self.select(self.members_orders(), matches),
            (Some(owner), _) if only.is_none_or(|ix| has_more(ix, owner)) => {
                self.select(self.orders_of(owner), matches)
            }
            _ => self.select(only.into_iter().flat_map(|ix| self.orders_in(ix)), matches),
        }
    }

    /// Cancels an order that no rulebook holds. The caller must [settle](Self::settle) its instrument.
    #[inline]
    pub(crate) fn cancel_at(
        &mut self,
        place: Place,
        reason: CancelReason,
        events: &mut Vec<Event>,
    ) {
        let order = self.peek(place);
        let found = self.found(place, order);
        self.emit_cancelled(order, reason, events);
        self.discard(found);
    }

    /// Cancels orders of any kind, and returns their instruments, which the caller must settle.
    pub(crate) fn cancel_all(
        &mut self,
        rules: &mut impl Rulebook,
        places: impl IntoIterator<Item = Place>,
        reason: CancelReason,
        events: &mut Vec<Event>,
    ) -> BTreeSet<InstrumentIx> {
        let mut touched = BTreeSet::new();
        for place in places {
            touched.insert(self.side_at(place).instrument());
            rules.note(self, Notice::Cancelling(place), events);
            self.cancel_at(place, reason, events);
        }
        touched
    }
}
