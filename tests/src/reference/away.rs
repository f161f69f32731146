//! CHX Article XX, Rule 22: other markets' prices, and matching them.

use tapebook::{
    AlertReason, AwayMatch, AwayQuote, Id, Participant, ParticipantKind, Price, Qty, Rule, Side,
};

use super::book::rank;
use super::orders::check_qty;
use super::waiting::Wait;
use super::{Faults, Instrument, Live, Model, Name};

impl Instrument {
    /// Each other market's price on `side`, and who posted it.
    fn shown_away(&self, side: Side) -> impl Iterator<Item = (Price, Option<&Participant>)> {
        self.away.iter().filter_map(move |it| match side {
            Side::Buy => Some((it.bid?, it.bid_by.as_ref())),
            Side::Sell => Some((it.ask?, it.ask_by.as_ref())),
        })
    }

    fn best_away(&self, side: Side) -> Option<Price> {
        self.shown_away(side).map(|it| it.0).min_by_key(|&price| rank(side, price))
    }

    /// Whether `order` reaches another market's price, and no order here is as good.
    pub(super) fn is_better_away(&self, order: &Live) -> bool {
        let side = order.side.opposite();
        let applies = self.settings.away_matching
            && !order.is_quote()
            && order.terms.peg.is_none()
            && !order.terms.post_only;
        self.best_away(side).is_some_and(|away| {
            let is_worse = |here| rank(side, here) > rank(side, away);
            applies && order.reaches(away) && self.next_price(order).is_none_or(is_worse)
        })
    }
}

impl Model {
    pub(super) fn check_away_quote(&self, quote: &AwayQuote, faults: &mut Faults) {
        let Some(book) = self.matched_here(&quote.symbol, faults) else { return };
        faults.add_if(!book.settings.away_matching, "not_offered");
        for price in [quote.bid, quote.ask].into_iter().flatten() {
            let is_allowed = price > Price::ZERO || book.settings.negative_prices;
            faults.add_if(!is_allowed, "price_not_positive");
        }
        faults
            .add_if(quote.bid.zip(quote.ask).is_some_and(|(bid, ask)| bid >= ask), "crossed_quote");
    }

    pub(super) fn set_away_quote(&mut self, quote: &AwayQuote) {
        let at = self.find_or_list(&quote.symbol);
        self.instruments[at].away.retain(|it| it.market != quote.market);
        self.instruments[at].away.push(quote.clone());
    }

    pub(super) fn check_match(&self, it: &AwayMatch, faults: &mut Faults) {
        let Some((at, order)) = self.live(&it.owner, &it.id) else {
            return faults.add_if(true, "unknown_order");
        };
        let book = &self.instruments[at];
        faults.add_if(!book.settings.away_matching, "not_offered");
        self.check_trading(book, &it.participant, faults);
        it.qty.into_iter().for_each(|qty| check_qty(&book.settings, qty, faults));
        let kinds = [ParticipantKind::Specialist, ParticipantKind::FloorBroker];
        faults.add_if(!kinds.iter().any(|&kind| self.is(&it.participant, kind)), "not_permitted");
        let is_best = book.best_away(order.side.opposite()) == Some(it.price);
        faults.add_if(order.wait != Some(Wait::OtherMarket) || !is_best, "no_matching_price");
    }

    pub(super) fn match_away(&mut self, it: &AwayMatch) {
        let (at, mut order) = self.live(&it.owner, &it.id).expect("it was checked");
        let qty = it.qty.unwrap_or(Qty::MAX).min(order.open);
        let member = Name::without_order(&it.participant, Id::FLOOR);
        self.cross(at, &mut order, &member, it.price, qty, Rule::AwayMatch);
        self.instruments[at].fill(order.name.number, qty);
        let own = (it.price, Some(&it.participant));
        if self.instruments[at].shown_away(order.side.opposite()).any(|shown| shown == own) {
            self.alert(at, AlertReason::MatchedOwnQuote, Some(&it.participant), Some(&it.owner));
        }
    }
}
