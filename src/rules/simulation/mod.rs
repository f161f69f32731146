//! Simulated orders among a feed's real ones, for backtests.
//!
//! A simulated order stands in the real queue, so it moves up only as those ahead of it leave.
//! Nobody reacts to it: the feed's facts are applied as they came, less the shares that it took.

mod resting;
mod taken;
mod taking;

use std::collections::{BTreeMap, BTreeSet};

pub use taken::{Shares, Taken};

use crate::book::{BookSide, Kind, OrderSlot};
use crate::instruments::InstrumentIx;
use crate::reducer::matching::Party;
use crate::reducer::resting::Glance;
use crate::values::named;
use crate::{
    Event, EventKind, Id, Money, Order, Participant, Price, Qty, Reason, Rule, Side, State, Terms,
    TimeInForce, Trade,
};

named! {
    /// Whether an instrument that follows a feed takes simulated orders, and what fills them.
    #[non_exhaustive]
    pub enum Simulation {
        /// It takes none.
        Off = "off",
        /// A resting one fills only when the market trades at or through its place.
        Trades = "trades",
        /// It also trades with a real order that arrives at or through its price.
        Crossing = "crossing",
    }
}

/// What an instrument with simulated orders must remember beyond its book.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Simulator {
    /// Shares that the feed still counts, and that are gone from the book.
    pub taken: BTreeMap<Shares, Taken>,
    /// The highest id that the feed has added.
    pub newest: Option<Id>,
    /// The live orders that may not be amended into a trade, and perhaps some that have gone.
    pub post_only: BTreeSet<(Participant, Id)>,
}

impl State {
    #[inline]
    pub(crate) fn simulator(&self, ix: InstrumentIx) -> Option<&Simulator> {
        if self.has_used_rules { self.instruments[ix].simulator.as_deref() } else { None }
    }

    pub(crate) fn start_simulating(&mut self, ix: InstrumentIx) {
        if self.instruments[ix].simulator.is_none() {
            let orders = self.books.orders_in(ix).map(|slot| &self.books[slot]);
            let newest = orders.filter(|it| it.kind == Kind::Order).map(|it| &it.id).max().cloned();
            self.simulator_mut(ix).newest = newest;
            self.has_used_rules = true;
        }
    }

    fn simulator_mut(&mut self, ix: InstrumentIx) -> &mut Simulator {
        self.instruments[ix].simulator.get_or_insert_default()
    }

    /// Whether a displayed order is one of a feed's.
    #[inline]
    pub(crate) fn is_real(&self, ix: InstrumentIx, slot: OrderSlot) -> bool {
        self.instruments[ix].feed_account == Some(self.books[slot].owner)
    }

    /// The real book is crossed before some markets open, and nothing trades then.
    fn is_open_to_simulation(&self, ix: InstrumentIx) -> bool {
        let [bid, ask] = [Side::Buy, Side::Sell].map(|side| {
            let real = self.books.orders(BookSide::new(ix, side)).find(|&it| self.is_real(ix, it));
            real.map(|slot| self.books.level_of(slot).price)
        });
        self.instruments[ix].halt.is_none() && bid.zip(ask).is_none_or(|(bid, ask)| bid < ask)
    }

    /// A feed tells nothing of what is hidden, so only displayed orders have a place in it.
    pub(crate) fn check_simulated(
        &self,
        order: &Order,
        listed: Option<InstrumentIx>,
    ) -> Result<(), Reason> {
        use TimeInForce::*;
        let is_plain = matches!(order.tif, Day | Gtc | Ioc | Fok)
            && order
                .terms
                .as_deref()
                .is_none_or(|&it| Terms { post_only: false, ..it } == Terms::NONE);
        match listed.and_then(|ix| self.simulator(ix)) {
            Some(_) if !is_plain => Err(Reason::Unsupported),
            _ => self.check_simulated_sender(&order.participant, listed),
        }
    }

    /// The feed's own name would make a simulated order look real.
    pub(crate) fn check_simulated_sender(
        &self,
        sender: &Participant,
        listed: Option<InstrumentIx>,
    ) -> Result<(), Reason> {
        let is_simulated = listed.is_some_and(|ix| self.simulator(ix).is_some());
        if is_simulated && *sender == Participant::FEED { Err(Reason::FeedOnly) } else { Ok(()) }
    }

    /// Keeps the one term that a simulated order may have.
    pub(crate) fn note_post_only(&mut self, ix: InstrumentIx, order: &Order) {
        let Some(simulator) = &mut self.instruments[ix].simulator else { return };
        let mut orders = std::mem::take(&mut simulator.post_only);
        orders.retain(|(owner, id)| self.live_order(owner, id).is_ok());
        if order.terms.as_ref().is_some_and(|terms| terms.post_only) {
            orders.insert((order.participant.clone(), order.id.clone()));
        }
        self.simulator_mut(ix).post_only = orders;
    }

    /// Fails if a post-only order would trade at its new price.
    #[inline]
    pub(crate) fn check_simulated_move(
        &self,
        order: Glance<'_>,
        price: Price,
    ) -> Result<(), Reason> {
        let key = || (self.accounts[order.entry.owner].name.clone(), order.entry.id.clone());
        match self.simulator(order.side.instrument()) {
            Some(it) if it.post_only.contains(&key()) => {
                self.check_passive(order.side, Some(price))
            }
            _ => Ok(()),
        }
    }

    /// Only the simulated side of a trade has a position and pays a fee.
    fn record_simulated(
        &mut self,
        ix: InstrumentIx,
        parties: [Option<Party>; 2],
        (price, qty): (Price, Qty),
        aggressor: Side,
        rule: Rule,
        events: &mut Vec<Event>,
    ) {
        let instrument = &self.instruments[ix];
        let (symbol, feed) = (instrument.symbol.clone(), instrument.feed_account);
        let mut fees = instrument.settings.fees.on(price, qty, Some(aggressor));
        for (&side, party) in Side::ALL.iter().zip(&parties) {
            let fee = fees.as_deref_mut().map(|fees| match side {
                Side::Buy => &mut fees.buyer,
                Side::Sell => &mut fees.seller,
            });
            if let Some(&(owner, _)) = party.as_ref().filter(|(owner, _)| Some(*owner) != feed) {
                let holding = self.ledger.holding(owner, ix);
                holding.net += if side == Side::Buy { 1 } else { -1 } * i128::from(qty.0);
                holding.fees = holding.fees.plus(fee.map_or(Money::ZERO, |fee| *fee));
            } else if let Some(fee) = fee {
                *fee = Money::ZERO;
            }
        }
        let [buy, sell] = parties.map(|party| party.map(|(_, order)| order));
        let (id, aggressor) = (self.next_trade_id(), Some(aggressor));
        let trade = Trade { id, symbol, price, qty, buy, sell, aggressor, rule, fees };
        self.emit(events, EventKind::Trade(trade));
    }
}

/// The buyer and the seller, given the party on `side` and the other.
fn sided(side: Side, one: Option<Party>, other: Option<Party>) -> [Option<Party>; 2] {
    if side == Side::Buy { [one, other] } else { [other, one] }
}
