//! Pre-trade limits, the kill switch and mass cancels.

use tapebook::{CancelReason, MassCancel, Money, Participant, Side};

use super::waiting::Wait;
use super::{Faults, Instrument, Live, Model, Outcome};

impl Model {
    /// Checks `order` as it would stand if the orders that `is_replaced` picks out were gone.
    pub(super) fn check_limits(
        &self,
        book: &Instrument,
        order: &Live,
        is_replaced: impl Fn(&Live) -> bool,
        faults: &mut Faults,
    ) {
        let owner = &order.name.participant;
        let Some(member) = self.members.iter().rfind(|it| it.participant == *owner) else { return };
        let (limits, size) = (member.limits, u128::from(order.open.0) + u128::from(order.filled.0));
        faults.add_if(
            limits.max_order_qty.is_some_and(|max| size > max.0.into()),
            "order_size_limit",
        );

        let price = (order.limit.or(order.terms.stop_price))
            .or(book.best_shown(order.side.opposite()))
            .or(book.reference_price());
        let worth = price.map(|price| size * u128::from(price.nanos().unsigned_abs()));
        let too_dear = |max: Money| worth.is_none_or(|worth| worth > max.nanos().unsigned_abs());
        faults.add_if(limits.max_order_notional.is_some_and(too_dear), "notional_limit");

        let others =
            book.orders.iter().filter(|it| it.name.participant == *owner && !is_replaced(it));
        let same_side = others.chain([order]).filter(|it| it.side == order.side);
        let open: i128 = same_side.map(|it| i128::from(it.open.0)).sum();
        let net = self.position(owner, &book.symbol);
        let reach = open + if order.side == Side::Buy { net } else { -net };
        faults
            .add_if(limits.max_position.is_some_and(|max| reach > max.0.into()), "position_limit");
    }

    /// Checks that `owner` may have `added` more orders once `removed` are gone.
    pub(super) fn check_open_orders(
        &self,
        owner: &Participant,
        removed: usize,
        added: usize,
        faults: &mut Faults,
    ) {
        let member = self.members.iter().rfind(|it| it.participant == *owner);
        let orders = self.instruments.iter().filter(|it| it.is_matched()).flat_map(|it| &it.orders);
        let count = orders.filter(|it| it.name.participant == *owner).count() - removed + added;
        let max = member.and_then(|it| it.limits.max_open_orders);
        faults.add_if(added > 0 && max.is_some_and(|max| count as u64 > max), "open_orders_limit");
    }

    pub(super) fn kill(&mut self, participant: &Participant) {
        self.killed.push(participant.clone());
        self.report(Outcome::Killed(participant.clone()));
        self.log_off_everywhere(participant);
        self.withdraw_all(CancelReason::Killed, |_, order| order.name.participant == *participant);
    }

    pub(super) fn reinstate(&mut self, participant: &Participant) {
        self.killed.retain(|it| it != participant);
        self.report(Outcome::Reinstated(participant.clone()));
    }

    pub(super) fn check_mass_cancel(&self, request: &MassCancel, faults: &mut Faults) {
        if let Some(symbol) = &request.symbol {
            self.matched_here(symbol, faults);
        }
    }

    pub(super) fn mass_cancel(&mut self, request: &MassCancel) {
        let count = self.withdraw_all(CancelReason::MassCancel, |book, order| {
            request.participant.as_ref().is_none_or(|it| {
                *it == order.name.participant
                    && !book.is_frozen(order)
                    && order.wait != Some(Wait::Answers)
            }) && request.symbol.as_ref().is_none_or(|it| *it == book.symbol)
                && request.side.is_none_or(|it| it == order.side)
        });
        self.report(Outcome::MassCancelled(request.clone(), count));
    }
}
