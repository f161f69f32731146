//! Amex Rule 126, Commentary .03, eQPriority: an electronic order freezes the quote opposite, takes
//! any improvement on it, and then takes that quote.

use crate::accounts::AccountIx;
use crate::book::{BookSide, Kind};
use crate::instruments::InstrumentIx;
use crate::market::{Standing, Wait, Working};
use crate::reducer::matching::by_side;
use crate::reducer::resting::{Glance, Place};
use crate::{
    Announced, Event, EventKind, OrderNumber, Phase, Price, Qty, QuoteSide, Reason, Rule, Side,
    State, TimeInForce, Timestamp,
};

/// The order that is waiting for improvement.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Announcement {
    /// The order.
    pub order: OrderNumber,
    /// Its side.
    pub side: Side,
    /// The frozen price.
    pub price: Price,
    /// The frozen size, less the improvement so far.
    pub qty: Qty,
    /// The last arrival before it. Those up to here are frozen, or already had priority.
    pub arrival: u64,
    /// When the time for improvement ends.
    pub until: Timestamp,
}

impl State {
    fn announcement(&self, ix: InstrumentIx) -> Option<Announcement> {
        self.equity(ix)?.state.announcement
    }

    fn announced_order(&self, ix: InstrumentIx) -> Option<(Announcement, &Working)> {
        let announcement = self.announcement(ix)?;
        let order = self.market(ix)?.unshown.get(announcement.order)?;
        (order.wait() == Some(Wait::Announced)).then_some((announcement, order))
    }

    /// A round-lot, regular-way electronic order, with no terms that must be met at once.
    fn is_eligible(&self, order: &Working) -> bool {
        let (entry, settings) = (&order.entry, &self.instruments[order.instrument()].settings);
        entry.open == settings.round_lots(entry.open)
            && entry.tif != TimeInForce::Fok
            && order.terms().is_none_or(|it| {
                let is_conditional = it.min_qty.is_some() || it.stp.is_some() || it.peg.is_some();
                !(it.floor || it.special_settlement || it.post_only || is_conditional)
            })
    }

    /// Returns whether an incoming order is to wait: as it is announced, or for its turn.
    #[inline(never)]
    pub(crate) fn announce_or_queue(
        &mut self,
        order: &mut Working,
        events: &mut Vec<Event>,
    ) -> bool {
        let (ix, side, other) = (order.instrument(), order.side.side(), order.side.opposite());
        let Some(window) = self.instruments[ix].settings.eq_priority else { return false };
        if order.wait() == Some(Wait::Announced) || order.entry.kind != Kind::Order {
            order.stop_waiting();
            return false;
        }
        let quote = self
            .books
            .best(other)
            .filter(|best| order.reaches(best.price) && self.is_eligible(order));
        let would_trade = self.first_in_line(other).is_some_and(|(price, _)| order.reaches(price));
        let wait = match (self.announcement(ix), quote.map(|best| (best.price, best.qty))) {
            (Some(_), Some(_)) => Wait::Turn,
            (Some(announcement), None) if announcement.side == side && would_trade => Wait::Turn,
            (None, Some((price, qty))) => {
                let (arrival, until) = (self.last_arrival, self.time.after(window));
                let announcement =
                    Announcement { order: order.entry.number, side, price, qty, arrival, until };
                self.equity_mut(ix).state.announcement = Some(announcement);
                let (order, symbol) =
                    (self.order_ref(&order.entry), self.instruments[ix].symbol.clone());
                self.emit(
                    events,
                    EventKind::Announced(Announced { order, symbol, side, price, qty, until }),
                );
                Wait::Announced
            }
            _ => return false,
        };
        order.extra_mut().wait = Some(wait);
        true
    }

    pub(crate) fn is_frozen(&self, order: Glance<'_>) -> bool {
        self.announcement(order.side.instrument()).is_some_and(|announcement| {
            order.side.side() != announcement.side
                && order.standing() == Standing::Shown(announcement.price)
                && order.entry.arrival <= announcement.arrival
        })
    }

