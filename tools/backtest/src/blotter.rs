//! The strategy's own orders, commands in flight and timers.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap, VecDeque};
use std::time::Duration;

use tapebook::{
    Accepted, Action, BookView, Command, Id, OrderRef, Participant, Price, Qty, Side, Symbol,
    Timestamp,
};

use crate::Book;
use crate::time::later;

/// An order or a side of a quote that the strategy has sent, and has not yet heard the end of.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct OpenOrder {
    /// The strategy's id for it.
    pub id: Id,
    /// What it trades.
    pub symbol: Symbol,
    /// Its side.
    pub side: Side,
    /// Its limit.
    pub price: Option<Price>,
    /// What is left of it.
    pub open: Qty,
    /// What has traded.
    pub filled: Qty,
    /// Whether the venue has it, or it is still on its way.
    pub is_accepted: bool,
    /// Whether a cancel is on its way. It can still trade.
    pub is_cancelling: bool,
}

impl OpenOrder {
    fn sent(id: &Id, symbol: &Symbol, side: Side, price: Option<Price>, open: Qty) -> Self {
        let (id, symbol, filled) = (id.clone(), symbol.clone(), Qty::ZERO);
        Self { id, symbol, side, price, open, filled, is_accepted: false, is_cancelling: false }
    }
}

/// The sides of all quotes share one id.
type Key = (Id, Option<(Symbol, Side)>);

fn key(id: &Id, symbol: &Symbol, side: Side) -> Key {
    (id.clone(), (*id == Id::QUOTE).then(|| (symbol.clone(), side)))
}

pub(crate) struct Blotter {
    pub participant: Participant,
    pub order_latency: Duration,
    pub last_id: u64,
    pub orders: BTreeMap<Key, OpenOrder>,
    /// Each stamped with the time at which it arrives.
    pub outbox: VecDeque<Command>,
    /// By the strategy's own clock.
    pub timers: BinaryHeap<Reverse<Timestamp>>,
    pub is_stopped: bool,
    pub is_abandoned: bool,
}

impl Blotter {
    pub fn new(participant: Participant, order_latency: Duration) -> Self {
        let (last_id, orders, outbox, timers, is_stopped, is_abandoned) = Default::default();
        Self {
            participant,
            order_latency,
            last_id,
            orders,
            outbox,
            timers,
            is_stopped,
            is_abandoned,
        }
    }

    pub fn book<'a>(&'a self, view: BookView<'a>) -> Book<'a> {
        Book { view, own: (!self.orders.is_empty()).then_some(&self.participant) }
    }

    pub fn send(&mut self, now: Timestamp, action: Action) {
        match &action {
            Action::Order(it) => {
                self.last_id = self.last_id.max(it.id.as_number().unwrap_or(0));
                let sent = OpenOrder::sent(&it.id, &it.symbol, it.side, it.price, it.qty);
                self.orders.entry((it.id.clone(), None)).or_insert(sent);
            }
            Action::Cancel(it) => self.set_cancelling(&it.id, true),
            _ => {}
        }
        self.outbox.push_back(Command::new(later(now, self.order_latency), action));
    }

    fn set_cancelling(&mut self, id: &Id, is_cancelling: bool) {
        if let Some(order) = self.orders.get_mut(&(id.clone(), None)) {
            order.is_cancelling = is_cancelling;
        }
    }

    pub fn accept(&mut self, it: &Accepted) {
        let key = key(&it.order.id, &it.symbol, it.side);
        let is_cancelling = self.orders.get(&key).is_some_and(|sent| sent.is_cancelling);
        let order = OpenOrder::sent(&it.order.id, &it.symbol, it.side, it.price, it.qty);
        self.orders.insert(key, OpenOrder { is_accepted: true, is_cancelling, ..order });
    }

    /// A refused order is forgotten, unless what was refused is a second use of its id.
    pub fn refuse(&mut self, action: &Action) {
        match action {
            Action::Order(it) => {
                let key = (it.id.clone(), None);
                if self.orders.get(&key).is_some_and(|order| !order.is_accepted) {
                    self.orders.remove(&key);
                }
            }
            Action::Cancel(it) => self.set_cancelling(&it.id, false),
            _ => {}
        }
    }

    /// Changes an order, and forgets it if nothing is left. Returns how it stood before.
    pub fn change(
        &mut self,
        (order, symbol, side): (&OrderRef, &Symbol, Side),
        change: impl FnOnce(&mut OpenOrder),
    ) -> Option<(Qty, Qty)> {
        let key = key(&order.id, symbol, side);
        let order = self.orders.get_mut(&key)?;
        let before = (order.open, order.filled);
        change(order);
        if order.open == Qty::ZERO {
            self.orders.remove(&key);
        }
        Some(before)
    }
}
