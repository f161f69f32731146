//! The commands of options markets: facilitation, classes, the wheels and the rapid opening.

use tapebook::{
    Action, AutoQuote, Capacity, ClassListing, Direction, FloorTrade, LogOff, LogOn, MassCancel,
    Order, Phase, Price, Qty, Quote, QuoteSide, SetPhase, Settings, Side, Symbol, TimeInForce,
    UnderlyingChange, Wheel, WheelShare,
};

use super::Feature::{Facilitation, Ise, Opening, Raes};
use super::{Stream, parse};

/// A class that no series is in at first, and the names of two Designated Primary Market Makers.
pub(super) const CLASS: &str = "XYZ";
pub(super) const UNITS: [&str; 2] = ["DPM", "MM1"];

impl Stream {
    /// A command of one of this stream's options markets, if it has any.
    pub(super) fn options_action(&mut self) -> Option<Action> {
        let feature = self.feature_among(&[Ise, Facilitation, Raes, Raes, Opening])?;
        Some(match (feature, self.rng.u32(..20)) {
            (Ise, _) => self.join_best(),
            (Facilitation, 0..12) => self.facilitate(),
            (Facilitation, _) => {
                let (symbol, side) = (self.series(offers_facilitation), self.pick(Side::ALL));
                let (qty, price) = (self.qty(&symbol), self.price(&symbol, side));
                let order = self.plain_order(&symbol, side, qty, Some(price));
                Action::Indicate(self.now_and_then_spoilt(order))
            }
            (_, 0..3) => LogOn::new(self.participant(), self.class(), self.max_qty()).into(),
            (_, 3) => LogOff::new(self.participant(), self.class()).into(),
            (_, 4..7) => {
                let symbol = self.series(|it| it.raes || it.rapid_opening);
                self.autoquote(symbol).into()
            }
            (Raes, 7) => self.class_listing().into(),
            (Raes, 8 | 9) => self.wheel_share().into(),
            (Raes, 10 | 11) => self.floor_trade().into(),
            (Raes, _) => self.retail_order().into(),
            (_, 7 | 8) => UnderlyingChange::new(self.class(), self.pick(Direction::ALL)).into(),
            (_, 9..14) => self.rotation(),
            _ => Action::OpenClass(self.class()),
        })
    }

    /// Usually an instrument whose settings are `wanted`.
    pub(super) fn series(&mut self, wanted: impl Fn(&Settings) -> bool) -> Symbol {
        let mut symbols = Vec::from_iter((0..4).map(|_| self.symbol()));
        let found = symbols.iter().position(|it| wanted(&self.settings(it)));
        symbols.swap_remove(found.unwrap_or(0))
    }

    fn class_of(&self, symbol: &Symbol) -> Symbol {
        let named = self.state.book(symbol).and_then(|it| it.series().class.clone());
        named.or(self.settings(symbol).underlying).unwrap_or(symbol.clone())
    }

    fn class(&mut self) -> Symbol {
        let symbol = self.series(|it| it.raes || it.rapid_opening);
        if self.one_in(20) { parse(CLASS) } else { self.class_of(&symbol) }
    }

    pub(super) fn plain_order(
        &mut self,
        symbol: &Symbol,
        side: Side,
        qty: Qty,
        at: Option<Price>,
    ) -> Order {
        let mut order = Order::new(self.participant(), self.order_id(), symbol.clone(), side, qty);
        (order.price, order.capacity) = (at, self.pick(Capacity::ALL));
        order
    }

    pub(super) fn now_and_then_spoilt(&mut self, order: Order) -> Order {
        match self.rng.u32(..self.wild_odds * 4) {
            0 => order.tif(self.pick(TimeInForce::ALL)),
            1 => self.with_terms(order),
            _ => order,
        }
    }

    pub(super) fn best(&mut self, symbol: &Symbol, side: Side) -> Price {
        let best = self.state.book(symbol).and_then(|book| book.levels(side).next());
        best.map_or_else(|| self.price(symbol, side), |level| level.price)
    }

    /// An order or a quote at the best price, so that there is a crowd to share among.
    fn join_best(&mut self) -> Action {
        let symbol = self.series(|it| it.allocation.size_pro_rata);
        let (side, qty) = (self.pick(Side::ALL), self.qty(&symbol));
        let price = self.best(&symbol, side);
        match self.settings(&symbol).allocation.primary_market_maker {
            Some(maker) if self.one_in(2) => {
                let [bid, ask] = [Side::Buy, Side::Sell].map(|it| self.best(&symbol, it));
                Quote::new(maker, symbol, QuoteSide::new(bid, qty), QuoteSide::new(ask, qty)).into()
            }
            _ => self.plain_order(&symbol, side, qty, Some(price)).into(),
        }
    }

    /// A block, with the crowd's answers planned to follow it.
    fn facilitate(&mut self) -> Action {
        let (symbol, side) = (self.series(offers_facilitation), self.pick(Side::ALL));
        let Settings { tick, lot, .. } = self.settings(&symbol);
        let qty = Qty(self.qty(&symbol).0.saturating_add(lot.0 * self.pick(&[0, 10, 50])));
        let [own, other] = [side, side.opposite()].map(|it| self.best(&symbol, it));
        let any = self.price(&symbol, side.opposite());
        let price = self.pick(&[own, other, other, any, any]);
        let limit = (!self.one_in(30)).then_some(price);
        let block = self.plain_order(&symbol, side, qty, limit);
        for _ in 0..self.rng.u32(..5) {
            let ticks = self.pick(&[0, 1, 1, 2, -1]) * if side == Side::Buy { -1 } else { 1 };
            let better = Price::from_nanos(price.nanos().saturating_add(ticks * tick.nanos()));
            let (size, at) = (self.qty(&symbol), self.one_in(2).then_some(better));
            let size = self.pick(&[size, size, qty]);
            let answer = self.plain_order(&symbol, side.opposite(), size, at);
            self.planned.push_back(Action::Indicate(answer));
        }
        Action::Facilitate(self.now_and_then_spoilt(block))
    }

