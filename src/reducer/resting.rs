//! Live orders, displayed or not. Unless an order is plain, it comes and goes only through here,
//! so that every index, timer and total that it is in stays right.

use std::collections::BTreeSet;

use super::matching::Party;
use crate::accounts::AccountIx;
use crate::book::{BookSide, Entry, Kind, OrderSlot};
use crate::instruments::InstrumentIx;
use crate::market::{Extra, Standing, Working};
use crate::timers::Timer;
use crate::{
    CancelReason, Event, Id, OrderNumber, OrderRef, Participant, ParticipantKind, Price, Qty,
    State, Terms, TimeInForce,
};

/// Where a live order is.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Place {
    Shown(OrderSlot),
    Unshown(InstrumentIx, OrderNumber),
}

/// A look at an order, wherever it is.
#[derive(Clone, Copy)]
pub(crate) struct Glance<'a> {
    /// If the order is displayed, its open size is only the part that is.
    pub entry: &'a Entry,
    pub side: BookSide,
    pub price: Option<Price>,
    /// All that is left of it.
    pub open: Qty,
    pub extra: Option<&'a Extra>,
}

impl<'a> From<&'a Working> for Glance<'a> {
    #[inline]
    fn from(Working { entry, side, price, extra }: &'a Working) -> Self {
        Self { entry, side: *side, price: *price, open: entry.open, extra: extra.as_deref() }
    }
}

impl<'a> Glance<'a> {
    #[inline]
    pub fn terms(self) -> Option<&'a Terms> {
        self.extra.map(|extra| &extra.terms)
    }

    /// The limit that its owner gave.
    #[inline]
    pub fn limit(self) -> Option<Price> {
        self.extra.filter(|extra| extra.terms.peg.is_some()).map_or(self.price, |extra| extra.cap)
    }

    #[inline]
    pub fn stop(self) -> Option<Price> {
        self.terms()?.stop_price
    }

    pub fn standing(self) -> Standing {
        Standing::of(self.entry, self.price, self.extra)
    }
}

/// What the totals need to know of an order.
#[derive(Clone, Copy)]
struct Tag {
    owner: AccountIx,
    side: BookSide,
    price: Option<Price>,
    standing: Standing,
    tif: TimeInForce,
}

impl From<Glance<'_>> for Tag {
    fn from(order: Glance<'_>) -> Self {
        let (&Entry { owner, tif, .. }, Glance { side, price, .. }) = (order.entry, order);
        Self { owner, side, price, standing: order.standing(), tif }
    }
}

impl State {
    #[inline(always)]
    pub(super) fn find(&self, owner: AccountIx, id: &Id) -> Option<Place> {
        let shown = self.books.find_order(owner, id).map(Place::Shown);
        shown.or_else(|| self.find_unshown(owner, id))
    }

    #[inline(never)]
    fn find_unshown(&self, owner: AccountIx, id: &Id) -> Option<Place> {
        let &(ix, number) = self.unshown_ids.get(&(owner.0, id.clone()))?;
        Some(Place::Unshown(ix, number))
    }

    /// Where the order `number` is, if it is live and has terms.
    pub(super) fn find_by_number(&self, ix: InstrumentIx, number: OrderNumber) -> Option<Place> {
        let market = self.market(ix)?;
        let shown = market.attached.get(&number).map(|&(slot, _)| Place::Shown(slot));
        shown.or(market.unshown.contains(number).then_some(Place::Unshown(ix, number)))
    }

