//! The one matching loop. Orders, amendments, quotes, stops and pegs all come through it.

use std::ops::RangeInclusive;

use super::explain::Named;
use super::resting::Place;
use crate::accounts::AccountIx;
use crate::book::{BookSide, Level};
use crate::instruments::InstrumentIx;
use crate::market::{Standing, Working};
use crate::rules::allocation::{Share, Sharing};
use crate::{
    CancelReason, Change, Event, EventKind, OrderRef, Phase, Price, Qty, Reason, Rule, Side, State,
    Trade, TradeId,
};

/// One side of a trade.
pub(crate) type Party = (AccountIx, OrderRef);

/// The buyer and the seller, given the party on `side` and the other.
pub(crate) fn by_side(side: Side, one: Party, other: Party) -> [Party; 2] {
    if side == Side::Buy { [one, other] } else { [other, one] }
}

impl State {
    /// Takes in an order that is new, or that an amendment has cost its place.
    pub(crate) fn enter(&mut self, mut order: Working, events: &mut Vec<Event>) {
        match order.standing() {
            Standing::Stop(stop) => return self.enter_stop(order, stop),
            Standing::Crowd => return self.rest(order),
            Standing::Pegged => {
                order.price = self.peg_price(&order);
                if order.price.is_some() {
                    self.emit_restated(&order, Change::Repriced, events);
                }
            }
            _ => {}
        }
        self.work(order, events);
    }

    /// Trades what can trade now, then has what is left wait, or cancels it.
    #[inline(never)]
    pub(crate) fn work(&mut self, mut order: Working, events: &mut Vec<Event>) {
        let (ix, tif) = (order.instrument(), order.entry.tif);
        if self.simulator(ix).is_some() {
            return self.work_simulated(order, events);
        }
        let is_pegged = order.terms().is_some_and(|terms| terms.peg.is_some());
        let is_unpriced = is_pegged && order.price.is_none();
        let may_trade =
            self.phase(ix) == Phase::Continuous && !tif.is_auction_only() && !is_unpriced;
        let has_equity_rules = self.equity(ix).is_some();
        if has_equity_rules && may_trade && self.announce_or_queue(&mut order, events) {
            return self.rest(order);
        }
        let aside = has_equity_rules.then(|| self.set_aside(&mut order, may_trade));
        let band = if has_equity_rules { self.band_within_away(&order) } else { self.band(ix) };
        let autoquote = self.market(ix).filter(|_| may_trade).and_then(|_| self.raes_price(&order));
        let falls_short = order.take_minimum().is_some_and(|min| {
            autoquote.is_none() && !(may_trade && self.can_fill(&order, min, &band))
        });
        if may_trade && !falls_short {
            // An order that the wheel will fill takes from the book only up to the wheel's price.
            order.price = autoquote.or(order.price);
            self.sweep::<true>(&mut order, &band, events);
        }
        if let Some(price) = autoquote {
            return self.assign_to_wheel(&order, price, events);
        }
        if let Some(aside) = aside
            && self.hold_back(&mut order, aside, may_trade && !falls_short, events)
        {
            return self.rest(order);
        }
        if order.entry.open == Qty::ZERO {
            return;
        }
        let can_wait = order.price.is_some() || !may_trade || self.phase(ix) != Phase::Continuous;
        if can_wait && !tif.is_immediate() && !falls_short {
            self.rest(order);
        } else {
            self.emit_cancelled(&order.entry, order.side, CancelReason::Unfilled, events);
        }
    }

