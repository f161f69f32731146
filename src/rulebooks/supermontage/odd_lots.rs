//! The former NASD Rule 4710(e): odd lots go round the market makers, apart from the book.

use std::collections::{BTreeMap, VecDeque};
use std::time::Duration;

use crate::kernel::book::Kind;
use crate::kernel::instruments::InstrumentIx;
use crate::kernel::trades::by_side;
use crate::kernel::working::{Wait, Working};

use super::entry::check_size;
use super::quoters::owes_quotes;
use super::{SuperMontage, is_on, stock_named};
use crate::kernel::Kernel;
use crate::kernel::unshown::HeldLine;
use crate::{
    Event, Id, OddLotLimit, Order, OrderNumber, Participant, ParticipantKind, Phase, Price, Qty,
    Reason, Rule, Timestamp,
};

/// The rotation.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct OddLots {
    /// The next in line first.
    pub makers: VecDeque<OddLotMaker>,
    /// When each participant last entered an odd lot today.
    pub last_entries: BTreeMap<Participant, Timestamp>,
}

/// A market maker in the rotation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct OddLotMaker {
    /// Its name.
    pub name: Participant,
    /// What is left of its exposure limit.
    pub limit: Qty,
    /// Its own time between two odd lots.
    pub interval: Option<Duration>,
    /// When it may get the next.
    pub free_at: Timestamp,
}

impl SuperMontage {
    /// Returns the instrument, which the caller must settle.
    pub(crate) fn set_odd_lot_limit(
        &mut self,
        kernel: &Kernel,
        limit: &OddLotLimit,
    ) -> Result<InstrumentIx, Reason> {
        let OddLotLimit { ref participant, qty, interval, .. } = *limit;
        let (listed, maker) =
            (kernel.instruments.find(&limit.symbol), kernel.accounts.find(participant));
        let ix = stock_named(kernel, listed)?;
        kernel.check_alive(maker)?;
        if !kernel.accounts.role(maker).is(ParticipantKind::MarketMaker) {
            return Err(Reason::NotPermitted);
        }
        check_size(kernel, listed, qty)?;
        let interval = interval.map(|interval| interval.min(Timestamp::DAY));
        let makers = &mut self.stocks[ix].odd_lots.makers;
        match makers.iter_mut().find(|maker| maker.name == *participant) {
            Some(maker) => (maker.limit, maker.interval) = (qty, interval),
            None => makers.push_back(OddLotMaker {
                name: participant.clone(),
                limit: qty,
                interval,
                free_at: Timestamp::EPOCH,
            }),
        }
        Ok(ix)
    }

    pub(super) fn is_odd_lot_too_soon(
        &self,
        kernel: &Kernel,
        ix: InstrumentIx,
        order: &Order,
    ) -> bool {
        let last = || self.stocks[ix].odd_lots.last_entries.get(&order.participant);
        let gap = kernel.instruments[ix].settings.montage.odd_lot_entry;
        is_rotated(kernel, ix, order.qty)
            && last().is_some_and(|&last| kernel.time.since(last) < gap)
    }

    /// Must be told of each new order.
    pub(super) fn note_odd_lot(&mut self, kernel: &Kernel, ix: InstrumentIx, order: &Order) {
        if is_rotated(kernel, ix, order.qty) {
            self.stocks[ix].odd_lots.last_entries.insert(order.participant.clone(), kernel.time);
        }
    }

    /// Assigns an odd lot if it can, and otherwise has it wait unless it is immediate.
    pub(super) fn rotate_or_hold(
        &mut self,
        kernel: &mut Kernel,
        order: &mut Working,
        is_of_mixed_lot: bool,
        events: &mut Vec<Event>,
    ) {
        self.catch_up(kernel, order.instrument());
        let price = kernel.instruments[order.instrument()].last_price.filter(|_| is_of_mixed_lot);
        if let Some(turn) = self.odd_lot_turn(kernel, order, price) {
            self.assign_odd_lot(kernel, order, turn, events);
        } else if !order.entry.tif.is_immediate() {
            order.extra_mut().wait = Some(Wait::OddLot(price));
        }
    }

    /// Assigns the first waiting odd lot that can be, if there is one.
    pub(super) fn rotate_waiting(
        &mut self,
        kernel: &mut Kernel,
        ix: InstrumentIx,
        events: &mut Vec<Event>,
    ) -> bool {
        let is_free = |maker: &OddLotMaker| maker.free_at <= kernel.time && maker.limit > Qty::ZERO;
        if !self.stocks[ix].odd_lots.makers.iter().any(is_free) {
            return false;
        }
        self.catch_up(kernel, ix);
        let first = waiting(kernel, ix).find_map(|order| match order.wait() {
            Some(Wait::OddLot(price)) => {
                Some((order.place(), self.odd_lot_turn(kernel, order, price)?))
            }
            _ => None,
        });
        let Some((place, turn)) = first else { return false };
        let mut order = kernel.take(place);
        self.assign_odd_lot(kernel, &mut order, turn, events);
        true
    }

