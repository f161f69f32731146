//! Order types: mostly combinations that make sense, and now and then any at all.

use jiff::ToSpan;
use tapebook::{Order, Peg, Price, Qty, SelfTrade, Terms, TimeInForce, Timestamp};

use super::Feature::{self, *};
use super::{DAY, HOUR, SECOND, Stream};

/// Features of an order that exclude each other, with how often each is drawn.
const KINDS: [Feature; 9] =
    [Reserve, Reserve, Hidden, Stops, Stops, Trailing, Pegs, Pegs, AuctionOrders];

impl Stream {
    pub(super) fn with_terms(&mut self, mut order: Order) -> Order {
        let mut terms = Terms::default();
        let careless = self.one_in(self.wild_odds * 2);
        let kind = self.feature_among(&KINDS).filter(|_| self.rng.u32(..5) < 2);
        let second = self.feature_among(&KINDS).filter(|_| careless);
        for kind in kind.into_iter().chain(second) {
            if !careless && (kind != Pegs || !self.one_in(3)) {
                order.tif = self.pick(&[TimeInForce::Day, TimeInForce::Gtc]);
            }
            self.make(kind, &mut order, &mut terms);
        }

        let waits = matches!(kind, Some(Stops | Trailing | AuctionOrders));
        let lasts = matches!(order.tif, TimeInForce::Day | TimeInForce::Gtc);
        let rests = lasts && !waits && kind != Some(Pegs) && order.price.is_some();
        if self.uses(PostOnly, 6) && (rests || careless) {
            terms.post_only = true;
        }
        let takes = !waits && !terms.post_only && order.tif != TimeInForce::Fok;
        if self.uses(Minimum, 7) && (takes || careless) {
            terms.min_qty = Some(self.part_of(&order));
        }
        if self.uses(Expiry, 4) && (lasts || careless) {
            self.add_expiry(&mut order, &mut terms);
        }
        if self.uses(Feature::SelfTrade, 2) {
            terms.stp = Some(self.pick(SelfTrade::ALL));
        }
        if self.has(Pegs) && careless && self.one_in(8) {
            terms.peg_offset = Some(self.distance(&order));
        }
        if self.uses(Opening, if careless { 3 } else { 30 }) {
            terms.non_bookable = true;
        }
        self.add_equity_terms(&order, &mut terms);
        order.with(|it| *it = terms)
    }

    fn make(&mut self, kind: Feature, order: &mut Order, terms: &mut Terms) {
        match kind {
            Reserve => return terms.display_qty = Some(self.part_of(order)),
            Hidden => return terms.display_qty = Some(Qty::ZERO),
            Stops => terms.stop_price = Some(self.price(&order.symbol, order.side.opposite())),
            Trailing => terms.trail = Some(self.distance(order)),
            Pegs => {
                terms.peg = Some(self.pick(Peg::ALL));
                terms.peg_offset = self.one_in(3).then(|| self.distance(order));
            }
            _ => order.tif = self.pick(&[TimeInForce::Open, TimeInForce::Close]),
        }
        let through = self.price(&order.symbol, order.side.opposite());
        order.price = self.pick(&[None, order.price, Some(through)]);
    }

    /// Usually whole lots, and no more than the order.
    fn part_of(&mut self, order: &Order) -> Qty {
        let lot = self.settings(&order.symbol).lot.0;
        if self.one_in(self.wild_odds) {
            return self.qty(&order.symbol);
        }
        let lots = order.qty.0 / lot / self.pick(&[1, 2, 3, 5, 9]);
        Qty(lots.max(1) * lot)
    }

    /// Usually a few ticks.
    fn distance(&mut self, order: &Order) -> Price {
        let tick = self.settings(&order.symbol).tick.nanos();
        Price::from_nanos(if self.one_in(self.wild_odds) {
            self.pick(&[0, -tick, tick + 1, tick * self.middle, i64::MAX / tick * tick, i64::MIN])
        } else {
            tick * self.rng.i64(1..=self.spread / 2)
        })
    }

    fn add_expiry(&mut self, order: &mut Order, terms: &mut Terms) {
        let now = self.time.nanos();
        let timer = self.state.next_timer().map_or(now, Timestamp::nanos);
        let session = self.state.today().and_then(|today| today.session);
        let close = session.map_or(now, |it| it.close.nanos());
        let soon = now + SECOND * self.rng.u64(..40);
        let last = Timestamp::END.nanos() - 1;
        let time = self.pick(&[now + 1, soon, soon, timer, close, now + HOUR, now + DAY, last]);
        let date = self.date() + self.pick(&[-1, 0, 0, 0, 1, 1, 2, 4, 400]).days();
        let (time, date) = (Some(Timestamp::from_nanos(time)), Some(date));
        (terms.expire_time, terms.expire_date) = match self.rng.u32(..40) {
            0 => (time, date),
            1 => (None, None),
            2..21 => (time, None),
            _ => (None, date),
        };
        if !self.one_in(40) {
            order.tif = TimeInForce::Gtd;
        }
    }
}
