//! CHX Article XX, Rule 22, Interpretation .06: a finer price than the tick, only to match another
//! market's.

use std::collections::BTreeMap;

use super::CHX;
use super::per_instrument::PerInstrument;
use crate::kernel::Kernel;
use crate::kernel::book::{BookSide, Kind};
use crate::kernel::instruments::InstrumentIx;
use crate::kernel::matching::Plan;
use crate::kernel::rulebook::{Arrival, Fate, Rulebook};
use crate::kernel::trades::by_side;
use crate::kernel::unshown::HeldLine;
use crate::kernel::working::{Wait, Working};
use crate::{
    AlertReason, AwayMatch, AwayQuote, Change, Event, Id, OrderNumber, Participant,
    ParticipantKind, Phase, Price, Qty, Reason, Rule, Side, Text,
};

impl AwayQuote {
    fn side(&self, side: Side) -> Option<(Price, Option<&Participant>)> {
        match side {
            Side::Buy => Some((self.bid?, self.bid_by.as_ref())),
            Side::Sell => Some((self.ask?, self.ask_by.as_ref())),
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Chx {
    /// What other markets show, by their names.
    away: PerInstrument<BTreeMap<Text, AwayQuote>>,
    /// The held orders whose limits the last away quote has moved beyond, the first to be held
    /// last. They are all released before that command ends.
    fallen_short: Vec<(u64, OrderNumber)>,
}

/// Whether an order on `side` can trade here at `price` or better.
fn is_met_here(kernel: &Kernel, side: BookSide, price: Price) -> bool {
    kernel.walk(side, Some(price)).next().is_some()
}

impl Rulebook for Chx {
    /// An order trades here only as far as the best price elsewhere.
    fn arrive(
        &mut self,
        _: &mut Kernel,
        order: &mut Working,
        plan: &mut Plan,
        _: &mut Vec<Event>,
    ) -> Arrival {
        plan.limit = self.protected_price(order).or(plan.limit);
        Arrival::GoesOn
    }

    fn remainder(
        &mut self,
        kernel: &mut Kernel,
        order: &mut Working,
        plan: &Plan,
        events: &mut Vec<Event>,
    ) -> Option<Fate> {
        let is_trading = plan.sweeps() && kernel.phase(order.instrument()) == Phase::Continuous;
        let can_wait = order.entry.open > Qty::ZERO && !order.entry.tif.is_immediate();
        (is_trading && can_wait && self.is_better_away(kernel, order)).then(|| {
            order.extra_mut().wait = Some(Wait::AwayMarket);
            kernel.emit_restated(&*order, Change::Held, events);
            Fate::Rests
        })
    }

    /// Forgets the other markets at the close, and lets go of an instrument that has left the rule.
    fn settle(&mut self, kernel: &mut Kernel, ix: InstrumentIx, _: &mut Vec<Event>) {
        if kernel.has_closed(ix) {
            self.away.replace(ix, None);
        }
        kernel.set_under(ix, CHX, kernel.instruments[ix].settings.away_matching);
    }
}

impl Chx {
    /// What other markets show on `side`, each price with the member that posted it.
    fn away_prices(&self, side: BookSide) -> impl Iterator<Item = (Price, Option<&Participant>)> {
        let quotes = self.away.get(side.instrument()).into_iter().flat_map(BTreeMap::values);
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

    fn is_better_away(&self, kernel: &Kernel, order: &Working) -> bool {
        self.protected_price(order).is_some_and(|away| !is_met_here(kernel, order.side, away))
    }

    /// The first held order that need wait no longer, by arrival.
    pub(super) fn next_released(
        &mut self,
        kernel: &Kernel,
        ix: InstrumentIx,
    ) -> Option<(u64, OrderNumber)> {
        let unshown = &kernel.market(ix)?.unshown;
        let has_left = |&mut (arrival, number): &mut (u64, OrderNumber)| {
            unshown.get(number).is_none_or(|order| order.entry.arrival != arrival)
        };
        while self.fallen_short.pop_if(has_left).is_some() {}
        let is_trading = kernel.phase(ix) == Phase::Continuous;
        let first_free = |side: BookSide| {
            let first = unshown.held(HeldLine::AwayMarket(side.side())).next()?;
            let away = self.best_away(side.opposite()).filter(|_| is_trading);
            let is_free = away.is_none_or(|away| is_met_here(kernel, side, away));
            is_free.then_some((first.entry.arrival, first.entry.number))
        };
        let firsts = BookSide::both(ix).into_iter().filter_map(first_free);
        firsts.chain(self.fallen_short.last().copied()).min()
    }

    pub(super) fn follow_settings(&mut self, kernel: &mut Kernel, ix: InstrumentIx) {
        if kernel.instruments[ix].settings.away_matching {
            kernel.set_under(ix, CHX, true);
        } else {
            self.away.replace(ix, None);
        }
    }

    pub(super) fn image(&self, ix: InstrumentIx) -> BTreeMap<Text, AwayQuote> {
        self.away.get(ix).cloned().unwrap_or_default()
    }

    /// Returns whether any commands could have led to `away`.
    pub(super) fn restore(
        &mut self,
        kernel: &Kernel,
        ix: InstrumentIx,
        away: BTreeMap<Text, AwayQuote>,
    ) -> bool {
        let is_possible = away.is_empty() || kernel.is_under(ix, CHX);
        self.away.replace(ix, Some(away).filter(|away| !away.is_empty()));
        is_possible
    }

    /// Returns the instrument, which the caller must settle.
    pub(crate) fn set_away_quote(
        &mut self,
        kernel: &Kernel,
        quote: &AwayQuote,
    ) -> Result<InstrumentIx, Reason> {
        let ix = matches_away(kernel, kernel.instruments.find(&quote.symbol))?;
        let settings = &kernel.instruments[ix].settings;
        if let Some(price) =
            [quote.bid, quote.ask].into_iter().flatten().find(|&it| !settings.allows(it))
        {
            return Err(Reason::PriceNotPositive(price));
        } else if quote.bid.zip(quote.ask).is_some_and(|(bid, ask)| bid >= ask) {
            return Err(Reason::CrossedQuote);
        }
        let away = self.away.or_default(ix);
        match quote.bid.or(quote.ask) {
            Some(_) => away.insert(quote.market.clone(), quote.clone()),
            None => away.remove(&quote.market),
        };
        let short_of_away = |side: BookSide| {
            Some(kernel.market(ix)?.unshown.held_short_of(side, self.best_away(side.opposite())?))
        };
        let short = BookSide::both(ix).into_iter().filter_map(short_of_away).flatten();
        self.fallen_short = short.map(|order| (order.entry.arrival, order.entry.number)).collect();
        self.fallen_short.sort_unstable_by(|a, b| b.cmp(a));
        Ok(ix)
    }

    /// Returns the instrument, which the caller must settle.
    pub(crate) fn match_away(
        &self,
        kernel: &mut Kernel,
        matched: &AwayMatch,
        events: &mut Vec<Event>,
    ) -> Result<InstrumentIx, Reason> {
        let AwayMatch { ref participant, price, qty, .. } = *matched;
        let (place, member) =
            (kernel.live_order(&matched.owner, &matched.id)?, kernel.accounts.find(participant));
        let order = kernel.peek(place);
        let (ix, side, other) = (order.side.instrument(), order.side.side(), order.side.opposite());
        let settings = kernel.trading_settings(Some(matches_away(kernel, Some(ix))?))?;
        kernel.check_alive(member)?;
        qty.map_or(Ok(()), |qty| settings.check_qty(qty))?;
        let role = kernel.accounts.role(member);
        if !(role.is(ParticipantKind::Specialist) || role.is(ParticipantKind::FloorBroker)) {
            return Err(Reason::NotPermitted);
        }
        let is_waiting = order.wait() == Some(Wait::AwayMarket);
        if !is_waiting || self.best_away(other) != Some(price) {
            return Err(Reason::NoMatchingPrice);
        }

        let qty = qty.unwrap_or(Qty::MAX).min(order.open);
        kernel.alone(|kernel| {
            let subject = format!(
                "{} was held, so as not to trade through another market",
                kernel.named_at(place)
            );
            [subject, format!("{participant} matches that market's {price}, for {qty}")]
        });
        let (taker, maker) =
            (kernel.fill_whole(place, qty), kernel.party_without_order(participant, Id::FLOOR));
        kernel.record_trade(
            ix,
            by_side(side, taker, maker),
            (price, qty),
            Some(side),
            Rule::AwayMatch,
            events,
        );
        if self.away_prices(other).any(|shown| shown == (price, Some(participant))) {
            kernel.alert(
                ix,
                AlertReason::MatchedOwnQuote,
                [Some(participant), Some(&matched.owner)],
                events,
            );
        }
        Ok(ix)
    }
}

fn matches_away(kernel: &Kernel, listed: Option<InstrumentIx>) -> Result<InstrumentIx, Reason> {
    let is_offered = kernel.matching_settings(listed)?.away_matching;
    listed.filter(|_| is_offered).ok_or(Reason::NotOffered)
}
