//! Every way in which a live order comes, changes size or goes, displayed or not.
//!
//! They all pass [`Kernel::note_change`], so every total and index that an order is in stays right.

use super::{BookSide, Entry, OrderSlot, Position};
use crate::kernel::Kernel;
use crate::kernel::accounts::AccountIx;
use crate::kernel::instruments::InstrumentIx;
use crate::kernel::resting::Place;
use crate::kernel::timers::Timer;
use crate::kernel::working::{Extra, Slice, Standing, Working};
use crate::{OrderNumber, Price, Qty, TimeInForce};

/// What is left of an order, and how much of that is displayed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Size {
    pub open: Qty,
    pub shown: Qty,
}

impl Size {
    /// That of an order which is not live.
    const NONE: Self = Self::all_shown(Qty::ZERO);

    #[inline]
    pub const fn all_shown(open: Qty) -> Self {
        Self { open, shown: open }
    }

    #[inline]
    fn reserve(self) -> Qty {
        self.open - self.shown
    }

    #[inline]
    const fn unshown(open: Qty) -> Self {
        Self { open, shown: Qty::ZERO }
    }
}

/// One change, as a rulebook that [watches](Kernel::watch_changes) the instrument is told of it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct BookChange {
    pub owner: AccountIx,
    pub side: BookSide,
    pub price: Option<Price>,
    pub is_anonymous: bool,
    pub before: Size,
    pub after: Size,
}

/// A live order as it was last seen. Whoever has just looked at one hands this on, so that
/// changing it needs no second look.
#[derive(Clone, Copy)]
pub(crate) struct Found {
    pub place: Place,
    pub owner: AccountIx,
    pub side: BookSide,
    pub size: Size,
    /// Whether its instrument was busy. If not, the books alone hold all that there is of the order.
    pub is_busy: bool,
}

impl Kernel {
    /// The one place that sees every change to a book. `order` must be at its place during the call,
    /// and its size is what it was before.
    #[inline(always)]
    fn note_change(&mut self, order: Found, after: Size) {
        let Found { place, owner, side, size: before, is_busy } = order;
        let total = &mut self.instruments[side.instrument()].open[side.index()];
        *total = *total - before.open + after.open;
        assert!(
            after.open == Qty::ZERO || *total <= Qty::MAX,
            "one side must hold at most Qty::MAX"
        );
        if self.accounts[owner].guard.is_some() {
            let open = &mut self.ledger.holding(owner, side.instrument()).open[side.index()];
            *open = *open - before.open + after.open;
        }
        if is_busy {
            self.tell_observers(place, before, after);
        }
    }

    /// The same for an order that has just been put at `place`.
    #[inline(always)]
    fn note_arrival(&mut self, place: Place, (owner, side): (AccountIx, BookSide), size: Size) {
        let is_busy = self.instruments[side.instrument()].is_busy;
        self.note_change(Found { place, owner, side, size: Size::NONE, is_busy }, size);
    }

    /// Tells an auction that is being called, any indexes, and a rulebook that is watching.
    #[inline(never)]
    fn tell_observers(&mut self, place: Place, before: Size, after: Size) {
        let instrument = &self.instruments[self.side_at(place).instrument()];
        let has_call = instrument.market.as_ref().is_some_and(|market| market.call.is_some());
        if !has_call && instrument.changes.is_none() && !instrument.has_indexes() {
            return;
        }
        let order = self.peek(place);
        let (side, price, standing) = (order.side, order.price, order.standing());
        let (owner, tif) = (order.entry.owner, order.entry.tif);
        let is_anonymous = order.terms().is_some_and(|terms| terms.anonymous);
        let change = BookChange { owner, side, price, is_anonymous, before, after };

        let instrument = &mut self.instruments[side.instrument()];
        if let Some(call) = instrument.market.as_mut().and_then(|market| market.call.as_mut())
            && call.auction.takes(standing, tif)
        {
            call.change(side.side(), price, change.added());
        }
        if let Some(changes) = &mut instrument.changes {
            changes.push(change);
        }
        if instrument.has_indexes() {
            self.update_indexes(place, standing, &change);
        }
    }

    /// Has an order wait, with a new place in time.
    #[inline(never)]
    pub(crate) fn rest(&mut self, order: Working) {
        if let Standing::Shown(price) = order.standing() {
            self.claim_top(order.side, price, self.last_arrival + 1);
        }
        self.requeue(order);
    }

