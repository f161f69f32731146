//! Turning what a feed reported into the commands that would have caused it.

use foldhash::{HashMap, HashSet};
use tapebook::{
    Action, Amend, BookView, Cancel, Date, Event, EventKind, Halt, Id, Order, OrderNumber,
    OrderRef, Participant, Price, Qty, Rule, Side, TimeInForce, Timestamp, Trade,
};

use crate::Share;

/// How a feed was turned into orders, and how well that gives back what really traded.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Conversion {
    /// Adds, as `gtc` orders of the participant `feed`.
    pub orders: u64,
    /// Part cancels and modifications.
    pub amendments: u64,
    /// Deletes.
    pub cancels: u64,
    /// Runs of executions, as `ioc` orders of the participant `aggressor`.
    pub aggressors: u64,
    /// Orders sent to the back of a queue, to let in one that the feed ranks ahead of them.
    pub requeued: u64,
    /// Executions of hidden orders, which are left out.
    pub hidden: u64,
    /// Crosses, which are left out.
    pub crosses: u64,
    /// Of the real visible fills, those that price-time gives back: the same resting order, price
    /// and size. The rest is the method's error.
    pub reproduced: Share,
    /// The fills under price-time that are not real ones.
    pub spurious: u64,
    /// Of the real visible fills, those that the venue file's rules give back.
    pub unchanged: Share,
}

/// The order that a run of executions implies.
pub(super) struct Aggressor {
    pub order: Order,
    time: Timestamp,
    /// The resting order that it hit last.
    last: Option<OrderNumber>,
    /// The executions, with both sides named as in the commands.
    pub fills: Vec<Event>,
}

impl Aggressor {
    /// Whether `event` is one more of its executions. No order hits another twice in a row.
    pub fn goes_on_with(&self, event: &Event) -> bool {
        execution(event).is_some_and(|(trade, side)| {
            (event.time, side, &trade.symbol) == (self.time, self.order.side, &self.order.symbol)
                && resting(trade) != self.last
        })
    }
}

/// A visible execution, and the side of its aggressor.
pub(super) fn execution(event: &Event) -> Option<(&Trade, Side)> {
    match &event.kind {
        EventKind::Trade(trade) if trade.rule == Rule::FeedExecution => {
            Some((trade, trade.aggressor?))
        }
        _ => None,
    }
}

fn resting(execution: &Trade) -> Option<OrderNumber> {
    execution.buy.as_ref().or(execution.sell.as_ref()).map(|order| order.number)
}

struct Live {
    id: Id,
    open: Qty,
    price: Option<Price>,
}

#[derive(Default)]
pub(super) struct Converter {
    pub counts: Conversion,
    live: HashMap<OrderNumber, Live>,
    /// A feed may use an id twice in a day, or in two instruments, and a participant may not.
    used_ids: HashSet<Id>,
    day: Option<Date>,
    highest_id: Option<Id>,
}

impl Converter {
    pub fn enter_day(&mut self, day: Option<Date>) {
        if std::mem::replace(&mut self.day, day) != day {
            self.used_ids = self.live.values().map(|order| order.id.clone()).collect();
        }
    }

    /// Counts `event` if it is a trade that never touched the displayed book.
    pub fn leaves_out(&mut self, event: &Event) -> bool {
        let EventKind::Trade(trade) = &event.kind else { return false };
        self.counts.hidden += u64::from(trade.rule == Rule::FeedHidden);
        self.counts.crosses += u64::from(trade.rule == Rule::FeedCross);
        trade.rule != Rule::FeedExecution
    }

