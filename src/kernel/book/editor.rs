//! The one place that sees every change to a book.

use super::{BookSide, Books, Entry, OrderSlot, Position};
use crate::kernel::Kernel;
use crate::kernel::accounts::{Account, AccountIx};
use crate::kernel::instruments::Instrument;
use crate::kernel::resting::{Place, peek_shown};
use crate::risk::positions::Ledger;
use crate::{Price, Qty, Role};

/// What is left of an order, and how much of that is displayed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Size {
    pub open: Qty,
    pub shown: Qty,
}

impl Size {
    /// That of an order which is not live.
    pub(super) const NONE: Self = Self::all_shown(Qty::ZERO);

    #[inline]
    pub const fn all_shown(open: Qty) -> Self {
        Self { open, shown: open }
    }

    #[inline]
    pub(super) fn reserve(self) -> Qty {
        self.open - self.shown
    }

    #[inline]
    pub(super) const fn unshown(open: Qty) -> Self {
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

impl BookChange {
    /// By how much the order grew, which is negative if it shrank.
    pub fn added(&self) -> i64 {
        self.after.open.0 as i64 - self.before.open.0 as i64
    }
}

/// All that a change to one order touches, each part found once.
pub(super) struct Editor<'a> {
    owner: AccountIx,
    side: BookSide,
    pub account: &'a mut Account,
    pub instrument: &'a mut Instrument,
    books: &'a mut Books,
    ledger: &'a mut Ledger,
}

impl Kernel {
    #[inline(always)]
    pub(super) fn editor(&mut self, owner: AccountIx, side: BookSide) -> Editor<'_> {
        let (account, instrument) =
            (&mut self.accounts[owner], &mut self.instruments[side.instrument()]);
        Editor {
            owner,
            side,
            account,
            instrument,
            books: &mut self.books,
            ledger: &mut self.ledger,
        }
    }
}

impl Editor<'_> {
    /// Every change to a live order passes here. If its instrument `is_busy`, the order must be at
    /// `place` during the call.
    #[inline(always)]
    pub fn note_change(&mut self, place: Place, [before, after]: [Size; 2], is_busy: bool) {
        let side = self.side;
        let total = &mut self.instrument.ladders[side.index()].open;
        *total = *total - before.open + after.open;
        assert!(
            after.open == Qty::ZERO || *total <= Qty::MAX,
            "one side must hold at most Qty::MAX"
        );
        if self.account.guard.is_some() {
            let open = &mut self.ledger.holding(self.owner, side.instrument()).open[side.index()];
            *open = *open - before.open + after.open;
        }
        if is_busy && self.instrument.is_observed() {
            tell_observers(self.instrument, self.books, self.account.role, place, [before, after]);
        }
    }

    /// Puts an order in the queue at `price`. The caller must then [note](Self::note_change) that.
    #[inline(always)]
    pub fn link(&mut self, entry: Entry, price: Price, position: Position) -> OrderSlot {
        assert!(entry.open > Qty::ZERO, "a displayed order must show something");
        let homes = (&mut self.account.shown, &mut self.instrument.ladders[self.side.index()]);
        self.books.link(homes, (self.side, price), position, entry)
    }

    /// Takes a displayed order of this `size` out. `clear` must take or drop the entry's id.
    #[inline(always)]
    pub fn unlink<T>(
        mut self,
        slot: OrderSlot,
        size: Size,
        is_busy: bool,
        clear: impl FnOnce(&mut Entry) -> T,
    ) -> T {
        // Only an observer needs the order in its place. Otherwise any call is best left to the end.
        if is_busy {
            self.note_change(Place::Shown(slot), [size, Size::NONE], true);
        }
        let cleared = clear(&mut self.books.nodes[slot].entry);
        let homes = (&mut self.account.shown, &mut self.instrument.ladders[self.side.index()]);
        self.books.unlink(homes, slot);
        if !is_busy {
            self.note_change(Place::Shown(slot), [size, Size::NONE], false);
        }
        cleared
    }

    /// Changes a displayed order's size where it stands, and counts `traded` as filled.
    #[inline(always)]
    pub fn resize(mut self, slot: OrderSlot, sizes: [Size; 2], traded: Qty, is_busy: bool) {
        assert!(sizes[1].shown > Qty::ZERO, "a displayed order must show something");
        self.books.resize(slot, sizes[1].shown, traded);
        self.note_change(Place::Shown(slot), sizes, is_busy);
    }
}

impl Instrument {
    #[inline(always)]
    fn is_observed(&self) -> bool {
        self.changes.is_some()
            || self.has_indexes()
            || self.market.as_ref().is_some_and(|it| it.call.is_some())
    }
}

/// Tells an auction that is being called, any indexes, and a rulebook that is watching.
#[inline(never)]
fn tell_observers(
    instrument: &mut Instrument,
    books: &Books,
    role: Role,
    place: Place,
    [before, after]: [Size; 2],
) {
    let (order, shown) = match place {
        Place::Shown(slot) => {
            (peek_shown(books, slot, |_| instrument), Some((slot, &books[slot], role)))
        }
        Place::Unshown(_, number) => (instrument.peek_unshown(number), None),
    };
    let (side, price, standing) = (order.side, order.price, order.standing());
    let (owner, tif) = (order.entry.owner, order.entry.tif);
    let is_anonymous = order.terms().is_some_and(|terms| terms.anonymous);
    let change = BookChange { owner, side, price, is_anonymous, before, after };

    if let Some(call) = instrument.market.as_mut().and_then(|market| market.call.as_mut())
        && call.auction.takes(standing, tif)
    {
        call.change(side.side(), price, change.added());
    }
    if let Some(changes) = &mut instrument.changes {
        changes.push(change);
    }
    if let Some(indexes) = &mut instrument.indexes {
        indexes.follow(&change, standing, shown);
    }
}
