//! What must hold after every command, checked without the reference model.

use std::collections::BTreeMap;

use tapebook::image::Image;
use tapebook::{
    Action, Command, Event, EventKind, Id, OrderNumber, Price, Qty, Reason, Rule, Side, Source,
    State, Symbol, TimeInForce, Timestamp, Trade,
};
use tapebook_tests::stream::{Stream, seeds};

/// Runs `check` after each command of each stream, with a memory that lasts for that stream.
fn at_every_step<Memory: Default>(
    check: impl Fn(&mut Memory, &Command, &[Event], &State) -> Result<(), String>,
) {
    for seed in seeds(80) {
        let (mut state, mut memory) = (State::new(), Memory::default());
        for (step, command) in Stream::new(seed).take(1_500).enumerate() {
            let mut events = Vec::new();
            state.apply(&command, &mut events);
            if let Err(broken) = check(&mut memory, &command, &events, &state) {
                panic!("seed {seed}, step {step}: {broken}\n  {command:?}\n  {events:?}");
            }
        }
    }
}

fn require(holds: bool, otherwise: &str) -> Result<(), String> {
    if holds { Ok(()) } else { Err(otherwise.to_owned()) }
}

fn is_matched(state: &State, symbol: &Symbol) -> bool {
    state.book(symbol).is_some_and(|book| book.settings().source == Source::Matching)
}

fn numbers(trade: &Trade) -> [OrderNumber; 2] {
    [&trade.buy, &trade.sell].map(|it| it.as_ref().expect("a match names both orders").number)
}

#[test]
fn every_share_accepted_is_traded_cancelled_or_still_on_the_book() {
    // Each live order's open and filled sizes, from the events alone.
    at_every_step(|live: &mut BTreeMap<OrderNumber, (Qty, Qty)>, _, events, state| {
        for event in events {
            match &event.kind {
                EventKind::Accepted(it) if is_matched(state, &it.symbol) => {
                    let earlier = live.insert(it.order.number, (it.qty, Qty::ZERO));
                    require(earlier.is_none(), "a number was reused")?;
                }
                EventKind::Amended(it) if is_matched(state, &it.symbol) => {
                    let (open, filled) = live.get_mut(&it.order.number).ok_or("it is not live")?;
                    require(it.qty == it.open + *filled, "the total leaves out fills")?;
                    *open = it.open;
                }
                EventKind::Cancelled(it) if is_matched(state, &it.symbol) => {
                    let (open, _) = live.remove(&it.order.number).ok_or("it is not live")?;
                    require(it.qty == open, "the size cancelled is not the size open")?;
                }
                EventKind::Trade(it) if is_matched(state, &it.symbol) => {
                    for number in numbers(it) {
                        let (open, filled) = live.get_mut(&number).ok_or("it is not live")?;
                        require(Qty::ZERO < it.qty && it.qty <= *open, "the size is not open")?;
                        (*open, *filled) = (*open - it.qty, *filled + it.qty);
                    }
                }
                _ => {}
            }
        }
        live.retain(|_, (open, _)| *open > Qty::ZERO);
        let books = state.books().filter(|book| is_matched(state, book.symbol()));
        let orders = books.flat_map(|book| book.orders(Side::Buy).chain(book.orders(Side::Sell)));
        let resting: BTreeMap<_, _> = orders.map(|it| (it.number, (it.open, it.filled))).collect();
        require(resting == *live, "the books are not what the events add up to")
    });
}

#[test]
fn a_trade_is_at_the_resting_price_and_never_through_a_limit() {
    at_every_step(|limits: &mut BTreeMap<OrderNumber, Option<Price>>, _, events, _| {
        for event in events {
            match &event.kind {
                EventKind::Accepted(it) => _ = limits.insert(it.order.number, it.price),
                EventKind::Amended(it) => _ = limits.insert(it.order.number, Some(it.price)),
                EventKind::Trade(it) if it.rule == Rule::PriceTime => {
                    let [buy, sell] = numbers(it).map(|number| limits[&number]);
                    require(buy.is_none_or(|limit| it.price <= limit), "over the buyer's limit")?;
                    require(
                        sell.is_none_or(|limit| it.price >= limit),
                        "under the seller's limit",
                    )?;
                    let resting = if it.aggressor == Some(Side::Buy) { sell } else { buy };
                    require(resting == Some(it.price), "not at the resting order's price")?;
                }
                _ => {}
            }
        }
        Ok(())
    });
}

#[test]
fn a_matched_book_is_never_locked_or_crossed() {
    at_every_step(|(), _, _, state| {
        for book in state.books().filter(|book| is_matched(state, book.symbol())) {
            let [bid, ask] = [Side::Buy, Side::Sell].map(|side| book.levels(side).next());
            require(bid.zip(ask).is_none_or(|(bid, ask)| bid.price < ask.price), "it crosses")?;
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
        for book in state.books().filter(|book| is_matched(state, book.symbol())) {
            require(book.halt().is_some() == halted.contains(book.symbol()), "a silent change")?;
            let mut orders = book.orders(Side::Buy).chain(book.orders(Side::Sell));
            require(book.halt().is_none() || orders.all(|it| it.id != Id::QUOTE), "a quote rests")?;
        }
        Ok(())
    });
}

#[test]
fn outside_the_session_only_good_till_cancelled_orders_rest() {
    at_every_step(|(), _, _, state| {
        let session = state.today().and_then(|today| today.session);
        let is_open = session.is_some_and(|it| (it.open..it.close).contains(&state.time()));
        let mut orders =
            state.books().flat_map(|book| book.orders(Side::Buy).chain(book.orders(Side::Sell)));
        require(is_open || orders.all(|it| it.tif == TimeInForce::Gtc), "a day order rests")
    });
}

#[test]
fn events_bear_their_commands_number_and_their_time_never_falls() {
    at_every_step(|last: &mut Timestamp, _, events, state| {
        for event in events {
            require(event.seq == state.seq(), "the number is another command's")?;
            require((*last..=state.time()).contains(&event.time), "the time is out of order")?;
            *last = event.time;
        }
        Ok(())
    });
}

#[test]
fn a_rejection_changes_no_more_than_the_passing_of_time_does() {
    // The twin is given only the passing of time in place of each command that is rejected.
    at_every_step(|twin: &mut State, command, events, state| {
        let mut expected = Vec::new();
        let Some((Event { kind: EventKind::Rejected(rejected), .. }, timers)) = events.split_last()
        else {
            twin.apply(command, &mut expected);
            return require(events == expected, "an earlier rejection changed these events");
        };
        let time = match rejected.reason {
            Reason::TimeFell(_) | Reason::CalendarUnknown => twin.time(),
            _ => command.time,
        };
        // Unlike a clock command, setup does not begin the venue's first day.
        let idle = match state.today() {
            None => Action::Rules(twin.rules_version()),
            Some(_) => Action::Clock,
        };
        twin.apply(&Command::new(time, idle), &mut expected);
        require(timers == expected, "the rejection came with other events")?;
        require(Image::of(state) == Image::of(twin), "the rejection changed the state")
    });
}
