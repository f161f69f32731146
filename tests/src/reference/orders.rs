//! Orders, cancels and amendments.

use tapebook::{
    Amend, Cancel, CancelReason, Id, Order, OrderNumber, Participant, Phase, Price, Qty, Settings,
};

use super::book::Role;
use super::contingent::trailing;
use super::terms::is_too_deep;
use super::waiting::Wait;
use super::{Faults, Instrument, Live, Model, Name};

pub(super) fn check_qty(settings: &Settings, qty: Qty, faults: &mut Faults) {
    faults.add_if(qty == Qty::ZERO, "zero_quantity");
    faults.add_if(!qty.0.is_multiple_of(settings.lot.0), "off_lot");
}

pub(super) fn check_price(settings: &Settings, price: Price, faults: &mut Faults) {
    faults.add_if(price <= Price::ZERO && !settings.negative_prices, "price_not_positive");
    faults.add_if(price.nanos() % settings.tick.nanos() != 0, "off_tick");
}

impl Live {
    /// `order` before it has a number.
    pub(super) fn of(order: &Order) -> Self {
        let Order { participant, id, side, qty, price, tif, capacity, terms, .. } = order.clone();
        let name = Name { participant, id, number: OrderNumber(0) };
        let terms = terms.map(|terms| *terms).unwrap_or_default();
        Self { tif, capacity, terms, ..Self::new(name, side, qty, price) }
    }

    /// Gives a trailing stop its first stop price.
    fn start_trailing(&mut self, book: &Instrument) {
        if let Some((reference, trail)) = book.reference_price().zip(self.terms.trail) {
            self.terms.stop_price = Some(trailing(self.side, reference, trail));
        }
    }

    /// What `amend` makes of it, unless that cancels it.
    fn amended(&self, amend: &Amend) -> Option<Self> {
        let total = amend.qty.unwrap_or(self.open + self.filled);
        let mut new = Self { unshown: Qty::ZERO, top: None, wait: None, ..self.clone() };
        new.open = (total > self.filled).then(|| total - self.filled)?;
        new.limit = amend.price.or(self.limit);
        new.price = new.limit;
        new.terms.stop_price = amend.stop_price.or(self.terms.stop_price);
        Some(new)
    }

    fn only_outgrows(&self, old: &Self) -> bool {
        (self.limit, self.terms) == (old.limit, old.terms) && old.shown() > Qty::ZERO
    }

    fn keeps_place_of(&self, old: &Self) -> bool {
        (self.limit, self.terms) == (old.limit, old.terms) && self.open <= old.open
    }
}

impl Model {
    pub(super) fn check_trading(
        &self,
        book: &Instrument,
        sender: &Participant,
        faults: &mut Faults,
    ) {
        faults.add_if(book.phase == Phase::Halted, "halted");
        faults.add_if(book.phase == Phase::Closed, "market_closed");
        faults.add_if(self.killed.contains(sender), "killed");
    }

    pub(super) fn check_id(&self, Order { participant, id, .. }: &Order, faults: &mut Faults) {
        let used_today = self.order_ids_today.iter().any(|(p, i)| (p, i) == (participant, id));
        faults.add_if(used_today || self.live(participant, id).is_some(), "duplicate_id");
        faults.add_if(*id == Id::QUOTE, "reserved_id");
    }

    /// The checks that an order shares with a block and an indication.
    pub(super) fn check_entry(&self, book: &Instrument, order: &Order, faults: &mut Faults) {
        self.check_trading(book, &order.participant, faults);
        check_qty(&book.settings, order.qty, faults);
        if let Some(price) = order.price {
            check_price(&book.settings, price, faults);
        }
        faults.add_if(book.overflows(order.side, Qty::ZERO, order.qty), "overflow");
    }

    pub(super) fn check_order(&self, order: &Order, faults: &mut Faults) {
        self.check_id(order, faults);
        let Some(book) = self.matched_here(&order.symbol, faults) else { return };
        self.check_entry(&book, order, faults);
        let participant = &order.participant;
        let mut order = self.as_taken(&book, Live::of(order));
        self.check_montage_order(&book, &order, faults);
        self.check_odd_lot(&book, &order, faults);
        self.check_terms(&book, &order, faults);
        order.start_trailing(&book);
        self.check_limits(&book, &order, |_| false, faults);
        self.check_open_orders(participant, 0, usize::from(!order.is_immediate()), faults);
    }

