//! What becomes of a journal when the reducer meets a broken invariant and the panic is caught.

use std::hint::black_box;
use std::panic::{AssertUnwindSafe, catch_unwind};

use tapebook::{Command, Order, Qty, Seq, Side};

use super::clerk::Clerk;
use crate::{Error, Venue};

fn bid(id: u64) -> Command {
    let (owner, symbol) = ("ALFA".parse().unwrap(), "ABC".parse().unwrap());
    let order = Order::new(owner, id.into(), symbol, Side::Buy, Qty(100));
    Command::new("2024-03-01T14:30:00Z".parse().unwrap(), order.limit("20".parse().unwrap()))
}

/// Applies an order, and then takes more from a quantity than it holds.
fn break_an_invariant(clerk: &mut Clerk) {
    let outcome = catch_unwind(AssertUnwindSafe(|| {
        clerk.apply_with(&bid(99), |state, command, events| {
            state.apply(command, events);
            black_box(Qty(100) - Qty(101));
        });
    }));
    assert!(outcome.is_err());
}

#[test]
fn nothing_is_written_or_told_afterwards() {
    for waiting in [None, Some(bid(2))] {
        let dir = tempfile::tempdir().unwrap();
        let mut venue = Venue::open(&dir).unwrap();
        venue.execute(&bid(1)).unwrap();
        let acknowledged: (Seq, _) = (venue.state().seq(), venue.head_hash());
        if let Some(command) = &waiting {
            venue.submit(command).unwrap();
        }
        break_an_invariant(&mut venue.clerk);

        assert!(matches!(venue.submit(&bid(3)), Err(Error::Stopped)));
        assert!(matches!(venue.note(&"key".parse().unwrap(), b"value"), Err(Error::Stopped)));
        assert!(matches!(venue.commit(), Err(Error::Stopped)));
        assert!(matches!(venue.commit_behind(), Err(Error::Stopped)));
        assert!(matches!(venue.snapshot(), Err(Error::Stopped)));
        assert!(matches!(venue.close(), Err(Error::Stopped)));

        let venue = Venue::open(&dir).unwrap();
        assert_eq!((venue.state().seq(), venue.head_hash()), acknowledged);
        assert_eq!(venue.state().resting_orders(), 1);
    }
}
