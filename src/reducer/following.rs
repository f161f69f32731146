//! Following a market-data feed. Nothing here matches: the book may even cross if the feed says so.

use super::resting::Place;
use crate::accounts::AccountIx;
use crate::book::{BookSide, Entry, Kind, Level, OrderSlot};
use crate::instruments::InstrumentIx;
use crate::{
    CancelReason, Capacity, Event, EventKind, Fact, Feed, FeedOrder, FeedStatus, HaltReason, Id,
    OrderNumber, OrderRef, Participant, Price, Qty, Reason, ResumeReason, Rule, Side, Source,
    State, Symbol, TimeInForce, Trade,
};

/// The instrument that a fact is about, and the account that holds its orders.
#[derive(Clone, Copy)]
pub(crate) struct Followed {
    pub instrument: InstrumentIx,
    owner: AccountIx,
}

impl Followed {
    fn side(self, side: Side) -> BookSide {
        BookSide::new(self.instrument, side)
    }
}

impl State {
    /// A hint that facts about these orders of a feed, by their numeric ids, are about to come.
    ///
    /// It changes nothing. Given a few dozen at a time, it shortens the waits for memory in books
    /// that outgrow the processor's cache.
    #[doc(hidden)] // For the importer, and tied to how the index is laid out.
    #[inline]
    pub fn expect_feed_orders<'a>(&self, orders: impl Iterator<Item = (&'a Symbol, u64)>) {
        self.books.prefetch(orders.filter_map(|(symbol, id)| {
            Some((self.instruments[self.instruments.find(symbol)?].feed_account?, id))
        }));
    }

    pub(super) fn follow(&mut self, feed: &Feed, events: &mut Vec<Event>) -> Result<(), Reason> {
        let instrument = self.instruments.find(&feed.symbol).ok_or(Reason::UnknownSymbol)?;
        let owner = self.instruments[instrument].feed_account.ok_or(Reason::NotAFeed)?;
        let book = Followed { instrument, owner };
        match self.simulator(instrument) {
            Some(_) => self.follow_beside_simulated(book, &feed.fact, events),
            None => self.apply_fact(book, &feed.fact, events),
        }
    }

    pub(crate) fn apply_fact(
        &mut self,
        book: Followed,
        fact: &Fact,
        events: &mut Vec<Event>,
    ) -> Result<(), Reason> {
        let instrument = book.instrument;
        match *fact {
            Fact::Execute(ref order) | Fact::Hidden(ref order) if order.qty == Qty::ZERO => {
                return Err(Reason::ZeroQuantity);
            }
            Fact::Print { qty: Qty::ZERO, .. } => return Err(Reason::ZeroQuantity),
            Fact::Add(ref order) => self.add(book, order, events)?,
            Fact::Modify(ref order) => self.modify(book, order, events)?,
            Fact::Reduce(ref order) | Fact::Delete(ref order) => {
                let slot = self.holder_of(book, order).ok_or(Reason::UnknownOrder)?;
                if order.qty == Qty::ZERO {
                    return Err(Reason::ZeroQuantity);
                }
                let Entry { kind, open, .. } = self.books[slot];
                let whole = matches!(fact, Fact::Delete(_)) && kind == Kind::Order;
                if whole || order.qty >= open {
                    self.cancel_plain(slot, CancelReason::Requested, events);
                } else {
                    self.resize_in_place(slot, open - order.qty, events);
                }
            }
            Fact::Execute(ref order) => {
                let slot = self.holder_of(book, order);
                let number = slot.map(|slot| self.books[slot].number).unwrap_or_default();
                self.report_execution(book, order, number, Rule::FeedExecution, events);
                if let Some(slot) = slot {
                    self.books.fill(slot, order.qty.min(self.books[slot].open));
                }
            }
            Fact::Hidden(ref order) => {
                self.report_execution(book, order, OrderNumber(0), Rule::FeedHidden, events);
            }
            Fact::Print { price, qty } => {
                let trade = self.reported_trade(book, price, qty, Rule::FeedHidden);
                self.emit(events, EventKind::Trade(trade));
            }
            Fact::Cross { qty: Qty::ZERO, .. } => {}
            Fact::Cross { price, qty } => {
                let trade = self.reported_trade(book, price, qty, Rule::FeedCross);
                self.emit(events, EventKind::Trade(trade));
            }
            Fact::Level { side, price, qty } => self.set_level(book, side, price, qty, events)?,
            Fact::Status(status) => match (status, self.instruments[instrument].halt.is_some()) {
                (FeedStatus::Halted | FeedStatus::Quoting, false) => {
                    self.begin_halt(instrument, HaltReason::Feed, events);
                }
                (FeedStatus::Trading, true) => {
                    self.end_halts(&[instrument], ResumeReason::Lifted, events);
                }
                _ => {}
            },
            Fact::Halt(ref reason) => self.begin_halt(instrument, reason.clone(), events),
            Fact::Clear => self.forget(book, self.books.orders_in(instrument).collect(), events),
        }
        Ok(())
    }

    fn add(
        &mut self,
        book: Followed,
        order: &FeedOrder,
        events: &mut Vec<Event>,
    ) -> Result<(), Reason> {
        let side = book.side(order.side);
        if self.books.find_order(book.owner, &order.id).is_some() {
            return Err(Reason::DuplicateId);
        } else if order.id == Id::UNNAMED {
            return Err(Reason::ReservedId);
        } else if order.qty == Qty::ZERO {
            return Err(Reason::ZeroQuantity);
        } else if order.qty > self.books.room(side) {
            return Err(Reason::Overflow);
        }
        let entry = self.reported_order(book, order.id.clone(), Kind::Order, order.qty);
        self.emit_accepted(&entry, side, Some(order.price), None, events);
        if self.instruments[book.instrument].settings.source != Source::FeedById {
            self.books.push(side, order.price, entry);
            return Ok(());
        }
        let is_ahead = |other: &Entry| other.kind == Kind::Unnamed || other.id < order.id;
        let ix = book.instrument;
        // An order that surfaces late may be older than a simulated one, so it goes ahead of that.
        let is_newest = self.simulator(ix).is_some_and(|it| it.newest.as_ref() < Some(&order.id));
        let ahead = self.books.level_at(side, order.price).and_then(|level| {
            let mut queue = self.books.queue_from_back(level);
            queue.find(
                |&it| if self.is_real(ix, it) { is_ahead(&self.books[it]) } else { is_newest },
            )
        });
        self.books.insert(side, order.price, ahead, entry);
        Ok(())
    }

    fn modify(
        &mut self,
        book: Followed,
        order: &FeedOrder,
        events: &mut Vec<Event>,
    ) -> Result<(), Reason> {
        let slot = self.books.find_order(book.owner, &order.id).ok_or(Reason::UnknownOrder)?;
        let (&Level { side, price, .. }, &Entry { open, filled, .. }) =
            (self.books.level_of(slot), &self.books[slot]);
        if order.qty == Qty::ZERO {
            return Err(Reason::ZeroQuantity);
        } else if order.qty > Qty::MAX - filled || order.qty > open + self.books.room(side) {
            return Err(Reason::Overflow);
        }
        if order.price == price && order.qty <= open {
            self.resize_in_place(slot, order.qty, events);
        } else {
            let entry = Entry { open: order.qty, ..self.books.remove(slot) };
            let slot = self.books.push(side, order.price, entry);
            self.emit_amended(self.peek(Place::Shown(slot)), false, events);
        }
        Ok(())
    }

    fn set_level(
        &mut self,
        book: Followed,
        side: Side,
        price: Price,
        total: Qty,
        events: &mut Vec<Event>,
    ) -> Result<(), Reason> {
        let side = book.side(side);
        let level = self.books.level_at(side, price);
        let queue = level.into_iter().flat_map(|level| self.books.queue(level));
        let real = queue.filter(|&slot| self.is_real(book.instrument, slot));
        let mut held = Qty(real.map(|slot| self.books[slot].open.0).sum());
        let unnamed = self.unnamed_at(side, price);
        let before = unnamed.map_or(Qty::ZERO, |slot| self.books[slot].filled);
        if total > held && (total - held > self.books.room(side) || total > Qty::MAX - before) {
            return Err(Reason::Overflow);
        }

        if let Some(level) = level.filter(|_| total < held) {
            self.forget(book, self.books.queue(level).collect(), events);
            held = Qty::ZERO;
        }
        let surplus = total - held;
        match self.unnamed_at(side, price) {
            _ if surplus == Qty::ZERO => {}
            Some(slot) => self.resize_in_place(slot, self.books[slot].open + surplus, events),
            None => {
                let entry = self.reported_order(book, Id::UNNAMED, Kind::Unnamed, surplus);
                self.emit_accepted(&entry, side, Some(price), None, events);
                self.books.insert(side, price, None, entry);
            }
        }
        Ok(())
    }

    fn forget(&mut self, book: Followed, mut orders: Vec<OrderSlot>, events: &mut Vec<Event>) {
        orders.retain(|&slot| self.is_real(book.instrument, slot));
        for slot in orders {
            self.cancel_plain(slot, CancelReason::OutOfView, events);
        }
    }

    /// The order itself, or else the unnamed shares that it must be among.
    pub(crate) fn holder_of(&self, book: Followed, order: &FeedOrder) -> Option<OrderSlot> {
        let named = self.books.find_order(book.owner, &order.id);
        named.or_else(|| {
            let unnamed = self.unnamed_at(book.side(order.side), order.price);
            unnamed.filter(|_| !self.was_taken(book.instrument, &order.id))
        })
    }

    fn unnamed_at(&self, side: BookSide, price: Price) -> Option<OrderSlot> {
        let head = self.books.level_at(side, price)?.head;
        (self.books[head].kind == Kind::Unnamed).then_some(head)
    }

    fn resize_in_place(&mut self, slot: OrderSlot, open: Qty, events: &mut Vec<Event>) {
        self.books.resize(slot, open);
        self.emit_amended(self.peek(Place::Shown(slot)), true, events);
    }

    /// A feed says when its orders go, so the venue's own close must not expire them.
    fn reported_order(&mut self, book: Followed, id: Id, kind: Kind, open: Qty) -> Entry {
        Entry {
            id,
            number: self.next_order_number(),
            arrival: 0,
            open,
            filled: Qty::ZERO,
            owner: book.owner,
            kind,
            tif: TimeInForce::Gtc,
            capacity: Capacity::default(),
        }
    }

    fn reported_trade(&mut self, book: Followed, price: Price, qty: Qty, rule: Rule) -> Trade {
        let symbol = self.instruments[book.instrument].symbol.clone();
        // It is no part of a contest that a timer held just before.
        self.contest(|_| (String::new(), Vec::new()));
        let id = self.next_trade_id();
        Trade { id, symbol, price, qty, buy: None, sell: None, aggressor: None, rule, fees: None }
    }

    fn report_execution(
        &mut self,
        book: Followed,
        order: &FeedOrder,
        number: OrderNumber,
        rule: Rule,
        events: &mut Vec<Event>,
    ) {
        let mut trade = self.reported_trade(book, order.price, order.qty, rule);
        trade.aggressor = Some(order.side.opposite());
        let resting = OrderRef { participant: Participant::FEED, id: order.id.clone(), number };
        match order.side {
            Side::Buy => trade.buy = Some(resting),
            Side::Sell => trade.sell = Some(resting),
        }
        self.emit(events, EventKind::Trade(trade));
    }
}
