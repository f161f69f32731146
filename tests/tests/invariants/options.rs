//! What the options markets promise.

use std::collections::{BTreeMap, BTreeSet};

use tapebook::{
    Action, AutoQuote, Capacity, ClassListing, ClassSettings, Command, EventKind, Listing, LogOn,
    Model, Order, OrderNumber, Participant, Percent, Phase, Price, Qty, Side, State, Symbol, Terms,
    TimeInForce, Timestamp, Wheel, WheelShare,
};
use tapebook_tests::stream::seeds;

use crate::{at_every_step, is_matched, parties, require};

#[test]
fn a_block_executes_in_full_when_its_time_is_up_or_not_at_all() {
    // Each live block's size, what is left of it, and when it is due.
    at_every_step(|blocks: &mut BTreeMap<OrderNumber, (Qty, Qty, Timestamp)>, _, events, state| {
        for event in events {
            match &event.kind {
                EventKind::Exposed(it) => {
                    blocks.insert(it.order.number, (it.qty, it.qty, it.until));
                }
                EventKind::Cancelled(it) => {
                    let block = blocks.remove(&it.order.number);
                    require(block.is_none_or(|(qty, ..)| qty == it.qty), "a part was cancelled")?;
                }
                EventKind::Trade(it) if is_matched(state, &it.symbol) => {
                    for order in parties(it) {
                        if let Some((_, left, due)) = blocks.get_mut(&order.number) {
                            require(event.time == *due, "it traded at the wrong time")?;
                            *left -= it.qty;
                        }
                    }
                }
                _ => {}
            }
        }
        blocks.retain(|_, (_, left, _)| *left > Qty::ZERO);
        require(blocks.values().all(|&(.., due)| state.time() < due), "some of it is overdue")
    });
}

#[test]
fn an_order_that_raes_takes_fills_in_full_at_the_autoquote_or_better() {
    at_every_step(|makers: &mut BTreeSet<(Symbol, Participant)>, command, events, state| {
        for event in events {
            match event.kind.clone() {
                EventKind::LoggedOn(it) => _ = makers.insert((it.class, it.participant)),
                EventKind::LoggedOff(it) => _ = makers.remove(&(it.class, it.participant)),
                _ => {}
            }
        }
        let mut kinds = events.iter().map(|event| &event.kind);
        let (Action::Order(order), Some(EventKind::Accepted(new))) =
            (&command.action, kinds.find(|it| matches!(it, EventKind::Accepted(_))))
        else {
            return Ok(());
        };
        let book = state.book(&order.symbol).ok_or("it is not listed")?;
        let Some([bid, ask]) = book.autoquote().filter(|_| book.settings().raes) else {
            return Ok(());
        };
        let class = book.series().class.as_ref().or(book.settings().underlying.as_ref());
        let class = class.unwrap_or(&order.symbol);
        let auto = if order.side == Side::Buy { ask } else { bid };
        let is_within = |limit, price| match order.side {
            Side::Buy => price <= limit,
            Side::Sell => price >= limit,
        };
        let Terms { stop_price, trail, peg, stp, post_only, .. } =
            order.terms.as_deref().copied().unwrap_or_default();
        let is_eligible = book.phase() == Phase::Continuous
            && order.capacity == Capacity::Customer
            && order.qty <= state.class(class).ok_or("it has no class")?.raes_max
            && order.price.is_none_or(|limit| is_within(limit, auto))
            && auto > Price::ZERO
            && makers.iter().any(|it| it.0 == *class)
            && (stop_price.or(trail), peg, stp, post_only) == (None, None, None, false)
            && order.tif != TimeInForce::Close;
        let filled = kinds.filter_map(|kind| match kind {
            EventKind::Trade(it) if parties(it).contains(&&new.order) => {
                is_within(auto, it.price).then_some(it.qty.0)
            }
            _ => None,
        });
        require(!is_eligible || filled.sum::<u64>() == order.qty.0, "it did not fill")
    });
}

#[test]
fn no_opening_leaves_a_crossed_quote() {
    at_every_step(|(), _, events, _| {
        events.iter().try_for_each(|event| match &event.kind {
            EventKind::Opened(it) => require(it.bid < it.ask, "it is locked or crossed"),
            _ => Ok(()),
        })
    });
}

#[test]
fn each_revolution_gives_each_maker_exactly_its_spokes() {
    for seed in seeds(200) {
        let mut rng = fastrand::Rng::with_seed(seed);
        let (mut state, mut events) = (State::new(), Vec::new());
        let mut apply = |it: Action| state.apply(&Command::new(Timestamp::EPOCH, it), &mut events);
        let class = || "XYZ".parse::<Symbol>().unwrap();
        let (spoke, wedge) = (rng.u64(1..=5), rng.u64(1..=12));
        let mut settings = ClassSettings::default();
        (settings.wheel, settings.spoke, settings.wedge) = (Wheel::Spoke, Qty(spoke), wedge);
        apply(ClassListing::new(class(), settings).into());
        apply(Listing::new(class(), Model::Cboe.settings()).into());
        apply(AutoQuote::new(class(), "1".parse().unwrap(), "2".parse().unwrap()).into());

        let (mut due, mut room) = (BTreeMap::new(), 100);
        for maker in 0..rng.u32(1..=12) {
            let maker: Participant = format!("MM{maker}").parse().unwrap();
            let percent = rng.u8(..=room.min(40));
            room -= percent;
            apply(LogOn::new(maker.clone(), class(), None).into());
            apply(WheelShare::new(class(), maker.clone(), Percent::new(percent)).into());
            due.insert(maker, u64::from(percent.max(1)) * spoke);
        }
        apply(Action::OpenClass(class()));
        for id in 0..200_u64 {
            let (broker, qty) = ("BROKER".parse().unwrap(), Qty(rng.u64(1..=50)));
            let mut order = Order::new(broker, id.into(), class(), Side::Buy, qty);
            order.capacity = Capacity::Customer;
            apply(order.into());
        }

        let (mut given, mut revolutions) = (BTreeMap::new(), 0);
        for event in &events {
            let EventKind::Trade(trade) = &event.kind else { continue };
            let maker = &parties(trade)[1].participant;
            *given.entry(maker.clone()).or_insert(0) += trade.qty.0;
            assert!(trade.qty.0 <= wedge * spoke, "seed {seed}: more than a wedge");
            assert!(given[maker] <= due[maker], "seed {seed}: {given:?} for {due:?}");
            if given == due {
                given.clear();
                revolutions += 1;
            }
        }
        assert!(revolutions >= 5, "seed {seed}: {revolutions} revolutions");
    }
}
