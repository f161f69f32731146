//! Streams whose commands are built before the clock starts, so that only the reducer is timed.

use std::hint::black_box;

use tapebook::{Command, Event, EventKind, State};

use crate::engines::consume;
use crate::engines::ours::read_and_clear;
use crate::seconds;

/// A stream of commands that are ready to apply.
pub struct Prebuilt {
    /// The commands that set the venue up, which are not timed.
    pub setup: Vec<Command>,
    /// The commands that are timed.
    pub commands: Vec<Command>,
}

impl Prebuilt {
    /// Returns the state that the timed commands start from.
    pub fn starting_state(&self) -> State {
        let mut state = State::new();
        self.setup.iter().for_each(|command| state.apply(command, &mut Vec::new()));
        state
    }

    /// Returns the seconds that one run takes, without setting the state up or dropping it.
    pub fn time(&self) -> f64 {
        self.time_with(&mut Vec::new())
    }

    /// Times one run with the caller's buffer of events, which keeps its size for the next.
    pub fn time_with(&self, events: &mut Vec<Event>) -> f64 {
        let mut state = self.starting_state();
        seconds(|| apply_all(&mut state, &self.commands, events)).0
    }

    /// Shows `on_event` every event of a run that is not timed, those of the setup included.
    pub fn for_each_event(&self, mut on_event: impl FnMut(EventKind)) {
        let mut state = State::new();
        let mut events = Vec::new();
        for command in self.setup.iter().chain(&self.commands) {
            state.apply(command, &mut events);
            events.drain(..).for_each(|event| on_event(event.kind));
        }
    }

    /// Returns the millions of commands a second, for a run that took `seconds`.
    pub fn millions_per_second(&self, seconds: f64) -> f64 {
        self.commands.len() as f64 / 1e6 / seconds
    }
}

/// Applies the commands and reads their events. A profiler can collect this function by its name.
#[inline(never)]
fn apply_all(state: &mut State, commands: &[Command], events: &mut Vec<Event>) {
    for command in commands {
        state.apply(black_box(command), events);
        read_and_clear(events, &mut consume);
    }
}
