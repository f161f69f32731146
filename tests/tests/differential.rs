//! The reducer does what the reference model does, event for event and order for order.

use tapebook_tests::lockstep::Lockstep;
use tapebook_tests::stream::{Stream, seeds};

fn first_difference(seed: u64) -> Option<String> {
    let mut venue = Lockstep::default();
    Stream::new(seed).take(2_000).enumerate().find_map(|(step, command)| {
        let difference = venue.covers(&command).then(|| venue.apply(&command))?.err()?;
        Some(format!("seed {seed}, step {step}: {difference}\n  command: {command:?}"))
    })
}

#[test]
fn the_reducer_agrees_with_the_model() {
    let differences = Vec::from_iter(seeds(150).filter_map(first_difference).take(12));
    assert!(differences.is_empty(), "\n{}", differences.join("\n"));
}
