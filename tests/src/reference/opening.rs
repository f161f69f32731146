//! CBOE Rule 6.2A: the Rapid Opening System, which here tries every tick of the AutoQuote.

use std::cmp::Reverse;

use tapebook::{
    AlertReason, Auction, CancelReason, Change, Direction, Id, OpeningRule, Participant, Price,
    Qty, Right, Rule, Side, Symbol,
};

use super::auctions::keep_least;
use super::book::total;
use super::phases::collects;
use super::{Instrument, Live, Model, Name, Outcome};

/// One candidate, with the contracts willing to buy and to sell there.
#[derive(Clone, Copy)]
struct Point {
    price: Price,
    buys: Qty,
    sells: Qty,
    volume: Qty,
}

impl Instrument {
    pub(super) fn awaits_rapid_opening(&self) -> bool {
        self.settings.rapid_opening && !self.has_opened
    }

    fn points(&self, [bid, ask]: [Price; 2]) -> Vec<Point> {
        let sides = [Side::Buy, Side::Sell].map(|side| self.entrants(Auction::Opening, side));
        let ticks = (bid.nanos()..=ask.nanos()).step_by(self.settings.tick.nanos() as usize);
        Vec::from_iter(ticks.map(Price::from_nanos).map(|price| {
            let [buys, sells] = sides
                .each_ref()
                .map(|side| total(side.iter().filter(|it| it.reaches(price)).map(|it| it.open)));
            let inside = buys.min(sells);
            let volume = [(bid, sells), (ask, buys)].iter().find(|it| it.0 == price).copied();
            Point { price, buys, sells, volume: volume.map_or(inside, |it| it.1) }
        }))
    }

    /// The AutoQuote, improved by the displayed orders that opening at `point` would leave.
    fn quote_after(&self, [bid, ask]: [Price; 2], point: Point) -> [Price; 2] {
        let best_left = |side, willing: Qty| {
            let mut to_fill = willing.min(point.volume);
            let mut left = self.entrants(Auction::Opening, side).into_iter().filter(|it| {
                let filled = it.open.min(to_fill);
                to_fill -= filled;
                filled < it.open && it.shown() > Qty::ZERO
            });
            left.next().and_then(|it| it.price)
        };
        [
            best_left(Side::Buy, point.buys).map_or(bid, |it| it.max(bid)),
            best_left(Side::Sell, point.sells).map_or(ask, |it| it.min(ask)),
        ]
    }

    fn opening(&self, quote: [Price; 2], direction: Direction) -> (Point, OpeningRule) {
        let all = self.points(quote);
        let mut left = all.clone();
        keep_least(&mut left, |it| Reverse(it.volume));
        if left[0].volume == Qty::ZERO {
            return (left[0], OpeningRule::NoVolume);
        }
        match left[..] {
            [only] if only.price == Price::ZERO => {
                let volume = all[1].buys.min(all[1].sells);
                return (Point { volume, ..all[1] }, OpeningRule::ZeroBid);
            }
            [only] if only.price == quote[0] => return (only, OpeningRule::Bid),
            [only] if only.price == quote[1] => return (only, OpeningRule::Offer),
            [only] => return (only, OpeningRule::MostVolume),
            _ => left.retain(|it| it.price > Price::ZERO),
        }

        let wants_highest = (direction == Direction::Up) != (self.series.right == Some(Right::Put));
        let by_net_change = |left: &[Point]| left[if wants_highest { left.len() - 1 } else { 0 }];
        if left.iter().all(|it| it.buys != it.sells) {
            keep_least(&mut left, |it| {
                let heavy = if it.buys > it.sells { Side::Buy } else { Side::Sell };
                let orders = self.entrants(Auction::Opening, heavy).into_iter();
                let there = orders.filter(|order| order.price == Some(it.price));
                it.buys.0.abs_diff(it.sells.0) > total(there.map(|order| order.open)).0
            });
            return (by_net_change(&left), OpeningRule::Imbalance);
        }
        left.retain(|it| it.buys == it.sells);
        if let [only] = left[..] {
            return (only, OpeningRule::NetZero);
        }
        keep_least(&mut left, |it| {
            let [bid, ask] = self.quote_after(quote, *it).map(|it| i128::from(it.nanos()));
            (2 * i128::from(it.price.nanos()) - bid - ask).abs()
        });
        let rule = if left.len() == 1 { OpeningRule::Midpoint } else { OpeningRule::NetChange };
        (by_net_change(&left), rule)
    }
}