    pub(super) fn enter(&mut self, order: &Order) {
        self.order_ids_today.push((order.participant.clone(), order.id.clone()));
        let at = self.find_or_list(&order.symbol);
        let order = self.as_taken(&self.instruments[at], Live::of(order));
        self.instruments[at].note_odd_lot(&order, self.now);
        self.accept(at, order);
    }

    /// Numbers an order, or one side of a quote, and sends it into the book.
    pub(super) fn accept(&mut self, at: usize, mut order: Live) {
        order.name.number = self.next_order_number();
        self.report_accepted(at, &order);
        order.start_trailing(&self.instruments[at]);
        self.admit(at, order);
    }

    pub(super) fn check_cancel(&self, cancel: &Cancel, faults: &mut Faults) {
        let Some((at, order)) = self.live(&cancel.participant, &cancel.id) else {
            return faults.add_if(true, "unknown_order");
        };
        faults.add_if(self.instruments[at].is_frozen(&order), "frozen");
        faults.add_if(order.wait == Some(Wait::Answers), "delivery_pending");
    }

    pub(super) fn cancel(&mut self, cancel: &Cancel) {
        let (at, order) = self.live(&cancel.participant, &cancel.id).expect("it was checked");
        self.withdraw(at, order.name.number, CancelReason::Requested);
    }

    pub(super) fn check_amend(&self, amend: &Amend, faults: &mut Faults) {
        let Some((at, old)) = self.live(&amend.participant, &amend.id) else {
            return faults.add_if(true, "unknown_order");
        };
        let book = &self.instruments[at];
        self.check_trading(book, &amend.participant, faults);
        let is_empty = amend.qty.is_none() && amend.price.or(amend.stop_price).is_none();
        faults.add_if(is_empty, "empty_amendment");
        for (new, old) in [(amend.price, old.limit), (amend.stop_price, old.terms.stop_price)] {
            if let Some(price) = new.filter(|_| new != old) {
                check_price(&book.settings, price, faults);
            }
        }
        let has_fixed_stop = old.is_stop() && old.terms.trail.is_none();
        faults.add_if(amend.stop_price.is_some() && !has_fixed_stop, "bad_terms");
        faults.add_if(old.role != Role::Order, "bad_terms");
        faults.add_if(old.wait == Some(Wait::Answers), "delivery_pending");

        let Some(new) = old.amended(amend) else {
            return faults.add_if(book.is_frozen(&old), "frozen");
        };
        faults.add_if(book.holds_fast(&old, new.price, new.open), "frozen");
        let montage = book.settings.montage;
        let is_over = !new.keeps_place_of(&old)
            && amend.qty.unwrap_or(old.open + old.filled) > montage.max_order_qty;
        faults.add_if(montage.is_on && is_over, "order_size_limit");
        if let Some(total) = amend.qty.filter(|_| new.open != old.open) {
            check_qty(&book.settings, total, faults);
            let too_large = total > Qty::MAX || book.overflows(old.side, old.open, new.open);
            faults.add_if(too_large, "overflow");
        }
        faults.add_if(is_too_deep(&new), "bad_terms");
        if !new.keeps_place_of(&old) {
            let would_trade = book.phase == Phase::Continuous && book.next_price(&new).is_some();
            faults.add_if(new.terms.post_only && would_trade, "would_trade");
            self.check_limits(book, &new, |it| it.name == old.name, faults);
        }
    }

    pub(super) fn amend(&mut self, amend: &Amend) {
        let (at, old) = self.live(&amend.participant, &amend.id).expect("it was checked");
        match old.amended(amend) {
            None => self.withdraw(at, old.name.number, CancelReason::Amended),
            Some(new) if new.keeps_place_of(&old) => self.resize(at, old.name.number, new.open),
            Some(new) if self.instruments[at].settings.montage.is_on && new.only_outgrows(&old) => {
                self.grow(at, old.name.number, new.open);
            }
            Some(new) => {
                self.report_amended(at, &new, false);
                self.instruments[at].take(old.name.number);
                self.admit(at, new);
            }
        }
    }

    /// A participant's live order, and its instrument. Quotes and a feed's orders are not such.
    pub(super) fn live(&self, participant: &Participant, id: &Id) -> Option<(usize, Live)> {
        let named = |order: &&Live| {
            order.name.participant == *participant && order.name.id == *id && !order.is_quote()
        };
        let mut matched = self.instruments.iter().enumerate().filter(|(_, it)| it.is_matched());
        matched.find_map(|(at, book)| Some((at, book.orders.iter().find(named)?.clone())))
    }
}
