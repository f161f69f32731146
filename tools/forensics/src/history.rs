//! All that led up to a moment.

use tapebook::{Action, Command, Event};
use tapebook_journal::{Entry, Error, Journal, Past};

/// Shows `visit` each command up to `past`, with its events.
pub(crate) fn walk(
    journal: &Journal,
    past: &Past,
    mut visit: impl FnMut(&Command, &[Event]),
) -> Result<(), Error> {
    let mut replay = journal.replay();
    while replay.state().seq() < past.seq {
        match replay.step()? {
            Some(Entry::Command { command, events, .. }) => visit(command, events),
            Some(_) => {}
            None => break,
        }
    }
    // A moment between two commands also has the timers that were due by then.
    if past.state.seq() > past.seq {
        let (clock, mut events) = (Command::new(past.state.time(), Action::Clock), Vec::new());
        replay.into_state().apply(&clock, &mut events);
        visit(&clock, &events);
    }
    Ok(())
}
