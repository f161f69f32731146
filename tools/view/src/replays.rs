//! Reaching any command quickly, by keeping a few replays where they stopped.

use tapebook::{Command, Event, Seq, State};
use tapebook_journal::{Entry, Journal, Replay};

use crate::problem::{Outcome, Problem};
use crate::shelf::Shelf;

/// How far the slider can step back before it needs a snapshot again.
const REACH: u64 = 2048;

#[derive(Default)]
pub(crate) struct Replays {
    parked: Shelf<Replay, 2>,
    trails: Shelf<Trail, 2>,
}

/// A replay and its latest commands, as a replay cannot go back.
struct Trail {
    base: State,
    /// The commands after `base`, up to where `replay` stands.
    commands: Vec<Command>,
    replay: Replay,
}

impl Replays {
    /// A replay that stands just after `seq`.
    pub fn after(&self, journal: &Journal, seq: Seq) -> Outcome<Replay> {
        let nearer = snapshot_up_to(journal, seq)..=seq;
        let parked = self.parked.take(|it| Some(it.state().seq()).filter(|at| nearer.contains(at)));
        let Some(mut replay) = parked else { return Ok(journal.replay_after(seq)?) };
        while replay.state().seq() < seq {
            step(&mut replay, |_, _| ())?;
        }
        Ok(replay)
    }

    pub fn park(&self, replay: Replay) {
        self.parked.put(replay);
    }

    /// Shows `look` the state after the command `seq`, and that command unless `seq` is 0.
    pub fn inspect<T>(
        &self,
        journal: &Journal,
        seq: Seq,
        look: impl FnOnce(&State, Option<&Command>) -> T,
    ) -> Outcome<T> {
        let mut trail = match self.trails.take(|it| it.reaches(seq).then_some(())) {
            Some(trail) => trail,
            None => {
                let replay = self.after(journal, Seq(seq.0.saturating_sub(REACH)))?;
                Trail { base: replay.state().clone(), commands: Vec::new(), replay }
            }
        };
        trail.extend(seq)?;
        let seen = trail.inspect(seq, look);
        self.trails.put(trail);
        Ok(seen)
    }
}

impl Trail {
    fn reaches(&self, seq: Seq) -> bool {
        self.base.seq() < seq && seq.0 <= self.replay.state().seq().0 + 8 * REACH
    }

    fn extend(&mut self, seq: Seq) -> Outcome<()> {
        if seq <= self.replay.state().seq() {
            return Ok(());
        }
        while self.replay.state().seq() < seq {
            self.commands.push(step(&mut self.replay, |command, _| command.clone())?);
        }
        let surplus = self.commands.len().saturating_sub(REACH as usize);
        apply(&mut self.base, self.commands.drain(..surplus).as_slice());
        Ok(())
    }

    fn inspect<T>(&self, seq: Seq, look: impl FnOnce(&State, Option<&Command>) -> T) -> T {
        let commands = &self.commands[..(seq.0 - self.base.seq().0) as usize];
        if commands.len() == self.commands.len() {
            return look(self.replay.state(), commands.last());
        }
        let mut state = self.base.clone();
        apply(&mut state, commands);
        look(&state, commands.last())
    }
}

fn apply(state: &mut State, commands: &[Command]) {
    let mut events = Vec::new();
    for command in commands {
        events.clear();
        state.apply(command, &mut events);
    }
}

/// The newest snapshot that is not past `seq`, or 0.
pub(crate) fn snapshot_up_to(journal: &Journal, seq: Seq) -> Seq {
    journal.snapshots().iter().copied().rfind(|&taken| taken <= seq).unwrap_or(Seq(0))
}

/// Applies a command that is known to be durable, though it may be newer than `replay`.
pub(crate) fn step<T>(
    replay: &mut Replay,
    see: impl FnOnce(&Command, &[Event]) -> T,
) -> Outcome<T> {
    let mut is_refreshed = false;
    loop {
        match replay.step()? {
            Some(Entry::Command { command, events, .. }) => return Ok(see(command, events)),
            Some(_) => {}
            None if is_refreshed => {
                return Err(Problem::Unreadable("the journal has become shorter".into()));
            }
            None => {
                replay.refresh()?;
                is_refreshed = true;
            }
        }
    }
}
