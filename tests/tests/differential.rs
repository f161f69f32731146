//! The reducer does what the reference model does, event for event and order for order.

use tapebook_tests::lockstep::Lockstep;
use tapebook_tests::shrink::check_streams;
use tapebook_tests::step::Step;

#[test]
fn the_reducer_agrees_with_the_model() {
    check_streams(150, 2_000, |_| {
        let mut venue = Lockstep::default();
        move |step: &Step| venue.apply(step).map(drop)
    });
}