    /// Adds the execution in `event` to `aggressor`, or starts one with it.
    pub fn execute(&mut self, event: &Event, aggressor: Option<Aggressor>) -> Option<Aggressor> {
        let (trade, side) = execution(event)?;
        let mut aggressor = aggressor.unwrap_or_else(|| {
            self.counts.aggressors += 1;
            let (name, id) = ("aggressor".parse().expect("a name"), self.counts.aggressors.into());
            let order = Order::new(name, id, trade.symbol.clone(), side, Qty::ZERO);
            let order = order.limit(trade.price).tif(TimeInForce::Ioc);
            Aggressor { order, time: event.time, last: None, fills: Vec::new() }
        });
        aggressor.last = resting(trade);
        let (order, mut named) = (&mut aggressor.order, trade.clone());
        let (taker, maker) = match side {
            Side::Buy => (&mut named.buy, &mut named.sell),
            Side::Sell => (&mut named.sell, &mut named.buy),
        };
        *taker = Some(OrderRef::new(order.participant.clone(), order.id.clone(), OrderNumber(0)));
        order.qty = Qty(order.qty.0.saturating_add(trade.qty.0));
        let furthest = if side == Side::Buy { Ord::max } else { Ord::min };
        order.price = furthest(order.price, Some(trade.price));
        if let Some(maker) = maker
            && let Some(live) = self.live.get_mut(&maker.number)
        {
            maker.id = live.id.clone();
            live.open -= trade.qty.min(live.open);
            if live.open == Qty::ZERO {
                self.live.remove(&maker.number);
            }
        }
        let mut fill = event.clone();
        fill.kind = EventKind::Trade(named);
        aggressor.fills.push(fill);
        Some(aggressor)
    }

    /// The command behind an event that is no trade.
    pub fn command(&mut self, event: &Event) -> Option<Action> {
        Some(match &event.kind {
            EventKind::Accepted(it) => {
                self.counts.orders += 1;
                let id = self.free_id(&it.order);
                let live = Live { id: id.clone(), open: it.qty, price: it.price };
                self.live.insert(it.order.number, live);
                let order = Order::new(Participant::FEED, id, it.symbol.clone(), it.side, it.qty);
                order.limit(it.price?).tif(TimeInForce::Gtc).into()
            }
            EventKind::Amended(it) => {
                self.counts.amendments += 1;
                let live = self.live.get_mut(&it.order.number)?;
                let price = it.price.filter(|_| it.price != live.price);
                (live.open, live.price) = (it.open, it.price);
                Amend::new(Participant::FEED, live.id.clone(), Some(it.qty), price).into()
            }
            EventKind::Cancelled(it) => {
                self.counts.cancels += 1;
                Cancel::new(Participant::FEED, self.live.remove(&it.order.number)?.id).into()
            }
            EventKind::Halted(it) => Halt::new(it.symbol.clone(), it.reason.clone()).into(),
            EventKind::Resumed(it) => Action::Resume(it.symbol.clone()),
            _ => return None,
        })
    }

    /// The amendments that put behind the order in `event` those that `book`, the feed's, has
    /// behind it. Each grows by a lot, which loses its place, and shrinks again.
    ///
    /// It must see the event before [`Converter::command`] does.
    pub fn requeue(&mut self, event: &Event, book: BookView<'_>, lot: Qty) -> Vec<Action> {
        let (order, side, price) = match &event.kind {
            EventKind::Accepted(it) => {
                let id = Some(&it.order.id).filter(|&id| *id != Id::UNNAMED);
                if id > self.highest_id.as_ref() {
                    self.highest_id = id.cloned();
                    return Vec::new();
                }
                (&it.order, it.side, it.price)
            }
            EventKind::Amended(it)
                if it.kept_place
                    && self.live.get(&it.order.number).is_some_and(|old| it.open > old.open) =>
            {
                (&it.order, it.side, it.price)
            }
            _ => return Vec::new(),
        };
        let behind =
            book.orders(side).skip_while(|other| other.order.number != order.number).skip(1);
        let mut amendments = Vec::new();
        for other in behind.take_while(|other| Some(other.price) == price) {
            let Some(Live { id, .. }) = self.live.get(&other.order.number) else { continue };
            self.counts.requeued += 1;
            let total = other.open + other.filled;
            let amend = |qty| Amend::new(Participant::FEED, id.clone(), Some(qty), None).into();
            amendments.extend([Qty(total.0.saturating_add(lot.0)), total].map::<_, Action>(amend));
        }
        amendments
    }

    fn free_id(&mut self, order: &OrderRef) -> Id {
        if order.id != Id::UNNAMED && self.used_ids.insert(order.id.clone()) {
            return order.id.clone();
        }
        let own = format!("{}-{}", order.id, order.number).parse();
        own.or_else(|_| format!("long-{}", order.number).parse()).expect("it is short text")
    }
}
