//! A book: one list of every live order, shown or not, in the order that they took their places.

use tapebook::{
    CancelReason, Capacity, Change, Id, OrderNumber, Price, Qty, Side, Terms, TimeInForce,
};

use super::montage::Address;
use super::waiting::Wait;
use super::{Instrument, Model, Name, Outcome};

/// Which command gave an order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Order,
    Block,
    Indication,
}

/// A live order, or one side of a quote.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Live {
    pub(crate) name: Name,
    pub(crate) side: Side,
    /// As its owner gave it. For a peg it is the cap.
    pub(crate) limit: Option<Price>,
    /// The price at which it trades: the limit, unless it is a peg.
    pub(crate) price: Option<Price>,
    pub(crate) open: Qty,
    /// The part of `open` that is not displayed.
    pub(crate) unshown: Qty,
    pub(crate) filled: Qty,
    pub(crate) tif: TimeInForce,
    pub(crate) capacity: Capacity,
    /// `stop_price` is where a waiting stop stands now, and is gone once it has triggered.
    pub(crate) terms: Terms,
    /// If it is its side's top order, what that has given it.
    pub(super) top: Option<Qty>,
    pub(super) role: Role,
    /// The time of its oldest displayed shares, or of the start of its wait.
    pub(super) time: u64,
    /// Its displayed shares with later times, oldest first.
    pub(super) added: Vec<(u64, Qty)>,
    pub(super) wait: Option<Wait>,
    pub(super) address: Option<Address>,
}

impl Live {
    pub(super) fn new(name: Name, side: Side, qty: Qty, limit: Option<Price>) -> Self {
        let (unshown, filled, tif, capacity, terms, top) = Default::default();
        Self {
            name,
            side,
            limit,
            price: limit,
            open: qty,
            unshown,
            filled,
            tif,
            capacity,
            terms,
            top,
            role: Role::Order,
            time: 0,
            added: Vec::new(),
            wait: None,
            address: None,
        }
    }

    pub(crate) fn shown(&self) -> Qty {
        self.open - self.unshown
    }

    /// Its displayed shares by their times, oldest first.
    pub(super) fn lots(&self) -> Vec<(u64, Qty)> {
        let oldest = self.shown() - total(self.added.iter().map(|it| it.1));
        [&[(self.time, oldest)], &self.added[..]].concat()
    }

    pub(super) fn is_quote(&self) -> bool {
        self.name.id == Id::QUOTE && self.capacity == Capacity::MarketMaker
    }

    pub(super) fn is_customer(&self) -> bool {
        self.capacity == Capacity::Customer
    }

    pub(super) fn is_bookable(&self) -> bool {
        self.role == Role::Order && !self.terms.non_bookable
    }

    pub(super) fn is_stop(&self) -> bool {
        self.terms.stop_price.is_some()
    }

    pub(super) fn is_immediate(&self) -> bool {
        matches!(self.tif, TimeInForce::Ioc | TimeInForce::Fok)
    }

    pub(super) fn is_for_one_auction(&self) -> bool {
        matches!(self.tif, TimeInForce::Open | TimeInForce::Close)
    }

    pub(super) fn is_market(&self) -> bool {
        self.limit.is_none() && self.terms.peg.is_none() && !self.is_stop()
    }

    /// Whether an incoming order can trade with it.
    pub(super) fn is_on_the_book(&self) -> bool {
        self.price.is_some()
            && !self.is_stop()
            && !self.is_for_one_auction()
            && self.is_bookable()
            && self.wait.is_none()
    }

    /// Whether it would trade at `price`.
    pub(super) fn reaches(&self, price: Price) -> bool {
        match self.price {
            None => self.is_market(),
            Some(own) => rank(self.side, own) <= rank(self.side, price),
        }
    }

    /// Displays as much as its terms allow.
    pub(super) fn show(&mut self) {
        let is_visible = self.is_on_the_book() && self.terms.peg.is_none();
        let most = if is_visible { self.terms.display_qty.unwrap_or(self.open) } else { Qty::ZERO };
        self.unshown = self.open - most.min(self.open);
        self.added.clear();
    }

    /// Makes it smaller, out of the reserve first and then the newest shares.
    pub(super) fn shrink(&mut self, by: Qty) {
        let mut rest = by - by.min(self.unshown);
        for (_, qty) in self.added.iter_mut().rev() {
            let part = rest.min(*qty);
            (*qty, rest) = (*qty - part, rest - part);
        }
        self.added.retain(|it| it.1 > Qty::ZERO);
        self.open -= by;
        self.unshown -= by.min(self.unshown);
    }
}

/// Lower for a price that is better on `side`.
pub(super) fn rank(side: Side, price: Price) -> i128 {
    i128::from(price.nanos()) * if side == Side::Buy { -1 } else { 1 }
}

pub(super) fn total(sizes: impl IntoIterator<Item = Qty>) -> Qty {
    Qty(sizes.into_iter().map(|qty| qty.0).sum())
}

impl Instrument {
    /// One side's displayed orders in priority: the best price first, and then the first to join.
    pub fn queue(&self, side: Side) -> Vec<Live> {
        let shown = self.orders.iter().filter(|it| it.side == side && it.shown() > Qty::ZERO);
        let mut queue = Vec::from_iter(shown.cloned());
        queue.sort_by_key(|order| order.price.map(|price| rank(side, price)));
        queue
    }

    /// The orders that display nothing, by number.
    pub fn unshown(&self) -> Vec<Live> {
        self.by_number(|order| order.shown() == Qty::ZERO)
    }

    pub(super) fn by_number(&self, wanted: impl Fn(&Live) -> bool) -> Vec<Live> {
        let mut orders = Vec::from_iter(self.orders.iter().filter(|it| wanted(it)).cloned());
        orders.sort_by_key(|order| order.name.number);
        orders
    }

