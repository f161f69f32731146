//! What the equity markets promise.

use std::collections::BTreeMap;

use tapebook::{
    Action, AwayQuote, CancelReason, Command, Delivered, DeliveryEnd, Event, EventKind, Id,
    OrderNumber, Phase, Price, Qty, Rule, Side, State, Symbol, Text, Timestamp,
};

use crate::{
    at_every_step, is_matched, matched_books, parties, require, shown, with_delivered_side,
};

fn is_better(side: Side, price: Price, than: Price) -> bool {
    if side == Side::Buy { price > than } else { price < than }
}

fn is_applied(events: &[Event]) -> bool {
    !matches!(events.last(), Some(Event { kind: EventKind::Rejected(_), .. }))
}

#[test]
fn the_montage_shows_each_participants_shares_rounded_down_to_round_lots() {
    at_every_step(|(), _, _, state| {
        for book in matched_books(state).filter(|book| book.settings().montage.is_on) {
            let lot = book.settings().round_lot.0;
            for &side in Side::ALL {
                let mut shares = BTreeMap::<_, u64>::new();
                for order in book.orders(side) {
                    let name = (!order.terms.anonymous).then_some(order.order.participant);
                    *shares.entry((order.price, name)).or_default() += order.shown.0;
                }
                shares.values_mut().for_each(|qty| *qty -= *qty % lot);
                shares.retain(|_, qty| *qty > 0);
                let lines = book.montage(side).map(|it| ((it.price, it.participant), it.qty.0));
                require(BTreeMap::from_iter(lines) == shares, "the lines are not the shares")?;
                let mut levels = book.levels(side).map(|level| level.qty.0);
                require(levels.all(|qty| qty > 0 && qty % lot == 0), "an odd lot is displayed")?;
            }
        }
        Ok(())
    });
}

#[test]
fn no_better_priced_odd_lot_is_passed_over() {
    use Rule::{Displayed, OwnInterest, Preferenced, Reserve, UtpPrincipal};
    at_every_step(|before: &mut Vec<(OrderNumber, Price)>, _, events, state| {
        for (event, delivered) in with_delivered_side(events) {
            let taken = match &event.kind {
                EventKind::Trade(it) if delivered.is_none() => {
                    it.aggressor.map(|side| (&it.symbol, side, it.price, it.rule))
                }
                EventKind::Delivered(it) => Some((&it.symbol, it.side, it.price, it.rule)),
                EventKind::Amended(it) if !it.kept_place => {
                    before.retain(|old| old.0 != it.order.number);
                    None
                }
                _ => None,
            };
            if let Some((symbol, side, price, rule)) = taken
                && matches!(rule, Displayed | OwnInterest | Preferenced | Reserve | UtpPrincipal)
            {
                // An order that is there both before and after was there all along.
                let mut left =
                    state.book(symbol).ok_or("it is not listed")?.orders(side.opposite());
                let is_passed = left.any(|it| {
                    is_better(it.side, it.price, price)
                        && before.contains(&(it.order.number, it.price))
                });
                require(!is_passed, "a better price was passed over")?;
            }
        }
        *before =
            matched_books(state).flat_map(shown).map(|it| (it.order.number, it.price)).collect();
        Ok(())
    });
}

#[test]
fn shares_out_on_delivery_are_filled_once_or_come_back() {
    at_every_step(|out: &mut BTreeMap<u64, Delivered>, _, events, state| {
        for (at, event) in events.iter().enumerate() {
            match &event.kind {
                EventKind::Delivered(it) => {
                    let earlier = out.insert(it.delivery, (**it).clone());
                    require(earlier.is_none() && it.qty > Qty::ZERO, "it is no new delivery")?;
                }
                EventKind::DeliveryEnded(end) => {
                    let it = out.remove(&end.delivery).ok_or("it is not out")?;
                    require(end.filled + end.returned == it.qty, "shares were lost")?;
                    let is_due = event.time == it.until;
                    require(is_due || end.reason != DeliveryEnd::TimedOut, "it is not due")?;
                    if end.filled > Qty::ZERO {
                        let Some(EventKind::Trade(trade)) = events.get(at + 1).map(|it| &it.kind)
                        else {
                            return Err("no trade follows".into());
                        };
                        let is_theirs =
                            [&it.order, &it.to].iter().all(|it| parties(trade).contains(it));
                        let agrees = (trade.price, trade.qty) == (it.price, end.filled);
                        require(is_theirs && agrees, "another trade follows")?;
                    }
                }
                _ => {}
            }
        }
        out.values().try_for_each(|it| {
            let mut waiting = state.book(&it.symbol).ok_or("it is not listed")?.unshown();
            let order = waiting.find(|order| order.order == it.order).ok_or("its order is gone")?;
            let all = out.values().filter(|other| other.order == it.order).map(|other| other.qty.0);
            require(all.sum::<u64>() <= order.open.0, "more is out than is open")?;
            require(state.time() < it.until, "it is overdue")
        })
    });
}

