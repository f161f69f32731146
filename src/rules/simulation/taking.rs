//! A simulated order as it arrives.

use super::sided;
use crate::market::Working;
use crate::reducer::resting::Place;
use crate::{CancelReason, Event, Price, Qty, Rule, State};

impl State {
    /// Takes the displayed shares that it reaches, and has what is left join the real queue.
    #[cold]
    pub(crate) fn work_simulated(&mut self, mut order: Working, events: &mut Vec<Event>) {
        let (ix, other) = (order.instrument(), order.side.opposite());
        let anywhere = Price::from_nanos(i64::MIN)..=Price::from_nanos(i64::MAX);
        let may_trade = self.is_open_to_simulation(ix)
            && order.take_minimum().is_none_or(|all| self.can_fill(&order, all, &anywhere));
        let mut explained = None;
        while may_trade
            && order.entry.open > Qty::ZERO
            && let Some(best) = self.books.best(other).filter(|best| order.reaches(best.price))
        {
            let (price, first) = (best.price, best.head);
            if explained.replace(price) != Some(price) {
                self.contest_at(&order, price);
            }
            let (place, size) = (Place::Shown(first), self.books[first].open);
            let qty = order.entry.open.min(size);
            let left = order.entry.open - qty;
            self.because(|state| {
                let name = state.named_at(place);
                format!("{name}: first in time, with {size}; the simulated order takes {qty} of that for good, leaving {left}")
            });
            self.note_taken(ix, first, qty);
            let (taker, maker) = (self.fill_incoming(&mut order, qty), self.fill_whole(place, qty));
            let side = order.side.side();
            let parties = sided(side, Some(taker), Some(maker));
            self.record_simulated(ix, parties, (price, qty), side, Rule::SimulatedTake, events);
        }
        if order.entry.open == Qty::ZERO {
            return;
        }
        if order.price.is_some() && !order.entry.tif.is_immediate() {
            self.rest(order);
        } else {
            self.emit_cancelled(&order.entry, order.side, CancelReason::Unfilled, events);
        }
    }
}
