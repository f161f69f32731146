//! Finding live orders and looking at them, displayed or not.

use super::Kernel;
use super::accounts::AccountIx;
use super::book::{BookSide, Books, Entry, Found, OrderSlot, Size};
use super::instruments::{Instrument, InstrumentIx};
use super::working::{Extra, Standing, Wait, Working};
use crate::{Id, OrderNumber, Participant, Price, Qty, Reason, Terms};

/// Where a live order is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Place {
    Shown(OrderSlot),
    Unshown(InstrumentIx, OrderNumber),
}

/// A look at an order, wherever it is.
#[derive(Clone, Copy)]
pub(crate) struct LiveOrder<'a> {
    /// If the order is displayed, its open size is only the part that is.
    pub entry: &'a Entry,
    pub side: BookSide,
    pub price: Option<Price>,
    /// All that is left of it.
    pub open: Qty,
    /// The part of that which is displayed.
    pub shown: Qty,
    pub extra: Option<&'a Extra>,
    /// Where its stop has trailed to, which its terms do not say while it waits.
    trailed_to: Option<Price>,
}

impl<'a> From<&'a Working> for LiveOrder<'a> {
    #[inline]
    fn from(Working { entry, side, price, extra }: &'a Working) -> Self {
        let (side, price, extra) = (*side, *price, extra.as_deref());
        Self { entry, side, price, open: entry.open, shown: Qty::ZERO, extra, trailed_to: None }
    }
}

impl<'a> LiveOrder<'a> {
    /// Its terms. For the stop of a trailing order, ask [`LiveOrder::stop`].
    #[inline]
    pub fn terms(self) -> Option<&'a Terms> {
        self.extra.map(|extra| &extra.terms).or_else(|| self.entry.common_terms.get())
    }

    /// Its terms as they stand now.
    pub fn present_terms(self) -> Terms {
        Terms { stop_price: self.stop(), ..self.terms().copied().unwrap_or_default() }
    }

    /// The limit that its owner gave.
    #[inline]
    pub fn limit(self) -> Option<Price> {
        self.extra.filter(|extra| extra.terms.peg.is_some()).map_or(self.price, |extra| extra.cap)
    }

    #[inline]
    pub fn stop(self) -> Option<Price> {
        self.trailed_to.or(self.extra?.terms.stop_price)
    }

    #[inline]
    pub fn standing(self) -> Standing {
        Standing::of(self.entry, self.price, self.extra)
    }

    #[inline]
    pub fn wait(self) -> Option<Wait> {
        self.extra?.wait
    }

    #[inline]
    pub fn size(self) -> Size {
        Size { open: self.open, shown: self.shown }
    }
}

/// `instrument` is asked for only if the order has an [`Extra`].
#[inline(always)]
pub(super) fn peek_shown<'a>(
    books: &'a Books,
    slot: OrderSlot,
    instrument: impl FnOnce(InstrumentIx) -> &'a Instrument,
) -> LiveOrder<'a> {
    let (entry, level) = (&books[slot], books.level_of(slot));
    let (side, price, shown) = (level.side, Some(level.price), entry.open);
    let extra = entry.has_extra().then(|| instrument(side.instrument()).attached(entry.number));
    let open = extra.map_or(shown, |extra| shown + extra.reserve);
    LiveOrder { entry, side, price, open, shown, extra, trailed_to: None }
}

impl Instrument {
    #[cold]
    #[inline(never)]
    fn attached(&self, number: OrderNumber) -> &Extra {
        &self.market.as_ref().expect("it has an order with terms").attached[&number].1
    }

    #[inline(never)]
    pub(super) fn peek_unshown(&self, number: OrderNumber) -> LiveOrder<'_> {
        let unshown = &self.market.as_ref().expect("it has an order").unshown;
        let order = &unshown[number];
        LiveOrder { trailed_to: unshown.trailed_to(order), ..order.into() }
    }
}

impl Kernel {
    /// The displayed order `id` of `owner`.
    #[inline(always)]
    pub(crate) fn find_shown(&self, owner: AccountIx, id: &Id) -> Option<OrderSlot> {
        self.books.find_order(&self.accounts[owner].shown, id)
    }

    #[inline]
    pub(crate) fn find_quote(&self, owner: AccountIx, side: BookSide) -> Option<OrderSlot> {
        self.books.find_quote(&self.accounts[owner].shown, side)
    }

