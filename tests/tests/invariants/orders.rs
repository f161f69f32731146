//! What an order's owner can count on.

use std::collections::BTreeMap;

use tapebook::{
    Accepted, Change, Event, EventKind, OrderNumber, Price, Qty, Rule, Side, Terms, TimeInForce,
};

use crate::{
    at_every_step, is_matched, matched_books, orders_of, parties, require, shown,
    with_delivered_side,
};

fn terms(order: &Accepted) -> Terms {
    order.terms.as_deref().copied().unwrap_or_default()
}

#[test]
fn every_share_accepted_is_traded_cancelled_or_still_live() {
    // Each live order's open and filled sizes, from the events alone.
    at_every_step(|live: &mut BTreeMap<OrderNumber, (Qty, Qty)>, _, events, state| {
        let is_ours = |event: &Event| event.kind.symbol().is_some_and(|it| is_matched(state, it));
        for (event, delivered) in with_delivered_side(events).filter(|it| is_ours(it.0)) {
            match &event.kind {
                EventKind::Delivered(it) if it.to.number != OrderNumber(0) => {
                    let (open, filled) = live.get_mut(&it.to.number).ok_or("it is not live")?;
                    require(it.qty <= *open, "the size delivered is not open")?;
                    (*open, *filled) = (*open - it.qty, *filled + it.qty);
                }
                EventKind::Accepted(it) => {
                    let earlier = live.insert(it.order.number, (it.qty, Qty::ZERO));
                    require(earlier.is_none(), "a number was reused")?;
                }
                EventKind::Amended(it) => {
                    let (open, filled) = live.get_mut(&it.order.number).ok_or("it is not live")?;
                    require(it.qty == it.open + *filled, "the total leaves out fills")?;
                    *open = it.open;
                }
                EventKind::Restated(it) => {
                    let (open, _) = live.get_mut(&it.order.number).ok_or("it is not live")?;
                    let fits = match it.change {
                        Change::Decremented => it.open < *open,
                        Change::Adjusted => it.open >= *open,
                        _ => it.open == *open,
                    };
                    require(fits, "its size")?;
                    *open = it.open;
                }
                EventKind::Cancelled(it) => {
                    let (open, _) = live.remove(&it.order.number).ok_or("it is not live")?;
                    require(it.qty == open, "the size cancelled is not the size open")?;
                }
                EventKind::Trade(it) => {
                    for (_, order) in orders_of(it).filter(|it| Some(it.0) != delivered) {
                        let (open, filled) = live.get_mut(&order.number).ok_or("it is not live")?;
                        require(Qty::ZERO < it.qty && it.qty <= *open, "the size is not open")?;
                        (*open, *filled) = (*open - it.qty, *filled + it.qty);
                    }
                }
                _ => {}
            }
        }
        live.retain(|_, (open, _)| *open > Qty::ZERO);
        let mut found = BTreeMap::new();
        for book in matched_books(state) {
            found.extend(shown(book).map(|it| (it.order.number, (it.open, it.filled))));
            found.extend(book.unshown().map(|it| (it.order.number, (it.open, it.filled))));
        }
        require(found == *live, "the books are not what the events add up to")
    });
}

#[test]
fn a_trade_is_at_the_resting_price_and_never_through_a_limit() {
    // Each order's limit, and the price at which it trades, which differs for a peg.
    at_every_step(|prices: &mut BTreeMap<OrderNumber, [Option<Price>; 2]>, _, events, state| {
        for (event, delivered) in with_delivered_side(events) {
            match &event.kind {
                EventKind::Restated(it) if it.change == Change::Adjusted => {
                    prices.insert(it.order.number, [None, it.price]);
                }
                EventKind::Accepted(it) => _ = prices.insert(it.order.number, [it.price; 2]),
                EventKind::Amended(it) if !it.kept_place => {
                    prices.insert(it.order.number, [it.price; 2]);
                }
                EventKind::Restated(it) if it.change == Change::Repriced => {
                    prices.get_mut(&it.order.number).ok_or("it is not live")?[1] = it.price;
                }
                EventKind::Trade(it) if is_matched(state, &it.symbol) => {
                    let [mut buy, mut sell] = parties(it)
                        .map(|order| prices.get(&order.number).copied().unwrap_or_default());
                    // The recipient of a delivery may have moved its order since.
                    match delivered {
                        Some(Side::Buy) => buy = [Some(it.price); 2],
                        Some(Side::Sell) => sell = [Some(it.price); 2],
                        None => {}
                    }
                    require(buy.iter().flatten().all(|&most| it.price <= most), "over a limit")?;
                    require(sell.iter().flatten().all(|&low| it.price >= low), "under a limit")?;
                    let resting =
                        it.aggressor.map(|side| if side == Side::Buy { sell } else { buy });
                    // A customer who outbids a facilitation may pay only the block's price.
                    let is_block_price = it.rule == Rule::FacilitationBetter
                        && [buy[0], sell[0]].contains(&Some(it.price));
                    let agrees = resting.is_none_or(|[_, price]| price == Some(it.price))
                        || is_block_price
                        || it.rule == Rule::EqImprovement
                        || orders_of(it).count() < 2;
                    require(agrees, "not at the resting order's price")?;
                }
                _ => {}
            }
        }
        Ok(())
    });
}

