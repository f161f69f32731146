//! Positions and the kill switch.

use std::collections::BTreeMap;

use tapebook::{EventKind, Participant, Symbol};

use crate::{at_every_step, is_matched, matched_books, parties, require, shown};

#[test]
fn positions_are_the_trades_less_the_busts_and_sum_to_zero() {
    at_every_step(|nets: &mut BTreeMap<(Participant, Symbol), i128>, _, events, state| {
        for event in events {
            let (trade, sign) = match &event.kind {
                EventKind::Trade(it) if is_matched(state, &it.symbol) => (it, 1),
                EventKind::Busted(it) => (&**it, -1),
                _ => continue,
            };
            for (order, sign) in parties(trade).into_iter().zip([sign, -sign]) {
                let holder = (order.participant.clone(), trade.symbol.clone());
                *nets.entry(holder).or_default() += sign * i128::from(trade.qty.0);
            }
        }
        nets.retain(|_, net| *net != 0);
        let positions = state.positions();
        let held = positions.iter().filter(|it| it.net != 0);
        let held = held.map(|it| ((it.participant.clone(), it.symbol.clone()), it.net));
        require(BTreeMap::from_iter(held) == *nets, "positions are not what the events add up to")?;
        state.books().try_for_each(|book| {
            let here = positions.iter().filter(|it| it.symbol == *book.symbol());
            require(here.map(|it| it.net).sum::<i128>() == 0, "longs and shorts differ")
        })
    });
}

#[test]
fn a_killed_participant_has_no_orders() {
    at_every_step(|(), _, _, state| {
        matched_books(state).try_for_each(|book| {
            let unshown = book.unshown().map(|it| it.order.participant);
            let mut owners = shown(book).map(|it| it.order.participant).chain(unshown);
            require(owners.all(|owner| !state.is_killed(&owner)), "its order is live")
        })
    });
}