    #[inline(always)]
    pub(crate) fn find(&self, owner: AccountIx, id: &Id) -> Option<Place> {
        self.find_shown(owner, id).map(Place::Shown).or_else(|| self.find_unshown(owner, id))
    }

    #[inline(never)]
    fn find_unshown(&self, owner: AccountIx, id: &Id) -> Option<Place> {
        let unshown = Some(&self.accounts[owner].unshown).filter(|it| !it.is_empty())?;
        let ((found, number), &ix) = unshown.range((id.clone(), OrderNumber(0))..).next()?;
        (found == id && *id != Id::QUOTE).then_some(Place::Unshown(ix, *number))
    }

    #[inline(always)]
    pub(crate) fn live_order(&self, owner: &Participant, id: &Id) -> Result<Place, Reason> {
        self.accounts.find(owner).and_then(|owner| self.find(owner, id)).ok_or(Reason::UnknownOrder)
    }

    /// Where the order `number` is, if it is live and either has an [`Extra`] or is not displayed.
    pub(crate) fn find_by_number(&self, ix: InstrumentIx, number: OrderNumber) -> Option<Place> {
        let market = self.market(ix)?;
        let shown = market.attached.get(&number).map(|&(slot, _)| Place::Shown(slot));
        shown.or(market.unshown.get(number).map(|_| Place::Unshown(ix, number)))
    }

    #[inline(always)]
    pub(crate) fn side_at(&self, place: Place) -> BookSide {
        match place {
            Place::Shown(slot) => self.books.level_of(slot).side,
            Place::Unshown(ix, number) => self.instruments[ix].peek_unshown(number).side,
        }
    }

    #[inline(always)]
    pub(crate) fn peek(&self, place: Place) -> LiveOrder<'_> {
        match place {
            Place::Shown(slot) => peek_shown(&self.books, slot, |ix| &self.instruments[ix]),
            Place::Unshown(ix, number) => self.instruments[ix].peek_unshown(number),
        }
    }

    /// The order at `place`, which has just been [peeked](Self::peek) at.
    #[inline(always)]
    pub(crate) fn found(&self, place: Place, order: LiveOrder<'_>) -> Found {
        let is_busy = self.instruments[order.side.instrument()].is_busy;
        Found { place, owner: order.entry.owner, side: order.side, size: order.size(), is_busy }
    }

    /// One instrument's orders that are off the displayed book, by number.
    pub(crate) fn unshown_in(&self, ix: InstrumentIx) -> impl Iterator<Item = &Working> {
        self.market(ix).into_iter().flat_map(|market| market.unshown.iter())
    }

    /// One instrument's displayed bids and offers in priority order, and then the rest by number.
    pub(crate) fn orders_in(&self, ix: InstrumentIx) -> impl Iterator<Item = Place> {
        self.shown_in(ix).map(Place::Shown).chain(self.unshown_in(ix).map(Working::place))
    }

    /// One account's orders, in no order that may be relied on.
    pub(crate) fn orders_of(&self, owner: AccountIx) -> impl Iterator<Item = Place> {
        let account = &self.accounts[owner];
        let unshown = account.unshown.iter().map(|(&(_, number), &ix)| Place::Unshown(ix, number));
        self.books.indexed(&account.shown).map(Place::Shown).chain(unshown)
    }

    /// Makes the next [`Kernel::orders_of`] cost no more than the orders that it finds.
    pub(crate) fn tidy_orders_of(&mut self, owner: AccountIx) {
        self.books.shrink_index(&mut self.accounts[owner].shown);
    }

    /// Every order but a feed's, in no order that may be relied on.
    pub(crate) fn members_orders(&self) -> impl Iterator<Item = Place> {
        self.accounts.members().flat_map(|owner| self.orders_of(owner))
    }

    /// Those of `places` that are `wanted`, by number.
    pub(crate) fn select(
        &self,
        places: impl Iterator<Item = Place>,
        wanted: impl Fn(LiveOrder<'_>) -> bool,
    ) -> Vec<Place> {
        let numbered = |place| {
            let order = self.peek(place);
            wanted(order).then_some((order.entry.number, place))
        };
        let mut found = Vec::from_iter(places.filter_map(numbered));
        found.sort_unstable_by_key(|&(number, _)| number);
        found.into_iter().map(|(_, place)| place).collect()
    }
}