    #[inline(always)]
    pub(crate) fn peek(&self, place: Place) -> Glance<'_> {
        match place {
            Place::Shown(slot) => {
                let (entry, level) = (&self.books[slot], self.books.level_of(slot));
                let market = self.market(level.side.instrument());
                let extra =
                    market.and_then(|it| it.attached.get(&entry.number)).map(|(_, it)| &**it);
                let open = entry.open + extra.map_or(Qty::ZERO, |extra| extra.reserve);
                Glance { entry, side: level.side, price: Some(level.price), open, extra }
            }
            Place::Unshown(ix, number) => {
                (&self.market(ix).expect("it has an order").unshown[number]).into()
            }
        }
    }

    /// The orders that are `wanted`, in one instrument or in all, by number.
    pub(crate) fn orders_where(
        &self,
        only: Option<InstrumentIx>,
        wanted: impl Fn(Glance<'_>) -> bool,
    ) -> Vec<Place> {
        let mut found = Vec::new();
        let mut consider = |place| {
            let order = self.peek(place);
            found.extend(wanted(order).then_some((order.entry.number, place)));
        };
        match only {
            Some(ix) => self.books.orders_in(ix).map(Place::Shown).for_each(&mut consider),
            None => self.books.unordered().map(Place::Shown).for_each(&mut consider),
        }
        for ix in only.map_or_else(|| self.markets(), |ix| vec![ix]) {
            let unshown = self.market(ix).into_iter().flat_map(|market| market.unshown.iter());
            unshown.for_each(|order| consider(Place::Unshown(ix, order.entry.number)));
        }
        found.sort_unstable_by_key(|&(number, _)| number);
        found.into_iter().map(|(_, place)| place).collect()
    }

    #[inline]
    pub(crate) fn next_arrival(&mut self) -> u64 {
        self.last_arrival += 1;
        self.last_arrival
    }

    /// Has an order wait, with a new place in time.
    pub(crate) fn rest(&mut self, order: Working) {
        if let Standing::Shown(price) = order.standing() {
            self.claim_top(order.side, price, self.last_arrival + 1);
        }
        self.requeue(order);
    }

    /// The same, but with no claim to be the top order.
    pub(super) fn requeue(&mut self, mut order: Working) {
        order.entry.arrival = self.next_arrival();
        if let Some(extra) = &mut order.extra {
            extra.added.clear();
        }
        let most = order.terms().and_then(|terms| terms.display_qty).unwrap_or(Qty::MAX);
        let shown = order.entry.open.min(most);
        self.put(order, shown);
    }

    /// Files an order by its arrival. If it is displayed, `shown` is how much.
    pub(crate) fn put(&mut self, mut order: Working, shown: Qty) {
        let (ix, side, standing) = (order.instrument(), order.side, order.standing());
        let Entry { number, open, owner, .. } = order.entry;
        self.expiries.note((&order).into());
        self.timers.replace(
            None,
            order.terms().and_then(|it| it.expire_time),
            Timer::Expiry(number, ix),
        );
        self.track(Glance::from(&order).into(), open.0 as i64, 1);
        if let Standing::Shown(price) = standing {
            order.entry.open = shown;
            let slot = self.books.insert_by_arrival(side, price, order.entry);
            if let Some(mut extra) = order.extra {
                extra.reserve = open - shown;
                let market = self.market_mut(ix);
                market.undisplayed[side.index()] += extra.reserve;
                market.attached.insert(number, (slot, extra));
            }
        } else {
            if order.entry.kind != Kind::Quote {
                self.unshown_ids.insert((owner.0, order.entry.id.clone()), (ix, number));
            }
            let market = self.market_mut(ix);
            market.undisplayed[side.index()] += open;
            market.unshown.insert(order);
        }
    }

    /// Takes an order out, whole.
    #[inline(always)]
    pub(crate) fn take(&mut self, place: Place) -> Working {
        let order = match place {
            Place::Shown(slot) => {
                let level = self.books.level_of(slot);
                let (side, price) = (level.side, Some(level.price));
                let order = Working { entry: self.books.remove(slot), side, price, extra: None };
                if self.is_plain(order.entry.owner, side.instrument()) {
                    return order;
                }
                self.with_reserve(order)
            }
            Place::Unshown(ix, number) => self.take_unshown(ix, number),
        };
        self.forget_order(&order);
        order
    }

    #[inline(never)]
    fn with_reserve(&mut self, mut order: Working) -> Working {
        let side = order.side.index();
        if let Some(market) = &mut self.instruments[order.side.instrument()].market {
            market.top[side].take_if(|top| top.arrival == order.entry.arrival);
            if let Some((_, mut extra)) = market.attached.remove(&order.entry.number) {
                market.undisplayed[side] -= extra.reserve;
                order.entry.open += std::mem::take(&mut extra.reserve);
                order.extra = Some(extra);
            }
        }
        order
    }

    #[inline(never)]
    fn take_unshown(&mut self, ix: InstrumentIx, number: OrderNumber) -> Working {
        let market = self.market_mut(ix);
        let order = market.unshown.remove(number);
        market.undisplayed[order.side.index()] -= order.entry.open;
        self.unshown_ids.remove(&(order.entry.owner.0, order.entry.id.clone()));
        order
    }

    #[inline(never)]
    fn forget_order(&mut self, order: &Working) {
        let timer = Timer::Expiry(order.entry.number, order.instrument());
        self.timers.replace(order.terms().and_then(|terms| terms.expire_time), None, timer);
        self.track(Glance::from(order).into(), -(order.entry.open.0 as i64), -1);
    }

    /// Makes an order smaller by `qty` where it stands, its reserve first. Some must be left.
    /// `traded` is how much of that counts as filled.
    pub(crate) fn reduce(&mut self, place: Place, qty: Qty, traded: Qty) {
        let order = self.peek(place);
        let (tag, number, reserve) =
            (Tag::from(order), order.entry.number, order.open - order.entry.open);
        let (ix, side) = (tag.side.instrument(), tag.side.index());
        self.track(tag, -(qty.0 as i64), 0);
        match place {
            Place::Shown(slot) => {
                let of_reserve = qty.min(reserve);
                self.books.shrink(slot, qty - of_reserve, traded);
                self.trim_slices(ix, number, qty - of_reserve);
                if of_reserve > Qty::ZERO {
                    let market = self.market_mut(ix);
                    market.undisplayed[side] -= of_reserve;
                    market
                        .attached
                        .entry(number)
                        .and_modify(|(_, extra)| extra.reserve -= of_reserve);
                }
            }
            Place::Unshown(..) => {
                let market = self.market_mut(ix);
                market.undisplayed[side] -= qty;
                let entry = market.unshown.entry_mut(number);
                entry.open -= qty;
                entry.filled += traded;
            }
        }
    }

    /// Trades `qty` of an order, its reserve first, and returns it as a party to that trade.
    pub(crate) fn fill_whole(&mut self, place: Place, qty: Qty) -> Party {
        let order = self.peek(place);
        let party = (order.entry.owner, self.order_ref(order.entry));
        if qty == order.open {
            self.take(place);
        } else {
            self.reduce(place, qty, qty);
        }
        party
    }

    /// A participant that trades with no order of its own.
    pub(crate) fn party_without_order(&mut self, participant: &Participant, id: Id) -> Party {
        let order = OrderRef { participant: participant.clone(), id, number: OrderNumber(0) };
        (self.accounts.find_or_open(participant), order)
    }

    /// Trades `qty` of what an order displays, or of a hidden order. If that leaves it only a
    /// reserve, it is taken out and returned.
    #[inline(never)]
    pub(crate) fn fill(&mut self, place: Place, qty: Qty) -> Option<Working> {
        let order = self.peek(place);
        match place {
            _ if qty == order.entry.open => {
                let mut order = self.take(place);
                order.entry.open -= qty;
                order.entry.filled += qty;
                return (order.entry.open > Qty::ZERO).then_some(order);
            }
            Place::Shown(slot) => {
                self.track(order.into(), -(qty.0 as i64), 0);
                self.books.shrink(slot, qty, qty);
            }
            Place::Unshown(..) => self.reduce(place, qty, qty),
        }
        None
    }

    /// Tells the owner's limits, and any auction being called, of a change to a live order.
    fn track(&mut self, order: Tag, qty: i64, orders: i64) {
        if let Some(guard) = &mut self.accounts[order.owner].guard {
            guard.track(order.side, qty, orders);
        }
        let Some(market) = &mut self.instruments[order.side.instrument()].market else { return };
        if let Some(equity) = &mut market.equity
            && !equity.tops.follow(order.owner, order.side, order.price)
            && self.accounts[order.owner].role.is(ParticipantKind::MarketMaker)
        {
            equity.touch(order.owner, order.side.side());
        }
        if let Some(call) = &mut market.call
            && call.auction.takes(order.standing, order.tif)
        {
            call.change(order.side.side(), order.price, qty);
        }
    }

    /// Cancels an order, and returns its instrument, which the caller must [settle](Self::settle).
    pub(crate) fn cancel_at(
        &mut self,
        place: Place,
        reason: CancelReason,
        events: &mut Vec<Event>,
    ) -> InstrumentIx {
        let order = self.take(place);
        if order.out() > Qty::ZERO {
            self.withdraw_deliveries_of(&order, events);
        }
        self.emit_cancelled(&order.entry, order.side, reason, events);
        order.instrument()
    }

    /// The same for many.
    pub(crate) fn cancel_all(
        &mut self,
        places: Vec<Place>,
        reason: CancelReason,
        events: &mut Vec<Event>,
    ) -> BTreeSet<InstrumentIx> {
        let mut touched = BTreeSet::new();
        touched.extend(places.into_iter().map(|place| self.cancel_at(place, reason, events)));
        touched
    }
}
