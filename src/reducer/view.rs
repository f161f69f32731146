//! Reading the state.

use crate::book::{self, BookSide, Entry, OrderSlot};
use crate::instruments::InstrumentIx;
use crate::{
    Capacity, Day, HaltReason, Id, OrderNumber, Participant, Price, Qty, Seq, Settings, Side,
    State, Symbol, TimeInForce, Timestamp, VenueSettings,
};

/// One price on one side of a book.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Level {
    /// The price.
    pub price: Price,
    /// The size shown there.
    pub qty: Qty,
    /// How many orders show it. A feed's unnamed shares count as one.
    pub orders: u32,
}

/// An order, or one side of a quote, on the book.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RestingOrder {
    /// Its owner.
    pub participant: Participant,
    /// Its owner's id for it, or [`Id::QUOTE`], or [`Id::UNNAMED`].
    pub id: Id,
    /// The venue's number for it.
    pub number: OrderNumber,
    /// Its side.
    pub side: Side,
    /// Its limit.
    pub price: Price,
    /// What is left of it.
    pub open: Qty,
    /// What has traded.
    pub filled: Qty,
    /// How long it lasts.
    pub tif: TimeInForce,
    /// On whose account.
    pub capacity: Capacity,
}

/// One instrument, borrowed from a [`State`].
///
/// ```
/// use tapebook::{Command, Order, Qty, Side, State, Timestamp};
///
/// let bid = Order::new("ALFA".parse()?, 1.into(), "ABC".parse()?, Side::Buy, Qty(100));
/// let mut state = State::new();
/// state.apply(&Command::new(Timestamp::EPOCH, bid.limit("20".parse()?)), &mut Vec::new());
///
/// let book = state.book(&"ABC".parse()?).expect("listed at first sight");
/// assert_eq!(book.levels(Side::Buy).next().map(|best| best.qty), Some(Qty(100)));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy)]
pub struct BookView<'a> {
    state: &'a State,
    instrument: InstrumentIx,
}

impl State {
    /// The sequence number of the last command, or 0.
    #[inline]
    pub fn seq(&self) -> Seq {
        self.seq
    }

    /// The venue's time: that of the last command whose time was accepted.
    #[inline]
    pub fn time(&self) -> Timestamp {
        self.time
    }

    /// The version of the rules in force.
    pub fn rules_version(&self) -> u32 {
        self.rules
    }

    /// The venue's own settings.
    pub fn venue(&self) -> &VenueSettings {
        &self.venue
    }

    /// Today, closures included. `None` before the first day.
    pub fn today(&self) -> Option<&Day> {
        self.calendar.today.as_ref()
    }

    /// The last day that the calendar holds.
    pub fn last_day(&self) -> Option<&Day> {
        self.calendar.last_day()
    }

    /// When the next timer is due. A live venue sends a clock command then.
    #[inline]
    pub fn next_timer(&self) -> Option<Timestamp> {
        self.timers.next_due()
    }

    /// How many orders and sides of quotes rest, over all instruments.
    pub fn resting_orders(&self) -> usize {
        self.books.len()
    }

    /// The instrument `symbol`, if it is listed.
    pub fn book(&self, symbol: &Symbol) -> Option<BookView<'_>> {
        self.instruments.find(symbol).map(|instrument| BookView { state: self, instrument })
    }

    /// Every instrument, in the order of listing.
    pub fn books(&self) -> impl ExactSizeIterator<Item = BookView<'_>> {
        self.instruments.indices().map(|instrument| BookView { state: self, instrument })
    }

    fn describe(&self, slot: OrderSlot) -> RestingOrder {
        let Entry { ref id, number, open, filled, owner, tif, capacity, .. } = self.books[slot];
        let level = self.books.level_of(slot);
        let (participant, id) = (self.accounts[owner].name.clone(), id.clone());
        let (side, price) = (level.side.side(), level.price);
        RestingOrder { participant, id, number, side, price, open, filled, tif, capacity }
    }
}

impl<'a> BookView<'a> {
    /// Its name.
    pub fn symbol(self) -> &'a Symbol {
        &self.state.instruments[self.instrument].symbol
    }

    /// The rules that it trades under.
    pub fn settings(self) -> &'a Settings {
        &self.state.instruments[self.instrument].settings
    }

    /// Why it is halted, if it is.
    pub fn halt(self) -> Option<&'a HaltReason> {
        self.state.instruments[self.instrument].halt.as_ref().map(|halt| &halt.reason)
    }

    /// The prices on one side, best first.
    pub fn levels(self, side: Side) -> impl Iterator<Item = Level> + 'a {
        let shown = |l: &book::Level| Level { price: l.price, qty: l.qty, orders: l.count };
        self.state.books.levels(BookSide::new(self.instrument, side)).map(shown)
    }

    /// The orders on one side, by price and then by place in the queue.
    pub fn orders(self, side: Side) -> impl Iterator<Item = RestingOrder> + 'a {
        let slots = self.state.books.orders(BookSide::new(self.instrument, side));
        slots.map(move |slot| self.state.describe(slot))
    }
}
