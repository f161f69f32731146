//! A feed's facts, on a book from which simulated orders have taken shares.
//!
//! The feed does not know of that, so what it later cancels or trades comes first out of the shares
//! that are left, and only then out of those taken. None can so be taken twice.

use super::resting::{Reach, Stop, fill_either_side, fill_passed};
use super::{Simulated, Simulator};
use crate::kernel::Kernel;
use crate::kernel::book::{BookSide, Kind, OrderSlot};
use crate::kernel::instruments::InstrumentIx;
use crate::kernel::resting::Place;
use crate::trading::following::Followed;
use crate::{CancelReason, Event, Fact, FeedOrder, Id, Price, Qty, Reason, Side};

/// Real shares, as a feed's later facts will refer to them.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Shares {
    /// Those of this order.
    Named(Id),
    /// The unnamed ones at this price.
    Unnamed(Side, Price),
}

/// How many were taken, and where they rest as far as the feed knows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "the names say it")]
pub struct Taken {
    pub side: Side,
    pub price: Price,
    pub qty: Qty,
}

impl Simulated {
    /// Must be told before `qty` of a displayed order trades with a simulated one.
    pub(super) fn note_taken(
        &mut self,
        kernel: &Kernel,
        ix: InstrumentIx,
        slot: OrderSlot,
        qty: Qty,
    ) {
        let (entry, level) = (&kernel.books[slot], kernel.books.level_of(slot));
        let (side, price) = (level.side.side(), level.price);
        let shares = match entry.kind {
            _ if !kernel.is_real(ix, slot) => return,
            Kind::Unnamed => Shares::Unnamed(side, price),
            _ => Shares::Named(entry.id()),
        };
        self.add_taken(ix, shares, Taken { side, price, qty });
    }

    fn add_taken(&mut self, ix: InstrumentIx, shares: Shares, more: Taken) {
        let all = &mut self.simulators[ix].taken;
        let before = all.remove(&shares).map_or(0, |it| it.qty.0);
        let qty = Qty(before.saturating_add(more.qty.0));
        all.extend((qty > Qty::ZERO).then_some((shares, Taken { qty, ..more })));
    }

    /// Whether simulated orders took some of the order `id`, so that it is not among the unnamed.
    #[inline]
    fn was_taken(&self, ix: InstrumentIx, id: &Id) -> bool {
        let taken = &self.simulators[ix].taken;
        !taken.is_empty() && taken.contains_key(&Shares::Named(id.clone()))
    }

    /// `book`, with what the kernel must know of the order `id`.
    #[inline]
    fn about(&self, book: Followed, id: &Id) -> Followed {
        let is_newest = self.simulators[book.instrument].newest.as_ref() < Some(id);
        Followed { was_taken: self.was_taken(book.instrument, id), is_newest, ..book }
    }

    #[inline]
    fn apply_fact(
        &self,
        kernel: &mut Kernel,
        book: Followed,
        fact: &Fact,
        events: &mut Vec<Event>,
    ) -> Result<(), Reason> {
        kernel.apply_fact(
            fact.order().map_or(book, |order| self.about(book, &order.id)),
            fact,
            events,
        )
    }

    fn holder_of(&self, kernel: &Kernel, book: Followed, order: &FeedOrder) -> Option<OrderSlot> {
        kernel.holder_of(self.about(book, &order.id), order)
    }

