//! What each phase allows.

use std::collections::BTreeMap;

use tapebook::{EventKind, Id, OrderNumber, Phase, Qty, Rule, Side, Symbol, Terms, TimeInForce};

use crate::{at_every_step, holds_orders, is_matched, matched_books, require, shown};

#[test]
fn in_continuous_trading_no_book_is_locked_or_crossed_even_by_hidden_orders() {
    // Blocks and indications are no part of the book.
    at_every_step(|crowd: &mut Vec<OrderNumber>, _, events, state| {
        crowd.extend(events.iter().filter_map(|event| match &event.kind {
            EventKind::Exposed(it) | EventKind::Indicated(it) => Some(it.order.number),
            _ => None,
        }));
        for book in matched_books(state).filter(|book| book.phase() == Phase::Continuous) {
            let mut prices = Vec::from_iter(shown(book).map(|it| (it.side, it.price)));
            for order in book.unshown().filter(|it| it.tif != TimeInForce::Close) {
                require(order.tif != TimeInForce::Open, "an order outlived the opening")?;
                require(!order.terms.non_bookable, "a non-bookable order outlived the opening")?;
                let may_be_held = holds_orders(book) && order.terms.peg.is_none();
                if order.terms.stop_price.is_none()
                    && !crowd.contains(&order.order.number)
                    && !may_be_held
                {
                    let is_priced = order.price.is_some() || order.terms.peg.is_some();
                    require(is_priced, "a market order rests")?;
                    prices.extend(order.price.map(|price| (order.side, price)));
                }
            }
            let of = |side| prices.iter().filter(move |it| it.0 == side).map(|it| it.1);
            let (bid, ask) = (of(Side::Buy).max(), of(Side::Sell).min());
            require(bid.zip(ask).is_none_or(|(bid, ask)| bid < ask), "it crosses")?;
        }
        Ok(())
    });
}

#[test]
fn nothing_trades_or_is_quoted_during_a_halt() {
    at_every_step(|halted: &mut Vec<Symbol>, _, events, state| {
        for event in events {
            let active = match &event.kind {
                EventKind::Halted(it) => {
                    // A feed's halt replaces the one under way.
                    halted.retain(|symbol| *symbol != it.symbol || is_matched(state, symbol));
                    require(!halted.contains(&it.symbol), "it was halted twice")?;
                    halted.push(it.symbol.clone());
                    continue;
                }
                EventKind::Resumed(it) => {
                    let at = halted.iter().position(|symbol| *symbol == it.symbol);
                    halted.remove(at.ok_or("it resumed without a halt")?);
                    continue;
                }
                EventKind::Accepted(it) => &it.symbol,
                EventKind::Amended(it) => &it.symbol,
                EventKind::Trade(it) => &it.symbol,
                _ => continue,
            };
            require(!halted.contains(active) || !is_matched(state, active), "it is halted")?;
        }
        for book in matched_books(state) {
            require(book.halt().is_some() == halted.contains(book.symbol()), "a silent change")?;
            let mut orders = shown(book);
            require(
                book.halt().is_none() || orders.all(|it| it.order.id != Id::QUOTE),
                "a quote rests",
            )?;
        }
        Ok(())
    });
}

#[test]
fn while_orders_are_collected_nothing_trades_but_the_auction() {
    let collects = |phase| matches!(phase, Phase::PreOpen | Phase::Call | Phase::QuoteOnly);
    at_every_step(|collecting: &mut BTreeMap<Symbol, bool>, _, events, state| {
        // The auction under way: its price, and what it has yet to trade.
        let (mut price, mut left) = (None, Qty::ZERO);
        for event in events {
            match &event.kind {
                EventKind::Trade(it) if left > Qty::ZERO => {
                    require(Some(it.price) == price && it.qty <= left, "not what was announced")?;
                    left -= it.qty;
                }
                _ if left > Qty::ZERO => return Err("the auction traded too little".into()),
                EventKind::Trade(it) if matches!(it.rule, Rule::Directed | Rule::TradeOrMove) => {}
                EventKind::Trade(it) if it.rule == Rule::RosNonBookable => {
                    require(Some(it.price) == price, "not at the opening price")?;
                }
                EventKind::Trade(it) if is_matched(state, &it.symbol) => {
                    let stands_alone = it.aggressor.is_some() || it.rule == Rule::Floor;
                    require(stands_alone, "no auction was announced")?;
                    require(collecting.get(&it.symbol) != Some(&true), "it traded in a call")?;
                }
                EventKind::Auction(it) => (price, left) = (Some(it.result.price), it.result.qty),
                EventKind::Opened(it) => (price, left) = (it.price, it.qty),
                EventKind::Phase(it) => {
                    _ = collecting.insert(it.symbol.clone(), collects(it.phase))
                }
                EventKind::Halted(it) => _ = collecting.remove(&it.symbol),
                _ => {}
            }
        }
        require(left == Qty::ZERO, "the auction traded too little")?;
        matched_books(state).try_for_each(|book| {
            let announced = collecting.get(book.symbol()) == Some(&true);
            require(announced == collects(book.phase()), "a silent change of phase")
        })
    });
}

#[test]
fn no_order_outlives_its_time() {
    at_every_step(|(), _, _, state| {
        let Some(today) = state.today() else { return Ok(()) };
        let is_over = today.session.is_some_and(|it| it.close <= state.time());
        let may_live = |(tif, terms): (TimeInForce, Terms)| match tif {
            TimeInForce::Gtc => true,
            TimeInForce::Ioc | TimeInForce::Fok => false,
            TimeInForce::Gtd => {
                terms.expire_time > Some(state.time())
                    || terms.expire_date > Some(today.date)
                    || terms.expire_date == Some(today.date) && !is_over
            }
            _ => !is_over,
        };
        matched_books(state).try_for_each(|book| {
            let is_held = |tif| {
                matches!(tif, TimeInForce::Ioc | TimeInForce::Fok)
                    && !matches!(book.phase(), Phase::Halted | Phase::Closed)
                    && holds_orders(book)
            };
            let unshown = book.unshown().filter(|it| !is_held(it.tif)).map(|it| (it.tif, it.terms));
            let mut orders = shown(book).map(|it| (it.tif, it.terms)).chain(unshown);
            require(orders.all(may_live), "an order should have expired")
        })
    });
}