/// `qty` in equal whole lots, with what is odd dealt out a lot at a time.
fn share_evenly(makers: &[Participant], qty: Qty, lot: Qty) -> Vec<(&Participant, Qty)> {
    let each = qty.0 / lot.0 / makers.len().max(1) as u64 * lot.0;
    let mut odd = qty.0 - each * makers.len() as u64;
    let shares = makers.iter().map(|maker| {
        let extra = odd.min(lot.0);
        odd -= extra;
        (maker, Qty(each + extra))
    });
    shares.filter(|it| it.1 > Qty::ZERO).collect()
}

impl Model {
    pub(super) fn open_class(&mut self, class: &Symbol) {
        for at in 0..self.instruments.len() {
            let book = &self.instruments[at];
            if book.class() == class
                && book.awaits_rapid_opening()
                && collects(book.phase)
                && let Err(reason) = self.open_series(at, class)
            {
                let symbol = Some(self.instruments[at].symbol.clone());
                self.report(Outcome::Alert {
                    reason,
                    participant: None,
                    counterparty: None,
                    symbol,
                });
            }
        }
    }

    fn open_series(&mut self, at: usize, class: &Symbol) -> Result<(), AlertReason> {
        let class = self.class(class).clone();
        let makers = Vec::from_iter(class.makers.into_iter().map(|it| it.participant));
        let book = &self.instruments[at];
        let quote = book.autoquote.ok_or(AlertReason::NoAutoquote)?;
        let (point, rule) = book.opening(quote, class.direction);
        let Point { price, volume, .. } = point;
        let crossed = point.buys.min(point.sells);
        if volume > crossed && makers.is_empty() {
            return Err(AlertReason::NoMakerForBalance);
        }

        let is_booked = |it: &Live| {
            rule == OpeningRule::ZeroBid
                && it.side == Side::Sell
                && it.is_market()
                && !it.is_for_one_auction()
                && !it.terms.non_bookable
        };
        // The event comes first and tells of the quote after, so it is mended below.
        let event = self.reports.len();
        let (symbol, traded) = (book.symbol.clone(), (volume > Qty::ZERO).then_some(price));
        self.report(Outcome::Opened { symbol, price: traded, qty: volume, rule, quote });

        self.uncross(at, Auction::Opening, price, crossed, Rule::RosCross);
        let heavy = if point.buys > point.sells { Side::Buy } else { Side::Sell };
        let lot = self.instruments[at].settings.lot;
        for (maker, mut share) in share_evenly(&makers, volume - crossed, lot) {
            while share > Qty::ZERO {
                let order = self.instruments[at].entrants(Auction::Opening, heavy)[0].clone();
                let qty = share.min(order.open);
                self.assign(at, &order, maker, price, qty, Rule::RosBalance);
                share -= qty;
            }
        }
        for order in self.instruments[at].by_number(is_booked) {
            let order = self.instruments[at].take(order.name.number);
            let order = Live { limit: Some(price), price: Some(price), ..order };
            self.report_change(at, &order, Change::Repriced);
            self.instruments[at].rest(order);
        }
        for order in self.instruments[at].by_number(|it| it.terms.non_bookable) {
            if traded.is_none() || makers.is_empty() || !order.reaches(price) {
                self.withdraw(at, order.name.number, CancelReason::Unfilled);
                continue;
            }
            for (maker, qty) in share_evenly(&makers, order.open, lot) {
                self.assign(at, &order, maker, price, qty, Rule::RosNonBookable);
            }
        }
        // Only orders that are off the tick can still cross.
        self.run_auction(at, Auction::Opening);

        let [bid, ask] = [Side::Buy, Side::Sell].map(|it| self.instruments[at].best_shown(it));
        if let Outcome::Opened { quote: [own_bid, own_ask], .. } = &mut self.reports[event].outcome
        {
            *own_bid = bid.map_or(quote[0], |it| it.max(quote[0]));
            *own_ask = ask.map_or(quote[1], |it| it.min(quote[1]));
        }
        self.start_trading(at);
        Ok(())
    }

    fn assign(
        &mut self,
        at: usize,
        order: &Live,
        maker: &Participant,
        price: Price,
        qty: Qty,
        rule: Rule,
    ) {
        let maker = Name::without_order(maker, Id::AUTOQUOTE);
        let pair =
            if order.side == Side::Buy { [&order.name, &maker] } else { [&maker, &order.name] };
        self.trade(at, pair, price, qty, None, rule);
        self.instruments[at].fill_from_reserve(order.name.number, qty);
    }
}