    /// A quote may not worsen its frozen side, nor take the frozen quote from the announced order.
    #[inline]
    pub(crate) fn check_quote_unfrozen(
        &self,
        owner: Option<AccountIx>,
        listed: Option<InstrumentIx>,
        sides: [(Side, QuoteSide); 2],
    ) -> Result<(), Reason> {
        let Some((ix, announcement)) = listed.and_then(|ix| Some((ix, self.announcement(ix)?)))
        else {
            return Ok(());
        };
        for (side, new) in sides {
            let book_side = BookSide::new(ix, side);
            if side == announcement.side && new.qty > Qty::ZERO {
                self.check_passive(book_side, Some(new.price)).map_err(|_| Reason::Frozen)?;
            }
            let old = owner.and_then(|owner| self.books.find_quote(owner, book_side));
            let old = old.map(|old| self.peek(Place::Shown(old)));
            if let Some(old) = old.filter(|old| (old.price, old.open) != (Some(new.price), new.qty))
            {
                self.check_unlocked_or_improved(old, Some(new.price), Some(new.qty))?;
            }
        }
        Ok(())
    }

    /// Trades an incoming order with the announced one, unless `first` in line has priority over
    /// that. Returns whether it did.
    #[inline(never)]
    pub(crate) fn improve_announced(
        &mut self,
        order: &mut Working,
        first: Option<(Price, Place)>,
        events: &mut Vec<Event>,
    ) -> bool {
        let ix = order.instrument();
        let Some((announcement, announced)) = self.announced_order(ix) else { return false };
        let is_own = announced.entry.owner == order.entry.owner;
        let stands_off =
            order.terms().is_some_and(|it| it.post_only || (is_own && it.stp.is_some()));
        let price = match first {
            Some((_, first)) if self.peek(first).entry.arrival <= announcement.arrival => None,
            Some((price, _)) => Some(price),
            None => order.price,
        };
        let improves =
            |price: &Price| order.side.rank(*price) < order.side.rank(announcement.price);
        let Some(price) =
            price.filter(|it| announced.side != order.side && !stands_off && improves(it))
        else {
            return false;
        };
        let qty = order.entry.open.min(announced.entry.open);
        self.alone(|state| {
            let (frozen, name) =
                (announcement.price, state.named_at(Place::Unshown(ix, announcement.order)));
            let step = format!(
                "{name}: announced, and so ahead of all that came later; takes {qty} at {price}"
            );
            [format!("{} improves on the frozen {frozen}", state.describe_incoming(order)), step]
        });
        self.trade_with(order, Place::Unshown(ix, announcement.order), (price, qty), events);
        let left = announcement.qty - qty.min(announcement.qty);
        self.equity_mut(ix).state.announcement = Some(Announcement { qty: left, ..announcement });
        true
    }

    fn trade_with(
        &mut self,
        improver: &mut Working,
        announced: Place,
        (price, qty): (Price, Qty),
        events: &mut Vec<Event>,
    ) {
        let (ix, side) = (improver.instrument(), improver.side.side().opposite());
        let (taker, maker) = (self.fill_whole(announced, qty), self.fill_incoming(improver, qty));
        self.record_trade(
            ix,
            by_side(side, taker, maker),
            (price, qty),
            Some(side),
            Rule::EqImprovement,
            events,
        );
    }

    /// Ends an announcement whose order is gone, or whose instrument has stopped trading.
    pub(crate) fn check_announcement(&mut self, ix: InstrumentIx) {
        if self.announced_order(ix).is_none() || self.phase(ix) != Phase::Continuous {
            self.equity_mut(ix).state.announcement = None;
        }
    }

    /// If its time is up, the announced order takes the frozen quote, and then trades as any other.
    pub(crate) fn finish_announcement(&mut self, ix: InstrumentIx, events: &mut Vec<Event>) {
        let due =
            self.announced_order(ix).filter(|(announcement, _)| announcement.until <= self.time);
        let Some((Announcement { order, price: frozen, qty: mut left, .. }, _)) = due else {
            return;
        };
        self.equity_mut(ix).state.announcement = None;
        let mut order = self.take(Place::Unshown(ix, order));
        let (other, mut explained) = (order.side.opposite(), None);
        while left.min(order.entry.open) > Qty::ZERO
            && let Some((price, first)) = self.first_in_line(other)
            && other.rank(price) <= other.rank(frozen)
        {
            let qty = left.min(order.entry.open).min(self.peek(first).entry.open);
            let rule = if price == frozen { Rule::EqFrozen } else { Rule::EqImprovement };
            if self.is_explaining() && explained.replace(price) != Some(price) {
                self.contest_at(&order, price);
                self.because(|_| format!("its time for improvement is up, and {left} of the quote frozen at {frozen} is still its own"));
            }
            self.because(|state| format!("{}: first in time; takes {qty}", state.named_at(first)));
            left -= qty;
            if let Some(emptied) = self.trade(&mut order, first, qty, rule, events) {
                self.replenish(emptied, events);
            }
        }
        if order.entry.open > Qty::ZERO {
            self.work(order, events);
        }
    }
}
