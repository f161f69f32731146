//! Amending orders.

use super::resting::{Glance, Place};
use crate::book::{Kind, Level, OrderSlot};
use crate::market::Standing;
use crate::rules::limits::Commitment;
use crate::{Amend, CancelReason, Event, Phase, Price, Qty, Reason, State, TermsError};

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

impl State {
    #[inline(never)]
    pub(super) fn amend(&mut self, amend: &Amend, events: &mut Vec<Event>) -> Result<(), Reason> {
        match self.live_order(&amend.participant, &amend.id)? {
            Place::Shown(slot) if self.is_plain_at(slot) => self.amend_plain(amend, slot, events),
            place => self.any_amend(amend, place, events),
        }
    }

    /// The commonest amendment moves a plain order. That needs no look at terms or rules.
    #[inline(always)]
    fn amend_plain(
        &mut self,
        amend: &Amend,
        slot: OrderSlot,
        events: &mut Vec<Event>,
    ) -> Result<(), Reason> {
        let (entry, &Level { side, price, .. }) = (&self.books[slot], self.books.level_of(slot));
        let order = Glance { entry, side, price: Some(price), open: entry.open, extra: None };
        let Amended { total, limit, keeps_place, .. } = self.check_amend(amend, order)?;
        if keeps_place || total <= entry.filled {
            return self.any_amend(amend, Place::Shown(slot), events);
        }
        let mut entry = self.books.remove(slot);
        entry.open = total - entry.filled;
        self.emit_amended(
            Glance { entry: &entry, side, price: limit, open: entry.open, extra: None },
            false,
            events,
        );
        self.enter_plain(entry, side, limit, events);
        Ok(())
    }

    #[inline(never)]
    fn any_amend(
        &mut self,
        amend: &Amend,
        place: Place,
        events: &mut Vec<Event>,
    ) -> Result<(), Reason> {
        let order = self.peek(place);
        let (ix, open, filled) = (order.side.instrument(), order.open, order.entry.filled);
        let Amended { total, limit, stop, keeps_place, only_grows } =
            self.check_amend(amend, order)?;

        if total <= filled {
            self.cancel_at(place, CancelReason::Amended, events);
        } else if keeps_place {
            self.reduce(place, open + filled - total, Qty::ZERO);
            self.emit_amended(self.peek(place), true, events);
        } else if let (true, Place::Shown(slot)) = (only_grows && self.is_montage(ix), place) {
            let slot = self.add_shares(slot, total - filled - open);
            self.emit_amended(self.peek(Place::Shown(slot)), true, events);
            self.refresh_grown(slot, events);
        } else {
            let mut order = self.take(place);
            order.stop_waiting();
            order.entry.open = total - filled;
            order.set_limit(limit);
            if let Some(extra) = &mut order.extra {
                extra.terms.stop_price = stop;
            }
            self.emit_amended(&order, false, events);
            self.enter(order, events);
        }
        self.settle(ix, events);
        Ok(())
    }

    #[inline(always)]
    fn check_amend(&self, amend: &Amend, order: Glance<'_>) -> Result<Amended, Reason> {
        let (ix, side, owner) = (order.side.instrument(), order.side.side(), order.entry.owner);
        let settings = self.trading_settings(Some(ix))?;
        if self.equity(ix).is_some() {
            self.check_unlocked_or_improved(
                order,
                amend.price,
                amend.qty.map(|it| it - it.min(order.entry.filled)),
            )?;
        }
        if amend.qty.is_none() && amend.price.is_none() && amend.stop_price.is_none() {
            return Err(Reason::EmptyAmendment);
        }
        let (filled, old_total) = (order.entry.filled, order.entry.filled + order.open);
        let total = amend.qty.unwrap_or(old_total);
        let new_limit = amend.price.filter(|_| amend.price != order.limit());
        let new_stop = amend.stop_price.filter(|_| amend.stop_price != order.stop());
        if total != old_total && total > filled {
            settings.check_qty(total)?;
        }
        settings.check_prices([new_limit, new_stop])?;
        if total > Qty::MAX || (total > old_total && total - old_total > self.room(Some(ix), side))
        {
            return Err(Reason::Overflow);
        }
        new_limit.map_or(Ok(()), |price| self.check_simulated_move(order, price))?;
        let amended = Amended {
            total,
            limit: new_limit.or(order.limit()),
            stop: new_stop.or(order.stop()),
            keeps_place: new_limit.is_none() && new_stop.is_none() && total <= old_total,
            only_grows: new_limit.is_none() && new_stop.is_none() && total > old_total,
        };
        if amend.stop_price.is_some() || !self.is_plain(owner, ix) {
            self.check_amended_terms(amend, order, amended)?;
        }
        Ok(amended)
    }

    #[inline(never)]
    fn check_amended_terms(
        &self,
        amend: &Amend,
        order: Glance<'_>,
        new: Amended,
    ) -> Result<(), Reason> {
        let (ix, terms) = (order.side.instrument(), order.terms());
        let has_own_stop = matches!(order.standing(), Standing::Stop(_))
            && terms.is_some_and(|terms| terms.trail.is_none());
        let conflict = "only a waiting stop order that does not trail has a stop_price to amend";
        let is_exposed = matches!(order.entry.kind, Kind::Exposed | Kind::Indication);
        TermsError::check([
            (is_exposed, "a facilitation or an indication cannot be amended"),
            (amend.stop_price.is_some() && !has_own_stop, conflict),
        ])?;
        if new.keeps_place || new.total <= order.entry.filled {
            return Ok(());
        }
        let open = new.total - order.entry.filled;
        if let Some(terms) = terms {
            terms.check_reserve(open)?;
            if terms.post_only && self.phase(ix) == Phase::Continuous {
                self.check_passive(order.side, new.limit)?;
            }
        }
        self.check_montage_size(Some(ix), new.total)?;
        let (side, price) = (order.side.side(), new.limit.or(new.stop));
        let commitment = Commitment { side, qty: new.total, open, replaces: order.open, price };
        self.check_limits(Some(order.entry.owner), Some(ix), &[commitment], None)
    }
}