    /// The first waiting odd lot, by arrival, if the rotation has stopped.
    pub(crate) fn next_released(
        &self,
        kernel: &Kernel,
        ix: InstrumentIx,
    ) -> Option<(u64, OrderNumber)> {
        let first = &waiting(kernel, ix).next()?.entry;
        let rotates = kernel.phase(ix) == Phase::Continuous && rotates_odd_lots(kernel, ix);
        (!rotates).then_some((first.arrival, first.number))
    }

    /// The place in the rotation of the maker who would take `order` now, and the price.
    fn odd_lot_turn(
        &self,
        kernel: &Kernel,
        order: &Working,
        fixed: Option<Price>,
    ) -> Option<(usize, Price)> {
        let stock = &self.stocks[order.instrument()];
        let place = stock.odd_lots.makers.iter().position(|maker| {
            let may_take =
                || kernel.accounts.find(&maker.name).is_some_and(|it| owes_quotes(kernel, it));
            maker.limit >= order.entry.open && maker.free_at <= kernel.time && may_take()
        })?;
        let inside = || stock.display.inside(order.side.opposite()).filter(|&it| order.reaches(it));
        Some((place, fixed.or_else(inside)?))
    }

    fn assign_odd_lot(
        &mut self,
        kernel: &mut Kernel,
        order: &mut Working,
        (place, price): (usize, Price),
        events: &mut Vec<Event>,
    ) {
        let (ix, side, qty, now) =
            (order.instrument(), order.side.side(), order.entry.open, kernel.time);
        let usual = kernel.instruments[ix].settings.montage.odd_lot_interval;
        let makers = &mut self.stocks[ix].odd_lots.makers;
        let maker = &mut makers[place];
        maker.limit -= qty;
        maker.free_at = now.after(maker.interval.map_or(usual, |own| own.min(usual)));
        let name = maker.name.clone();
        let limit = maker.limit;
        makers.rotate_left(place + 1);
        kernel.alone(|kernel| {
            let who = "the next market maker who is free and whose limit covers it";
            let step = format!("{name}: {who}, past {place} others; its limit is now {limit}");
            [format!("{} is an odd lot at {price}", kernel.describe_incoming(order)), step]
        });
        let (taker, maker) =
            (kernel.fill_incoming(order, qty), kernel.party_without_order(&name, Id::ODD_LOT));
        kernel.record_trade(
            ix,
            by_side(side, taker, maker),
            (price, qty),
            Some(side),
            Rule::OddLotRotation,
            events,
        );
    }

    /// When another maker comes free, if any odd lot is waiting.
    pub(super) fn next_free_odd_lot_maker(
        &self,
        kernel: &Kernel,
        ix: InstrumentIx,
    ) -> Option<Timestamp> {
        let makers = self.stocks[ix].odd_lots.makers.iter();
        let next =
            makers.map(|maker| maker.free_at).filter(|&free_at| free_at > kernel.time).min()?;
        waiting(kernel, ix).next().map(|_| next)
    }
}

pub(super) fn rotates_odd_lots(kernel: &Kernel, ix: InstrumentIx) -> bool {
    is_on(kernel, ix) && kernel.instruments[ix].settings.montage.odd_lot_rotation
}

fn is_rotated(kernel: &Kernel, ix: InstrumentIx, qty: Qty) -> bool {
    rotates_odd_lots(kernel, ix) && qty < kernel.instruments[ix].settings.round_lot
}

/// The part of an incoming order that is for the rotation and not the book.
pub(super) fn odd_part(kernel: &Kernel, order: &Working) -> Qty {
    let (ix, open) = (order.instrument(), order.entry.open);
    let is_split = rotates_odd_lots(kernel, ix) && order.entry.kind == Kind::Order;
    if is_split { open - kernel.instruments[ix].settings.round_lots(open) } else { Qty::ZERO }
}

/// The odd lots that wait for a maker, the first to be held first.
fn waiting(kernel: &Kernel, ix: InstrumentIx) -> impl Iterator<Item = &Working> {
    let market = kernel.market(ix).filter(|market| !market.unshown.is_empty());
    market.into_iter().flat_map(|market| market.unshown.held(HeldLine::OddLot))
}
