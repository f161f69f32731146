//! CHX Article XX, Rule 22, Interpretation .06: a finer price than the tick, only to match another
//! market's.

use std::ops::RangeInclusive;

use crate::book::{BookSide, Kind};
use crate::instruments::InstrumentIx;
use crate::market::{Wait, Working};
use crate::reducer::matching::by_side;
use crate::{
    AlertReason, AwayMatch, AwayQuote, Event, Id, Participant, ParticipantKind, Price, Qty, Reason,
    Rule, Side, State,
};

impl AwayQuote {
    fn side(&self, side: Side) -> Option<(Price, Option<&Participant>)> {
        match side {
            Side::Buy => Some((self.bid?, self.bid_by.as_ref())),
            Side::Sell => Some((self.ask?, self.ask_by.as_ref())),
        }
    }
}

impl State {
    /// What other markets show on `side`, each price with the member that posted it.
    fn away_prices(&self, side: BookSide) -> impl Iterator<Item = (Price, Option<&Participant>)> {
        let quotes =
            self.equity(side.instrument()).into_iter().flat_map(|it| it.state.away.values());
        quotes.filter_map(move |quote| quote.side(side.side()))
    }

    fn best_away(&self, side: BookSide) -> Option<Price> {
        self.away_prices(side).map(|(price, _)| price).min_by_key(|&price| side.rank(price))
    }

    /// The best price elsewhere that `order` must not trade through.
    fn protected_price(&self, order: &Working) -> Option<Price> {
        let is_bound = order.entry.kind == Kind::Order
            && order.terms().is_none_or(|it| it.peg.is_none() && !it.post_only);
        self.best_away(order.side.opposite()).filter(|&away| is_bound && order.reaches(away))
    }

    #[inline(never)]
    pub(crate) fn is_better_away(&self, order: &Working) -> bool {
        let other = order.side.opposite();
        self.protected_price(order).is_some_and(|away| {
            self.first_in_line(other).is_none_or(|(here, _)| other.rank(away) < other.rank(here))
        })
    }

    /// The prices at which `order` may trade now: within the bands, and through no other market.
    #[inline(never)]
    pub(crate) fn band_within_away(&self, order: &Working) -> RangeInclusive<Price> {
        let (low, high) = self.band(order.instrument()).into_inner();
        match (self.protected_price(order), order.side.side()) {
            (Some(away), Side::Buy) => low..=high.min(away),
            (Some(away), Side::Sell) => low.max(away)..=high,
            (None, _) => low..=high,
        }
    }

    fn matches_away(&self, listed: Option<InstrumentIx>) -> Result<InstrumentIx, Reason> {
        let is_offered = self.matching_settings(listed)?.away_matching;
        listed.filter(|_| is_offered).ok_or(Reason::NotOffered)
    }

    pub(crate) fn set_away_quote(
        &mut self,
        quote: &AwayQuote,
        events: &mut Vec<Event>,
    ) -> Result<(), Reason> {
        let ix = self.matches_away(self.instruments.find(&quote.symbol))?;
        let settings = &self.instruments[ix].settings;
        if let Some(price) =
            [quote.bid, quote.ask].into_iter().flatten().find(|&it| !settings.allows(it))
        {
            return Err(Reason::PriceNotPositive(price));
        } else if quote.bid.zip(quote.ask).is_some_and(|(bid, ask)| bid >= ask) {
            return Err(Reason::CrossedQuote);
        }
        let away = &mut self.equity_mut(ix).state.away;
        match quote.bid.or(quote.ask) {
            Some(_) => away.insert(quote.market.clone(), quote.clone()),
            None => away.remove(&quote.market),
        };
        self.settle(ix, events);
        Ok(())
    }

    pub(crate) fn match_away(
        &mut self,
        matched: &AwayMatch,
        events: &mut Vec<Event>,
    ) -> Result<(), Reason> {
        let AwayMatch { ref participant, price, qty, .. } = *matched;
        let (place, member) =
            (self.live_order(&matched.owner, &matched.id)?, self.accounts.find(participant));
        let order = self.peek(place);
        let (ix, side, other) = (order.side.instrument(), order.side.side(), order.side.opposite());
        let settings = self.trading_settings(Some(self.matches_away(Some(ix))?))?;
        self.check_alive(member)?;
        qty.map_or(Ok(()), |qty| settings.check_qty(qty))?;
        let role = self.role(member);
        if !(role.is(ParticipantKind::Specialist) || role.is(ParticipantKind::FloorBroker)) {
            return Err(Reason::NotPermitted);
        }
        let is_waiting = order.extra.is_some_and(|extra| extra.wait == Some(Wait::AwayMarket));
        if !is_waiting || self.best_away(other) != Some(price) {
            return Err(Reason::NoMatchingPrice);
        }

        let qty = qty.unwrap_or(Qty::MAX).min(order.open);
        self.alone(|state| {
            let subject = format!(
                "{} was held, so as not to trade through another market",
                state.named_at(place)
            );
            [subject, format!("{participant} matches that market's {price}, for {qty}")]
        });
        let (taker, maker) =
            (self.fill_whole(place, qty), self.party_without_order(participant, Id::FLOOR));
        self.record_trade(
            ix,
            by_side(side, taker, maker),
            (price, qty),
            Some(side),
            Rule::AwayMatch,
            events,
        );
        if self.away_prices(other).any(|shown| shown == (price, Some(participant))) {
            self.alert(
                ix,
                AlertReason::MatchedOwnQuote,
                [Some(participant), Some(&matched.owner)],
                events,
            );
        }
        self.settle(ix, events);
        Ok(())
    }
}
