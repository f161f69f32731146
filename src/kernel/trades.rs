//! One trade, and all that follows from it.

use super::Kernel;
use super::accounts::AccountIx;
use super::explain::Named;
use super::instruments::InstrumentIx;
use super::resting::Place;
use super::rulebook::{Notice, Rulebook};
use super::working::Working;
use crate::{
    Change, Event, EventKind, Id, OrderNumber, OrderRef, Participant, Price, Qty, Rule, Side, Trade,
};

/// One side of a trade.
pub(crate) type Party = (AccountIx, OrderRef);

/// The buyer and the seller, given the party on `side` and the other.
#[inline(always)]
pub(crate) fn by_side<T>(side: Side, one: T, other: T) -> [T; 2] {
    if side == Side::Buy { [one, other] } else { [other, one] }
}

impl Kernel {
    /// Trades `qty` with one resting order, at its price. If that leaves it only a reserve, it is
    /// taken out and handed to `emptied`.
    #[inline(always)]
    pub(crate) fn trade(
        &mut self,
        rules: &mut impl Rulebook,
        order: &mut Working,
        (resting, qty, rule): (Place, Qty, Rule),
        events: &mut Vec<Event>,
        emptied: impl FnOnce(&mut Self, Working, &mut Vec<Event>),
    ) {
        let (ix, side, maker) = (order.instrument(), order.side.side(), self.peek(resting));
        let (found, price) =
            (self.found(resting, maker), maker.price.expect("it is in line at a price"));
        assert!(order.reaches(price), "no order may trade through its limit");
        let [buy, sell] = by_side(side, &order.entry, maker.entry);
        let parties = [(buy.owner, self.order_ref(buy)), (sell.owner, self.order_ref(sell))];
        let capacities = [(buy.owner, buy.capacity), (sell.owner, sell.capacity)];
        rules.note(self, Notice::Matched(ix, capacities, qty), events);
        self.record_trade(ix, parties, (price, qty), Some(side), rule, events);
        order.trade(qty);
        if !self.fill(found, qty) {
            let mut reserve = self.take(resting);
            reserve.trade(qty);
            emptied(self, reserve, events);
        }
    }

    /// Shows more of an order that has only its reserve left, at the back of its queue.
    #[cold]
    pub(crate) fn replenish(&mut self, order: Working, events: &mut Vec<Event>) {
        self.because(|kernel| {
            let name = Named(kernel.order_ref(&order.entry));
            format!("{name}: shows more of its reserve, at the back")
        });
        self.emit_restated(&order, Change::Replenished, events);
        self.requeue(order);
    }

    /// Trades `qty` of an order in hand, and returns it as a party to that trade.
    pub(crate) fn fill_incoming(&self, order: &mut Working, qty: Qty) -> Party {
        order.trade(qty);
        (order.entry.owner, self.order_ref(&order.entry))
    }

    /// Trades `qty` of a live order, its reserve first, and returns it as a party to that trade.
    pub(crate) fn fill_whole(&mut self, place: Place, qty: Qty) -> Party {
        let order = self.peek(place);
        let party = (order.entry.owner, self.order_ref(order.entry));
        if qty == order.open {
            self.discard(self.found(place, order));
        } else {
            self.reduce(place, qty, qty);
        }
        party
    }

    /// A participant that trades with no order of its own.
    pub(crate) fn party_without_order(&mut self, participant: &Participant, id: Id) -> Party {
        let order = OrderRef { participant: participant.clone(), id, number: OrderNumber(0) };
        (self.accounts.find_or_open(participant), order)
    }

    /// All that follows from a trade, but for the two orders' sizes. The buyer is the first party.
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
        assert!(qty > Qty::ZERO, "a trade must be for something");
        let id = self.next_trade_id();
        let instrument = &mut self.instruments[ix];
        instrument.last_price = Some(price);
        let (symbol, has_market) = (instrument.symbol.clone(), instrument.market.is_some());
        let fees = instrument.settings.fees.on(price, qty, aggressor);
        self.ledger.post(ix, [buyer, seller], qty, fees.as_deref());
        let (buy, sell) = (Some(buy), Some(sell));
        let trade = Trade { id, symbol, price, qty, buy, sell, aggressor, rule, fees };
        self.emit(events, EventKind::Trade(trade));
        if has_market {
            self.follow_trade(ix, price, rule);
        }
    }

    #[inline(never)]
    fn follow_trade(&mut self, ix: InstrumentIx, price: Price, rule: Rule) {
        self.anchor_static_band(ix);
        if rule != Rule::ClosingAuction {
            self.elect_stops(ix, price);
        }
    }
}
