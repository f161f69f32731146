//! SuperMontage: its settings, kinds of participant, terms and commands.

use std::time::Duration;

use jiff::ToSpan;
use tapebook::{
    Action, Addressed, Answer, Legacy, Marking, Model, OddLotLimit, Order, ParticipantKind,
    Penalty, Phase, Price, Qty, Quote, QuoteSide, Ranking, Role, Settings, Side, Symbol, Terms,
    TimeInForce,
};

use super::{Feature, SECOND, Stream, parse};

impl Stream {
    pub(super) fn set_montage(&mut self, settings: &mut Settings) {
        let mut it = Model::Supermontage.settings().montage;
        it.is_on = !self.one_in(15);
        it.max_order_qty = Qty(self.pick(&[999_999, 999_999, 6_000, 100_000]));
        it.default_refresh = Qty(settings.round_lot.0 * self.pick(&[1, 1, 2]) + self.pick(&[0, 5]));
        it.penalty = self.pick(&[Penalty::Requote, Penalty::Requote, Penalty::Close, Penalty::Off]);
        it.penalty_step = parse(self.pick(&["0.01", "0.01", "0.01", "0.003", "25", "9223372036"]));
        it.odd_lot_rotation = self.uses(Feature::OddLots, 1) && !self.one_in(4);
        [it.delivery_timeout, it.penalty_wait, it.penalty_close, it.trade_or_move_wait] =
            [(); 4].map(|()| Duration::from_secs(self.pick(&[1, 2, 5, 5, 30])));
        [it.odd_lot_interval, it.odd_lot_entry] =
            [(); 2].map(|()| Duration::from_secs(self.pick(&[1, 1, 5])));
        let window = self.pick(&[60, 600, 600, 86_400]);
        it.trade_or_move = (!self.one_in(10)).then(|| Duration::from_secs(window));
        it.trade_or_move_qty = Qty(self.pick(&[0, 300, 5_000, 5_000]));
        settings.montage = it;
        settings.timetable.pre_open.get_or_insert(Duration::from_secs(7_200));
    }

    pub(super) fn role(&mut self) -> Role {
        use ParticipantKind::*;
        let mut role = Role::default();
        let kinds = match self.home {
            Some(Feature::Chx) => {
                [Specialist, Specialist, FloorBroker, FloorBroker, Ecn, OrderEntry]
            }
            _ => [MarketMaker, MarketMaker, Ecn, Ecn, Utp, OrderEntry],
        };
        role.kind = (!self.one_in(8)).then(|| self.pick(&kinds));
        let careless = self.one_in(30);
        role.access_fee = (role.kind == Some(Ecn) || careless) && self.one_in(2);
        role.order_delivery = (matches!(role.kind, Some(Ecn | Utp)) || careless) && self.one_in(2);
        role
    }

    pub(super) fn add_montage_terms(&mut self, order: &Order, terms: &mut Terms) {
        let lot = self.settings(&order.symbol).round_lot.0;
        let careless = self.one_in(self.wild_odds * 2);
        let may_mark = order.side == Side::Sell || careless;
        terms.marking = (may_mark && self.one_in(4)).then(|| self.pick(Marking::ALL));
        terms.anonymous = self.one_in(5);
        terms.ranking = self.one_in(2).then(|| self.pick(Ranking::ALL));
        terms.skip_own = self.one_in(3);
        let rests =
            order.price.is_some() && matches!(order.tif, TimeInForce::Day | TimeInForce::Gtc);
        if rests && order.qty.0 > lot && self.one_in(3) {
            terms.display_qty = Some(Qty(self.pick(&[lot, lot + lot / 2, 3 * lot])).min(order.qty));
        }
        if (terms.display_qty.is_some() || careless) && self.one_in(2) {
            terms.refresh_qty = Some(self.refresh_size(lot));
        }
    }

    fn refresh_size(&mut self, lot: u64) -> Qty {
        let wild = self.one_in(self.wild_odds);
        Qty(self.pick(&if wild { [0, lot - 1, u64::MAX] } else { [lot, lot + 30, 5 * lot] }))
    }