    /// Trades best price first, until the order is done or reaches no more.
    ///
    /// It is compiled twice. Without `RULED`, every question to a rule folds away.
    #[inline(always)]
    pub(super) fn sweep<const RULED: bool>(
        &mut self,
        order: &mut Working,
        band: &RangeInclusive<Price>,
        events: &mut Vec<Event>,
    ) {
        let (ix, other, owner) = (order.instrument(), order.side.opposite(), order.entry.owner);
        let stp = order.terms().and_then(|terms| terms.stp).filter(|_| RULED);
        let is_shared = RULED && self.is_shared(ix);
        let has_equity_rules = RULED && self.equity(ix).is_some();
        let (incoming, mut best, mut explained) = (order.entry.open, None, None);
        while order.entry.open > Qty::ZERO {
            let first = if RULED { self.first_in_line(other) } else { self.first_shown(other) };
            let first = first.filter(|&(price, _)| order.reaches(price));
            if has_equity_rules && self.improve_announced(order, first, events) {
                explained = None;
                continue;
            }
            let is_better_away = has_equity_rules && self.is_better_away(order);
            let Some((price, first)) = first.filter(|_| !is_better_away) else { return };
            if RULED && !band.contains(&price) {
                return self.pause(ix, events);
            }
            let incoming = (*best.get_or_insert(price) == price).then_some(incoming);
            if RULED && self.is_explaining() && explained.replace(price) != Some(price) {
                self.contest_at(order, price);
            }
            let shared = is_shared.then(|| self.books.best(other)).flatten();
            let shared = shared.filter(|level| level.price == price);
            if has_equity_rules && self.is_montage(ix) && matches!(first, Place::Shown(_)) {
                self.trade_montage(order, None, events);
            } else if let Some(mode) = stp
                && let Some(own) = self.own_order(owner, first, shared)
            {
                self.because(|state| {
                    format!("{}: its own, so {mode} applies", state.named_at(own))
                });
                self.prevent_self_trade(mode, order, own, events);
            } else if let Some(level) = shared {
                self.trade_shares(order, self.allocate(level, order.entry.open, incoming), events);
            } else {
                self.trade_in_turn::<RULED>(order, first, events);
            }
        }
    }

    /// Trades all that it can with the order that is first in line.
    #[inline(always)]
    fn trade_in_turn<const RULED: bool>(
        &mut self,
        order: &mut Working,
        first: Place,
        events: &mut Vec<Event>,
    ) {
        let (rule, size, why) = match first {
            Place::Shown(slot) => (Rule::PriceTime, self.books[slot].open, "first in time"),
            Place::Unshown(..) => {
                let why = "the first hidden order, as nothing is displayed";
                (Rule::Hidden, self.peek(first).entry.open, why)
            }
        };
        let qty = order.entry.open.min(size);
        if RULED {
            self.because(|state| {
                let (name, left) = (state.named_at(first), order.entry.open - qty);
                format!("{name}: {why}, with {size}; takes {qty}, leaving {left}")
            });
        }
        if let Some(emptied) = self.trade(order, first, qty, rule, events) {
            self.replenish(emptied, events);
        }
    }

    /// Whether steps other than time share out the orders at a price.
    #[inline]
    pub(super) fn is_shared(&self, ix: InstrumentIx) -> bool {
        self.has_used_rules && !self.instruments[ix].settings.allocation.is_fifo()
    }

    /// The best price on `side`, and the order that is first there: displayed before hidden.
    #[inline(always)]
    pub(crate) fn first_in_line(&self, side: BookSide) -> Option<(Price, Place)> {
        let ix = side.instrument();
        let shown = self.first_shown(side);
        match self.market(ix).and_then(|market| market.unshown.hidden(side).next()) {
            Some((price, hidden))
                if shown.is_none_or(|(best, _)| side.rank(price) < side.rank(best)) =>
            {
                Some((price, Place::Unshown(ix, hidden.entry.number)))
            }
            _ => shown,
        }
    }

    #[inline(always)]
    fn first_shown(&self, side: BookSide) -> Option<(Price, Place)> {
        self.books.best(side).map(|level| (level.price, Place::Shown(level.head)))
    }

    /// Fails if an order on `side` at `price` would trade.
    pub(crate) fn check_passive(&self, side: BookSide, price: Option<Price>) -> Result<(), Reason> {
        if self.first_in_line(side.opposite()).is_some_and(|(best, _)| side.reaches(price, best)) {
            Err(Reason::WouldTrade)
        } else {
            Ok(())
        }
    }

    /// The order of `owner` that would trade next: the first in line, or any of a `shared` level.
    fn own_order(&self, owner: AccountIx, first: Place, shared: Option<&Level>) -> Option<Place> {
        match shared {
            Some(level) => {
                self.books.queue(level).find(|&it| self.books[it].owner == owner).map(Place::Shown)
            }
            None => (self.peek(first).entry.owner == owner).then_some(first),
        }
    }

    #[inline(never)]
    fn trade_shares(&mut self, order: &mut Working, mut sharing: Sharing, events: &mut Vec<Event>) {
        self.because_shared(&mut sharing);
        let mut emptied = Vec::new();
        for Share { place, qty, rule } in sharing.shares {
            if rule == Rule::TopOrder {
                self.count_top_share(order.side.opposite(), qty);
            }
            emptied.extend(self.trade(order, place, qty, rule, events));
        }
        emptied.sort_unstable_by_key(|order| order.entry.arrival);
        emptied.into_iter().for_each(|order| self.replenish(order, events));
    }

