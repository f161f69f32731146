//! The equity markets: which one a stream favours, eQPriority, other markets and corporate actions.

use std::time::Duration;

use jiff::ToSpan;
use tapebook::{
    Action, AwayMatch, AwayQuote, CorporateAction, Limits, Membership, Order, ParticipantKind,
    Price, Qty, Role, Settings, Side, Symbol, Terms,
};

use super::Feature::{self, Amex, Chx, Corporate, Montage};
use super::{PARTICIPANTS, Stream, parse};

/// The market whose rules the busiest symbol of each seed starts with.
pub(super) fn home(seed: u64) -> Option<Feature> {
    let homes = [None, Some(Montage), None, Some(Amex), Some(Montage), None, Some(Chx)];
    homes[(seed % homes.len() as u64) as usize]
}

impl Stream {
    /// Turns one market's rules on, and usually the other two off.
    pub(super) fn set_market(&mut self, market: Feature, settings: &mut Settings) {
        if !self.one_in(10) {
            settings.montage.is_on = false;
            (settings.eq_priority, settings.away_matching) = (None, false);
        }
        settings.round_lot = Qty(self.pick(&[100, 100, 100, 100, 10, 1]));
        match market {
            Montage => self.set_montage(settings),
            Amex => settings.eq_priority = Some(Duration::from_secs(self.pick(&[1, 3, 3, 8]))),
            _ => settings.away_matching = true,
        }
    }

    pub(super) fn first_members(&mut self) -> Vec<Membership> {
        let names = PARTICIPANTS.into_iter().filter(|_| self.home.is_some());
        let mut members =
            Vec::from_iter(names.map(|it| Membership::new(parse(it), Limits::default())));
        for member in &mut members {
            member.role = self.role();
            if member.participant == parse("MM1") {
                member.role = Role::default();
                member.role.kind = Some(ParticipantKind::MarketMaker);
            }
        }
        members
    }

    /// A command of one of this stream's equity markets, if it has any.
    pub(super) fn equity_action(&mut self) -> Option<Action> {
        if self.uses(Corporate, 20) {
            return Some(self.corporate_action().into());
        }
        let market = self.home.filter(|_| !self.one_in(8));
        Some(match market.or_else(|| self.feature_among(&[Montage, Amex, Chx]))? {
            Montage => self.montage_action(),
            Amex => {
                let symbol = self.series(|it| it.eq_priority.is_some());
                let is_floor = self.one_in(2);
                self.marketable(&symbol).with(|it| it.floor = is_floor).into()
            }
            _ if self.one_in(2) => self.away_quote().into(),
            _ => self.away_match(),
        })
    }

    pub(super) fn add_equity_terms(&mut self, order: &Order, terms: &mut Terms) {
        let is_montage = self.settings(&order.symbol).montage.is_on;
        if is_montage && !self.one_in(8) {
            (terms.stp, terms.min_qty) = (None, None);
        }
        if self.uses(Montage, if is_montage { 1 } else { 12 }) {
            self.add_montage_terms(order, terms);
        }
        (terms.floor, terms.special_settlement) = (self.uses(Amex, 5), self.uses(Amex, 20));
        terms.do_not_reduce = self.uses(Corporate, 5);
        terms.do_not_increase = self.uses(Corporate, 5);
    }

    /// Round lots, odd lots and mixed lots, where the rules tell them apart.
    pub(super) fn shares(&mut self, settings: &Settings) -> Option<Qty> {
        let lot = settings.round_lot.0;
        let (round, odd) = (lot * self.pick(&[1, 1, 2, 3, 5, 12]), self.rng.u64(1..=lot));
        let sizes = match settings.montage.is_on {
            true => [round, round, round, round + odd, round + odd, odd, odd, lot.max(2) - 1],
            false => [round, round, round, round, round, round, round + odd, odd],
        };
        let has_lots = settings.montage.is_on || settings.eq_priority.is_some();
        has_lots.then(|| Qty(self.pick(&sizes).next_multiple_of(settings.lot.0)))
    }

    /// A plain order at or about the best price on the other side.
    pub(super) fn marketable(&mut self, symbol: &Symbol) -> Order {
        let (side, qty) = (self.pick(Side::ALL), self.qty(symbol));
        let ticks = self.pick(&[0, 0, 0, 1, 3, -1]) * if side == Side::Buy { 1 } else { -1 };
        let best = self.best(symbol, side.opposite()).nanos();
        let price = best.saturating_add(ticks * self.settings(symbol).tick.nanos());
        let price = (!self.one_in(10)).then_some(Price::from_nanos(price));
        self.plain_order(symbol, side, qty, price)
    }

    fn away_quote(&mut self) -> AwayQuote {
        let symbol = self.series(|it| it.away_matching);
        let half = self.settings(&symbol).tick.nanos() / 2;
        let [bid, ask] = [(Side::Buy, half), (Side::Sell, -half)].map(|(side, better)| {
            let (best, any) = (self.best(&symbol, side).nanos(), self.price(&symbol, side).nanos());
            let near = best.saturating_add(better * self.pick(&[-1, 0, 1, 1, 3]));
            (!self.one_in(3)).then(|| Price::from_nanos(self.pick(&[near, near, near, any])))
        });
        let mut quote = AwayQuote::new(symbol, parse(self.pick(&["THIRD", "NYSE"])), bid, ask);
        [quote.bid_by, quote.ask_by] = [(); 2].map(|()| self.one_in(2).then(|| self.participant()));
        self.away.retain(|it| (&it.symbol, &it.market) != (&quote.symbol, &quote.market));
        self.away.push(quote.clone());
        quote
    }

    fn away_match(&mut self) -> Action {
        let symbol = self.series(|it| it.away_matching);
        let waiting =
            Vec::from_iter(self.state.book(&symbol).into_iter().flat_map(|it| it.unshown()));
        if waiting.is_empty() {
            return self.marketable(&symbol).into();
        }
        let order = self.pick(&waiting);
        let any = self.price(&symbol, order.side);
        let quotes = self.away.iter().filter(|it| it.symbol == symbol);
        let shown = quotes.filter_map(|it| if order.side == Side::Buy { it.ask } else { it.bid });
        let mut prices = Vec::from_iter(shown.flat_map(|price| [price; 4]));
        prices.push(any);
        let (owner, id) = (order.order.participant, order.order.id);
        let id = if self.one_in(20) { self.reused_id() } else { id };
        let mut it = AwayMatch::new(self.participant(), owner, id, self.pick(&prices));
        it.qty = self.one_in(3).then(|| self.qty(&symbol));
        it.into()
    }

    fn corporate_action(&mut self) -> CorporateAction {
        let mut it = CorporateAction::new(self.symbol());
        let cash = ["0.009", "0.01", "0.01", "0.025", "0.1", "0", "-0.01", "20", "9223372036"];
        it.cash = self.one_in(2).then(|| parse(self.pick(&cash)));
        let ratios = [(2, 1), (3, 2), (105, 100), (1001, 1000), (1, 10), (7, 7)];
        let wild = [(0, 1), (1, 0), (u32::MAX, 1), (u32::MAX, u32::MAX - 1), (20_000, 1), (1, 1)];
        let ratios = if self.one_in(5) { wild } else { ratios };
        it.ratio = self.one_in(2).then(|| self.pick(&ratios));
        it.ex_date = self.one_in(2).then(|| self.date() + self.pick(&[-1, 0, 1, 1, 3]).days());
        it.record_date = self.one_in(2).then(|| self.date() + self.pick(&[-1, 9, 10, 40]).days());
        it
    }
}
