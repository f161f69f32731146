//! The former NASD Rule 4710(e): odd lots go round the market makers, apart from the book.

use std::collections::{BTreeMap, VecDeque};
use std::time::Duration;

use crate::book::Kind;
use crate::instruments::InstrumentIx;
use crate::market::{Wait, Working};
use crate::reducer::matching::by_side;
use crate::reducer::resting::Place;
use crate::{
    Event, Id, OddLotLimit, Order, Participant, ParticipantKind, Price, Qty, Reason, Rule, State,
    Timestamp,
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

impl State {
    pub(crate) fn rotates_odd_lots(&self, ix: InstrumentIx) -> bool {
        self.is_montage(ix) && self.instruments[ix].settings.montage.odd_lot_rotation
    }

    fn is_rotated(&self, ix: InstrumentIx, qty: Qty) -> bool {
        self.rotates_odd_lots(ix) && qty < self.instruments[ix].settings.round_lot
    }

    pub(crate) fn set_odd_lot_limit(
        &mut self,
        limit: &OddLotLimit,
        events: &mut Vec<Event>,
    ) -> Result<(), Reason> {
        let OddLotLimit { ref participant, qty, interval, .. } = *limit;
        let (listed, maker) =
            (self.instruments.find(&limit.symbol), self.accounts.find(participant));
        let ix = self.montage_instrument(listed)?;
        self.check_alive(maker)?;
        if !self.role(maker).is(ParticipantKind::MarketMaker) {
            return Err(Reason::NotPermitted);
        }
        self.check_montage_size(listed, qty)?;
        let interval = interval.map(|interval| interval.min(Timestamp::DAY));
        let makers = &mut self.equity_mut(ix).state.odd_lots.makers;
        match makers.iter_mut().find(|maker| maker.name == *participant) {
            Some(maker) => (maker.limit, maker.interval) = (qty, interval),
            None => makers.push_back(OddLotMaker {
                name: participant.clone(),
                limit: qty,
                interval,
                free_at: Timestamp::EPOCH,
            }),
        }
        self.settle(ix, events);
        Ok(())
    }

    pub(super) fn is_odd_lot_too_soon(&self, ix: InstrumentIx, order: &Order) -> bool {
        let last = || self.equity(ix)?.state.odd_lots.last_entries.get(&order.participant);
        let gap = self.instruments[ix].settings.montage.odd_lot_entry;
        self.is_rotated(ix, order.qty) && last().is_some_and(|&last| self.time.since(last) < gap)
    }

    /// Must be told of each new order.
    pub(crate) fn note_odd_lot(&mut self, order: &Working) {
        if self.is_rotated(order.instrument(), order.entry.open) {
            let (name, now) = (self.accounts[order.entry.owner].name.clone(), self.time);
            self.equity_mut(order.instrument()).state.odd_lots.last_entries.insert(name, now);
        }
    }

    /// The part of an incoming order that is for the rotation and not the book.
    pub(crate) fn odd_part(&self, order: &Working) -> Qty {
        let (ix, open) = (order.instrument(), order.entry.open);
        let is_split = self.rotates_odd_lots(ix) && order.entry.kind == Kind::Order;
        if is_split { open - self.instruments[ix].settings.round_lots(open) } else { Qty::ZERO }
    }

    /// Assigns an odd lot if it can. Returns whether it is to wait.
    pub(crate) fn rotate_or_hold(
        &mut self,
        order: &mut Working,
        is_of_mixed_lot: bool,
        events: &mut Vec<Event>,
    ) -> bool {
        let price = self.instruments[order.instrument()].last_price.filter(|_| is_of_mixed_lot);
        if let Some(turn) = self.odd_lot_turn(order, price) {
            self.assign_odd_lot(order, turn, events);
        } else if !order.entry.tif.is_immediate() {
            order.extra_mut().wait = Some(Wait::OddLot(price));
        }
        order.wait().is_some()
    }

    /// Assigns the first waiting odd lot that can be, if there is one.
    pub(crate) fn rotate_waiting(&mut self, ix: InstrumentIx, events: &mut Vec<Event>) -> bool {
        let first = self.held(ix).find_map(|order| match order.wait() {
            Some(Wait::OddLot(price)) => {
                Some((order.entry.number, self.odd_lot_turn(order, price)?))
            }
            _ => None,
        });
        let Some((number, turn)) = first else { return false };
        let mut order = self.take(Place::Unshown(ix, number));
        self.assign_odd_lot(&mut order, turn, events);
        true
    }

    /// The place in the rotation of the maker who would take `order` now, and the price.
    fn odd_lot_turn(&self, order: &Working, fixed: Option<Price>) -> Option<(usize, Price)> {
        let mut makers = self.equity(order.instrument())?.state.odd_lots.makers.iter();
        let place = makers.position(|maker| {
            let may_take =
                || self.accounts.find(&maker.name).is_some_and(|it| self.owes_quotes(it));
            maker.limit >= order.entry.open && maker.free_at <= self.time && may_take()
        })?;
        let inside =
            || self.shown_prices(order.side.opposite()).next().filter(|&it| order.reaches(it));
        Some((place, fixed.or_else(inside)?))
    }

    fn assign_odd_lot(
        &mut self,
        order: &mut Working,
        (place, price): (usize, Price),
        events: &mut Vec<Event>,
    ) {
        let (ix, side, qty, now) =
            (order.instrument(), order.side.side(), order.entry.open, self.time);
        let usual = self.instruments[ix].settings.montage.odd_lot_interval;
        let makers = &mut self.equity_mut(ix).state.odd_lots.makers;
        let maker = &mut makers[place];
        maker.limit -= qty;
        maker.free_at = now.after(maker.interval.map_or(usual, |own| own.min(usual)));
        let name = maker.name.clone();
        let limit = maker.limit;
        makers.rotate_left(place + 1);
        self.alone(|state| {
            let step = format!("{name}: the next market maker who is free and whose limit covers it, past {place} others; its limit is now {limit}");
            [format!("{} is an odd lot at {price}", state.describe_incoming(order)), step]
        });
        let (taker, maker) =
            (self.fill_incoming(order, qty), self.party_without_order(&name, Id::ODD_LOT));
        self.record_trade(
            ix,
            by_side(side, taker, maker),
            (price, qty),
            Some(side),
            Rule::OddLotRotation,
            events,
        );
    }

    /// When another maker comes free, if any odd lot is waiting.
    pub(crate) fn next_free_odd_lot_maker(&self, ix: InstrumentIx) -> Option<Timestamp> {
        let makers = self.equity(ix)?.state.odd_lots.makers.iter();
        let next =
            makers.map(|maker| maker.free_at).filter(|&free_at| free_at > self.time).min()?;
        self.held(ix).any(|order| matches!(order.wait(), Some(Wait::OddLot(_)))).then_some(next)
    }
}
