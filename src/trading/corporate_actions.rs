//! NASD Rule 4715: open orders on the ex-date of a dividend or split. And SEC Rule 10b-17's notice.

use crate::kernel::Kernel;
use crate::kernel::book::Kind;
use crate::kernel::instruments::InstrumentIx;
use crate::kernel::resting::{LiveOrder, Place};
use crate::kernel::rulebook::{Notice, Rulebook};
use crate::kernel::working::{Standing, Working};
use crate::settings::CENT;
use crate::{
    AlertReason, CancelReason, Change, CorporateAction, Date, Event, EventKind, Price, Qty, Reason,
    Side, Terms, TermsError,
};

/// SEC Rule 10b-17(b)(1): the calendar days of notice before the record date.
const NOTICE_DAYS: i64 = 10;

impl CorporateAction {
    pub(crate) fn check(&self, today: Option<Date>) -> Result<(), TermsError> {
        TermsError::check([
            (self.cash.is_some_and(|cash| cash < Price::ZERO), "cash cannot be negative"),
            (self.ratio.is_some_and(|(new, old)| new == 0 || old == 0), "a ratio cannot have a 0"),
            (self.ex_date.is_some() && self.ex_date < today, "ex_date is past"),
        ])
    }

    fn paid(&self) -> Option<Price> {
        self.cash.filter(|&cash| cash >= CENT)
    }

    fn split(&self) -> Option<(i128, i128)> {
        self.ratio.filter(|(new, old)| new != old).map(|(new, old)| (new.into(), old.into()))
    }

    fn is_reverse_split(&self) -> bool {
        self.split().is_some_and(|(new, old)| new < old)
    }

    /// `None` if the result is out of range.
    fn adjust_price(&self, mut price: Price, terms: &Terms, tick: Price) -> Option<Price> {
        let less = |price: Price, amount: i128| {
            Some(
                Price::from_nanos((i128::from(price.nanos()) - amount).try_into().ok()?)
                    .floor_to(tick),
            )
        };
        if let Some(cash) = self.paid().filter(|_| !terms.do_not_reduce) {
            price = less(price, cash.nanos().into())?;
        }
        if let Some((new, old)) = self.split() {
            let (value, cent) = (i128::from(price.nanos()) * (new - old), i128::from(CENT.nanos()));
            let cents = -(-value).div_euclid(new * cent);
            price = less(price, cents * cent)?;
        }
        Some(price)
    }

    fn adjust_size(&self, open: Qty, terms: &Terms) -> Option<Qty> {
        match self.split().filter(|_| !terms.do_not_increase) {
            Some((new, old)) => (i128::from(open.0) * new / old).try_into().ok().map(Qty),
            None => Some(open),
        }
    }
}

/// An order as a corporate action leaves it.
#[derive(PartialEq)]
struct Adjusted {
    limit: Option<Price>,
    stop: Option<Price>,
    open: Qty,
}

impl Kernel {
    pub(crate) fn announce_corporate_action(
        &mut self,
        rules: &mut impl Rulebook,
        action: &CorporateAction,
        events: &mut Vec<Event>,
    ) -> Result<(), Reason> {
        let (listed, today) =
            (self.instruments.find(&action.symbol), self.today().map(|it| it.date));
        self.matching_settings(listed)?;
        action.check(today)?;

        let ix = listed.unwrap_or_else(|| self.list_on_sight(&action.symbol));
        self.emit(events, EventKind::CorporateActionAnnounced(Box::new(action.clone())));
        let notice =
            action.record_date.zip(today).map(|(record, today)| record.duration_since(today));
        if notice.is_some_and(|notice| notice.as_hours() < NOTICE_DAYS * 24) {
            self.alert(ix, AlertReason::LateCorporateAction, [None, None], events);
        }
        if action.ex_date > today {
            self.corporate_actions.push(action.clone());
        } else {
            self.apply_corporate_action(rules, ix, action, events);
            self.settle(rules, ix, events);
        }
        Ok(())
    }

