//! Every way in which a live order comes, changes size or goes, displayed or not.
//!
//! They all pass [`Editor::note_change`](super::editor::Editor::note_change), so every total and index that an order is in stays right.

use super::{BookSide, Entry, OrderSlot, Position, Size};
use crate::kernel::Kernel;
use crate::kernel::accounts::AccountIx;

use crate::kernel::resting::Place;
use crate::kernel::timers::Timer;
use crate::kernel::working::{Extra, Slice, Standing, Working};
use crate::{Price, Qty, TimeInForce};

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
        order.entry.arrival = self.next_arrival();
        if let (None, Standing::Shown(price)) = (&order.extra, order.standing()) {
            self.expiries.note((&order).into());
            self.enqueue(order.entry, (order.side, price), Position::Back);
            return;
        }
        if let Some(extra) = &mut order.extra {
            extra.added.clear();
        }
        let most = order.terms().and_then(|terms| terms.display_qty).unwrap_or(Qty::MAX);
        let shown = order.entry.open.min(most);
        self.put(order, shown);
    }

    /// Displays all of an order at the back of its queue, if it has no [`Extra`], nothing is in its
    /// reach, and that sets nothing off. That is nine orders in ten. Any other is handed back.
    #[inline(always)]
    pub(crate) fn rest_at_once(&mut self, order: Working) -> Option<Working> {
        let Working { mut entry, side, price, extra } = order;
        if let (Some(price), None, TimeInForce::Day | TimeInForce::Gtc) = (price, &extra, entry.tif)
        {
            let (instrument, other) = (&self.instruments[side.instrument()], side.opposite());
            if !instrument.is_busy
                && !instrument.ladders[other.index()].may_reach(other.rank(price))
            {
                entry.arrival = self.next_arrival();
                self.expiries.has_day_orders |= entry.tif == TimeInForce::Day;
                let (size, mut editor) =
                    (Size::all_shown(entry.open), self.editor(entry.owner, side));
                let slot = editor.link(entry.take(), price, Position::Back);
                editor.note_change(Place::Shown(slot), [Size::NONE, size], false);
                return None;
            }
        }
        Some(Working { entry: entry.take(), side, price, extra })
    }

    /// Displays all of an order that has no [`Extra`], with the arrival that it has.
    #[inline(always)]
    pub(crate) fn enqueue(
        &mut self,
        entry: Entry,
        (side, price): (BookSide, Price),
        position: Position,
    ) -> OrderSlot {
        let (size, mut editor) = (Size::all_shown(entry.open), self.editor(entry.owner, side));
        let slot = editor.link(entry, price, position);
        editor.note_change(Place::Shown(slot), [Size::NONE, size], editor.instrument.is_busy);
        slot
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
            let slot = self.editor(owner, side).link(order.entry, price, position);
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
        self.editor(owner, side).note_change(place, [Size::NONE, size], true);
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
                self.editor(order.owner, order.side).unlink(
                    slot,
                    order.size,
                    false,
                    Entry::drop_id,
                );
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
        let mut entry = self.editor(order.owner, order.side).unlink(
            slot,
            order.size,
            order.is_busy,
            Entry::take,
        );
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
                self.editor(found.owner, found.side).note_change(
                    place,
                    [found.size, Size::NONE],
                    true,
                );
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
        let mut editor = self.editor(order.owner, order.side);
        match order.place {
            Place::Shown(slot) => {
                editor.resize(slot, [order.size, new], traded, order.is_busy);
                if new.reserve() != order.size.reserve() {
                    self.extra_at(slot).reserve = new.reserve();
                }
            }
            Place::Unshown(ix, number) => {
                assert!(new.open > Qty::ZERO, "a live order must have something left");
                editor.note_change(order.place, [order.size, new], true);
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
