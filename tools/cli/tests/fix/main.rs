//! The FIX gateway, over real sockets.

#![cfg(unix)]

mod access;
mod client;
mod departures;
mod nuisances;
mod recovery;
mod reports;
mod requests;
mod stored;
mod terms;
mod venue;

use std::time::{Duration, Instant};

/// Only a failing test waits this long.
const PATIENCE: Duration = Duration::from_secs(30);

#[track_caller]
fn until<T>(what: &str, mut attempt: impl FnMut() -> Option<T>) -> T {
    let began = Instant::now();
    loop {
        if let Some(found) = attempt() {
            return found;
        }
        assert!(began.elapsed() < PATIENCE, "waited in vain for {what}");
        std::thread::sleep(Duration::from_millis(10));
    }
}

/// Runs `test` in each version, on a new venue where ALFA and BETA are logged on.
fn in_both_versions(test: impl Fn(&mut venue::Venue, &mut client::Client, &mut client::Client)) {
    for version in [client::OLD, client::NEW] {
        let mut venue = venue::Venue::open("");
        let [mut alfa, mut beta] = ["ALFA", "BETA"].map(|name| venue.log_on(version, name));
        test(&mut venue, &mut alfa, &mut beta);
    }
}