    /// Applies those whose ex-date has come, as they were announced. The caller settles.
    pub(crate) fn apply_corporate_actions(
        &mut self,
        rules: &mut impl Rulebook,
        today: Date,
        events: &mut Vec<Event>,
    ) {
        let due = self.corporate_actions.extract_if(.., |action| action.ex_date <= Some(today));
        for action in due.collect::<Vec<_>>() {
            if let Some(ix) = self.instruments.find(&action.symbol) {
                self.apply_corporate_action(rules, ix, &action, events);
            }
        }
    }

    fn apply_corporate_action(
        &mut self,
        rules: &mut impl Rulebook,
        ix: InstrumentIx,
        action: &CorporateAction,
        events: &mut Vec<Event>,
    ) {
        self.emit(events, EventKind::CorporateActionApplied(Box::new(action.clone())));
        if action.paid().is_none() && action.split().is_none() {
            return;
        }
        // They go back only once all have moved, and oldest first, so that each goes to the back.
        let (mut moved, mut sizes) = (Vec::new(), [Qty::ZERO; 2]);
        for place in self.select(self.orders_in(ix), |_| true) {
            let order = self.peek(place);
            let (side, shown) = (order.side, order.entry.open);
            let old = Adjusted { limit: order.limit(), stop: order.stop(), open: order.open };
            let room = self.room(Some(ix), side.side()) + order.open - sizes[side.index()];
            match self.adjust(action, order).filter(|new| new.open <= room) {
                None => _ = self.cancel_all(rules, [place], CancelReason::CorporateAction, events),
                Some(new) if new == old => {}
                Some(new) => {
                    let order = self.take_adjusted(place, &new);
                    self.emit_restated(&order, Change::Adjusted, events);
                    sizes[side.index()] += new.open;
                    let shows_all = order.terms().is_none_or(|terms| terms.display_qty.is_none());
                    moved.push((order, if shows_all { new.open } else { shown }));
                }
            }
        }
        moved.sort_unstable_by_key(|(order, _)| order.entry.arrival);
        moved.into_iter().for_each(|(order, shown)| _ = self.put(order, shown));

        let instrument = &mut self.instruments[ix];
        let adjusted = instrument
            .last_price
            .and_then(|last| action.adjust_price(last, &Terms::NONE, instrument.settings.tick));
        instrument.last_price = adjusted.filter(|&price| instrument.settings.allows(price));
        if self.market(ix).is_some() {
            self.reset_static_band(ix);
            self.market_mut(ix).pegged_to = None;
        }
        rules.note(self, Notice::Adjusted(ix), events);
    }

    /// `None` if the order is to be cancelled.
    fn adjust(&self, action: &CorporateAction, order: LiveOrder<'_>) -> Option<Adjusted> {
        let (terms, settings) = (
            order.terms().unwrap_or(&Terms::NONE),
            &self.instruments[order.side.instrument()].settings,
        );
        let is_in_hand = matches!(order.standing(), Standing::Crowd | Standing::Held);
        if action.is_reverse_split() || order.entry.kind != Kind::Order || is_in_hand {
            return None;
        }
        if (order.side.side() == Side::Buy) == order.stop().is_some() {
            return Some(Adjusted { limit: order.limit(), stop: order.stop(), open: order.open });
        }
        let price = |price: Option<Price>| match price {
            Some(price) => action
                .adjust_price(price, terms, settings.tick)
                .filter(|&it| settings.allows(it))
                .map(Some),
            None => Some(None),
        };
        let fits = |&open: &Qty| {
            open <= Qty::MAX - order.entry.filled && terms.check_reserve(open).is_ok()
        };
        let open = action.adjust_size(order.open, terms).filter(fits)?;
        Some(Adjusted { limit: price(order.limit())?, stop: price(order.stop())?, open })
    }

    fn take_adjusted(&mut self, place: Place, new: &Adjusted) -> Working {
        let mut order = self.take(place);
        order.entry.open = new.open;
        order.set_limit(new.limit);
        if let Some(extra) = &mut order.extra {
            extra.terms.stop_price = new.stop;
        }
        order
    }
}
