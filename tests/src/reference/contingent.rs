//! Orders that react to the market: stops and pegs.

use tapebook::{Change, Peg, Phase, Price, Side};

use super::book::rank;
use super::{Instrument, Live, Model};

/// Where a stop on `side` stands when it is `trail` away from `price`.
pub(super) fn trailing(side: Side, price: Price, trail: Price) -> Price {
    Price::from_nanos(match side {
        Side::Buy => price.nanos().saturating_add(trail.nanos()),
        Side::Sell => price.nanos().saturating_sub(trail.nanos()),
    })
}

fn elects(price: Price, order: &Live) -> bool {
    order.terms.stop_price.is_some_and(|stop| rank(order.side, price) <= rank(order.side, stop))
}

impl Instrument {
    pub(super) fn park_stop(&mut self, order: Live) {
        let is_reached = self.last_price.is_some_and(|last| elects(last, &order));
        if self.phase == Phase::Continuous && is_reached {
            self.elected.push(order.name.number);
        }
        self.rest(order);
    }

    /// Moves the trailing stops after a trade at `price`, and queues the stops that it elects.
    pub(super) fn elect(&mut self, price: Price) {
        for order in &mut self.orders {
            if let Some((stop, trail)) = order.terms.stop_price.zip(order.terms.trail) {
                let moved = trailing(order.side, price, trail);
                let closer =
                    if order.side == Side::Buy { stop.min(moved) } else { stop.max(moved) };
                order.terms.stop_price = Some(closer);
            }
        }
        let new = self.by_number(|it| elects(price, it) && !self.elected.contains(&it.name.number));
        self.elected.extend(new.iter().map(|order| order.name.number));
    }

    /// The best bid and offer that are displayed, which pegs follow.
    fn best_prices(&self) -> [Option<Price>; 2] {
        [Side::Buy, Side::Sell].map(|side| self.best_shown(side))
    }

    pub(super) fn peg_price(&self, order: &Live) -> Option<Price> {
        self.peg_price_at(order, self.best_prices())
    }

    fn peg_price_at(&self, order: &Live, [bid, ask]: [Option<Price>; 2]) -> Option<Price> {
        // In ranks, larger is further from the other side for a buy and a sell alike.
        let best = |side| if side == Side::Buy { bid } else { ask }.map(|it| rank(order.side, it));
        let followed = match order.terms.peg.filter(|_| self.phase == Phase::Continuous)? {
            Peg::Primary => best(order.side)?,
            Peg::Midpoint => (best(Side::Buy)? + best(Side::Sell)? + 1).div_euclid(2),
            other => panic!("the model has no rule for {other:?}"),
        };
        let pegged = followed + i128::from(order.terms.peg_offset.unwrap_or_default().nanos());
        let capped = order.limit.map_or(pegged, |cap| pegged.max(rank(order.side, cap)));
        let nanos = i64::try_from(if order.side == Side::Buy { -capped } else { capped }).ok()?;
        (nanos > 0 || self.settings.negative_prices).then_some(Price::from_nanos(nanos))
    }
}

impl Model {
    /// Lets pegs and elected stops react until nothing is left to do, and publishes the outcome.
    pub(super) fn settle(&mut self, at: usize) {
        loop {
            self.drop_broken_exposure(at);
            while self.equity_step(at) {}
            let settled = self.reports.len();
            while self.reprice_pegs(at) {}
            let book = &mut self.instruments[at];
            if book.elected.is_empty() {
                if self.reports.len() > settled {
                    continue;
                }
                return self.publish(at);
            }
            let first = book.elected.remove(0);
            let mut order = book.take(first);
            (order.terms.stop_price, order.terms.trail) = (None, None);
            self.report_change(at, &order, Change::Triggered);
            self.execute(at, order);
        }
    }

    pub(super) fn settle_all(&mut self) {
        (0..self.instruments.len()).for_each(|at| self.settle(at));
    }

    /// Whether any moved.
    fn reprice_pegs(&mut self, at: usize) -> bool {
        let book = &mut self.instruments[at];
        let best = book.best_prices();
        let moving = book.by_number(|it| {
            it.terms.peg.is_some() && it.wait.is_none() && book.peg_price_at(it, best) != it.price
        });
        let moving = Vec::from_iter(moving.iter().map(|order| book.take(order.name.number)));
        let any = !moving.is_empty();
        for mut order in moving {
            order.price = self.instruments[at].peg_price(&order);
            self.report_change(at, &order, Change::Repriced);
            self.execute(at, order);
        }
        any
    }
}
