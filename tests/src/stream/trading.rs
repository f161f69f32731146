//! The participants' commands.

use tapebook::{
    Amend, Cancel, Capacity, Id, Order, Participant, Price, Qty, Quote, QuoteSide, Settings, Side,
    Symbol, TimeInForce,
};

use super::{Feature, Stream, parse};

/// A live order, shown or not, for a cancel or an amendment to aim at.
#[derive(Clone)]
struct Target {
    symbol: Symbol,
    participant: Participant,
    id: Id,
    side: Side,
    price: Option<Price>,
    stop_price: Option<Price>,
    open: Qty,
    filled: Qty,
}

impl Stream {
    pub(super) fn order(&mut self) -> Order {
        use TimeInForce::{Day, Fok, Gtc, Ioc};
        let (symbol, side) = (self.symbol(), self.pick(Side::ALL));
        let (qty, price) = (self.qty(&symbol), self.price(&symbol, side));
        let mut order = Order::new(self.participant(), self.order_id(), symbol, side, qty);
        order.price = (!self.one_in(15)).then_some(price);
        order.tif = self.pick(&[Day, Day, Day, Day, Gtc, Gtc, Ioc, Fok]);
        order.capacity = self.pick(Capacity::ALL);
        self.with_terms(order)
    }

    pub(super) fn cancel(&mut self) -> Cancel {
        match self.target() {
            Some(order) => Cancel::new(order.participant, order.id),
            None => Cancel::new(self.participant(), self.reused_id()),
        }
    }

    pub(super) fn amend(&mut self) -> Amend {
        let Some(order) = self.target() else {
            return Amend::new(self.participant(), self.reused_id(), Some(Qty(1)), None);
        };
        let symbol = order.symbol;
        let (total, step) = (order.open + order.filled, self.qty(&symbol));
        let larger = Qty(total.0.saturating_add(step.0));
        let totals = [step, step, larger, total, order.filled, order.filled + Qty(1)];
        let qty = self.pick(&totals);
        let side = self.pick(Side::ALL);
        let (any, own) = (self.price(&symbol, side), self.price(&symbol, order.side));
        let price = self.pick(&[any, own, order.price.unwrap_or(own)]);
        let (qty, price) = ((!self.one_in(4)).then_some(qty), self.one_in(2).then_some(price));
        let mut amend = Amend::new(order.participant, order.id, qty, price);
        if self.uses(Feature::Stops, if order.stop_price.is_some() { 2 } else { 40 }) {
            let new = self.price(&symbol, order.side.opposite());
            amend.stop_price = self.pick(&[Some(new), Some(new), order.stop_price]);
        }
        amend
    }

    pub(super) fn quote(&mut self) -> Quote {
        let (maker, symbol) = (self.participant(), self.symbol());
        let [bid, ask] = [Side::Buy, Side::Sell].map(|side| {
            let mut orders = self.state.book(&symbol).into_iter().flat_map(|it| it.orders(side));
            let old = orders.find(|it| it.order.participant == maker && it.order.id == Id::QUOTE);
            drop(orders);
            let new = QuoteSide::new(self.price(&symbol, side), self.qty(&symbol));
            match (self.rng.u32(..8), old) {
                (0, _) => QuoteSide::new(new.price, Qty::ZERO),
                (1, Some(old)) => QuoteSide::new(old.price, old.open),
                (2..5, Some(old)) => QuoteSide::new(old.price, new.qty),
                _ => new,
            }
        });
        let mut quote = Quote::new(maker, symbol, bid, ask);
        quote.legacy = self.legacy(&quote.symbol);
        quote
    }

    pub(super) fn order_id(&mut self) -> Id {
        self.last_id += self.pick(&[1, 1, 1, 2]);
        match self.rng.u32(..10) {
            0..6 => self.last_id.into(),
            6 => parse(&format!("o-{}", self.last_id)),
            7 => parse(&format!("an-id-too-long-to-be-held-inline-{}", self.last_id)),
            _ => self.reused_id(),
        }
    }

    /// Usually some order that is live now.
    fn target(&mut self) -> Option<Target> {
        (0..4).find_map(|_| self.live()).filter(|_| !self.one_in(12))
    }

    fn live(&mut self) -> Option<Target> {
        let (symbol, side) = (self.symbol(), self.pick(Side::ALL));
        let quotes_too = self.one_in(10);
        let book = self.state.book(&symbol)?;
        let shown = book.orders(side).filter(|it| quotes_too || it.order.id != Id::QUOTE);
        let shown = shown.map(|it| {
            (it.order.participant, it.order.id, Some(it.price), it.terms, it.open, it.filled)
        });
        let unshown = book.unshown().filter(|it| it.side == side);
        let unshown = unshown
            .map(|it| (it.order.participant, it.order.id, it.price, it.terms, it.open, it.filled));
        let orders = Vec::from_iter(shown.chain(unshown));
        let (participant, id, price, terms, open, filled) =
            (!orders.is_empty()).then(|| self.pick(&orders))?;
        Some(Target {
            symbol,
            participant,
            id,
            side,
            price,
            stop_price: terms.stop_price,
            open,
            filled,
        })
    }

    pub(super) fn settings(&self, symbol: &Symbol) -> Settings {
        self.state.book(symbol).map(|book| book.settings().clone()).unwrap_or_default()
    }

    pub(super) fn qty(&mut self, symbol: &Symbol) -> Qty {
        let (lot, max) = (self.settings(symbol).lot.0, Qty::MAX.0);
        if self.one_in(self.wild_odds) {
            let whole_lots = |qty: u64| qty / lot * lot;
            let large = [max, max - 9, max / 2, max / 3, u64::MAX].map(whole_lots);
            let large = self.pick(&large);
            return Qty(self.pick(&[0, lot + 1, max + 1, large, large, large]));
        }
        if let Some(shares) = self.shares(&self.settings(symbol)) {
            return shares;
        }
        let most = self.pick(&[3, 10, 10, 60]);
        Qty(lot * self.rng.u64(1..=most))
    }

    /// Mostly a price that rests, near a middle that drifts and now and then leaps.
    pub(super) fn price(&mut self, symbol: &Symbol, side: Side) -> Price {
        let tick = self.settings(symbol).tick.nanos();
        if self.one_in(if self.middle < self.spread { 40 } else { 400 }) {
            self.middle = self.pick(&[1, 60, 2_000, 6_093, 70_000, 1 << 32]);
        } else if self.one_in(20) {
            self.middle += self.rng.i64(-1..=1);
        }
        let behind = self.rng.i64(-self.spread / if self.calm { 6 } else { 2 }..=self.spread);
        let near =
            tick * if side == Side::Buy { self.middle - behind } else { self.middle + behind };
        if !self.one_in(self.wild_odds) {
            return Price::from_nanos(near);
        }
        let far = near + (tick << self.rng.u32(6..30));
        let (top, bottom) = (i64::MAX / tick * tick, i64::MIN / tick * tick);
        let wild = [0, -near, near + 1, far, far, tick, top, bottom, i64::MAX, i64::MIN];
        Price::from_nanos(self.pick(&wild))
    }
}
