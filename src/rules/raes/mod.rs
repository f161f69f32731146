//! CBOE Rule 6.8, the Retail Automatic Execution System: a small customer order trades at the
//! AutoQuote with the market makers on a wheel.

mod review;
mod wheel;

pub use review::{Review, Volumes};
pub use wheel::{Revolution, Seat, Wheel};

use crate::market::Working;
use crate::{Capacity, Event, Id, Price, Qty, Side, State};

impl State {
    /// The price at which the wheel will fill what the book does not, if `order` is eligible.
    #[inline(never)]
    pub(crate) fn raes_price(&self, order: &Working) -> Option<Price> {
        let (ix, entry) = (order.instrument(), &order.entry);
        let autoquote =
            self.market(ix)?.autoquote.filter(|_| self.instruments[ix].settings.raes)?;
        let (price, class) = (autoquote[order.side.opposite().index()], self.class_of(ix));
        let is_eligible = entry.capacity == Capacity::Customer
            && entry.open + entry.filled <= class.settings.raes_max
            && order.terms().is_none_or(|it| it.stp.is_none() && it.peg.is_none() && !it.post_only)
            && price > Price::ZERO
            && order.reaches(price)
            && !class.makers.is_empty();
        is_eligible.then_some(price)
    }

    /// Assigns all that is left of an eligible order.
    #[inline(never)]
    pub(crate) fn assign_to_wheel(
        &mut self,
        order: &Working,
        price: Price,
        events: &mut Vec<Event>,
    ) {
        let (ix, side, mut left) = (order.instrument(), order.side.side(), order.entry.open);
        let name = self.class_name(ix).clone();
        while left > Qty::ZERO {
            let class = &mut self.classes.get_mut(&name).expect("a series has its class").state;
            let (maker, qty) = class.turn_wheel(left, &self.dpm_units);
            let rule = class.settings.wheel.rule();
            class.review.volumes_of(&maker, &self.dpm_units).add_raes(qty);
            left -= qty;

            let customer = (order.entry.owner, self.order_ref(&order.entry));
            let maker = self.party_without_order(&maker, Id::AUTOQUOTE);
            let parties = if side == Side::Buy { [customer, maker] } else { [maker, customer] };
            self.record_trade(ix, parties, (price, qty), Some(side), rule, events);
        }
    }
}
