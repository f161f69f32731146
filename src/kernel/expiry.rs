//! Orders that time ends.

use super::Kernel;
use super::instruments::InstrumentIx;
use super::resting::LiveOrder;
use super::rulebook::Rulebook;
use super::working::Standing;
use crate::{CancelReason, Date, Event, OrderNumber, TimeInForce};

/// Whether a close has anything to look for, so that idle days cost nothing.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Expiries {
    pub has_day_orders: bool,
    /// No order has an earlier last day.
    first_date: Option<Date>,
}

fn is_for_the_day(order: LiveOrder<'_>) -> bool {
    order.entry.tif == TimeInForce::Day || order.standing() == Standing::Auction
}

fn last_day(order: LiveOrder<'_>) -> Option<Date> {
    order.terms()?.expire_date
}

impl Expiries {
    /// Must be told of each order that comes to rest.
    #[inline]
    pub fn note(&mut self, order: LiveOrder<'_>) {
        self.has_day_orders |= is_for_the_day(order);
        self.first_date = self.first_date.into_iter().chain(last_day(order)).min();
    }
}

impl Kernel {
    /// Cancels, by number, the orders whose last day is today.
    pub(crate) fn expire_day_orders(&mut self, rules: &mut impl Rulebook, events: &mut Vec<Event>) {
        let today = self.calendar.today.map(|today| today.date);
        let is_over = |date: Option<Date>| date.is_some() && date <= today;
        if !self.expiries.has_day_orders && !is_over(self.expiries.first_date) {
            return;
        }
        let is_due = |order: LiveOrder<'_>| is_for_the_day(order) || is_over(last_day(order));
        self.cancel_all(
            rules,
            self.select(self.members_orders(), is_due),
            CancelReason::Expired,
            events,
        );

        let markets = self.markets().into_iter().filter_map(|ix| self.market(ix));
        let terms = markets.flat_map(|market| {
            let shown = market.attached.values().map(|(_, extra)| &extra.terms);
            shown.chain(market.unshown.iter().filter_map(|order| order.terms()))
        });
        let first_date = terms.filter_map(|terms| terms.expire_date).min();
        self.expiries = Expiries { has_day_orders: false, first_date };
    }

    /// Cancels this order and all others whose time is now, before a peg can move and reach one.
    pub(crate) fn expire(
        &mut self,
        rules: &mut impl Rulebook,
        ix: InstrumentIx,
        number: OrderNumber,
        events: &mut Vec<Event>,
    ) {
        let due = [(number, ix)].into_iter().chain(self.timers.expiries_at(self.time));
        let places = due.map(|(number, ix)| {
            self.find_by_number(ix, number).expect("its timer goes when it does")
        });
        for ix in self.cancel_all(rules, Vec::from_iter(places), CancelReason::Expired, events) {
            self.settle(rules, ix, events);
        }
    }
}
