//! Reading the state.

use crate::kernel::Kernel;
use crate::kernel::book::{BookSide, Entry, OrderSlot};
use crate::kernel::instruments::InstrumentIx;
use crate::kernel::resting::Place;
use crate::rulebooks::supermontage::lines_at;
use crate::{
    Capacity, ClassSettings, Day, FeedOrder, HaltReason, Id, Indication, Limits, Membership,
    MontageLine, OrderRef, Participant, Phase, Position, Price, Qty, Reviewed, Seq, Series,
    Settings, Side, State, Symbol, Terms, TimeInForce, Timestamp, TradeId, VenueSettings,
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
    /// Its owner, id and number. The id may be [`Id::QUOTE`] or [`Id::UNNAMED`].
    pub order: OrderRef,
    /// Its side.
    pub side: Side,
    /// Its limit.
    pub price: Price,
    /// What is left of it.
    pub open: Qty,
    /// The part of that which is displayed.
    pub shown: Qty,
    /// What has traded.
    pub filled: Qty,
    /// How long it lasts.
    pub tif: TimeInForce,
    /// On whose account.
    pub capacity: Capacity,
    /// Its terms as they stand now.
    pub terms: Terms,
}

/// A live order that is off the displayed book: hidden, pegged, a stop, or waiting for an auction, the crowd or a rule.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct UnshownOrder {
    /// Its owner, id and number.
    pub order: OrderRef,
    /// Its side.
    pub side: Side,
    /// The price at which it trades. `None` for a market order, or a peg without a price.
    pub price: Option<Price>,
    /// What is left of it.
    pub open: Qty,
    /// What has traded.
    pub filled: Qty,
    /// How long it lasts.
    pub tif: TimeInForce,
    /// On whose account.
    pub capacity: Capacity,
    /// Its terms as they stand now. A trailing stop has its present `stop_price`.
    pub terms: Terms,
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
        self.kernel.seq
    }

    /// The venue's time: that of the last command whose time was accepted.
    #[inline]
    pub fn time(&self) -> Timestamp {
        self.kernel.time
    }

    /// The version of the rules in force.
    pub fn rules_version(&self) -> u32 {
        self.rules
    }

    /// The venue's own settings.
    pub fn venue(&self) -> &VenueSettings {
        &self.kernel.venue
    }

    /// Today, closures included. `None` before the first day.
    pub fn today(&self) -> Option<&Day> {
        self.kernel.calendar.today.as_ref()
    }

    /// The last day that the calendar holds.
    pub fn last_day(&self) -> Option<&Day> {
        self.kernel.calendar.last_day()
    }

    /// When the next timer is due. A live venue sends a clock command then.
    #[inline]
    pub fn next_timer(&self) -> Option<Timestamp> {
        self.kernel.timers.next_due()
    }

    /// Whether a command at `time` would be rejected as [`Reason::TooFarAhead`](crate::Reason).
    #[doc(hidden)] // For the journal, which refuses such a command.
    pub fn is_out_of_reach(&self, time: Timestamp) -> bool {
        self.today().is_some() && time > self.kernel.time && self.is_too_far_ahead(time)
    }

    /// How many orders and sides of quotes are live, shown or not, over all instruments.
    pub fn resting_orders(&self) -> usize {
        self.kernel.accounts.iter().map(|account| account.live_orders()).sum()
    }

    /// The number of the last trade, or 0.
    pub fn last_trade(&self) -> TradeId {
        self.kernel.last_trade
    }

    /// Everyone who has settings, or had a command accepted, in the order in which they came.
    pub fn participants(&self) -> impl Iterator<Item = &Participant> {
        self.kernel.accounts.iter().map(|account| &account.name)
    }

    /// All of `participant`'s settings.
    pub fn membership(&self, participant: &Participant) -> Membership {
        let account = self.kernel.accounts.find(participant);
        Membership {
            participant: participant.clone(),
            limits: self.kernel.guard(account).map_or_else(Limits::default, |it| it.limits),
            dpm_unit: self.rulebooks.cboe.dpm_unit(participant).cloned(),
            role: self.kernel.accounts.role(account),
        }
    }

    /// The settings of an option class, if there is one of this name.
    pub fn class(&self, name: &Symbol) -> Option<&ClassSettings> {
        self.rulebooks.cboe.class(name)
    }

    /// What the `reviewed` events would say if every class's review period ended now.
    pub fn review_periods(&self) -> Vec<Reviewed> {
        self.rulebooks.cboe.review_periods()
    }

    /// Every position with a size or fees, by participant and then by symbol.
    pub fn positions(&self) -> Vec<Position> {
        self.kernel.positions()
    }

    /// Whether the trade `id` has been busted.
    pub fn is_busted(&self, id: TradeId) -> bool {
        self.kernel.ledger.busted.contains(&id)
    }

    /// Whether `participant`'s kill switch is thrown.
    pub fn is_killed(&self, participant: &Participant) -> bool {
        self.kernel.check_alive(self.kernel.accounts.find(participant)).is_err()
    }

    /// The instrument `symbol`, if it is listed.
    #[inline]
    pub fn book(&self, symbol: &Symbol) -> Option<BookView<'_>> {
        self.kernel.instruments.find(symbol).map(|instrument| BookView { state: self, instrument })
    }

    /// Every instrument, in the order of listing.
    pub fn books(&self) -> impl ExactSizeIterator<Item = BookView<'_>> {
        self.kernel.instruments.indices().map(|instrument| BookView { state: self, instrument })
    }

    fn describe(&self, slot: OrderSlot) -> RestingOrder {
        let (order, level) =
            (self.kernel.peek(Place::Shown(slot)), self.kernel.books.level_of(slot));
        let Entry { open: shown, filled, tif, capacity, .. } = *order.entry;
        let (side, price, open) = (level.side.side(), level.price, order.open);
        let terms = order.present_terms();
        let order = self.kernel.order_ref(order.entry);
        RestingOrder { order, side, price, open, shown, filled, tif, capacity, terms }
    }
}

