//! Amending orders.

use super::Kernel;
use super::book::Kind;
use super::checks::Known;
use super::resting::{LiveOrder, Place};
use super::rulebook::{Request, Rulebook};
use super::working::Standing;
use crate::risk::limits::Commitment;
use crate::{Amend, CancelReason, Event, Phase, Price, Qty, Reason, TermsError};

/// An order as an amendment would leave it.
#[derive(Clone, Copy)]
struct Amended {
    total: Qty,
    limit: Option<Price>,
    stop: Option<Price>,
    keeps_place: bool,
    /// Whether nothing changes but a larger size.
    only_grows: bool,
}

impl Kernel {
    #[inline(never)]
    pub(crate) fn amend(
        &mut self,
        rules: &mut impl Rulebook,
        amend: &Amend,
        events: &mut Vec<Event>,
    ) -> Result<(), Reason> {
        self.amend_named(rules, amend, self.live_order(&amend.participant, &amend.id)?, events)
    }

    /// Amends the order at `place`, which is the one that `amend` names.
    #[inline(always)]
    pub(super) fn amend_named(
        &mut self,
        rules: &mut impl Rulebook,
        amend: &Amend,
        place: Place,
        events: &mut Vec<Event>,
    ) -> Result<(), Reason> {
        let order = self.peek(place);
        let found = self.found(place, order);
        let (ix, open, filled) = (order.side.instrument(), order.open, order.entry.filled);
        let Amended { total, limit, stop, keeps_place, only_grows } =
            self.check_amend(rules, amend, order)?;
        if total <= filled {
            self.cancel_at(place, CancelReason::Amended, events);
        } else if keeps_place {
            self.reduce(place, open + filled - total, Qty::ZERO);
            self.emit_amended(self.peek(place), true, events);
        } else if !matches!(place, Place::Shown(slot)
            if only_grows && rules.grow(self, slot, total - filled - open, events))
        {
            let mut order = self.take(found);
            order.stop_waiting();
            order.entry.open = total - filled;
            order.set_limit(limit);
            if let Some(extra) = &mut order.extra {
                extra.terms.stop_price = stop;
            }
            self.emit_amended(&order, false, events);
            self.enter_and_settle(rules, order, events);
            return Ok(());
        }
        self.settle(rules, ix, events);
        Ok(())
    }

    #[inline(always)]
    fn check_amend(
        &self,
        rules: &impl Rulebook,
        amend: &Amend,
        order: LiveOrder<'_>,
    ) -> Result<Amended, Reason> {
        let (ix, filled) = (order.side.instrument(), order.entry.filled);
        let settings = self.trading_settings(Some(ix))?;
        let open = amend.qty.map(|total| total - total.min(filled));
        rules.check(self, Request::Change { order, price: amend.price, open })?;
        if amend.qty.is_none() && amend.price.is_none() && amend.stop_price.is_none() {
            return Err(Reason::EmptyAmendment);
        }
        let old_total = filled + order.open;
        let total = amend.qty.unwrap_or(old_total);
        let new_limit = amend.price.filter(|_| amend.price != order.limit());
        let new_stop = amend.stop_price.filter(|_| amend.stop_price != order.stop());
        if total != old_total && total > filled {
            settings.check_qty(total)?;
        }
        settings.check_prices([new_limit, new_stop])?;
        let added = total - total.min(old_total);
        if total > Qty::MAX || added > self.room(Some(ix), order.side.side()) {
            return Err(Reason::Overflow);
        }
        new_limit.map_or(Ok(()), |price| rules.check(self, Request::Move(order, price)))?;
        check_amendable(amend, order)?;
        let moves = new_limit.is_some() || new_stop.is_some();
        let amended = Amended {
            total,
            limit: new_limit.or(order.limit()),
            stop: new_stop.or(order.stop()),
            keeps_place: !moves && total <= old_total,
            only_grows: !moves && total > old_total,
        };
        if !amended.keeps_place && total > filled {
            self.check_reentry(rules, order, amended)?;
        }
        Ok(amended)
    }

    /// Checks an order that is to enter again as it would a new one: its terms, and then the limits.
    #[inline(always)]
    fn check_reentry(
        &self,
        rules: &impl Rulebook,
        order: LiveOrder<'_>,
        new: Amended,
    ) -> Result<(), Reason> {
        let (ix, open) = (order.side.instrument(), new.total - order.entry.filled);
        if let Some(terms) = order.terms() {
            terms.check_reserve(open)?;
            if terms.post_only && self.phase(ix) == Phase::Continuous {
                self.check_passive(order.side, new.limit)?;
            }
        }
        rules.check(self, Request::Total(ix, new.total))?;
        if self.guard(Some(order.entry.owner)).is_none() {
            return Ok(());
        }
        let (side, price) = (order.side.side(), new.limit.or(new.stop));
        let commitment = Commitment { side, qty: new.total, open, replaces: order.open, price };
        let known = Known { owner: Some(order.entry.owner), listed: Some(ix) };
        self.check_limits(known, &[commitment], None)
    }
}

#[inline(always)]
fn check_amendable(amend: &Amend, order: LiveOrder<'_>) -> Result<(), TermsError> {
    let has_own_stop = || {
        matches!(order.standing(), Standing::Stop(_))
            && order.terms().is_some_and(|terms| terms.trail.is_none())
    };
    let is_exposed = matches!(order.entry.kind, Kind::Exposed | Kind::Indication);
    let conflict = "only a waiting stop order that does not trail has a stop_price to amend";
    TermsError::check([(is_exposed, "a facilitation or an indication cannot be amended")])?;
    TermsError::check([(amend.stop_price.is_some() && !has_own_stop(), conflict)])
}