    fn max_qty(&mut self) -> Option<Qty> {
        (!self.one_in(3)).then(|| Qty(self.pick(&[0, 1, 2, 3, 5, 5, 10, 20, u64::MAX])))
    }

    fn autoquote(&mut self, symbol: Symbol) -> AutoQuote {
        let tick = self.settings(&symbol).tick.nanos();
        let bid = if self.one_in(12) { Price::ZERO } else { self.price(&symbol, Side::Buy) };
        let is_wild = self.one_in(self.wild_odds);
        let ticks = if is_wild { self.pick(&[-1, 0, 10_000, 10_001]) } else { self.rng.i64(1..8) };
        AutoQuote::new(symbol, bid, Price::from_nanos(bid.nanos().saturating_add(ticks * tick)))
    }

    pub(super) fn class_listing(&mut self) -> ClassListing {
        let class = self.class();
        let old = self.state.class(&class).copied().unwrap_or_default();
        let mut it = old;
        it.wheel = self.pick(&[Wheel::Entire, Wheel::Variable, Wheel::Spoke, Wheel::Spoke]);
        it.raes_max = Qty(self.pick(&[10, 50, 50, 400]));
        it.variable_min = Qty(self.pick(&[1, 1, 3, 10]));
        (it.spoke, it.wedge) = (Qty(self.pick(&[1, 1, 2, 5])), self.pick(&[1, 3, 10, 10_000]));
        it.review_days = self.pick(&[1, 1, 2, 3, 14]);
        match self.rng.u32(..30) {
            0 => it.raes_max = Qty(self.pick(&[0, 10_000, 10_001])),
            1 => it.variable_min = Qty(self.pick(&[0, 51, u64::MAX])),
            2 => it.spoke = Qty(self.pick(&[0, 10_000, 10_001])),
            3 => it.wedge = self.pick(&[0, 10_001, u64::MAX]),
            4 => it.review_days = self.pick(&[0, 15, u16::MAX]),
            5..9 => it = old,
            _ => {}
        }
        ClassListing::new(class, it)
    }

    fn wheel_share(&mut self) -> WheelShare {
        let holder = if self.one_in(4) { parse(self.pick(&UNITS)) } else { self.participant() };
        let percents = ["0", "0.4", "1.5", "2.499999999", "4", "7", "12", "23", "100", "101", "-1"];
        WheelShare::new(self.class(), holder, parse(self.pick(&percents)))
    }

    fn floor_trade(&mut self) -> FloorTrade {
        let symbol = self.series(|it| it.raes);
        let (price, qty) = (self.price(&symbol, Side::Buy), self.qty(&symbol));
        let [buyer, seller] = [(); 2].map(|()| (self.participant(), self.pick(Capacity::ALL)));
        FloorTrade::new(symbol, price, qty, buyer, seller)
    }

    /// A customer's order that reaches the AutoQuote.
    fn retail_order(&mut self) -> Order {
        let (symbol, side) = (self.series(|it| it.raes), self.pick(Side::ALL));
        let quote = self.state.book(&symbol).and_then(|book| book.autoquote());
        let price = quote.filter(|_| self.one_in(2)).map(|it| it[usize::from(side == Side::Buy)]);
        let qty = self.qty(&symbol);
        let mut order = self.plain_order(&symbol, side, qty, price);
        order.capacity = Capacity::Customer;
        if self.one_in(4) { self.with_terms(order) } else { order }
    }

    /// Plans a whole opening, of a few orders so alike in size that prices tie.
    fn rotation(&mut self) -> Action {
        let symbol = self.series(|it| it.rapid_opening);
        let Settings { tick, lot, .. } = self.settings(&symbol);
        let bid = if self.one_in(5) { 0 } else { (self.middle - 3).max(0) };
        let width = self.rng.i64(1..=9);
        let at = |ticks| Price::from_nanos(tick.nanos() * (bid + ticks));
        if self.one_in(2) {
            self.planned.push_back(MassCancel::new(None, Some(symbol.clone()), None).into());
        }
        self.planned.push_back(AutoQuote::new(symbol.clone(), at(0), at(width)).into());
        for turn in 0..self.rng.u32(2..7) as usize {
            let side = Side::ALL[turn % 2];
            let [a, b] = [(); 2].map(|()| self.rng.i64(0..=width));
            let ticks = if (side == Side::Buy) == (turn < 2) { a.max(b) } else { a.min(b) };
            let price = (!self.one_in(if bid == 0 { 3 } else { 10 })).then_some(at(ticks));
            let qty = Qty(lot.0 * self.pick(&[10, 10, 10, 10, 5]));
            let order = self.plain_order(&symbol, side, qty, price);
            let order = match self.rng.u32(..12) {
                0 => order.with(|it| it.non_bookable = true),
                1 => self.with_terms(order),
                _ => order,
            };
            self.planned.push_back(order.into());
        }
        self.planned.push_back(Action::OpenClass(self.class_of(&symbol)));
        SetPhase::new(symbol, Phase::PreOpen).into()
    }
}

fn offers_facilitation(settings: &Settings) -> bool {
    settings.facilitation.is_offered
}