    pub(crate) fn follow(
        &mut self,
        kernel: &mut Kernel,
        book: Followed,
        fact: &Fact,
        events: &mut Vec<Event>,
    ) -> Result<(), Reason> {
        let ix = book.instrument;
        let has_taken = !self.simulators[ix].taken.is_empty();
        match *fact {
            Fact::Add(ref order) => {
                self.apply_fact(kernel, book, fact, events)?;
                let Simulator { taken, newest, .. } = &mut *self.simulators[ix];
                if has_taken {
                    taken.remove(&Shares::Named(order.id.clone()));
                }
                if newest.as_ref() < Some(&order.id) {
                    *newest = Some(order.id.clone());
                }
                self.cross_simulated(kernel, ix, &order.id, events);
            }
            Fact::Modify(ref order) => {
                self.modify_taken(kernel, book, order, events)?;
                self.cross_simulated(kernel, ix, &order.id, events);
            }
            Fact::Reduce(ref order) | Fact::Delete(ref order)
                if order.qty > Qty::ZERO && has_taken =>
            {
                let left = self.left_of(kernel, book, order);
                let is_whole = matches!(fact, Fact::Delete(_)) && self.was_taken(ix, &order.id);
                let gone = if is_whole { Qty(u64::MAX) } else { order.qty - order.qty.min(left) };
                if left > Qty::ZERO {
                    self.apply_fact(kernel, book, fact, events)?;
                }
                if !self.release_taken(ix, order, gone) && left == Qty::ZERO {
                    return Err(Reason::UnknownOrder);
                }
            }
            Fact::Execute(ref order) if order.qty > Qty::ZERO => {
                let (side, price, qty) = (BookSide::new(ix, order.side), order.price, order.qty);
                let holder = self.holder_of(kernel, book, order);
                let is_queued = |&slot: &OrderSlot| kernel.books.level_of(slot).price == price;
                let stop = holder.filter(is_queued).map_or(Stop::Head, Stop::At);
                let untaken = qty.min(self.left_of(kernel, book, order));
                let left = fill_passed(kernel, Reach { side, price, qty, stop }, events);
                let crossed = Reach {
                    side: side.opposite(),
                    price,
                    qty: untaken.min(left),
                    stop: Stop::Head,
                };
                fill_passed(kernel, crossed, events);
                self.apply_fact(kernel, book, fact, events)?;
                self.release_taken(ix, order, qty - untaken);
            }
            Fact::Hidden(FeedOrder { price, qty, .. }) | Fact::Print { price, qty } => {
                fill_either_side(kernel, ix, (price, qty), Stop::Head, events);
                self.apply_fact(kernel, book, fact, events)?;
            }
            Fact::Cross { price, qty } => {
                fill_either_side(kernel, ix, (price, qty), Stop::Before, events);
                self.apply_fact(kernel, book, fact, events)?;
            }
            Fact::Level { side, price, qty } => {
                self.set_level_less_taken(kernel, book, Taken { side, price, qty }, events)?
            }
            Fact::Clear => {
                let Simulator { taken, newest, .. } = &mut *self.simulators[ix];
                (*taken, *newest) = Default::default();
                self.apply_fact(kernel, book, fact, events)?;
            }
            _ => self.apply_fact(kernel, book, fact, events)?,
        }
        Ok(())
    }

    /// How much of what `order` refers to is still on the book.
    fn left_of(&self, kernel: &Kernel, book: Followed, order: &FeedOrder) -> Qty {
        self.holder_of(kernel, book, order).map_or(Qty::ZERO, |slot| kernel.books[slot].open)
    }

    /// Forgets `qty` taken shares of `order`, as the feed is done with them. Returns whether it had any.
    fn release_taken(&mut self, ix: InstrumentIx, order: &FeedOrder, qty: Qty) -> bool {
        let shares = match self.was_taken(ix, &order.id) {
            true => Shares::Named(order.id.clone()),
            false => Shares::Unnamed(order.side, order.price),
        };
        let Some(taken) = self.simulators[ix].taken.remove(&shares) else { return false };
        self.add_taken(ix, shares, Taken { qty: taken.qty - qty.min(taken.qty), ..taken });
        true
    }

    /// What was taken stays taken, at whatever price the order moves to.
    fn modify_taken(
        &mut self,
        kernel: &mut Kernel,
        book: Followed,
        order: &FeedOrder,
        events: &mut Vec<Event>,
    ) -> Result<(), Reason> {
        let (ix, shares) = (book.instrument, Shares::Named(order.id.clone()));
        let Some(&taken) = self.simulators[ix].taken.get(&shares).filter(|_| order.qty > Qty::ZERO)
        else {
            return self.apply_fact(kernel, book, &Fact::Modify(order.clone()), events);
        };
        let qty = taken.qty.min(order.qty);
        let rest = FeedOrder { qty: order.qty - qty, side: taken.side, ..order.clone() };
        match (self.holder_of(kernel, book, order), rest.qty) {
            (None, Qty::ZERO) => {}
            (None, _) => self.apply_fact(kernel, book, &Fact::Add(rest), events)?,
            (Some(slot), Qty::ZERO) => {
                kernel.cancel_at(Place::Shown(slot), CancelReason::Amended, events)
            }
            (Some(_), _) => self.apply_fact(kernel, book, &Fact::Modify(rest), events)?,
        }
        self.simulators[ix].taken.insert(shares, Taken { price: order.price, qty, ..taken });
        Ok(())
    }

    /// A level that is forgotten may come back with the same shares, so they stay taken.
    fn set_level_less_taken(
        &mut self,
        kernel: &mut Kernel,
        book: Followed,
        total: Taken,
        events: &mut Vec<Event>,
    ) -> Result<(), Reason> {
        let (ix, Taken { side, price, .. }) = (book.instrument, total);
        let is_here = |it: &Taken| (it.side, it.price) == (side, price);
        let here = self.simulators[ix].taken.values().filter(|it| is_here(it));
        let taken = Qty(here.fold(0, |sum, it| it.qty.0.saturating_add(sum)));
        let qty = total.qty - taken.min(total.qty);
        self.apply_fact(kernel, book, &Fact::Level { side, price, qty }, events)?;
        if qty == Qty::ZERO {
            self.simulators[ix].taken.retain(|_, it| !is_here(it));
            let qty = if total.qty == Qty::ZERO { taken } else { total.qty };
            self.add_taken(ix, Shares::Unnamed(side, price), Taken { qty, ..total });
        }
        Ok(())
    }
}
