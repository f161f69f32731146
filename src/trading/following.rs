//! Following a market-data feed. Nothing here matches: the book may even cross if the feed says so.

use crate::kernel::Kernel;
use crate::kernel::accounts::AccountIx;
use crate::kernel::book::{BookSide, Entry, Kind, Level, OrderSlot, Position, Size};
use crate::kernel::instruments::InstrumentIx;
use crate::kernel::resting::Place;
use crate::kernel::rulebook::Rulebook;
use crate::kernel::working::Working;
use crate::{
    CancelReason, Event, EventKind, Fact, FeedOrder, FeedStatus, HaltReason, Id, OrderNumber,
    OrderRef, Participant, Price, Qty, Reason, ResumeReason, Rule, Side, Source, Symbol,
    TimeInForce, Trade,
};

/// The instrument that a fact is about, and the account that holds its orders.
#[derive(Clone, Copy)]
pub(crate) struct Followed {
    pub instrument: InstrumentIx,
    pub owner: AccountIx,
    /// Whether members' orders have taken shares of the order that the fact names. Then that order
    /// is not among the unnamed, even if it has left the book.
    pub was_taken: bool,
    /// Whether that order is newer than all before it, and so also than the members' orders.
    pub is_newest: bool,
}

impl Followed {
    fn side(self, side: Side) -> BookSide {
        BookSide::new(self.instrument, side)
    }
}