impl<'a> BookView<'a> {
    /// Its name.
    pub fn symbol(self) -> &'a Symbol {
        &self.state.kernel.instruments[self.instrument].symbol
    }

    /// The rules that it trades under.
    pub fn settings(self) -> &'a Settings {
        &self.state.kernel.instruments[self.instrument].settings
    }

    #[inline]
    fn is_montage(self) -> bool {
        self.settings().montage.is_on
    }

    /// Why it is halted, if it is.
    pub fn halt(self) -> Option<&'a HaltReason> {
        self.state.kernel.instruments[self.instrument].halt.as_ref().map(|halt| &halt.reason)
    }

    /// What option it is, if it is one.
    pub fn series(self) -> &'a Series {
        &self.state.kernel.instruments[self.instrument].series
    }

    /// The bid and the offer of its AutoQuote.
    pub fn autoquote(self) -> Option<[Price; 2]> {
        self.state.rulebooks.cboe.autoquote(self.instrument)
    }

    /// What it does with orders now.
    pub fn phase(self) -> Phase {
        self.state.kernel.phase(self.instrument)
    }

    /// The price of its last trade, if it is matched here and has traded.
    pub fn last_price(self) -> Option<Price> {
        self.state.kernel.instruments[self.instrument].last_price
    }

    /// In a call, what the auction would give now.
    pub fn indication(self) -> Option<Indication> {
        self.state.kernel.market(self.instrument)?.call.as_ref()?.published
    }

    /// The live orders that [`BookView::orders`] leaves out, by number.
    pub fn unshown(self) -> impl Iterator<Item = UnshownOrder> + 'a {
        self.state.kernel.unshown_in(self.instrument).map(move |working| {
            let Entry { open, filled, tif, capacity, .. } = working.entry;
            let (order, side) = (self.state.kernel.order_ref(&working.entry), working.side.side());
            let terms = self.state.kernel.peek(working.place()).present_terms();
            UnshownOrder { order, side, price: working.price, open, filled, tif, capacity, terms }
        })
    }

    /// The prices on one side as they are displayed, best first.
    pub fn levels(self, side: Side) -> impl Iterator<Item = Level> + 'a {
        let is_montage = self.is_montage();
        self.state.kernel.levels(BookSide::new(self.instrument, side)).filter_map(move |level| {
            if !is_montage {
                return Some(Level { price: level.price, qty: level.qty, orders: level.count() });
            }
            let lines = lines_at(&self.state.kernel, level);
            let (qty, orders) =
                (Qty(lines.iter().map(|line| line.qty.0).sum()), lines.len() as u32);
            (orders > 0).then_some(Level { price: level.price, qty, orders })
        })
    }

    /// Each participant's round lots at each price on one side: best first, and then by time.
    pub fn montage(self, side: Side) -> impl Iterator<Item = MontageLine> + 'a {
        let levels = self.state.kernel.levels(BookSide::new(self.instrument, side));
        levels.flat_map(move |level| lines_at(&self.state.kernel, level))
    }

    /// The best displayed price on one side at which anyone but `participant` has an order.
    #[doc(hidden)] // For the backtester.
    #[inline]
    pub fn best_price_without(
        self,
        side: Side,
        participant: Option<&Participant>,
    ) -> Option<Price> {
        let Kernel { books, accounts, .. } = &self.state.kernel;
        let best = self.state.kernel.best(BookSide::new(self.instrument, side))?;
        let first = &accounts[books[best.head].owner].name;
        if participant != Some(first) && !self.is_montage() {
            return Some(best.price);
        }
        self.search_without(side, participant)
    }

    #[inline(never)]
    fn search_without(self, side: Side, participant: Option<&Participant>) -> Option<Price> {
        let Kernel { books, accounts, .. } = &self.state.kernel;
        let is_other = |slot| participant != Some(&accounts[books[slot].owner].name);
        let is_shown =
            |level| !self.is_montage() || !lines_at(&self.state.kernel, level).is_empty();
        let side = BookSide::new(self.instrument, side);
        let counts = |level: &&'a _| books.queue(level).any(is_other) && is_shown(*level);
        let best = self.state.kernel.best(side)?;
        Some(best)
            .filter(counts)
            .or_else(|| self.state.kernel.levels(side).find(counts))
            .map(|it| it.price)
    }

    /// The displayed orders at one price, first in line first.
    pub fn queue(self, side: Side, price: Price) -> impl Iterator<Item = RestingOrder> + 'a {
        let books = &self.state.kernel.books;
        let level = self.state.kernel.level_at(BookSide::new(self.instrument, side), price);
        level.into_iter().flat_map(|level| books.queue(level)).map(|slot| self.state.describe(slot))
    }

    /// The displayed orders on one side, by price and then by place in the queue.
    pub fn orders(self, side: Side) -> impl Iterator<Item = RestingOrder> + 'a {
        let slots = self.state.kernel.shown_on(BookSide::new(self.instrument, side));
        slots.map(move |slot| self.state.describe(slot))
    }

    /// The order that a feed calls `id`, with its open size, if it rests here.
    #[inline]
    pub fn feed_order(self, id: &Id) -> Option<FeedOrder> {
        let kernel @ Kernel { books, instruments, .. } = &self.state.kernel;
        let slot = kernel.find_shown(instruments[self.instrument].feed_account?, id)?;
        let level = books.level_of(slot);
        Some(FeedOrder::new(id.clone(), level.side.side(), level.price, books[slot].open))
    }
}
