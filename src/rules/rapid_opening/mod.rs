//! CBOE Rule 6.2A, the Rapid Opening System: every series of a class opens in one step.

mod price;

pub use price::OpeningRule;
use price::{Opening, Rotation};

use crate::book::BookSide;
use crate::instruments::InstrumentIx;
use crate::market::Standing;
use crate::reducer::resting::Place;
use crate::{
    Alert, AlertReason, Auction, CancelReason, Change, Direction, Event, EventKind, Id, Opened,
    Participant, Price, Qty, Reason, Right, Rule, Side, State, Symbol,
};

impl State {
    pub(crate) fn awaits_rapid_opening(&self, ix: InstrumentIx) -> bool {
        self.instruments[ix].settings.rapid_opening
            && self.market(ix).is_some_and(|it| !it.has_opened)
    }

    pub(crate) fn open_class(
        &mut self,
        name: &Symbol,
        events: &mut Vec<Event>,
    ) -> Result<(), Reason> {
        let series = self.classes.get(name).ok_or(Reason::UnknownClass)?.series.clone();
        if !self.calendar.is_open {
            return Err(Reason::MarketClosed);
        }
        for ix in series {
            if self.awaits_rapid_opening(ix)
                && self.phase(ix).collects()
                && let Err(reason) = self.open_series(ix, events)
            {
                let symbol = Some(self.instruments[ix].symbol.clone());
                self.emit(events, EventKind::Alert(Alert { reason, participant: None, symbol }));
            }
        }
        Ok(())
    }

    fn open_series(
        &mut self,
        ix: InstrumentIx,
        events: &mut Vec<Event>,
    ) -> Result<(), AlertReason> {
        let autoquote = self.market_mut(ix).autoquote.ok_or(AlertReason::NoAutoquote)?;
        let (instrument, class) = (&self.instruments[ix], self.class_of(ix));
        let is_put = instrument.series.right == Some(Right::Put);
        let (tick, leans_up) =
            (instrument.settings.tick, (class.direction == Direction::Up) != is_put);
        let rotation =
            Rotation { call: &self.gather(ix, Auction::Opening), autoquote, tick, leans_up };
        let Opening { rule, price, qty, makers_side } =
            rotation.open(|it| self.improved(ix, autoquote, Some(it)));
        if makers_side.is_some() && class.makers.is_empty() {
            return Err(AlertReason::NoMakerForBalance);
        }

        let (symbol, price) = (instrument.symbol.clone(), Some(price).filter(|_| qty > Qty::ZERO));
        let mut trades = Vec::new();
        self.market_mut(ix).call = None;
        if let Some(price) = price {
            let left = self.pair_off(ix, Auction::Opening, price, Rule::RosCross, &mut trades);
            if makers_side.is_some() {
                self.share_among_makers(ix, left, price, Rule::RosBalance, &mut trades);
            }
        }
        if rule == OpeningRule::ZeroBid {
            self.book_market_sells(ix, tick, &mut trades);
        }
        self.fill_non_bookable(ix, price, &mut trades);
        // That leaves the book uncrossed, unless orders rest off the tick.
        self.uncross(ix, Auction::Opening, &mut trades);
        let [bid, ask] = self.improved(ix, autoquote, None);
        self.emit(events, EventKind::Opened(Opened { symbol, price, qty, rule, bid, ask }));
        events.append(&mut trades);
        self.reset_static_band(ix);
        self.enter_continuous(ix, events);
        Ok(())
    }

    /// The AutoQuote, improved by the displayed orders: all of them, or those that a trade at
    /// `price` would not reach.
    fn improved(
        &self,
        ix: InstrumentIx,
        [bid, ask]: [Price; 2],
        price: Option<Price>,
    ) -> [Price; 2] {
        let best = |side| {
            let side = BookSide::new(ix, side);
            let mut prices = self.books.levels(side).map(|level| level.price);
            prices.find(|&it| price.is_none_or(|price| side.rank(it) > side.rank(price)))
        };
        [
            best(Side::Buy).map_or(bid, |it| it.max(bid)),
            best(Side::Sell).map_or(ask, |it| it.min(ask)),
        ]
    }

    /// Has the makers fill `orders`: evenly, with what is odd going in log-on order.
    fn share_among_makers(
        &mut self,
        ix: InstrumentIx,
        orders: Vec<(Place, Qty)>,
        price: Price,
        rule: Rule,
        events: &mut Vec<Event>,
    ) {
        let (makers, lot) = (&self.class_of(ix).makers, self.instruments[ix].settings.lot.0);
        let total: u64 = orders.iter().map(|(_, open)| open.0).sum();
        let even = total / lot / makers.len() as u64 * lot;
        let mut odd = total - even * makers.len() as u64;
        let mut shares: Vec<(Participant, Qty)> = Vec::new();
        for maker in makers {
            let more = odd.min(lot);
            odd -= more;
            shares.push((maker.name.clone(), Qty(even + more)));
        }
        let mut shares = shares.into_iter().peekable();
        for (place, mut open) in orders {
            while open > Qty::ZERO
                && let Some((maker, share)) = shares.peek_mut()
            {
                let (side, qty) = (self.peek(place).side.side(), open.min(*share));
                open -= qty;
                *share -= qty;
                let (order, maker) =
                    (self.fill_whole(place, qty), self.party_without_order(maker, Id::AUTOQUOTE));
                let parties = if side == Side::Buy { [order, maker] } else { [maker, order] };
                self.record_trade(ix, parties, (price, qty), None, rule, events);
                shares.next_if(|(_, share)| *share == Qty::ZERO);
            }
        }
    }

    /// The zero bid rule: market sells that found no buyer rest at one tick, in time order.
    fn book_market_sells(&mut self, ix: InstrumentIx, tick: Price, events: &mut Vec<Event>) {
        let sells = self.market_mut(ix).unshown.iter().filter(|order| {
            let is_market =
                order.standing() == Standing::Auction && !order.entry.tif.is_auction_only();
            is_market && order.side.side() == Side::Sell
        });
        let mut sells: Vec<_> =
            sells.map(|order| (order.entry.arrival, order.entry.number)).collect();
        sells.sort_unstable();
        for (_, number) in sells {
            let mut order = self.take(Place::Unshown(ix, number));
            order.price = Some(tick);
            self.emit_restated(&order, Change::Repriced, events);
            self.rest(order);
        }
    }

    /// Rule 6.2A(a)(ii).
    fn fill_non_bookable(
        &mut self,
        ix: InstrumentIx,
        price: Option<Price>,
        events: &mut Vec<Event>,
    ) {
        let price = price.filter(|_| !self.class_of(ix).makers.is_empty());
        let orders =
            self.market_mut(ix).unshown.iter().filter(|order| order.standing() == Standing::Crowd);
        let orders =
            orders.map(|it| (it.entry.number, it.entry.open, price.filter(|&at| it.reaches(at))));
        for (number, open, price) in orders.collect::<Vec<_>>() {
            let place = Place::Unshown(ix, number);
            match price {
                Some(price) => self.share_among_makers(
                    ix,
                    vec![(place, open)],
                    price,
                    Rule::RosNonBookable,
                    events,
                ),
                None => _ = self.cancel_at(place, CancelReason::Unfilled, events),
            }
        }
    }
}
