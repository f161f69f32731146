//! The call auction, found by trying every limit price.

use std::cmp::{Ordering, Reverse};

use tapebook::{Auction, CancelReason, Phase, Price, PriceRule, Qty, Rule, Side, TimeInForce};

use super::book::{rank, total};
use super::{Clearing, Instrument, Live, Model, Outcome};

fn takes_part(order: &Live, auction: Auction) -> bool {
    match order.tif {
        TimeInForce::Open => auction == Auction::Opening,
        TimeInForce::Close => auction == Auction::Closing,
        _ => {
            order.wait.is_none()
                && !order.is_stop()
                && order.terms.peg.is_none()
                && order.is_bookable()
        }
    }
}

pub(super) fn keep_least<T, K: Ord>(prices: &mut Vec<T>, key: impl Fn(&T) -> K) {
    let least = prices.iter().map(&key).min();
    prices.retain(|it| Some(key(it)) == least);
}

impl Instrument {
    /// One side's orders in the order of filling: market orders, and then by price and time.
    pub(super) fn entrants(&self, auction: Auction, side: Side) -> Vec<&Live> {
        let orders = self.orders.iter().filter(|it| it.side == side && takes_part(it, auction));
        let mut orders = Vec::from_iter(orders);
        orders.sort_by_key(|order| order.price.map(|price| rank(side, price)));
        orders
    }

    fn clearing(&self, auction: Auction) -> Option<(Clearing, PriceRule)> {
        let sides = [Side::Buy, Side::Sell].map(|side| self.entrants(auction, side));
        let at = |price| {
            let willing = |side: &Vec<&Live>| {
                total(side.iter().filter(|it| it.reaches(price)).map(|it| it.open))
            };
            let [buys, sells] = sides.each_ref().map(willing);
            let imbalance_side = match buys.cmp(&sells) {
                Ordering::Greater => Some(Side::Buy),
                Ordering::Equal => None,
                Ordering::Less => Some(Side::Sell),
            };
            let (qty, imbalance) = (buys.min(sells), Qty(buys.0.abs_diff(sells.0)));
            Clearing { price, qty, imbalance, imbalance_side }
        };
        let mut limits: Vec<Price> = sides.iter().flatten().filter_map(|it| it.price).collect();
        limits.sort();
        limits.dedup();
        if limits.is_empty() {
            let only = at(self.reference_price()?);
            return (only.qty > Qty::ZERO).then_some((only, PriceRule::ReferencePrice));
        }

        let mut left = Vec::from_iter(limits.into_iter().map(at).filter(|it| it.qty > Qty::ZERO));
        keep_least(&mut left, |it| Reverse(it.qty));
        if let [only] = left[..] {
            return Some((only, PriceRule::MostVolume));
        }
        keep_least(&mut left, |it| it.imbalance);
        if let [only] = left[..] {
            return Some((only, PriceRule::LeastSurplus));
        }
        for &side in Side::ALL {
            if left.iter().all(|it| it.imbalance_side == Some(side)) {
                keep_least(&mut left, |it| rank(side, it.price));
                return Some((*left.first()?, PriceRule::MarketPressure));
            }
        }
        let reference = self.reference_price();
        keep_least(&mut left, |it| reference.map(|to| to.nanos().abs_diff(it.price.nanos())));
        Some((*left.last()?, PriceRule::ReferencePrice))
    }
}

impl Model {
    pub(super) fn run_auction(&mut self, at: usize, auction: Auction) {
        let book = &self.instruments[at];
        let clearing = book.clearing(auction);
        if let Some((result, rule)) = clearing {
            self.report(Outcome::Auction { symbol: book.symbol.clone(), auction, result, rule });
            let rule = match auction {
                Auction::Opening => Rule::OpeningAuction,
                Auction::Reopening => Rule::ReopeningAuction,
                _ => Rule::ClosingAuction,
            };
            self.uncross(at, auction, result.price, result.qty, rule);
        }
        let book = &mut self.instruments[at];
        if clearing.is_some() || auction == Auction::Opening {
            book.anchor = book.reference_price();
        }
        let ends_here = |it: &Live| it.is_market() || it.is_for_one_auction();
        for order in book.by_number(|it| takes_part(it, auction) && ends_here(it)) {
            self.withdraw(at, order.name.number, CancelReason::Unfilled);
        }
    }

    pub(super) fn uncross(
        &mut self,
        at: usize,
        auction: Auction,
        price: Price,
        mut qty: Qty,
        rule: Rule,
    ) {
        while qty > Qty::ZERO {
            let first = |side| self.instruments[at].entrants(auction, side)[0].clone();
            let (buy, sell) = (first(Side::Buy), first(Side::Sell));
            let size = buy.open.min(sell.open).min(qty);
            self.trade(at, [&buy.name, &sell.name], price, size, None, rule);
            for number in [buy.name.number, sell.name.number] {
                self.instruments[at].fill_from_reserve(number, size);
            }
            qty -= size;
        }
    }

    /// Gives the indicative price, if it has changed.
    pub(super) fn publish(&mut self, at: usize) {
        let book = &self.instruments[at];
        if matches!(book.phase, Phase::Call | Phase::QuoteOnly) {
            let auction = book.awaits;
            let indication = book.clearing(auction).map(|(result, _)| result);
            if indication != book.published {
                self.report(Outcome::Indicative {
                    symbol: book.symbol.clone(),
                    auction,
                    indication,
                });
                self.instruments[at].published = indication;
            }
        }
    }
}
