//! SuperMontage: who may enter what, and what is displayed.

mod delivery;
mod odd_lots;
mod quoters;
mod ranking;
mod trade_or_move;

pub(super) use delivery::{Address, Delivery};
pub(super) use odd_lots::OddLotMaker;
pub(super) use quoters::Watch;
use tapebook::{
    Participant, ParticipantKind, Price, Qty, Quote, Role, Settings, Side, TimeInForce,
};
pub(super) use trade_or_move::{Duty, Message};

use super::{Faults, Instrument, Live, Model};

/// A price, who shows it unless that is `SIZE`, and the round lots shown.
pub type Line = (Price, Option<Participant>, Qty);

pub(super) fn is_sound_role(role: Role) -> bool {
    match role.kind {
        Some(ParticipantKind::Ecn) => true,
        Some(ParticipantKind::Utp) => !role.access_fee,
        _ => !role.access_fee && !role.order_delivery,
    }
}

impl Instrument {
    /// The lines of one side: best first, and then by time.
    pub fn montage(&self, side: Side) -> Vec<Line> {
        let mut lines: Vec<Line> = Vec::new();
        for order in self.queue(side) {
            let price = order.price.expect("it is shown");
            let name = (!order.terms.anonymous).then(|| order.name.participant.clone());
            let mut at_this_price = lines.iter_mut().rev().take_while(|line| line.0 == price);
            match at_this_price.find(|line| line.1 == name) {
                Some(line) => line.2 += order.shown(),
                None => lines.push((price, name, order.shown())),
            }
        }
        lines.iter_mut().for_each(|line| line.2 = self.round_lots(line.2));
        lines.retain(|line| line.2 > Qty::ZERO);
        lines
    }

    pub(super) fn round_lots(&self, qty: Qty) -> Qty {
        let lot = self.settings.round_lot.0;
        Qty(qty.0 / lot * lot)
    }

    fn inside(&self, side: Side) -> Option<Price> {
        self.montage(side).first().map(|line| line.0)
    }
}

impl Model {
    pub(super) fn role(&self, participant: &Participant) -> Role {
        let member = self.members.iter().rfind(|it| it.participant == *participant);
        member.map(|it| it.role).unwrap_or_default()
    }

    pub(super) fn is(&self, participant: &Participant, kind: ParticipantKind) -> bool {
        self.role(participant).kind == Some(kind)
    }

    /// An order-entry firm's `day` order is `ioc`.
    pub(super) fn as_taken(&self, book: &Instrument, mut order: Live) -> Live {
        let is_entry = self.is(&order.name.participant, ParticipantKind::OrderEntry);
        if book.settings.montage.is_on && is_entry && order.tif == TimeInForce::Day {
            order.tif = TimeInForce::Ioc;
        }
        order
    }

    pub(super) fn check_montage_order(&self, book: &Instrument, order: &Live, faults: &mut Faults) {
        let (Settings { montage, round_lot, .. }, terms) = (&book.settings, &order.terms);
        if !montage.is_on {
            return;
        }
        let unsupported = [
            order.tif == TimeInForce::Fok,
            terms.min_qty.is_some(),
            terms.stp.is_some(),
            terms.peg.is_some(),
            terms.display_qty == Some(Qty::ZERO),
        ];
        faults.add_if(unsupported.contains(&true), "unsupported");
        let is = |kind| self.is(&order.name.participant, kind);
        let is_barred = is(ParticipantKind::OrderEntry) && order.tif != TimeInForce::Ioc
            || is(ParticipantKind::Utp) && terms.display_qty.is_some();
        faults.add_if(is_barred, "not_permitted");
        let mut sizes = [terms.display_qty, terms.refresh_qty].into_iter().flatten();
        faults.add_if(sizes.any(|size| size < *round_lot), "bad_reserve");
        faults.add_if(order.open > montage.max_order_qty, "order_size_limit");
    }

    pub(super) fn check_legacy(&self, book: &Instrument, quote: &Quote, faults: &mut Faults) {
        let Settings { montage, round_lot, tick, .. } = &book.settings;
        if !montage.is_on {
            return faults.add_if(quote.legacy.is_some(), "unsupported");
        }
        faults.add_if(self.is(&quote.participant, ParticipantKind::OrderEntry), "not_permitted");
        let legacy = quote.legacy.as_deref().copied().unwrap_or_default();
        for (side, reserve) in [(quote.bid, legacy.bid_reserve), (quote.ask, legacy.ask_reserve)] {
            let is_utp = self.is(&quote.participant, ParticipantKind::Utp);
            faults.add_if(reserve > Qty::ZERO && is_utp, "not_permitted");
            faults.add_if(
                reserve > Qty::ZERO
                    && (side.qty.min(legacy.refresh_qty.unwrap_or(side.qty)) < *round_lot
                        || reserve.0 > side.qty.0.saturating_mul(9_999)),
                "bad_reserve",
            );
            let size = side.qty.0.saturating_add(reserve.0);
            faults.add_if(size > montage.max_order_qty.0, "order_size_limit");
        }

        if let Some((interval, qty)) = legacy.auto_refresh {
            let kind = self.role(&quote.participant).kind;
            faults
                .add_if(kind.is_some_and(|it| it != ParticipantKind::MarketMaker), "not_permitted");
            let is_on_tick = interval > Price::ZERO && interval.nanos() % tick.nanos() == 0;
            faults.add_if(!is_on_tick || qty < *round_lot, "bad_reserve");
            faults.add_if(qty > montage.max_order_qty, "order_size_limit");
        }
    }
}