    /// The best price on `side` among the orders that are `wanted`.
    pub(super) fn best(&self, side: Side, wanted: impl Fn(&Live) -> bool) -> Option<Price> {
        let orders = self.orders.iter().filter(|it| it.side == side && wanted(it));
        orders.filter_map(|order| order.price).min_by_key(|&price| rank(side, price))
    }

    pub(super) fn best_shown(&self, side: Side) -> Option<Price> {
        self.best(side, |order| order.shown() > Qty::ZERO)
    }

    /// Whether `side` would pass [`Qty::MAX`] with `added` in place of `removed`.
    pub(super) fn overflows(&self, side: Side, removed: Qty, added: Qty) -> bool {
        let open = total(self.orders.iter().filter(|it| it.side == side).map(|it| it.open));
        added > Qty::MAX - (open - removed)
    }

    pub(super) fn place_of(&self, number: OrderNumber) -> usize {
        self.orders.iter().position(|order| order.name.number == number).expect("it is live here")
    }

    pub(super) fn order(&mut self, number: OrderNumber) -> &mut Live {
        let place = self.place_of(number);
        &mut self.orders[place]
    }

    pub(super) fn take(&mut self, number: OrderNumber) -> Live {
        Live { top: None, ..self.orders.remove(self.place_of(number)) }
    }

    pub(super) fn next_time(&mut self) -> u64 {
        self.last_time += 1;
        self.last_time
    }

    /// Gives an order whose oldest shares are gone the place of its next oldest.
    pub(super) fn drop_spent_lots(&mut self, number: OrderNumber) {
        let order = self.order(number);
        let old_time = order.time;
        while !order.added.is_empty() && total(order.added.iter().map(|it| it.1)) >= order.shown() {
            order.time = order.added.remove(0).0;
        }
        if order.time != old_time {
            self.orders.sort_by_key(|order| order.time);
        }
    }

    pub(super) fn fill_from_reserve(&mut self, number: OrderNumber, qty: Qty) {
        let order = self.order(number);
        order.shrink(qty);
        order.filled += qty;
        self.orders.retain(|order| order.open > Qty::ZERO);
    }

    /// Fills an order, out of its displayed part first. Only under SuperMontage can that cost it
    /// its place.
    pub(super) fn fill(&mut self, number: OrderNumber, qty: Qty) {
        let is_montage = self.settings.montage.is_on;
        let order = self.order(number);
        order.open -= qty;
        order.filled += qty;
        order.unshown = order.unshown.min(order.open);
        if is_montage {
            self.drop_spent_lots(number);
        } else {
            let mut left = order.shown();
            for (_, lot) in order.added.iter_mut().rev() {
                *lot = left.min(*lot);
                left -= *lot;
            }
            order.added.retain(|it| it.1 > Qty::ZERO);
        }
        self.orders.retain(|order| order.open > Qty::ZERO);
    }
}

impl Model {
    /// Takes an order off the book of the instrument `at`.
    pub(super) fn withdraw(&mut self, at: usize, number: OrderNumber, reason: CancelReason) {
        self.withdraw_deliveries(at, number);
        let order = self.instruments[at].take(number);
        self.report_cancelled(at, &order, reason);
    }

    /// Withdraws every matched order that is `wanted`, by number, and counts them.
    pub(super) fn withdraw_all(
        &mut self,
        reason: CancelReason,
        wanted: impl Fn(&Instrument, &Live) -> bool,
    ) -> u64 {
        let mut found = Vec::new();
        for (at, book) in self.instruments.iter().enumerate().filter(|(_, it)| it.is_matched()) {
            let orders = book.orders.iter().filter(|order| wanted(book, order));
            found.extend(orders.map(|order| (order.name.number, at)));
        }
        found.sort();
        for &(number, at) in &found {
            self.withdraw(at, number, reason);
        }
        found.len() as u64
    }

    /// Gives an order its new open size without moving it.
    pub(super) fn resize(&mut self, at: usize, number: OrderNumber, open: Qty) {
        let order = self.instruments[at].order(number);
        order.shrink(order.open - open.min(order.open));
        order.open = open;
        let order = order.clone();
        self.instruments[at].note_change(&order);
        self.report_amended(at, &order, true);
    }

    pub(super) fn report_accepted(&mut self, at: usize, order: &Live) {
        self.report(Outcome::Accepted {
            order: order.name.clone(),
            symbol: self.instruments[at].symbol.clone(),
            side: order.side,
            qty: order.open,
            price: order.limit,
            tif: order.tif,
            capacity: order.capacity,
            terms: order.terms,
        });
    }

    pub(super) fn report_amended(&mut self, at: usize, order: &Live, kept_place: bool) {
        self.report(Outcome::Amended {
            order: order.name.clone(),
            symbol: self.instruments[at].symbol.clone(),
            side: order.side,
            qty: order.open + order.filled,
            open: order.open,
            price: order.limit,
            stop_price: order.terms.stop_price,
            kept_place,
        });
    }

    pub(super) fn report_cancelled(&mut self, at: usize, order: &Live, reason: CancelReason) {
        let (symbol, side, qty) = (self.instruments[at].symbol.clone(), order.side, order.open);
        self.report(Outcome::Cancelled { order: order.name.clone(), symbol, side, qty, reason });
    }

    pub(super) fn report_change(&mut self, at: usize, order: &Live, change: Change) {
        self.report(Outcome::Restated {
            order: order.name.clone(),
            symbol: self.instruments[at].symbol.clone(),
            side: order.side,
            change,
            open: order.open,
            price: order.price,
            stop_price: order.terms.stop_price,
        });
    }
}
