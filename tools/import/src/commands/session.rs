//! The journal that a run appends to, and the handing out of its events.

use std::path::Path;
use std::sync::LazyLock;

use tapebook::{Action, Command, Event, Seq, State};
use tapebook_journal::{Error, Journal, Venue};

use super::Listener;
use crate::ImportError;

/// How many commands share one sync when someone waits for their events.
pub(super) const GROUP: usize = 4096;

/// And when nobody does.
const QUIET_GROUP: usize = 32_768;

/// A journal that is locked if it exists, and is not made until the input has been checked.
pub(super) struct Target<'a> {
    dir: &'a Path,
    pub venue: Option<Venue>,
}

impl<'a> Target<'a> {
    pub fn lock(dir: &'a Path, listener: &mut dyn Listener) -> Result<Self, Error> {
        let mut venue = Journal::exists(dir)?.then(|| Venue::open(dir)).transpose()?;
        venue.iter_mut().for_each(|venue| tell_notices(venue, listener));
        Ok(Self { dir, venue })
    }

    pub fn state(&self) -> &State {
        static NEW: LazyLock<State> = LazyLock::new(State::new);
        self.venue.as_ref().map_or(&NEW, Venue::state)
    }

    pub fn open(
        self,
        quiet: bool,
        listener: &mut dyn Listener,
    ) -> Result<Session<'_>, ImportError> {
        let before = self.state().seq();
        let venue = self.venue.map_or_else(|| Venue::open(self.dir), Ok)?;
        if venue.state().seq() != before {
            return Err(ImportError::Request(format!(
                "another process has just started a journal in {}",
                self.dir.display()
            )));
        }
        listener.settings(venue.state());
        Ok(Session { venue, listener, before, quiet, is_cancelled: false })
    }
}

fn tell_notices(venue: &mut Venue, listener: &mut dyn Listener) {
    venue.take_notices().iter().for_each(|notice| listener.notice(&notice.to_string()));
}

/// A venue whose events are handed out as they become durable.
pub(super) struct Session<'a> {
    pub venue: Venue,
    pub listener: &'a mut dyn Listener,
    before: Seq,
    quiet: bool,
    pub is_cancelled: bool,
}

impl Session<'_> {
    /// Whether the group must end before `command` joins it.
    #[inline(always)]
    pub fn is_due(&self, command: &Command) -> bool {
        self.venue.pending() >= if self.quiet { QUIET_GROUP } else { GROUP } || self.waits(command)
    }

    /// Whether all before `command` must be durable first. After a change of zone no earlier event
    /// may be handed out, and a bust finds a trade that nobody heard of only on the tape.
    #[inline(always)]
    fn waits(&self, command: &Command) -> bool {
        match command.action {
            Action::Venue(_) => true,
            Action::Bust(_) => self.quiet,
            _ => false,
        }
    }

    #[inline(always)]
    pub fn submit(&mut self, command: &Command) -> Result<(), Error> {
        match self.quiet {
            true => self.venue.submit_unheard(command).map(drop)?,
            false => self.venue.submit(command).map(drop)?,
        }
        if let Action::Venue(_) = command.action {
            self.listener.settings(self.venue.state());
        }
        Ok(())
    }

    /// Ends the group. It is synced while the next is applied, if `next` is at hand and allows it.
    pub fn commit(&mut self, next: Option<&Command>) -> Result<(), ImportError> {
        tell_notices(&mut self.venue, self.listener);
        let events: &[Event] = match next.is_some_and(|next| !self.waits(next)) {
            true => self.venue.commit_behind(),
            false => self.venue.commit(),
        }
        .map_err(ImportError::Stopped)?;
        if !events.is_empty() && !self.is_cancelled {
            self.is_cancelled = self.listener.events(events).is_break();
        }
        Ok(())
    }

    /// Closes the journal in order, unless it is the journal that `outcome` says has failed.
    pub fn close(mut self, outcome: Result<(), ImportError>) -> Result<(), ImportError> {
        if let Err(ImportError::Journal(_) | ImportError::Stopped(_)) = outcome {
            return outcome;
        }
        self.commit(None)?;
        tell_notices(&mut self.venue, self.listener);
        let last_seq = self.venue.state().seq();
        self.venue.close().map_err(ImportError::Stopped)?;
        outcome.map_err(|cause| cause.partial(self.before, last_seq))?;
        if self.is_cancelled { Err(ImportError::Cancelled) } else { Ok(()) }
    }
}
