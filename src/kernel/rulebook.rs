//! The seam between the kernel and a market's own rules.

use super::Kernel;
use super::accounts::AccountIx;
use super::book::{BookChange, OrderSlot};
use super::checks::Known;
use super::instruments::InstrumentIx;
use super::matching::Plan;
use super::resting::{LiveOrder, Place};
use super::walk::Turn;
use super::working::Working;
use crate::{Capacity, Event, Order, Price, Qty, Quote, Reason};

/// What a market's own rules may decide, in the order in which an order meets them. The defaults
/// are price and time.
///
/// A rulebook keeps its state to itself. It reads the kernel freely, and changes it only through
/// the kernel's methods.
#[allow(unused_variables, reason = "the defaults name their arguments for the reader")]
pub(crate) trait Rulebook {
    /// The order that is to be taken in place of a new one.
    #[inline(always)]
    fn rewrite(&self, kernel: &Kernel, order: &Order, known: Known) -> Option<Order> {
        None
    }

    /// Refuses what the rules do not allow.
    #[inline(always)]
    fn check(&self, kernel: &Kernel, request: Request<'_>) -> Result<(), Reason> {
        Ok(())
    }

    /// Hears of something that the rules may have to follow.
    #[inline(always)]
    fn note(&mut self, kernel: &mut Kernel, notice: Notice<'_>, events: &mut Vec<Event>) {}

    /// Sees an order before it trades, and may change the plan for it or have it wait.
    #[inline(always)]
    fn arrive(
        &mut self,
        kernel: &mut Kernel,
        order: &mut Working,
        plan: &mut Plan,
        events: &mut Vec<Event>,
    ) -> Arrival {
        Arrival::GoesOn
    }

    /// Makes the order's next trades in place of the kernel, whose own choice would be `turn`.
    /// Returns whether it did.
    #[inline(always)]
    fn trade_next(
        &mut self,
        kernel: &mut Kernel,
        order: &mut Working,
        turn: Option<Turn>,
        events: &mut Vec<Event>,
    ) -> bool {
        false
    }

    /// What becomes of an order that has traded all that it can, unless that is the usual.
    #[inline(always)]
    fn remainder(
        &mut self,
        kernel: &mut Kernel,
        order: &mut Working,
        plan: &Plan,
        events: &mut Vec<Event>,
    ) -> Option<Fate> {
        None
    }

    /// Adds `qty` to a displayed order that would otherwise lose its place. Returns whether it did.
    #[inline(always)]
    fn grow(
        &mut self,
        kernel: &mut Kernel,
        slot: OrderSlot,
        qty: Qty,
        events: &mut Vec<Event>,
    ) -> bool {
        false
    }

    /// Does what a change to an instrument's orders or phase sets off, before its pegs and stops move.
    #[inline(always)]
    fn settle(&mut self, kernel: &mut Kernel, ix: InstrumentIx, events: &mut Vec<Event>) {}
}

/// No rules but price and time.
pub(crate) struct PriceTime;

impl Rulebook for PriceTime {}

/// What a rulebook may refuse. Each is asked at its own point among the kernel's checks, as the
/// order of [`Reason`] requires.
#[derive(Clone, Copy)]
pub(crate) enum Request<'a> {
    /// To take this kind of order, before its terms are checked against each other.
    OrderKind(&'a Order, Known),
    /// To take an order that the kernel finds sound.
    Order(&'a Order, Known),
    /// To replace a quote at this time, before its sizes and prices are checked.
    Quoting(&'a Quote, Known),
    /// To take a quote that the kernel finds sound.
    Quote(&'a Quote, Known),
    /// To let a live order's owner cancel it, or else give it this price and open size.
    Change { order: LiveOrder<'a>, price: Option<Price>, open: Option<Qty> },
    /// To move a live order to a price that the kernel finds sound.
    Move(LiveOrder<'a>, Price),
    /// To enter an amended order again with this total size.
    Total(InstrumentIx, Qty),
}

impl Request<'_> {
    /// The instrument, unless it is not listed yet.
    #[inline(always)]
    pub fn instrument(self) -> Option<InstrumentIx> {
        match self {
            Self::OrderKind(_, known) | Self::Order(_, known) => known.listed,
            Self::Quoting(_, known) | Self::Quote(_, known) => known.listed,
            Self::Change { order, .. } | Self::Move(order, _) => Some(order.side.instrument()),
            Self::Total(ix, _) => Some(ix),
        }
    }
}

/// What a rulebook is told.
#[derive(Clone, Copy)]
pub(crate) enum Notice<'a> {
    /// A new order was accepted, and is about to enter.
    Accepted(&'a Order, InstrumentIx),
    /// A quote was accepted, and its new sides are about to enter.
    Quoted(&'a Quote, InstrumentIx),
    /// An incoming order and a resting one, of these owners and capacities, are about to trade.
    Matched(InstrumentIx, [(AccountIx, Capacity); 2], Qty),
    /// The venue is about to cancel an order, which may be one that a rulebook holds.
    Cancelling(Place),
    Halted(InstrumentIx),
    /// A corporate action has changed the instrument's prices.
    Adjusted(InstrumentIx),
}

impl Notice<'_> {
    #[inline(always)]
    pub fn instrument(self, kernel: &Kernel) -> InstrumentIx {
        match self {
            Self::Accepted(_, ix) | Self::Quoted(_, ix) | Self::Matched(ix, ..) => ix,
            Self::Halted(ix) | Self::Adjusted(ix) => ix,
            Self::Cancelling(place) => kernel.side_at(place).instrument(),
        }
    }
}

/// The answer of [`Rulebook::arrive`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Arrival {
    GoesOn,
    /// The order has been given a [`Wait`](super::working::Wait), and is put aside untraded.
    Waits,
}

/// What becomes of what is left of an order.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Fate {
    /// Nothing is left.
    Done,
    /// It stays live, wherever its terms put it.
    Rests,
    Cancelled,
}

/// One bit for each rulebook, or several together. The kernel does not know which is which.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Mark(pub u8);

impl Mark {
    pub const NONE: Self = Self(0);
}

impl Kernel {
    /// Whether any rulebook has a say in the orders of `ix`. If none has, [`PriceTime`] will do.
    #[inline(always)]
    pub(crate) fn has_rulebook(&self, ix: InstrumentIx) -> bool {
        self.instruments[ix].rulebooks != Mark::NONE
    }

    #[inline(always)]
    pub(crate) fn is_under(&self, ix: InstrumentIx, rulebook: Mark) -> bool {
        self.instruments[ix].rulebooks.0 & rulebook.0 != 0
    }

    /// Gives a rulebook a say in the orders of `ix`, or ends that.
    pub(crate) fn set_under(&mut self, ix: InstrumentIx, rulebook: Mark, is_under: bool) {
        let instrument = &mut self.instruments[ix];
        let others = instrument.rulebooks.0 & !rulebook.0;
        instrument.rulebooks.0 = if is_under { others | rulebook.0 } else { others };
        instrument.is_busy |= is_under && instrument.market.is_some();
    }

    /// Starts or stops keeping the changes to the orders of `ix`, for [`Kernel::read_changes`].
    pub(crate) fn watch_changes(&mut self, ix: InstrumentIx, is_watched: bool) {
        let instrument = &mut self.instruments[ix];
        instrument.changes = is_watched.then(Vec::new);
        instrument.is_busy |= is_watched;
    }

    /// Hands `read` each change since the last call, in order.
    #[inline]
    pub(crate) fn read_changes(
        &mut self,
        ix: InstrumentIx,
        mut read: impl FnMut(&Self, &BookChange),
    ) {
        self.instruments[ix].changes.iter().flatten().for_each(|change| read(self, change));
        self.instruments[ix].changes.iter_mut().for_each(Vec::clear);
    }
}
