//! NASD Rule 4715: open orders on the ex-date.

use jiff::ToSpan;
use tapebook::{AlertReason, CancelReason, Change, CorporateAction, Price, Qty, Settings, Side};

use super::terms::is_too_deep;
use super::{Faults, Live, Model, Outcome};

const CENT: i128 = 10_000_000;

fn cash(action: &CorporateAction) -> Option<i128> {
    action.cash.map(|it| i128::from(it.nanos())).filter(|&it| it >= CENT)
}

fn split(action: &CorporateAction) -> Option<(u32, u32)> {
    action.ratio.filter(|(new, old)| new > old)
}

/// What `action` makes of a buy's price, if that is a price that the instrument allows.
fn lowered(
    settings: &Settings,
    action: &CorporateAction,
    price: Price,
    reduces: bool,
) -> Option<Price> {
    let tick = i128::from(settings.tick.nanos());
    let mut nanos = i128::from(price.nanos());
    if let Some(cash) = cash(action).filter(|_| reduces) {
        nanos = (nanos - cash).div_euclid(tick) * tick;
    }
    if let Some((new, old)) = action.ratio.filter(|(new, old)| new != old) {
        let (value, unit) = (nanos * (i128::from(new) - i128::from(old)), i128::from(new) * CENT);
        nanos = (nanos - (value + unit - 1).div_euclid(unit) * CENT).div_euclid(tick) * tick;
    }
    let nanos = i64::try_from(nanos).ok().filter(|&it| it > 0 || settings.negative_prices)?;
    Some(Price::from_nanos(nanos))
}

/// What `action` makes of `order`, unless it cancels it.
fn adjusted(settings: &Settings, action: &CorporateAction, order: &Live) -> Option<Live> {
    let is_reverse = action.ratio.is_some_and(|(new, old)| new < old);
    if is_reverse || order.is_quote() || order.wait.is_some() || !order.is_bookable() {
        return None;
    }
    let mut new = order.clone();
    if (order.side == Side::Buy) == order.is_stop() {
        return Some(new);
    }
    for price in [&mut new.limit, &mut new.terms.stop_price].into_iter().flatten() {
        *price = lowered(settings, action, *price, !order.terms.do_not_reduce)?;
    }
    if order.terms.peg.is_none() {
        new.price = new.limit;
    }
    if let Some((more, old)) = split(action).filter(|_| !order.terms.do_not_increase) {
        let open = u128::from(order.open.0) * u128::from(more) / u128::from(old);
        new.open = Qty(u64::try_from(open).ok()?);
        if order.terms.display_qty.is_some() || order.shown() == Qty::ZERO {
            new.unshown = new.open - order.shown();
        }
    }
    (new.open <= Qty::MAX - new.filled && !is_too_deep(&new)).then_some(new)
}

impl Model {
    pub(super) fn check_action(&self, action: &CorporateAction, faults: &mut Faults) {
        self.matched_here(&action.symbol, faults);
        let conflicts = [
            action.ex_date.is_some_and(|date| date < self.date()),
            action.cash.is_some_and(|cash| cash < Price::ZERO),
            action.ratio.is_some_and(|(new, old)| new == 0 || old == 0),
        ];
        faults.add_if(conflicts.contains(&true), "bad_terms");
    }

    pub(super) fn announce_action(&mut self, action: &CorporateAction) {
        let at = self.find_or_list(&action.symbol);
        self.report(Outcome::ActionAnnounced(action.clone()));
        if action.record_date.is_some_and(|date| date < self.date() + 10.days()) {
            self.alert(at, AlertReason::LateCorporateAction, None, None);
        }
        self.actions.push(action.clone());
        self.apply_actions();
    }

    /// Applies each action whose ex-date has come, in the order of their announcements.
    pub(super) fn apply_actions(&mut self) {
        let today = self.date();
        let is_due = |it: &CorporateAction| it.ex_date.is_none_or(|date| date <= today);
        while let Some(place) = self.actions.iter().position(is_due) {
            let action = self.actions.remove(place);
            self.report(Outcome::ActionApplied(action.clone()));
            if cash(&action).is_some() || action.ratio.is_some_and(|(new, old)| new != old) {
                let at = self.find_or_list(&action.symbol);
                self.adjust_book(at, &action);
            }
        }
    }

    fn adjust_book(&mut self, at: usize, action: &CorporateAction) {
        for old in self.instruments[at].by_number(|_| true) {
            let book = &mut self.instruments[at];
            let new = adjusted(&book.settings, action, &old);
            match new.filter(|new| !book.overflows(old.side, old.open, new.open)) {
                None => self.withdraw(at, old.name.number, CancelReason::CorporateAction),
                Some(new) if new == old => {}
                Some(new) => {
                    *book.order(old.name.number) = Live { top: None, ..new.clone() };
                    self.report_change(at, &new, Change::Adjusted);
                }
            }
        }
        let book = &mut self.instruments[at];
        book.last_price = book.last_price.and_then(|it| lowered(&book.settings, action, it, true));
        book.anchor = book.reference_price();
        book.forget_quoters();
    }
}
