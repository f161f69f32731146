//! Neither a snapshot and restore nor the hash seed changes anything that follows.

use tapebook::{Amend, Command, Event, Order, Qty, Side, State, Timestamp};
use tapebook_journal::{decode_state, encode_state, state_hash};
use tapebook_tests::stream::{Stream, seeds};

const STEPS: usize = 1_500;

fn apply(state: &mut State, command: &Command) -> Vec<Event> {
    let mut events = Vec::new();
    state.apply(command, &mut events);
    events
}

#[test]
fn a_restored_state_goes_on_as_the_original_does() {
    for seed in seeds(150) {
        let mut rng = fastrand::Rng::with_seed(seed);
        // Rare restores give whatever one forgot the time to show.
        let odds = [3, 30, 300][rng.u32(..3) as usize];
        let (mut original, mut restored) = (State::new(), State::new());
        for (step, command) in Stream::new(seed).take(STEPS).enumerate() {
            let expected = apply(&mut original, &command);
            assert_eq!(apply(&mut restored, &command), expected, "seed {seed}, step {step}");
            if rng.u32(..odds) == 0 || step == STEPS - 1 {
                assert_eq!(
                    state_hash(&restored),
                    state_hash(&original),
                    "seed {seed}, step {step}"
                );
                restored = decode_state(&encode_state(&restored))
                    .unwrap_or_else(|error| panic!("seed {seed}, step {step}: {error}"));
            }
            assert_eq!(restored.next_timer(), original.next_timer(), "seed {seed}, step {step}");
        }
    }
}

#[test]
fn the_hash_seed_changes_no_result() {
    for seed in seeds(110) {
        let mut plain = State::new();
        let mut keyed = State::with_hash_seed(fastrand::Rng::with_seed(seed).u64(..));
        for (step, command) in Stream::new(seed).take(STEPS).enumerate() {
            let expected = apply(&mut plain, &command);
            assert_eq!(apply(&mut keyed, &command), expected, "seed {seed}, step {step}");
            if step % 50 == 0 {
                assert_eq!(state_hash(&keyed), state_hash(&plain), "seed {seed}, step {step}");
            }
        }
    }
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
