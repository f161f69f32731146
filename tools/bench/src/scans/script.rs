//! Writes the commands of a case, and turns them into their mirror image.

use tapebook::{
    Action, Cancel, Command, Listing, Order, Participant, Price, Qty, QuoteSide, Settings, Side,
    Symbol, Timestamp,
};

/// Commands come at 15:00 UTC on 4 March 2024, unless a case moves the clock.
const START: Timestamp = Timestamp::from_nanos(1_709_564_400_000_000_000);
/// A price and its mirror image add up to this, which is a multiple of every model's tick.
const MIRROR_SUM: Price = dollars(200);

/// Returns a price in whole dollars.
pub const fn dollars(dollars: i64) -> Price {
    Price::from_nanos(dollars * 1_000_000_000)
}

/// Returns a price in the default ticks of 0.0001.
pub const fn ticks(ticks: u64) -> Price {
    Price::from_nanos(ticks as i64 * 100_000)
}

/// Returns the symbol that the cases trade.
pub fn symbol() -> Symbol {
    "X".parse().expect("a valid name")
}

/// Returns the participant with this name.
pub fn participant(name: &str) -> Participant {
    name.parse().expect("a valid name")
}

/// The commands of a case so far.
#[derive(Default)]
pub struct Script {
    pub commands: Vec<Command>,
    last_id: u64,
}

impl Script {
    /// Adds a command.
    pub fn send(&mut self, action: impl Into<Action>) {
        self.commands.push(Command::new(START, action));
    }

    /// Adds a command that moves the clock to `hours` after the start.
    pub fn wait_hours(&mut self, hours: u64) {
        let time = Timestamp::from_nanos(START.nanos() + hours * 3_600_000_000_000);
        self.commands.push(Command::new(time, Action::Clock));
    }

    /// Lists the symbol under `settings`.
    pub fn list(&mut self, settings: Settings) {
        self.send(Listing::new(symbol(), settings));
    }

    /// Adds an order with the next id. It is a market order until `finish` changes it.
    pub fn order(&mut self, who: &str, side: Side, qty: u64, finish: impl FnOnce(Order) -> Order) {
        self.last_id += 1;
        self.send(finish(Order::new(
            participant(who),
            self.last_id.into(),
            symbol(),
            side,
            Qty(qty),
        )));
    }

    /// Adds a plain limit order.
    pub fn limit(&mut self, who: &str, side: Side, qty: u64, price: Price) {
        self.order(who, side, qty, |order| order.limit(price));
    }

    /// Cancels the last order, which must be from `who`.
    pub fn cancel_last(&mut self, who: &str) {
        self.send(Cancel::new(participant(who), self.last_id.into()));
    }

    /// Swaps the sides and reflects the prices. A trail is a distance, and so stays as it is.
    pub fn mirror(&mut self) {
        for command in &mut self.commands {
            match &mut command.action {
                Action::Order(order) => {
                    order.side = order.side.opposite();
                    order.price = order.price.map(reflect);
                }
                Action::Quote(quote) => {
                    let image = |side: QuoteSide| QuoteSide::new(reflect(side.price), side.qty);
                    (quote.bid, quote.ask) = (image(quote.ask), image(quote.bid));
                }
                Action::AwayQuote(quote) => {
                    (quote.bid, quote.ask) = (quote.ask.map(reflect), quote.bid.map(reflect));
                }
                _ => {}
            }
        }
    }
}

/// Returns the mirror image of a price.
pub fn reflect(price: Price) -> Price {
    Price::from_nanos(MIRROR_SUM.nanos() - price.nanos())
}
