//! The processes, the clients and the checker.

pub mod fix;
pub mod history;
pub mod load;
pub mod nats;
pub mod process;
pub mod proxy;
pub mod venue;

use std::thread::sleep;
use std::time::{Duration, Instant};

/// Far longer than anything should take, on however busy a machine.
pub const PATIENCE: Duration = Duration::from_secs(60);

#[track_caller]
pub fn eventually<T>(what: &str, mut look: impl FnMut() -> Option<T>) -> T {
    let began = Instant::now();
    loop {
        if let Some(found) = look() {
            return found;
        }
        assert!(began.elapsed() < PATIENCE, "waited in vain for {what}");
        sleep(Duration::from_millis(25));
    }
}