    #[cold]
    pub(crate) fn replenish(&mut self, order: Working, events: &mut Vec<Event>) {
        self.because(|state| {
            format!(
                "{}: shows more of its reserve, at the back",
                Named(state.order_ref(&order.entry))
            )
        });
        self.emit_restated(&order, Change::Replenished, events);
        self.requeue(order);
    }

    /// Trades `qty` with one resting order, at its price. Returns that if only its reserve is left.
    #[inline(always)]
    pub(crate) fn trade(
        &mut self,
        order: &mut Working,
        resting: Place,
        qty: Qty,
        rule: Rule,
        events: &mut Vec<Event>,
    ) -> Option<Working> {
        let (ix, side, maker) = (order.instrument(), order.side.side(), self.peek(resting));
        let (price, owner) = (maker.price.expect("it was in line at a price"), maker.entry.owner);
        let [buy, sell] = if side == Side::Buy {
            [&order.entry, maker.entry]
        } else {
            [maker.entry, &order.entry]
        };
        let parties = [(buy.owner, self.order_ref(buy)), (sell.owner, self.order_ref(sell))];
        if self.market(ix).is_some() {
            self.count_in_person(ix, [(buy.owner, buy.capacity), (sell.owner, sell.capacity)], qty);
        }
        self.record_trade(ix, parties, (price, qty), Some(side), rule, events);
        order.entry.open -= qty;
        order.entry.filled += qty;
        match resting {
            Place::Shown(slot) if self.is_plain(owner, ix) => {
                self.books.fill(slot, qty);
                None
            }
            _ => self.fill(resting, qty),
        }
    }

    /// Trades `qty` of an order in hand, and returns it as a party to that trade.
    pub(crate) fn fill_incoming(&self, order: &mut Working, qty: Qty) -> Party {
        order.entry.open -= qty;
        order.entry.filled += qty;
        (order.entry.owner, self.order_ref(&order.entry))
    }

    /// All that follows from a trade, but for the two orders' sizes. `parties` is buyer, seller.
    #[inline(always)]
    pub(crate) fn record_trade(
        &mut self,
        ix: InstrumentIx,
        [(buyer, buy), (seller, sell)]: [Party; 2],
        (price, qty): (Price, Qty),
        aggressor: Option<Side>,
        rule: Rule,
        events: &mut Vec<Event>,
    ) {
        let id = self.next_trade_id();
        let instrument = &mut self.instruments[ix];
        instrument.last_price = Some(price);
        let (symbol, has_market) = (instrument.symbol.clone(), instrument.market.is_some());
        let fees = instrument.settings.fees.on(price, qty, aggressor);
        self.ledger.post(ix, [buyer, seller], qty, fees.as_deref());
        let trade = Trade {
            id,
            symbol,
            price,
            qty,
            buy: Some(buy),
            sell: Some(sell),
            aggressor,
            rule,
            fees,
        };
        self.emit(events, EventKind::Trade(trade));
        if has_market {
            self.follow_trade(ix, price, rule);
        }
    }

    #[inline(never)]
    fn follow_trade(&mut self, ix: InstrumentIx, price: Price, rule: Rule) {
        if self.market_mut(ix).anchor.is_none() {
            self.reset_static_band(ix);
        }
        if rule != Rule::ClosingAuction {
            self.elect_stops(ix, price);
        }
    }

    /// Does what a change to an instrument's orders sets off: pegs move, elected stops enter, and
    /// the indicative price follows.
    #[inline]
    pub(crate) fn settle(&mut self, ix: InstrumentIx, events: &mut Vec<Event>) {
        if self.market(ix).is_some() {
            loop {
                self.check_exposure(ix, events);
                self.settle_equity(ix, events);
                let settled = events.len();
                self.reprice_pegs(ix, events);
                if !self.trigger_stop(ix, events) && events.len() == settled {
                    break;
                }
            }
            self.publish_indication(ix, events);
        }
    }

    #[inline]
    pub(crate) fn next_trade_id(&mut self) -> TradeId {
        self.last_trade.0 += 1;
        self.last_trade
    }
}