/// What other markets show, and the pegged orders, which do not wait for them.
#[derive(Default)]
struct Away {
    quotes: BTreeMap<(Symbol, Text), AwayQuote>,
    pegs: Vec<OrderNumber>,
    close: Option<Timestamp>,
    next_timer: Option<Timestamp>,
}

impl Away {
    fn follow(&mut self, command: &Command, events: &[Event], state: &State) {
        let close = state.today().and_then(|today| Some(today.session?.close));
        if close != self.close || close.is_none_or(|close| close <= state.time()) {
            self.quotes.clear();
        }
        (self.close, self.next_timer) = (close, state.next_timer());
        match &command.action {
            Action::AwayQuote(it) if is_applied(events) => {
                self.quotes.insert((it.symbol.clone(), it.market.clone()), (**it).clone());
            }
            Action::Instrument(it) if !it.settings.away_matching => {
                self.quotes.retain(|key, _| key.0 != it.symbol);
            }
            _ => {}
        }
    }
}

#[test]
fn no_order_trades_through_another_markets_quote() {
    at_every_step(|away: &mut Away, command, events, state| {
        // A timer's trades come before the command, and so before a new quote.
        let has_timers = away.next_timer.is_some_and(|due| due <= command.time);
        let is_unsure = has_timers && matches!(command.action, Action::AwayQuote(_));
        away.follow(command, events, state);
        for event in events {
            match &event.kind {
                EventKind::Accepted(it) if it.terms.as_ref().is_some_and(|it| it.peg.is_some()) => {
                    away.pegs.push(it.order.number);
                }
                EventKind::Trade(it) if is_matched(state, &it.symbol) && !is_unsure => {
                    let Some(side) = it.aggressor else { continue };
                    let order = parties(it)[usize::from(side == Side::Sell)];
                    if order.id == Id::QUOTE || away.pegs.contains(&order.number) {
                        continue;
                    }
                    let quotes = away.quotes.values().filter(|quote| quote.symbol == it.symbol);
                    let mut prices =
                        quotes.filter_map(|it| if side == Side::Buy { it.ask } else { it.bid });
                    let is_through =
                        prices.any(|price| is_better(side.opposite(), price, it.price));
                    require(!is_through, "another market showed a better price")?;
                }
                _ => {}
            }
        }
        Ok(())
    });
}

#[test]
fn a_frozen_order_is_not_withdrawn_or_worsened_by_its_owner() {
    use CancelReason::{Amended, MassCancel, Replaced, Requested};
    // Each frozen order's price and open size, the order that it is frozen for, and until when.
    type Frozen = BTreeMap<OrderNumber, (Price, Qty, OrderNumber, Timestamp)>;
    at_every_step(|frozen: &mut Frozen, command, events, state| {
        for event in events {
            frozen.retain(|_, it| event.time < it.3);
            match &event.kind {
                EventKind::Cancelled(it) if command.action.sender().is_some() => {
                    frozen.retain(|_, old| old.2 != it.order.number);
                    let Some((price, open, ..)) = frozen.remove(&it.order.number) else { continue };
                    let improves = matches!(&command.action, Action::Quote(quote) if {
                        let new = if it.side == Side::Buy { quote.bid } else { quote.ask };
                        is_better(it.side, new.price, price) && new.qty >= open
                    });
                    let is_owners =
                        matches!(it.reason, Requested | Amended | MassCancel | Replaced);
                    require(!is_owners || improves, "it was withdrawn")?;
                }
                EventKind::Amended(it) => {
                    frozen.retain(|_, old| old.2 != it.order.number || it.kept_place);
                    let Some((price, open, ..)) = frozen.remove(&it.order.number) else { continue };
                    let holds = it.price.is_some_and(|new| !is_better(it.side, price, new));
                    require(holds && it.open >= open, "it was worsened")?;
                }
                EventKind::Trade(it) if is_matched(state, &it.symbol) => {
                    parties(it).iter().for_each(|order| _ = frozen.remove(&order.number));
                }
                EventKind::Restated(it) => _ = frozen.remove(&it.order.number),
                _ => {}
            }
        }
        // Only the last event of a command is sure to have seen the book as it is now.
        if let Some(EventKind::Announced(it)) = events.last().map(|event| &event.kind) {
            let orders =
                state.book(&it.symbol).ok_or("it is not listed")?.orders(it.side.opposite());
            for order in orders.filter(|order| order.price == it.price) {
                frozen
                    .insert(order.order.number, (it.price, order.open, it.order.number, it.until));
            }
        }
        let trading = matched_books(state).filter(|book| book.phase() == Phase::Continuous);
        let trading = trading.filter(|book| book.settings().eq_priority.is_some());
        let waiting =
            Vec::from_iter(trading.flat_map(|book| book.unshown()).map(|it| it.order.number));
        frozen.retain(|_, it| waiting.contains(&it.2));
        Ok(())
    });
}
