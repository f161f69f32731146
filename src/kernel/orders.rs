//! Taking in a new order.

use super::Kernel;
use super::book::{BookSide, Entry};
use super::checks::Known;
use super::rulebook::{Notice, Rulebook};
use super::working::Working;
use crate::{Accepted, Event, EventKind, Order, OrderRef, Reason, Terms};

impl Kernel {
    /// Checks an order, accepts it, trades it, and does what that sets off.
    #[inline(never)]
    pub(crate) fn order(
        &mut self,
        rules: &mut impl Rulebook,
        order: &Order,
        events: &mut Vec<Event>,
    ) -> Result<(), Reason> {
        let known = self.known(&order.participant, &order.symbol);
        let rewritten = rules.rewrite(self, order, known);
        let order = rewritten.as_ref().unwrap_or(order);
        let terms = order.terms.as_deref().filter(|&terms| *terms != Terms::NONE);
        // A sound order's id is looked up just once, as it is used up.
        let outcome = self.take_in(rules, order, terms, known, events);
        outcome.or_else(|reason| self.check_id(known.owner, &order.id).and(Err(reason)))
    }

    #[inline(always)]
    pub(super) fn take_in(
        &mut self,
        rules: &mut impl Rulebook,
        order: &Order,
        terms: Option<&Terms>,
        known: Known,
        events: &mut Vec<Event>,
    ) -> Result<(), Reason> {
        let stop_price = self.check_order(rules, order, terms, known)?;
        let mut working = self.accept(order, terms, known, events)?;
        let ix = working.instrument();
        // A feed's book has no room for terms. What they ask is left to its rulebook.
        if let Some(&terms) = terms.filter(|_| self.instruments[ix].feed_account.is_none()) {
            working.set_terms(&Terms { stop_price, ..terms });
        }
        working.set_limit(order.price);
        rules.note(self, Notice::Accepted(order, ix), events);
        self.enter_and_settle(rules, working, events);
        Ok(())
    }

    /// Uses up the id of an order that has passed its other checks, numbers it, and says so. It is
    /// returned with no price or terms.
    ///
    /// # Errors
    /// If the id cannot be used, and then nothing has changed.
    #[inline(always)]
    pub(crate) fn accept(
        &mut self,
        order: &Order,
        terms: Option<&Terms>,
        known: Known,
        events: &mut Vec<Event>,
    ) -> Result<Working, Reason> {
        let owner = match known.owner {
            Some(owner) => owner,
            None => self
                .check_id(None, &order.id)
                .map(|()| self.accounts.find_or_open(&order.participant))?,
        };
        // Cloning a long id is atomic, and so would wait for the cache misses of using it up.
        let id = order.id.clone();
        let key = self.use_id(owner, &order.id).ok_or(Reason::DuplicateId)?;
        let ix = known.listed.unwrap_or_else(|| self.list_on_sight(&order.symbol));
        let number = self.next_order_number();
        let terms = terms.and(order.terms.as_ref()).cloned();
        self.emit_with(
            events,
            [&order.participant.0, &order.symbol.0],
            #[inline(always)]
            move || {
                let &Order { side, qty, price, tif, capacity, .. } = order;
                let symbol = order.symbol.clone();
                let order = OrderRef::new(order.participant.clone(), id, number);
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
        let mut entry = Entry::new(key, owner, self.last_order, order.qty);
        entry.tif = order.tif;
        entry.capacity = order.capacity;
        Ok(Working { entry, side: BookSide::new(ix, order.side), price: None, extra: None })
    }
}
