//! The one queue of things that happen because time passes.

use std::collections::BTreeSet;

use super::instruments::InstrumentIx;
use super::rulebook::Mark;
use crate::{OrderNumber, Timestamp};

/// Timers due at the same instant fire in the order declared here.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Timer {
    Expiry(OrderNumber, InstrumentIx),
    Open,
    Close,
    DayEnd,
    /// A news halt ends.
    Resumption(InstrumentIx),
    Phase(InstrumentIx),
    /// One that a rulebook has set for itself.
    Rulebook(Alarm),
    /// The depository's next cutoff.
    Depository,
}

/// A rulebook's timer for one instrument.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Alarm {
    /// Of the alarms that are due at one instant, those with a lower turn ring first.
    pub turn: u8,
    pub instrument: InstrumentIx,
    pub rulebook: Mark,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Timers {
    queue: BTreeSet<(Timestamp, Timer)>,
    quiet_until: Timestamp,
}

impl Timers {
    /// A command before this time has no timer to fire and no day to begin. The queue is empty
    /// only before the first day, and then this is the epoch.
    #[inline]
    pub fn quiet_until(&self) -> Timestamp {
        self.quiet_until
    }

    pub fn next_due(&self) -> Option<Timestamp> {
        self.queue.first().map(|&(due, _)| due)
    }

    /// Each that is set, in the order in which they will fire.
    pub fn iter(&self) -> impl Iterator<Item = (Timestamp, Timer)> {
        self.queue.iter().copied()
    }

    pub fn set(&mut self, due: Timestamp, timer: Timer) {
        self.queue.insert((due, timer));
        self.changed();
    }

    pub fn cancel(&mut self, due: Timestamp, timer: Timer) {
        self.queue.remove(&(due, timer));
        self.changed();
    }

    /// Moves `timer` from one time to another, where `None` is not being set.
    #[inline]
    pub fn replace(&mut self, old: Option<Timestamp>, new: Option<Timestamp>, timer: Timer) {
        if old != new {
            old.into_iter().for_each(|due| self.cancel(due, timer));
            new.into_iter().for_each(|due| self.set(due, timer));
        }
    }

    /// Takes the earliest timer, if it is due at or before `time`.
    pub fn pop_due(&mut self, time: Timestamp) -> Option<(Timestamp, Timer)> {
        let (due, timer) = *self.queue.first().filter(|&&(due, _)| due <= time)?;
        self.cancel(due, timer);
        Some((due, timer))
    }

    /// The orders that expire at `time`, by number. No timer may be due before then.
    pub fn expiries_at(
        &self,
        time: Timestamp,
    ) -> impl Iterator<Item = (OrderNumber, InstrumentIx)> {
        self.queue.iter().map_while(move |&(due, timer)| match timer {
            Timer::Expiry(number, ix) if due == time => Some((number, ix)),
            _ => None,
        })
    }

    fn changed(&mut self) {
        self.quiet_until = self.next_due().unwrap_or(Timestamp::EPOCH);
    }
}
