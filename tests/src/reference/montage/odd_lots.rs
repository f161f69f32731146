//! The earlier odd-lot process: a rotation among the market makers.

use std::time::Duration;

use tapebook::{
    CancelReason, Id, OddLotLimit, Participant, ParticipantKind, Price, Qty, Rule, Timestamp,
};

use crate::reference::phases::later;
use crate::reference::waiting::Wait;
use crate::reference::{Faults, Instrument, Live, Model, Name};

#[derive(Clone)]
pub struct OddLotMaker {
    name: Participant,
    limit: Qty,
    interval: Option<Duration>,
    pub free_at: Option<Timestamp>,
}

impl Instrument {
    pub(in crate::reference) fn rotates(&self) -> bool {
        self.settings.montage.is_on && self.settings.montage.odd_lot_rotation
    }

    /// How much of `qty` of an incoming order is for the rotation.
    pub(in crate::reference) fn odd_part(&self, order: &Live, qty: Qty) -> Qty {
        let applies = self.rotates() && !order.is_quote() && order.address.is_none();
        if applies { qty - self.round_lots(qty) } else { Qty::ZERO }
    }

    fn is_odd_lot(&self, order: &Live) -> bool {
        self.rotates() && order.open < self.settings.round_lot
    }

    pub(in crate::reference) fn note_odd_lot(&mut self, order: &Live, now: Timestamp) {
        if self.is_odd_lot(order) {
            self.odd_lot_senders.push((order.name.participant.clone(), now));
        }
    }
}

impl Model {
    pub(in crate::reference) fn check_odd_lot(
        &self,
        book: &Instrument,
        order: &Live,
        faults: &mut Faults,
    ) {
        let mut senders = book.odd_lot_senders.iter();
        let is_soon = senders.any(|it| {
            it.0 == order.name.participant
                && self.now < later(it.1, book.settings.montage.odd_lot_entry)
        });
        faults.add_if(book.is_odd_lot(order) && is_soon, "odd_lot_too_soon");
    }

    pub(in crate::reference) fn check_odd_lot_limit(&self, it: &OddLotLimit, faults: &mut Faults) {
        let Some(book) = self.matched_here(&it.symbol, faults) else { return };
        faults.add_if(!book.settings.montage.is_on, "not_offered");
        faults.add_if(self.killed.contains(&it.participant), "killed");
        faults.add_if(it.qty > book.settings.montage.max_order_qty, "order_size_limit");
        faults.add_if(!self.is(&it.participant, ParticipantKind::MarketMaker), "not_permitted");
    }

    pub(in crate::reference) fn set_odd_lot_limit(&mut self, it: &OddLotLimit) {
        let at = self.find_or_list(&it.symbol);
        let makers = &mut self.instruments[at].odd_lot_makers;
        let (name, limit, interval) = (it.participant.clone(), it.qty, it.interval);
        match makers.iter_mut().find(|maker| maker.name == name) {
            Some(maker) => (maker.limit, maker.interval) = (limit, interval),
            None => makers.push(OddLotMaker { name, limit, interval, free_at: None }),
        }
    }

    /// Who would take an odd lot now, and at what price.
    fn taker(&self, at: usize, order: &Live, fixed: Option<Price>) -> Option<(usize, Price)> {
        let book = &self.instruments[at];
        let price = fixed.or(book.inside(order.side.opposite())).filter(|&it| order.reaches(it))?;

        let can = |maker: &OddLotMaker| {
            maker.limit >= order.open
                && maker.free_at.is_none()
                && self.is(&maker.name, ParticipantKind::MarketMaker)
                && !self.killed.contains(&maker.name)
        };
        Some((book.odd_lot_makers.iter().position(can)?, price))
    }

    pub(in crate::reference) fn rotate(
        &mut self,
        at: usize,
        mut order: Live,
        fixed: Option<Price>,
    ) {
        let Some((place, price)) = self.taker(at, &order, fixed) else {
            if order.is_immediate() {
                return self.report_cancelled(at, &order, CancelReason::Unfilled);
            }
            return self.instruments[at].keep_waiting(order, Wait::Rotation(fixed));
        };
        let book = &mut self.instruments[at];
        let (maker, most) =
            (&mut book.odd_lot_makers[place], book.settings.montage.odd_lot_interval);
        maker.limit -= order.open;
        let rest = maker.interval.map_or(most, |own| own.min(most));
        maker.free_at = (!rest.is_zero()).then(|| later(self.now, rest));
        let (name, qty) = (Name::without_order(&maker.name, Id::ODD_LOT), order.open);
        book.odd_lot_makers.rotate_left(place + 1);
        self.cross(at, &mut order, &name, price, qty, Rule::OddLotRotation);
    }

    pub(in crate::reference) fn assign_an_odd_lot(&mut self, at: usize) -> bool {
        if self.overlooks_odd_lots(at) {
            return false;
        }
        for order in self.instruments[at].waiting(|_| true) {
            let Some(Wait::Rotation(fixed)) = order.wait else { continue };
            if self.taker(at, &order, fixed).is_some() {
                let order = self.instruments[at].release(order.name.number);
                self.rotate(at, order, fixed);
                return true;
            }
        }
        false
    }
}
