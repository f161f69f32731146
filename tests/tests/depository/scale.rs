//! With 100,000 items recycling, the retries that a credit causes are counted.

use tapebook::{Event, State};

use crate::{record, run};

const ITEMS: usize = 100_000;

/// The events of `text`, and how many items it had tried again.
fn counted(state: &mut State, text: &str) -> (Vec<Event>, u64) {
    let before = state.depository().unwrap().retries();
    let events = run(state, text);
    (events, state.depository().unwrap().retries() - before)
}

fn each(events: &[Event], kind: &str, field: &str) -> Vec<String> {
    let records = events.iter().map(record).filter(|it| it.get("type") == Some(kind));
    records.map(|it| it.get(field).unwrap().to_owned()).collect()
}

fn recycling(state: &State) -> usize {
    state.depository().unwrap().pending().filter(|(_, why)| why.is_recycling()).count()
}

#[test]
fn a_credit_retries_only_the_items_of_the_accounts_that_it_changed() {
    // Each of 1,000 accounts with no cash is charged 1, 2, ... 100. P0 is owed its 100 by P1.
    let mut text = "account participant=HUB\n".to_owned();
    text.extend((0..1_000).map(|n| format!("account participant=P{n}\n")));
    text.extend((0..ITEMS).map(|id| {
        let (to, amount) = (id / 100, id % 100 + 1);
        let from = if (to, amount) == (1, 100) { "P0" } else { "HUB" };
        format!("payment_order participant={from} id={id} to=P{to} amount={amount}\n")
    }));
    let mut state = State::new();
    run(&mut state, &text);
    assert_eq!((recycling(&state), state.depository().unwrap().retries()), (ITEMS, 0));

    assert_eq!(counted(&mut state, "deposit participant=HUB amount=1000000").1, 0);
    assert_eq!(counted(&mut state, "deposit participant=P7 amount=0.99").1, 0);

    let (events, retries) = counted(&mut state, "deposit participant=P500 amount=5050");
    assert_eq!((each(&events, "posted", "to"), retries), (vec!["P500".to_owned(); 100], 100));

    let (events, retries) = counted(&mut state, "deposit participant=P1 amount=130");
    assert_eq!(each(&events, "posted", "to"), ["P1", "P0", "P1"]);
    assert_eq!(each(&events, "posted", "amount"), ["100", "100", "30"]);
    assert_eq!((retries, recycling(&state)), (3, ITEMS - 103));
}

#[test]
fn one_position_with_all_the_items_is_not_searched_again_for_each() {
    // Sizes and amounts are unrelated, so the largest item is seldom one that a credit covers.
    let mut rng = fastrand::Rng::with_seed(1);
    let mut amounts: Vec<_> = (1..=ITEMS).collect();
    rng.shuffle(&mut amounts);
    let mut text =
        "instrument symbol=S\naccount participant=A\naccount participant=B debit_cap=1e12\n"
            .to_owned();
    text.extend((1..).zip(&amounts).map(|(qty, amount)| {
        format!("deliver participant=A id={qty} to=B symbol=S qty={qty} amount={amount}\n")
    }));
    let mut state = State::new();
    run(&mut state, &text);

    let (events, retries) = counted(&mut state, "deposit participant=A symbol=S qty=1");
    assert_eq!((each(&events, "posted", "id"), retries), (vec!["1".to_owned()], 1));

    let rest = ITEMS * (ITEMS + 1) / 2 - 1;
    let (events, retries) =
        counted(&mut state, &format!("deposit participant=A symbol=S qty={rest}"));
    let largest_first = (1..=ITEMS).rev().filter(|&it| it != amounts[0]).map(|it| it.to_string());
    assert!(each(&events, "posted", "amount").into_iter().eq(largest_first));
    assert_eq!((retries, recycling(&state)), (ITEMS as u64 - 1, 0));
}
