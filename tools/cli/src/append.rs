//! Writing to a journal, with its notices passed on.

use std::path::Path;

use tapebook::Event;
use tapebook_journal::Venue;

use crate::console::tell_notices;
use crate::failure::{Failure, Outcome};

/// How many commands pass between two steps of a progress bar.
pub const GROUP: usize = 4096;

pub fn open_venue(dir: &Path) -> Outcome<Venue> {
    let mut venue = Venue::open(dir)?;
    tell_notices(&venue.take_notices());
    Ok(venue)
}

/// Makes the venue's group durable, and returns its events.
pub fn commit(venue: &mut Venue) -> Outcome<&[Event]> {
    tell_notices(&venue.take_notices());
    venue.commit().map_err(stopped)
}

pub fn close(mut venue: Venue) -> Outcome {
    tell_notices(&venue.take_notices());
    venue.close().map(drop).map_err(stopped)
}

pub fn stopped(error: tapebook_journal::Error) -> Failure {
    Failure::Check(error.to_string()).and(
        "All that was acknowledged is safe. For a file, the same command continues from there.",
    )
}
