use tapebook::{
    Action, Amend, Cancel, Capacity, Command, Fact, Feed, FeedOrder, Order, Origin, Participant,
    Price, Qty, Side, Symbol, Text, TimeInForce, Timestamp,
};

/// A routine command whose names are still their numbers in its frame.
///
/// This is what passes between threads. It is a third of a [`Command`]'s size, and moving those
/// from one core's cache to another's costs more than decoding them.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Brief {
    pub time: Timestamp,
    pub(super) id: u64,
    pub(super) qty: Qty,
    pub(super) price: Price,
    pub(super) owner: u8,
    pub(super) symbol: u16,
    pub(super) kind: Kind,
}

/// Which of a [`Brief`]'s fields count, and the rest of the command.
#[derive(Clone, Copy, Debug)]
pub(super) enum Kind {
    Order { side: Side, has_price: bool, tif: TimeInForce, capacity: Capacity },
    Cancel,
    Amend { has_qty: bool, has_price: bool },
    Feed { origin: Origin, side: Side, change: Change },
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Change {
    Add,
    Reduce,
    Delete,
    Execute,
    Modify,
}

impl Brief {
    /// Gives `to` the whole command. `names` are those that the frame had spelled out by then.
    ///
    /// Each arm has its own call, so that the command is built where `to` puts it, and not copied.
    #[inline(always)]
    pub fn expand<T>(&self, names: &[Text], to: impl FnOnce(Command) -> T) -> T {
        let &Self { time, id, qty, price, .. } = self;
        let owner = || Participant(names[usize::from(self.owner)].clone());
        let symbol = || Symbol(names[usize::from(self.symbol)].clone());
        match self.kind {
            Kind::Order { side, has_price, tif, capacity } => {
                let mut order = Order::new(owner(), id.into(), symbol(), side, qty);
                (order.price, order.tif) = (has_price.then_some(price), tif);
                order.capacity = capacity;
                to(Command::new(time, order))
            }
            Kind::Cancel => to(Command::new(time, Cancel::new(owner(), id.into()))),
            Kind::Amend { has_qty, has_price } => {
                let (qty, price) = (has_qty.then_some(qty), has_price.then_some(price));
                to(Command::new(time, Amend::new(owner(), id.into(), qty, price)))
            }
            Kind::Feed { origin, side, change } => {
                let order = FeedOrder::new(id.into(), side, price, qty);
                let fact = match change {
                    Change::Add => Fact::Add(order),
                    Change::Reduce => Fact::Reduce(order),
                    Change::Delete => Fact::Delete(order),
                    Change::Execute => Fact::Execute(order),
                    Change::Modify => Fact::Modify(order),
                };
                to(Command::new(time, Action::Feed(Feed::new(symbol(), origin, fact))))
            }
        }
    }
}
