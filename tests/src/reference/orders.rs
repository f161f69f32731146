//! Orders, cancels and amendments.

use tapebook::{Amend, Cancel, CancelReason, Id, Order, Participant, Price, Qty, Settings, Source};

use super::matching::Aggressor;
use super::{Faults, Instrument, Model, Name, Outcome, Resting};

pub(super) fn check_qty(settings: &Settings, qty: Qty, faults: &mut Faults) {
    faults.add_if(qty == Qty::ZERO, "zero_quantity");
    faults.add_if(!qty.0.is_multiple_of(settings.lot.0), "off_lot");
}

pub(super) fn check_price(settings: &Settings, price: Price, faults: &mut Faults) {
    faults.add_if(price <= Price::ZERO && !settings.negative_prices, "price_not_positive");
    faults.add_if(price.nanos() % settings.tick.nanos() != 0, "off_tick");
}

impl Model {
    pub(super) fn check_trading(&self, instrument: &Instrument, faults: &mut Faults) {
        faults.add_if(instrument.halt.is_some(), "halted");
        faults.add_if(!self.is_open(), "market_closed");
    }

    pub(super) fn check_order(&self, order: &Order, faults: &mut Faults) {
        let Order { participant, id, .. } = order;
        let used_today = self.order_ids_today.iter().any(|(p, i)| (p, i) == (participant, id));
        faults.add_if(used_today || self.live(participant, id).is_some(), "duplicate_id");
        faults.add_if(*id == Id::QUOTE, "reserved_id");
        let Some(instrument) = self.matched_here(&order.symbol, faults) else { return };
        self.check_trading(&instrument, faults);
        check_qty(&instrument.settings, order.qty, faults);
        if let Some(price) = order.price {
            check_price(&instrument.settings, price, faults);
        }
        faults.add_if(instrument.overflows(order.side, Qty::ZERO, order.qty), "overflow");
    }

    pub(super) fn enter(&mut self, order: &Order) {
        self.order_ids_today.push((order.participant.clone(), order.id.clone()));
        self.accept(order);
    }

    /// Numbers an order, or one side of a quote, and sends it into the book.
    pub(super) fn accept(&mut self, order: &Order) {
        let at = self.find_or_list(&order.symbol);
        let Order { participant, id, symbol, side, qty, price, tif, capacity, .. } = order.clone();
        let name = Name { participant, id, number: self.next_order_number() };
        let order = name.clone();
        self.report(Outcome::Accepted { order, symbol, side, qty, price, tif, capacity });
        let filled = Qty::ZERO;
        self.execute(at, Aggressor { name, side, limit: price, open: qty, filled, tif, capacity });
    }

    pub(super) fn check_cancel(&self, cancel: &Cancel, faults: &mut Faults) {
        faults.add_if(self.live(&cancel.participant, &cancel.id).is_none(), "unknown_order");
    }

    pub(super) fn cancel(&mut self, cancel: &Cancel) {
        let (at, order) = self.live(&cancel.participant, &cancel.id).expect("it was checked");
        self.withdraw(at, order.name.number, CancelReason::Requested);
    }

    pub(super) fn check_amend(&self, amend: &Amend, faults: &mut Faults) {
        let Some((at, order)) = self.live(&amend.participant, &amend.id) else {
            return faults.add_if(true, "unknown_order");
        };
        let instrument = &self.instruments[at];
        self.check_trading(instrument, faults);
        faults.add_if(amend.qty.is_none() && amend.price.is_none(), "empty_amendment");
        let old_total = order.open + order.filled;
        if let Some(total) = amend.qty.filter(|&total| total != old_total && total > order.filled) {
            check_qty(&instrument.settings, total, faults);
            let too_deep = instrument.overflows(order.side, order.open, total - order.filled);
            faults.add_if(total > Qty::MAX || too_deep, "overflow");
        }
        if let Some(price) = amend.price.filter(|&price| price != order.price) {
            check_price(&instrument.settings, price, faults);
        }
    }

    pub(super) fn amend(&mut self, amend: &Amend) {
        let (at, old) = self.live(&amend.participant, &amend.id).expect("it was checked");
        let total = amend.qty.unwrap_or(old.open + old.filled);
        if total <= old.filled {
            return self.withdraw(at, old.name.number, CancelReason::Amended);
        }
        let price = amend.price.unwrap_or(old.price);
        let new = Resting { price, open: total - old.filled, ..old.clone() };
        if new.price == old.price && new.open <= old.open {
            self.resize(at, new);
        } else {
            self.report_amended(at, &new, false);
            self.instruments[at].take(old.name.number);
            self.execute(at, new.into());
        }
    }

    /// A participant's resting order, and its instrument. Quotes and a feed's orders are not such.
    fn live(&self, participant: &Participant, id: &Id) -> Option<(usize, Resting)> {
        let named = |order: &&Resting| {
            order.name.participant == *participant && order.name.id == *id && !order.is_quote()
        };
        let instruments = self.instruments.iter().enumerate();
        instruments
            .filter(|(_, instrument)| instrument.settings.source == Source::Matching)
            .find_map(|(at, instrument)| Some((at, instrument.orders.iter().find(named)?.clone())))
    }
}
