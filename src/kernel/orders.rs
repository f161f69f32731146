//! Taking in a new order.

use super::Kernel;
use super::book::{BookSide, Entry};
use super::checks::Known;
use super::common_terms::CommonTerms;
use super::rulebook::{Notice, Rulebook};
use super::working::Working;
use crate::{Accepted, Event, EventKind, Order, OrderRef, Reason, Terms};

impl Kernel {
    /// Checks an order, accepts it, trades it, and does what that sets off.
    #[inline(always)]
    pub(crate) fn order(
        &mut self,
        rules: &mut impl Rulebook,
        order: &Order,
        known: Known,
        events: &mut Vec<Event>,
    ) -> Result<(), Reason> {
        let rewritten = rules.rewrite(self, order, known);
        let order = rewritten.as_ref().unwrap_or(order);
        match &order.terms {
            None => self.take_in(rules, order, None, known, events),
            Some(terms) => self.take_in_with(rules, order, terms, known, events),
        }
    }

    /// Each arm has its own copy of [`Kernel::take_in`], less what it is known not to need.
    #[inline(never)]
    fn take_in_with(
        &mut self,
        rules: &mut impl Rulebook,
        order: &Order,
        terms: &Terms,
        known: Known,
        events: &mut Vec<Event>,
    ) -> Result<(), Reason> {
        match CommonTerms::of(terms) {
            Some(common) if common != CommonTerms::NONE => {
                self.take_in(rules, order, Some(&CommonTerms::among(terms)), known, events)
            }
            common => self.take_in(rules, order, common.is_none().then_some(terms), known, events),
        }
    }

    #[inline(always)]
    fn take_in(
        &mut self,
        rules: &mut impl Rulebook,
        order: &Order,
        terms: Option<&Terms>,
        known: Known,
        events: &mut Vec<Event>,
    ) -> Result<(), Reason> {
        // A sound order's id is looked up just once, as it is used up.
        let stop_price = match self.check_order(rules, order, terms, known) {
            Ok(stop) => stop,
            Err(reason) => return self.check_id(known.owner, &order.id).and(Err(reason)),
        };
        let mut working = self.accept(order, terms, known, events)?;
        let ix = working.instrument();
        // A feed's book has no room for terms. What they ask is left to its rulebook.
        if let Some(&terms) = terms.filter(|_| self.instruments[ix].feed_account.is_none()) {
            working.set_terms(&Terms { stop_price, ..terms });
        }
        working.set_limit(order.price);
        rules.note(self, Notice::Accepted(order, ix), events);
        self.enter(rules, working, events);
        self.settle(rules, ix, events);
        Ok(())
    }

    /// Uses up the id of an order that has passed its checks, numbers it, and says so. It is
    /// returned with no price or terms.
    ///
    /// # Errors
    /// If the id is taken, and then nothing has changed.
    #[inline(always)]
    pub(crate) fn accept(
        &mut self,
        order: &Order,
        terms: Option<&Terms>,
        known: Known,
        events: &mut Vec<Event>,
    ) -> Result<Working, Reason> {
        let &Order { side, qty, price, tif, capacity, .. } = order;
        let owner = known.owner.unwrap_or_else(|| self.accounts.find_or_open(&order.participant));
        if self.is_older(owner, &order.id) {
            return Err(Reason::DuplicateId);
        }
        let key = self.accounts[owner].order_ids.insert(&order.id).ok_or(Reason::DuplicateId)?;
        self.accounts.used_today = true;
        let ix = known.listed.unwrap_or_else(|| self.list_on_sight(&order.symbol));
        let number = self.next_order_number();
        self.emit_with(
            events,
            #[inline(always)]
            || {
                let (terms, symbol) =
                    (terms.and(order.terms.as_ref()).cloned(), order.symbol.clone());
                let order = OrderRef::new(order.participant.clone(), order.id.clone(), number);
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
        let mut entry = Entry::new(key, owner, number, qty);
        entry.tif = tif;
        entry.capacity = capacity;
        Ok(Working { entry, side: BookSide::new(ix, side), price: None, extra: None })
    }
}