    /// The same, but with no claim to be the top order.
    #[inline]
    pub(crate) fn requeue(&mut self, mut order: Working) {
        if let (None, Standing::Shown(price)) = (&order.extra, order.standing()) {
            return self.join_back(order.entry, order.side, price);
        }
        order.entry.arrival = self.next_arrival();
        if let Some(extra) = &mut order.extra {
            extra.added.clear();
        }
        let most = order.terms().and_then(|terms| terms.display_qty).unwrap_or(Qty::MAX);
        let shown = order.entry.open.min(most);
        self.put(order, shown);
    }

    /// [`Kernel::requeue`] for an order that is displayed in full and has no [`Extra`].
    #[inline(always)]
    pub(crate) fn join_back(&mut self, mut entry: Entry, side: BookSide, price: Price) {
        entry.arrival = self.next_arrival();
        self.expiries.has_day_orders |= entry.tif == TimeInForce::Day;
        self.enqueue(entry, (side, price), Position::Back);
    }

    /// Displays all of an order that has no [`Extra`], with the arrival that it has.
    #[inline(always)]
    pub(crate) fn enqueue(
        &mut self,
        entry: Entry,
        (side, price): (BookSide, Price),
        position: Position,
    ) -> OrderSlot {
        let (owner, size) = (entry.owner, Size::all_shown(entry.open));
        let slot = self.link(entry, (side, price), position);
        self.note_arrival(Place::Shown(slot), (owner, side), size);
        slot
    }

    #[inline(always)]
    fn link(&mut self, entry: Entry, level: (BookSide, Price), position: Position) -> OrderSlot {
        assert!(entry.open > Qty::ZERO, "a displayed order must show something");
        self.books.link(&mut self.accounts[entry.owner].shown, level, position, entry)
    }

    /// Files an order by the arrival that it has. If it is displayed, `shown` is how much.
    pub(crate) fn put(&mut self, mut order: Working, shown: Qty) -> Place {
        let (ix, side, open) = (order.instrument(), order.side, order.entry.open);
        let Entry { number, owner, .. } = order.entry;
        self.expiries.note((&order).into());
        let expiry = order.terms().and_then(|terms| terms.expire_time);
        self.timers.replace(None, expiry, Timer::Expiry(number, ix));

        let (place, size) = if let Standing::Shown(price) = order.standing() {
            order.entry.open = shown;
            order.entry.has_extra = order.extra.is_some();
            let position = self.position_by_arrival(side, price, order.entry.arrival);
            let slot = self.link(order.entry, (side, price), position);
            if let Some(mut extra) = order.extra {
                extra.reserve = open - shown;
                self.market_mut(ix).attached.insert(number, (slot, extra));
            }
            (Place::Shown(slot), Size { open, shown })
        } else {
            assert!(open > Qty::ZERO, "a live order must have something left");
            self.accounts[owner].unshown.insert((order.entry.id(), number), ix);
            self.market_mut(ix).unshown.insert(order);
            (Place::Unshown(ix, number), Size::unshown(open))
        };
        self.note_arrival(place, (owner, side), size);
        place
    }

    /// Takes an order out, whole.
    #[inline(always)]
    pub(crate) fn take(&mut self, order: impl Locate) -> Working {
        match order.locate(self) {
            order @ Found { place: Place::Shown(slot), is_busy: false, .. } => {
                self.take_shown(slot, order)
            }
            order => self.take_any(order.place),
        }
    }

    /// Takes out an order of which nothing more is needed.
    #[inline(always)]
    pub(crate) fn discard(&mut self, order: impl Locate) {
        match order.locate(self) {
            order @ Found { place: Place::Shown(slot), is_busy: false, .. } => {
                self.note_change(order, Size::NONE);
                self.books.unlink(&mut self.accounts[order.owner].shown, slot).drop_id();
            }
            order => self.discard_any(order.place),
        }
    }

    #[inline(never)]
    fn discard_any(&mut self, place: Place) {
        self.take_any(place);
    }

    #[inline(always)]
    fn take_shown(&mut self, slot: OrderSlot, order: Found) -> Working {
        let price = Some(self.books.level_of(slot).price);
        self.note_change(order, Size::NONE);
        let mut entry = self.books.unlink(&mut self.accounts[order.owner].shown, slot).take();
        entry.open = order.size.open;
        Working { entry, side: order.side, price, extra: None }
    }

