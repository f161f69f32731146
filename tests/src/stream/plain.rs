//! Stretches of plain orders and cancels: short names, rising numbers as ids, no terms and no
//! request id. The reducer has its quickest path for these.

use tapebook::{Action, Cancel, Command, Order, Side, Symbol, TimeInForce, Timestamp};

use super::{Stream, parse};

/// No other command gives the first three a limit or a high id, which would rule that path out.
const SENDERS: [&str; 4] = ["P1", "P2", "P3", "ALFA"];

/// No other command gives this instrument a rule.
const PLAIN: &str = "PLAIN";

/// A run of plain commands for one instrument.
pub(super) struct Stretch {
    symbol: Symbol,
    /// How many commands are still to come.
    left: u32,
}

impl Stream {
    /// The next command of a stretch, if one is under way or begins now.
    pub(super) fn plain_command(&mut self) -> Option<Command> {
        if self.has_plain_stretches && self.stretch.is_none() && self.is_open() && self.one_in(60) {
            let symbol = if self.one_in(2) { self.symbol() } else { parse(PLAIN) };
            self.stretch = Some(Stretch { symbol, left: self.rng.u32(100..300) });
        }
        let Stretch { symbol, left } = self.stretch.take()?;
        let cancel = if self.one_in(3) { self.cancel_in_stretch(&symbol) } else { None };
        let action = cancel.unwrap_or_else(|| self.order_in_stretch(&symbol));
        self.stretch = (left > 1).then(|| Stretch { symbol, left: left - 1 });
        self.time = Timestamp::from_nanos(self.time.nanos() + self.rng.u64(..2));
        Some(Command::new(self.time, action))
    }

    fn is_open(&self) -> bool {
        let session = self.state.today().and_then(|today| today.session);
        session.is_some_and(|it| (it.open..it.close).contains(&self.time))
    }

    fn order_in_stretch(&mut self, symbol: &Symbol) -> Action {
        use TimeInForce::{Day, Fok, Gtc, Ioc};
        self.last_id += self.pick(&[1, 1, 1, 2]);
        let (sender, side) = (parse(self.pick(&SENDERS)), self.pick(Side::ALL));
        let (qty, price) = (self.qty(symbol), self.price(symbol, side));
        let mut order = Order::new(sender, self.last_id.into(), symbol.clone(), side, qty);
        order.price = (!self.one_in(20)).then_some(price);
        order.tif = self.pick(&[Day, Day, Day, Day, Gtc, Gtc, Ioc, Fok]);
        order.into()
    }

    fn cancel_in_stretch(&mut self, symbol: &Symbol) -> Option<Action> {
        let side = self.pick(Side::ALL);
        let orders = self.state.book(symbol)?.orders(side).map(|it| it.order);
        let orders = Vec::from_iter(orders.filter(|it| it.id.as_number().is_some()));
        let order = (!orders.is_empty()).then(|| self.pick(&orders))?;
        Some(Cancel::new(order.participant, order.id).into())
    }
}
