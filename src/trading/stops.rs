//! Stop and trailing stop orders. Trades elect them into a queue, so a cascade is a loop.

use crate::kernel::Kernel;
use crate::kernel::book::BookSide;
use crate::kernel::instruments::InstrumentIx;
use crate::kernel::resting::Place;
use crate::kernel::rulebook::Rulebook;
use crate::kernel::working::Working;
use crate::{Change, Event, Phase, Price, Side};

/// The stop that lies `trail` from `price`, for an order on `side`.
pub(crate) fn trailing_stop(side: Side, price: Price, trail: Price) -> Price {
    Price::from_nanos(match side {
        Side::Buy => price.nanos().saturating_add(trail.nanos()),
        Side::Sell => price.nanos().saturating_sub(trail.nanos()),
    })
}

/// Whether a trade at `price` is at or through a `stop` on `side`.
fn is_reached(side: BookSide, stop: Price, price: Price) -> bool {
    side.rank(price) <= side.rank(stop)
}

impl Kernel {
    /// Has a stop wait, unless the last trade has reached it already.
    pub(crate) fn enter_stop(&mut self, order: Working, stop: Price) {
        let ix = order.instrument();
        let last = self.instruments[ix].last_price.filter(|_| self.phase(ix) == Phase::Continuous);
        if last.is_some_and(|last| is_reached(order.side, stop, last)) {
            self.market_mut(ix).elected.push_back(order);
        } else {
            self.rest(order);
        }
    }

    /// Moves the trailing stops after a trade at `price`, and queues the stops that it reaches.
    pub(crate) fn elect_stops(&mut self, ix: InstrumentIx, price: Price) {
        if self.busy_market(ix).is_none_or(|market| market.unshown.is_empty()) {
            return;
        }
        let (unshown, mut reached) = (&mut self.market_mut(ix).unshown, Vec::new());
        BookSide::both(ix).into_iter().for_each(|it| unshown.follow_trade(it, price, &mut reached));
        reached.sort_unstable();
        for number in reached {
            let order = self.take(Place::Unshown(ix, number));
            self.market_mut(ix).elected.push_back(order);
        }
    }

    /// Enters the first elected stop, if there is one.
    pub(crate) fn trigger_stop(
        &mut self,
        rules: &mut impl Rulebook,
        ix: InstrumentIx,
        events: &mut Vec<Event>,
    ) -> bool {
        let Some(mut order) = self.market_mut(ix).elected.pop_front() else { return false };
        let terms = &mut order.extra.as_mut().expect("a stop has terms").terms;
        (terms.stop_price, terms.trail) = (None, None);
        self.emit_restated(&order, Change::Triggered, events);
        self.work(rules, order, events);
        true
    }
}
