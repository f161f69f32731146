//! What a strategy can see and do.

use std::cmp::Reverse;
use std::time::Duration;

use tapebook::{
    Action, Amend, Cancel, Id, Order, Participant, Price, Qty, Side, State, Symbol, Timestamp,
};

use crate::blotter::Blotter;
use crate::score::Score;
use crate::time::later;
use crate::{Book, OpenOrder};

/// A strategy's view of the market, one feed latency old, and its line to the venue.
///
/// A command arrives one order latency after it is sent, behind all else that happens at that time.
pub struct Desk<'a> {
    pub(crate) now: Timestamp,
    pub(crate) state: &'a State,
    pub(crate) blotter: &'a mut Blotter,
    pub(crate) score: &'a Score,
}

impl Desk<'_> {
    /// The time on the strategy's clock.
    pub fn now(&self) -> Timestamp {
        self.now
    }

    /// The strategy's name at the venue.
    pub fn participant(&self) -> &Participant {
        &self.blotter.participant
    }

    /// The instruments that are listed so far.
    pub fn symbols(&self) -> impl Iterator<Item = &Symbol> {
        self.state.books().map(|book| book.symbol())
    }

    /// An instrument's book, if it is listed.
    #[inline]
    pub fn book(&self, symbol: &Symbol) -> Option<Book<'_>> {
        self.state.book(symbol).map(|view| self.blotter.book(view))
    }

    /// What it has bought, less what it has sold.
    #[inline]
    pub fn position(&self, symbol: &Symbol) -> i128 {
        self.score.position(symbol)
    }

    /// How long (for `Buy`) or short (for `Sell`) it would be if all its orders on `side` filled.
    pub fn exposure(&self, symbol: &Symbol, side: Side) -> i128 {
        let orders = self.orders().filter(|it| it.side == side && it.symbol == *symbol);
        let open: i128 = orders.map(|it| i128::from(it.open.0)).sum();
        open + if side == Side::Buy { self.position(symbol) } else { -self.position(symbol) }
    }

    /// Its orders that are live or on their way, by id.
    pub fn orders(&self) -> impl Iterator<Item = &OpenOrder> {
        self.blotter.orders.values()
    }

    /// The order `id`, if it is live or on its way.
    #[inline]
    pub fn order(&self, id: &Id) -> Option<&OpenOrder> {
        self.blotter.orders.get(&(id.clone(), None))
    }

    /// The displayed shares ahead of the order `id` at its price, if it is in a queue.
    pub fn ahead_of(&self, id: &Id) -> Option<Qty> {
        let order = self.order(id).filter(|order| order.is_accepted)?;
        let (price, mut ahead) = (order.price?, Qty::ZERO);
        for resting in self.state.book(&order.symbol)?.queue(order.side, price) {
            if resting.order.id == *id && resting.order.participant == *self.participant() {
                return Some(ahead);
            }
            ahead += resting.shown;
        }
        None
    }

    /// A market order with a new id, to be given its terms and then [sent](Desk::send).
    pub fn ticket(&mut self, symbol: &Symbol, side: Side, qty: Qty) -> Order {
        self.blotter.last_id = self.blotter.last_id.saturating_add(1);
        let id = self.blotter.last_id.into();
        Order::new(self.participant().clone(), id, symbol.clone(), side, qty)
    }

    /// Sends any command of a participant. One in another's name is rejected.
    pub fn send(&mut self, action: impl Into<Action>) {
        self.blotter.send(self.now, action.into());
    }

    /// Sends a day order to buy, at the market if it has no limit. Returns its id.
    pub fn buy(&mut self, symbol: &Symbol, qty: Qty, limit: Option<Price>) -> Id {
        self.enter(symbol, Side::Buy, qty, limit)
    }

    /// The same, to sell.
    pub fn sell(&mut self, symbol: &Symbol, qty: Qty, limit: Option<Price>) -> Id {
        self.enter(symbol, Side::Sell, qty, limit)
    }

    fn enter(&mut self, symbol: &Symbol, side: Side, qty: Qty, limit: Option<Price>) -> Id {
        let mut order = self.ticket(symbol, side, qty);
        order.price = limit;
        let id = order.id.clone();
        self.send(order);
        id
    }

    /// Asks for a new total size, fills included, or a new price.
    pub fn amend(&mut self, id: &Id, qty: Option<Qty>, price: Option<Price>) {
        self.send(Amend::new(self.participant().clone(), id.clone(), qty, price));
    }

    /// Asks to cancel the order `id`.
    pub fn cancel(&mut self, id: &Id) {
        self.send(Cancel::new(self.participant().clone(), id.clone()));
    }

    /// Has [`Strategy::on_timer`](crate::Strategy::on_timer) called at `time`, or at once if that is past.
    pub fn wake_at(&mut self, time: Timestamp) {
        self.blotter.timers.push(Reverse(time.max(self.now)));
    }

    /// The same, `wait` from now.
    pub fn wake_after(&mut self, wait: Duration) {
        self.wake_at(later(self.now, wait));
    }

    /// Ends the backtest here, with a report of all that came before.
    pub fn stop(&mut self) {
        self.blotter.is_stopped = true;
    }

    /// Ends it here as [cancelled](crate::BacktestError::Cancelled), for a strategy that fails.
    pub fn abandon(&mut self) {
        self.blotter.is_abandoned = true;
        self.stop();
    }
}