    #[inline(never)]
    fn take_any(&mut self, place: Place) -> Working {
        let found = place.locate(self);
        let order = match place {
            Place::Shown(slot) => {
                let mut order = self.take_shown(slot, found);
                self.detach(&mut order);
                order
            }
            Place::Unshown(ix, number) => {
                self.note_change(found, Size::NONE);
                let order = self.market_mut(ix).unshown.remove(number);
                self.accounts[found.owner].unshown.remove(&(order.entry.id(), number));
                order
            }
        };
        let expiry = order.extra.as_ref().and_then(|extra| extra.terms.expire_time);
        self.timers.replace(expiry, None, Timer::Expiry(order.entry.number, order.instrument()));
        order
    }

    /// Changes an order's size where it stands, and counts `traded` as filled. Some must be left.
    #[inline(always)]
    pub(crate) fn resize(&mut self, order: impl Locate, new: Size, traded: Qty) {
        let order = order.locate(self);
        self.note_change(order, new);
        match order.place {
            Place::Shown(slot) => {
                assert!(new.shown > Qty::ZERO, "a displayed order must show something");
                self.books.resize(slot, new.shown, traded);
                if new.reserve() != order.size.reserve() {
                    self.extra_at(slot).reserve = new.reserve();
                }
            }
            Place::Unshown(ix, number) => {
                assert!(new.open > Qty::ZERO, "a live order must have something left");
                let entry = self.market_mut(ix).unshown.entry_mut(number);
                entry.open = new.open;
                entry.filled += traded;
            }
        }
    }

    /// Makes an order smaller by `qty` where it stands: its reserve first, and then its newest
    /// shares. Some must be left. `traded` is how much of that counts as filled.
    pub(crate) fn reduce(&mut self, place: Place, qty: Qty, traded: Qty) {
        let order = place.locate(self);
        let open = order.size.open - qty;
        let new = Size { open, shown: order.size.shown.min(open) };
        self.resize(order, new, traded);
        if let Place::Shown(slot) = place
            && self.books[slot].has_extra
        {
            self.extra_at(slot).trim_added(order.size.shown - new.shown);
        }
    }

    /// Trades `qty` of what an order displays, or of a hidden order. Returns `false`, with nothing
    /// changed, if that would leave it only a reserve.
    #[inline(always)]
    pub(crate) fn fill(&mut self, order: impl Locate, qty: Qty) -> bool {
        let order = order.locate(self);
        let Size { open, shown } = order.size;
        if qty == open {
            self.discard(order);
        } else if qty != shown {
            self.resize(order, Size { open: open - qty, shown: shown - qty.min(shown) }, qty);
        }
        qty == open || qty != shown
    }

    /// Gives an order that has left the displayed book what its market kept for it.
    #[inline]
    fn detach(&mut self, order: &mut Working) {
        let Some(market) = &mut self.instruments[order.side.instrument()].market else { return };
        market.top[order.side.index()].take_if(|top| top.arrival == order.entry.arrival);
        if std::mem::take(&mut order.entry.has_extra) {
            let (_, mut extra) = market.attached.remove(&order.entry.number).expect("it has terms");
            extra.reserve = Qty::ZERO;
            order.extra = Some(extra);
        }
    }

    /// Gives a displayed order's later shares these times. Their sizes must be part of what it shows.
    pub(crate) fn set_added_shares(&mut self, slot: OrderSlot, added: &[Slice]) {
        added.clone_into(&mut self.extra_at(slot).added);
    }

    /// The [`Extra`] of a displayed order, which is given one if it has none.
    fn extra_at(&mut self, slot: OrderSlot) -> &mut Extra {
        let ix = self.books.level_of(slot).side.instrument();
        let entry = &mut self.books.nodes[slot].entry;
        entry.has_extra = true;
        let (number, terms) = (entry.number, entry.common_terms);
        let attached = self.market_mut(ix).attached.entry(number);
        &mut attached.or_insert_with(|| (slot, Extra::holding(terms))).1
    }
}

/// A live order, as its place or as it was [`Found`].
pub(crate) trait Locate {
    fn locate(self, kernel: &Kernel) -> Found;
}

impl Locate for Found {
    #[inline(always)]
    fn locate(self, _: &Kernel) -> Found {
        self
    }
}

impl Locate for Place {
    #[inline(always)]
    fn locate(self, kernel: &Kernel) -> Found {
        kernel.found(self, kernel.peek(self))
    }
}

impl BookChange {
    /// By how much the order grew, which is negative if it shrank.
    pub fn added(&self) -> i64 {
        self.after.open.0 as i64 - self.before.open.0 as i64
    }
}