    pub(super) fn legacy(&mut self, symbol: &Symbol) -> Option<Box<Legacy>> {
        let Settings { tick, round_lot, montage, .. } = self.settings(symbol);
        if !self.one_in(if montage.is_on { 2 } else { 150 }) {
            return None;
        }
        let mut it = Legacy::default();
        [it.bid_reserve, it.ask_reserve] =
            [(); 2].map(|()| if self.one_in(3) { self.qty(symbol) } else { Qty::ZERO });
        it.refresh_qty = self.one_in(3).then(|| self.refresh_size(round_lot.0));
        let tick = tick.nanos();
        let interval = match self.one_in(self.wild_odds) {
            true => self.pick(&[0, -tick, tick + 1, tick * self.middle, i64::MAX / tick * tick]),
            false => tick * self.rng.i64(1..=3),
        };
        it.auto_refresh =
            self.one_in(2).then(|| (Price::from_nanos(interval), self.refresh_size(round_lot.0)));
        (it != Legacy::default()).then(|| Box::new(it))
    }

    pub(super) fn montage_action(&mut self) -> Action {
        let symbol = self.series(|it| it.montage.is_on);
        let is_early = self.state.book(&symbol).is_some_and(|it| it.phase() == Phase::PreOpen);
        match self.rng.u32(..20) {
            0..8 if !self.deliveries.is_empty() || self.one_in(20) => self.answer().into(),
            8..18 if is_early => self.lock(symbol),
            8..11 => Action::Prefer(Box::new(self.addressed(symbol))),
            11..13 => {
                let mut message = self.addressed(symbol);
                message.trade_or_move = self.one_in(if is_early { 2 } else { 8 });
                Action::Direct(Box::new(message))
            }
            13 | 14 => {
                let qty = Qty(self.pick(&[0, 60, 300, 900, 900, u64::MAX]));
                let interval = Duration::from_secs(self.pick(&[0, 1, 2, 60, 100_000]));
                let interval = self.one_in(2).then_some(interval);
                OddLotLimit::new(self.participant(), symbol, qty, interval).into()
            }
            _ => self.marketable(&symbol).into(),
        }
    }

    fn answer(&mut self) -> Answer {
        if self.deliveries.is_empty() {
            return Answer::new(self.participant(), self.pick(&[0, 1, u64::MAX]), None);
        }
        let it = super::pick(&mut self.rng, &self.deliveries);
        let sender = if self.one_in(15) { self.participant() } else { it.to.participant };
        let qty = self.pick(&[0, 0, it.qty.0 / 2, it.qty.0 / 2, it.qty.0, it.qty.0 + 1]);
        Answer::new(sender, it.delivery, self.one_in(2).then_some(Qty(qty)))
    }

    /// An order for someone who is usually at the best price.
    fn addressed(&mut self, symbol: Symbol) -> Addressed {
        let order = self.marketable(&symbol);
        let book = self.state.book(&symbol);
        let orders = book.into_iter().flat_map(|it| it.orders(order.side.opposite())).take(3);
        let mut names = Vec::from_iter(orders.map(|it| it.order.participant));
        names.push(self.participant());
        Addressed::new(self.now_and_then_spoilt(order), self.pick(&names))
    }

    /// An order or a quote that locks the other side, with most of its messages planned to follow.
    fn lock(&mut self, symbol: Symbol) -> Action {
        let order = self.marketable(&symbol);
        let price = order.price.unwrap_or_else(|| self.best(&symbol, order.side.opposite()));
        let reaches = |it| if order.side == Side::Buy { it <= price } else { it >= price };
        let book = self.state.book(&symbol);
        let others = book.into_iter().flat_map(|it| it.orders(order.side.opposite()));
        for other in Vec::from_iter(others.filter(|it| reaches(it.price)).take(3)) {
            let mut message =
                Addressed::new(order.clone().limit(other.price), other.order.participant);
            let qty = self.pick(&[order.qty, Qty(100), Qty(2_500), Qty(5_000)]);
            (message.order.id, message.order.qty) = (self.order_id(), qty);
            message.trade_or_move = !self.one_in(8);
            self.planned.push_back(Action::Direct(Box::new(message)));
        }
        let mut sides = [QuoteSide::default(); 2];
        sides[usize::from(order.side == Side::Sell)] = QuoteSide::new(price, order.qty);
        let action = match self.one_in(2) {
            true => Quote::new(order.participant, symbol, sides[0], sides[1]).into(),
            false => order.limit(price).into(),
        };
        if self.one_in(4) {
            // The messages may come first.
            self.planned.push_back(action);
            return Action::Clock;
        }
        action
    }

    /// A time shortly before the next open.
    pub(super) fn before_the_open(&mut self) -> Option<u64> {
        let days = (0..5).filter_map(|ahead| self.schedule.day(self.date() + ahead.days()).ok());
        let open = days.filter_map(|day| Some(day.session?.open)).find(|&it| it > self.time)?;
        Some(open.nanos() - SECOND * self.pick(&[603, 600, 62, 40, 20, 5]))
    }
}