#[test]
fn an_order_never_trades_against_its_terms() {
    at_every_step(|orders: &mut BTreeMap<OrderNumber, Terms>, _, events, state| {
        for (event, delivered) in with_delivered_side(events) {
            match &event.kind {
                EventKind::Accepted(it) => _ = orders.insert(it.order.number, terms(it)),
                EventKind::Restated(it) if it.change == Change::Triggered => {
                    let terms = orders.get_mut(&it.order.number).ok_or("it is not live")?;
                    let stop = terms.stop_price.take().or(terms.trail.take());
                    require(stop.is_some(), "it was no waiting stop")?;
                }
                EventKind::Trade(it) if is_matched(state, &it.symbol) => {
                    let [buy, sell] = parties(it);
                    for (side, order) in orders_of(it).filter(|it| Some(it.0) != delivered) {
                        let terms = orders[&order.number];
                        require(terms.stop_price.or(terms.trail).is_none(), "a stop traded")?;
                        require(terms.expire_time.is_none_or(|it| event.time < it), "too late")?;
                        require(terms.peg.is_none() || it.aggressor.is_some(), "a peg crossed")?;
                        let takes = it.aggressor == Some(side);
                        require(!(takes && terms.post_only), "a post-only order took")?;
                        let is_own = buy.participant == sell.participant;
                        require(!(takes && is_own && terms.stp.is_some()), "a self-trade")?;
                    }
                }
                _ => {}
            }
        }
        Ok(())
    });
}

/// An order with a minimum, until it has had its turn, which under eQPriority may come later.
#[derive(Default)]
struct Minimum {
    least: Qty,
    is_whole: bool,
    traded: Qty,
    is_cancelled: bool,
}

impl Minimum {
    fn is_met(&self) -> bool {
        self.traded >= self.least || (self.traded == Qty::ZERO && self.is_cancelled)
    }
}

#[test]
fn an_order_with_a_minimum_trades_that_much_or_is_cancelled_whole() {
    at_every_step(|owed: &mut BTreeMap<OrderNumber, Minimum>, _, events, state| {
        for event in events {
            match &event.kind {
                EventKind::Accepted(new) => {
                    let is_whole = new.tif == TimeInForce::Fok;
                    let least = is_whole.then_some(new.qty).or(terms(new).min_qty);
                    let minimum = |least| Minimum { least, is_whole, ..Minimum::default() };
                    owed.extend(least.map(|least| (new.order.number, minimum(least))));
                }
                EventKind::Amended(it) => {
                    owed.entry(it.order.number).and_modify(|owed| {
                        owed.least = if owed.is_whole { it.open } else { owed.least.min(it.open) };
                    });
                }
                EventKind::Trade(it) => it.buy.iter().chain(&it.sell).for_each(|party| {
                    owed.entry(party.number).and_modify(|owed| owed.traded += it.qty);
                }),
                EventKind::Cancelled(it) => {
                    owed.entry(it.order.number).and_modify(|owed| owed.is_cancelled = true);
                }
                _ => {}
            }
        }
        let amex = state.books().filter(|book| book.settings().eq_priority.is_some());
        let unshown = amex.flat_map(|book| book.unshown());
        let waiting = unshown.filter(|it| it.tif == TimeInForce::Fok || it.terms.min_qty.is_some());
        let waiting: Vec<_> = waiting.map(|it| it.order.number).collect();
        owed.retain(|number, it| waiting.contains(number) || !it.is_met());
        let is_waiting =
            |(number, it): (_, &Minimum)| waiting.contains(number) && it.traded == Qty::ZERO;
        require(owed.iter().all(is_waiting), "it traded under its minimum")
    });
}

#[test]
fn displayed_sizes_never_reveal_a_reserve() {
    at_every_step(|most_shown: &mut BTreeMap<OrderNumber, Qty>, _, events, state| {
        for event in events {
            if let EventKind::Accepted(it) = &event.kind {
                let most = terms(it).peg.map(|_| Qty::ZERO).or(terms(it).display_qty);
                most_shown.extend(most.map(|most| (it.order.number, most)));
            }
            // SuperMontage adds the refresh size to what is left of a round lot.
            if let EventKind::Restated(it) = &event.kind
                && it.change == Change::Replenished
                && let Some(book) = state.book(&it.symbol)
                && let Some(order) = shown(book).find(|order| order.order.number == it.order.number)
                && book.settings().montage.is_on
            {
                let refresh =
                    order.terms.refresh_qty.unwrap_or(book.settings().montage.default_refresh);
                most_shown.insert(
                    order.order.number,
                    Qty(refresh.0.saturating_add(book.settings().round_lot.0 - 1))
                        .max(order.terms.display_qty.unwrap_or_default()),
                );
            }
        }
        for (book, &side) in
            matched_books(state).flat_map(|it| Side::ALL.iter().map(move |side| (it, side)))
        {
            let mut displayed = Qty::ZERO;
            for order in book.orders(side) {
                let fits = most_shown
                    .get(&order.order.number)
                    .map_or(order.shown == order.open, |&most| {
                        Qty::ZERO < order.shown && order.shown <= most.min(order.open)
                    });
                require(fits, "it displays the wrong size")?;
                displayed += order.shown;
            }
            let levels = Qty(book.levels(side).map(|level| level.qty.0).sum());
            require(
                levels == displayed || book.settings().montage.is_on,
                "the levels are not what the orders display",
            )?;
        }
        Ok(())
    });
}
