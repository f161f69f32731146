//! Neither a snapshot and restore nor the hash seed changes anything that follows.

use std::fmt::Debug;

use fastrand::Rng;
use tapebook::{Amend, Command, Event, Order, Qty, Side, State, Timestamp};
use tapebook_journal::state_hash;
use tapebook_tests::shrink::{check_steps, check_streams};
use tapebook_tests::step::{Step, streams};
use tapebook_tests::stream::seeds;

const STEPS: usize = 1_500;

/// Applies `command` with no room in the events, so never by the reducer's quickest path.
fn apply(state: &mut State, command: &Command) -> Vec<Event> {
    let mut events = Vec::new();
    state.apply(command, &mut events);
    events
}

fn same<T: PartialEq + Debug>(what: &str, found: T, expected: T) -> Result<(), String> {
    if found == expected {
        return Ok(());
    }
    Err(format!("the {what} differ\n  found:    {found:?}\n  expected: {expected:?}"))
}

/// Marks steps to be followed by a restore. Rare ones give what they forget the time to show.
fn with_restores(seed: u64, steps: impl Iterator<Item = Step>) -> impl Iterator<Item = Step> {
    let mut rng = Rng::with_seed(seed);
    let odds = [3, 30, 300][rng.u32(..3) as usize];
    let is_marked = move |place| rng.u32(..odds) == 0 || place == STEPS - 1;
    steps.zip((0..STEPS).map(is_marked)).map(|(step, restores)| Step { restores, ..step })
}

#[test]
fn a_restored_state_goes_on_as_the_original_does() {
    for seed in seeds(150) {
        for (name, steps) in streams(seed) {
            check_steps(&name, with_restores(seed, steps), || {
                let (mut original, mut restored) = (State::new(), State::new());
                move |step: &Step| {
                    let expected = apply(&mut original, &step.command);
                    same("events", step.apply(&mut restored)?, expected)?;
                    if step.restores {
                        same("hashes", state_hash(&restored), state_hash(&original))?;
                    }
                    same("timers", restored.next_timer(), original.next_timer())
                }
            });
        }
    }
}

#[test]
fn the_hash_seed_changes_no_result() {
    check_streams(110, STEPS, |seed| {
        let mut plain = State::new();
        let mut keyed = State::with_hash_seed(Rng::with_seed(seed).u64(..));
        move |step: &Step| {
            same("events", step.apply(&mut keyed)?, apply(&mut plain, &step.command))?;
            if keyed.seq().0 % 50 == 1 {
                same("hashes", state_hash(&keyed), state_hash(&plain))?;
            }
            Ok(())
        }
    });
}

#[test]
fn the_state_hash_tells_apart_queues_with_the_same_totals() {
    let owner = || "ALFA".parse().unwrap();
    let hash_after_requeueing = |id: u64, display_qty| {
        let mut state = State::new();
        for id in [1, 2] {
            let order = Order::new(owner(), id.into(), "ABC".parse().unwrap(), Side::Buy, Qty(10));
            let order = order.limit("20".parse().unwrap()).with(|it| it.display_qty = display_qty);
            apply(&mut state, &Command::new(Timestamp::EPOCH, order));
        }
        for qty in [11, 10] {
            let amend = Amend::new(owner(), id.into(), Some(Qty(qty)), None);
            apply(&mut state, &Command::new(Timestamp::EPOCH, amend));
        }
        state_hash(&state)
    };
    for shown in [None, Some(Qty(5)), Some(Qty::ZERO)] {
        assert_ne!(hash_after_requeueing(1, shown), hash_after_requeueing(2, shown), "{shown:?}");
    }
}
