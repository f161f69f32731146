//! CBOE Rule 6.8, the Retail Automatic Execution System: a small customer order trades at the
//! AutoQuote with the market makers on a wheel.

mod review;
mod wheel;

pub use review::{Review, Volumes};
pub(super) use wheel::Units;
pub use wheel::{Revolution, Seat, Wheel};

use crate::kernel::Kernel;
use crate::kernel::trades::by_side;
use crate::kernel::working::Working;
use crate::rulebooks::cboe::{Cboe, class_name};
use crate::{Capacity, Event, Id, Price, Qty};

impl Cboe {
    /// The price at which the wheel will fill what the book does not, if `order` is eligible.
    #[inline(never)]
    pub(crate) fn raes_price(&self, kernel: &Kernel, order: &Working) -> Option<Price> {
        let (ix, entry) = (order.instrument(), &order.entry);
        let autoquote = self.autoquote(ix)?;
        let (price, class) = (autoquote[order.side.opposite().index()], self.class_of(kernel, ix));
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
        kernel: &mut Kernel,
        order: &Working,
        price: Price,
        events: &mut Vec<Event>,
    ) {
        let (ix, side, mut left) = (order.instrument(), order.side.side(), order.entry.open);
        let name = class_name(kernel, ix).clone();
        kernel.contest(|kernel| {
            (
                format!(
                    "{} goes to the wheel at the AutoQuote of {price}",
                    kernel.describe_incoming(order)
                ),
                Vec::new(),
            )
        });
        while left > Qty::ZERO {
            let class = &mut self.classes.get_mut(&name).expect("a series has its class").state;
            class.lay_out_if_spent(&self.dpm_units);
            let turn = kernel.is_explaining().then(|| class.describe_turn(&self.dpm_units));
            let (maker, qty) = class.turn_wheel(left);
            let rule = class.settings.wheel.rule();
            class.review.volumes_of(&maker, &self.dpm_units).add_raes(qty);
            left -= qty;
            kernel.because(|_| {
                format!("{maker}: {}; takes {qty}, leaving {left}", turn.unwrap_or_default())
            });

            let customer = (order.entry.owner, kernel.order_ref(&order.entry));
            let maker = kernel.party_without_order(&maker, Id::AUTOQUOTE);
            let parties = by_side(side, customer, maker);
            kernel.record_trade(ix, parties, (price, qty), Some(side), rule, events);
        }
    }
}