impl Kernel {
    #[inline]
    pub(crate) fn expect_feed_orders<'a>(&self, orders: impl Iterator<Item = (&'a Symbol, u64)>) {
        self.prefetch(orders.filter_map(|(symbol, id)| {
            Some((self.instruments[self.instruments.find(symbol)?].feed_account?, id))
        }));
    }

    #[inline]
    pub(crate) fn followed(&self, symbol: &Symbol) -> Result<Followed, Reason> {
        let instrument = self.instruments.find(symbol).ok_or(Reason::UnknownSymbol)?;
        let owner = self.instruments[instrument].feed_account.ok_or(Reason::NotAFeed)?;
        Ok(Followed { instrument, owner, was_taken: false, is_newest: false })
    }

    /// Whether a displayed order is one of a feed's.
    #[inline]
    pub(crate) fn is_real(&self, ix: InstrumentIx, slot: OrderSlot) -> bool {
        self.instruments[ix].feed_account == Some(self.books[slot].owner)
    }

    /// Applies a fact that halts or resumes trading, which other instruments may follow.
    pub(crate) fn apply_status(
        &mut self,
        rules: &mut impl Rulebook,
        ix: InstrumentIx,
        fact: &Fact,
        events: &mut Vec<Event>,
    ) {
        match (fact, self.instruments[ix].halt.is_some()) {
            (Fact::Status(FeedStatus::Halted | FeedStatus::Quoting), false) => {
                self.begin_halt(rules, ix, HaltReason::Feed, events);
            }
            (Fact::Status(FeedStatus::Trading), true) => {
                self.end_halts(rules, &[ix], ResumeReason::Lifted, events);
            }
            (Fact::Halt(reason), _) => self.begin_halt(rules, ix, reason.clone(), events),
            _ => {}
        }
    }

    /// Applies a fact about the book or a trade.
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
                    self.cancel_at(Place::Shown(slot), CancelReason::Requested, events);
                } else {
                    self.resize_in_place(slot, open - order.qty, events);
                }
            }
            Fact::Execute(ref order) => {
                let slot = self.holder_of(book, order);
                let number = slot.map(|slot| self.books[slot].number).unwrap_or_default();
                self.report_execution(book, order, number, Rule::FeedExecution, events);
                if let Some(slot) = slot {
                    self.fill(Place::Shown(slot), order.qty.min(self.books[slot].open));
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
            Fact::Status(_) | Fact::Halt(_) => {}
            Fact::Clear => self.forget(book, self.shown_in(instrument).collect(), events),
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
        if self.find_shown(book.owner, &order.id).is_some() {
            return Err(Reason::DuplicateId);
        } else if order.id == Id::UNNAMED {
            return Err(Reason::ReservedId);
        } else if order.qty == Qty::ZERO {
            return Err(Reason::ZeroQuantity);
        } else if order.qty > self.room(Some(book.instrument), side.side()) {
            return Err(Reason::Overflow);
        }
        let position = match self.instruments[book.instrument].settings.source {
            Source::FeedById => self.position_by_id(book, order),
            _ => Position::Back,
        };
        self.add_reported(book, Kind::Order, order, position, events);
        Ok(())
    }

    /// An order that surfaces late may be older than a member's, so it goes ahead of that.
    fn position_by_id(&self, book: Followed, order: &FeedOrder) -> Position {
        let is_ahead = |&slot: &OrderSlot| match &self.books[slot] {
            other if other.owner != book.owner => book.is_newest,
            other => other.kind == Kind::Unnamed || other.id() < order.id,
        };
        let level = self.level_at(book.side(order.side), order.price);
        Position::Behind(level.and_then(|level| self.books.queue_from_back(level).find(is_ahead)))
    }

    fn modify(
        &mut self,
        book: Followed,
        order: &FeedOrder,
        events: &mut Vec<Event>,
    ) -> Result<(), Reason> {
        let slot = self.find_shown(book.owner, &order.id).ok_or(Reason::UnknownOrder)?;
        let (&Level { side, price, .. }, &Entry { open, filled, .. }) =
            (self.books.level_of(slot), &self.books[slot]);
        if order.qty == Qty::ZERO {
            return Err(Reason::ZeroQuantity);
        } else if order.qty > Qty::MAX - filled
            || order.qty > open + self.room(Some(book.instrument), side.side())
        {
            return Err(Reason::Overflow);
        }
        if order.price == price && order.qty <= open {
            self.resize_in_place(slot, order.qty, events);
        } else {
            let mut entry = self.take(Place::Shown(slot)).entry;
            entry.open = order.qty;
            let slot = self.enqueue(entry, (side, order.price), Position::Back);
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
        let level = self.level_at(side, price);
        let queue = level.into_iter().flat_map(|level| self.books.queue(level));
        let real = queue.filter(|&slot| self.is_real(book.instrument, slot));
        let mut held = Qty(real.map(|slot| self.books[slot].open.0).sum());
        let unnamed = self.unnamed_at(side, price);
        let before = unnamed.map_or(Qty::ZERO, |slot| self.books[slot].filled);
        if total > held
            && (total - held > self.room(Some(book.instrument), side.side())
                || total > Qty::MAX - before)
        {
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
                let shares = FeedOrder::new(Id::UNNAMED, side.side(), price, surplus);
                self.add_reported(book, Kind::Unnamed, &shares, Position::Behind(None), events);
            }
        }
        Ok(())
    }

    fn forget(&mut self, book: Followed, mut orders: Vec<OrderSlot>, events: &mut Vec<Event>) {
        orders.retain(|&slot| self.is_real(book.instrument, slot));
        for slot in orders {
            self.cancel_at(Place::Shown(slot), CancelReason::OutOfView, events);
        }
    }

    /// The order itself, or else the unnamed shares that it must be among.
    pub(crate) fn holder_of(&self, book: Followed, order: &FeedOrder) -> Option<OrderSlot> {
        let named = self.find_shown(book.owner, &order.id);
        named.or_else(|| {
            let unnamed = self.unnamed_at(book.side(order.side), order.price);
            unnamed.filter(|_| !book.was_taken)
        })
    }

    fn unnamed_at(&self, side: BookSide, price: Price) -> Option<OrderSlot> {
        let head = self.level_at(side, price)?.head;
        (self.books[head].kind == Kind::Unnamed).then_some(head)
    }

    fn resize_in_place(&mut self, slot: OrderSlot, open: Qty, events: &mut Vec<Event>) {
        self.resize(Place::Shown(slot), Size::all_shown(open), Qty::ZERO);
        self.emit_amended(self.peek(Place::Shown(slot)), true, events);
    }

    #[inline(always)]
    fn add_reported(
        &mut self,
        book: Followed,
        kind: Kind,
        order: &FeedOrder,
        position: Position,
        events: &mut Vec<Event>,
    ) {
        let (side, number) = (book.side(order.side), self.next_order_number());
        let key = self.books.key_of(kind, &order.id, side, number);
        let mut entry = Entry::new(key, book.owner, number, order.qty);
        entry.kind = kind;
        // A feed says when its orders go, so the venue's own close must not expire them.
        entry.tif = TimeInForce::Gtc;
        let added = Working { entry, side, price: Some(order.price), extra: None };
        self.emit_accepted((&added).into(), events);
        self.enqueue(added.entry, (side, order.price), position);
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
