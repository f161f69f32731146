//! The reducer does what the reference model does, event for event and order for order.

use tapebook_tests::lockstep::Lockstep;
use tapebook_tests::stream::{Stream, seeds};

#[test]
fn the_reducer_agrees_with_the_model() {
    for seed in seeds(150) {
        let mut venue = Lockstep::default();
        for (step, command) in Stream::new(seed).take(2_000).enumerate() {
            if let Err(difference) = venue.apply(&command) {
                panic!("seed {seed}, step {step}: {difference}\n  command: {command:?}");
            }
        }
    }
}
