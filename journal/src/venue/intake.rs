//! What must go onto the tape ahead of a command, and what may not go onto it at all.

use tapebook::{
    Action, ClassListing, Command, Listing, Membership, RULES_VERSION, Seq, State, Timestamp,
    VenueSettings,
};

use crate::{Error, Schedule};

#[derive(Clone, Debug)]
pub(super) struct Intake {
    schedule: Schedule,
    /// Before this time an ordinary command needs nothing ahead of it.
    horizon: Timestamp,
    has_settled_rules: bool,
}

impl Intake {
    pub fn new(state: &State) -> Result<Self, Error> {
        let schedule = Schedule::new(state.venue())?;
        Ok(Self { schedule, horizon: Timestamp::EPOCH, has_settled_rules: false })
    }

    /// Whether `command` can skip [`Intake::prelude`] and [`Intake::catch_up`].
    #[inline]
    pub fn is_routine(&self, state: &State, command: &Command) -> bool {
        (state.time()..self.horizon).contains(&command.time) && !command.action.is_setup()
    }

    /// The commands to apply before `command`: the version of the rules, and the days up to it.
    #[cold]
    pub fn prelude(&self, state: &State, command: &Command) -> Result<Vec<Command>, Error> {
        if command.time < state.time() {
            return Err(Error::TimeFell { time: command.time, last: state.time() });
        }
        // Journaled, it would leave the venue's time behind the tape's, and let the tape's fall.
        if state.is_out_of_reach(command.time) {
            return Err(Error::TooFarAhead(command.time));
        }
        match &command.action {
            &Action::Rules(version) if version > RULES_VERSION => {
                return Err(Error::NewerRules(version));
            }
            Action::Venue(venue) => drop(Schedule::new(venue)?),
            _ => {}
        }
        let mut prelude = self.schedule.days_needed(state, command)?;
        // Commands that open by naming their rules, as an export does, are run under those.
        let is_new = state.seq() == Seq(0);
        let names_rules = matches!(command.action, Action::Rules(_));
        let is_behind = is_new || state.rules_version() < RULES_VERSION;
        if is_behind && !self.has_settled_rules && !names_rules {
            let time = if is_new { command.time } else { state.time() };
            prelude.insert(0, Command::new(time, Action::Rules(RULES_VERSION)));
        }
        Ok(prelude)
    }

    /// Takes note of `command`, which was not routine, now that it has been applied.
    #[cold]
    pub fn catch_up(&mut self, state: &State, command: &Command) {
        if let Action::Venue(_) = command.action {
            self.schedule = Schedule::new(state.venue()).expect("the prelude checked the names");
        }
        self.has_settled_rules = true;
        // No time within a day is too far ahead.
        let near = state.time().nanos().saturating_add(24 * 60 * 60 * 1_000_000_000);
        let near = Timestamp::from_nanos(near);
        self.horizon = state.last_day().map_or(Timestamp::EPOCH, |last| last.end.min(near));
    }
}

/// The commands that bring `state` to these settings: none, if it has them already.
///
/// A class, an instrument or a participant that is left out stays as it is.
///
/// # Errors
/// If the zone or calendar is unknown or can no longer change, an instrument would change between
/// being matched and following a feed, or any of the settings cannot be used.
pub fn setup_commands(
    state: &State,
    time: Timestamp,
    venue: &VenueSettings,
    classes: &[ClassListing],
    instruments: &[Listing],
    participants: &[Membership],
) -> Result<Vec<Command>, Error> {
    Schedule::new(venue)?;
    state.check_venue(venue)?;
    let mut commands = Vec::new();
    if state.venue() != venue {
        commands.push(Command::new(time, venue.clone()));
    }
    for listing in classes {
        listing.settings.validate()?;
        if state.class(&listing.class) != Some(&listing.settings) {
            commands.push(Command::new(time, listing.clone()));
        }
    }
    for listing in instruments {
        state.check_listing(listing)?;
        let listed = state.book(&listing.symbol).map(|book| (book.settings(), book.series()));
        if listed != Some((&listing.settings, &listing.series)) {
            commands.push(Command::new(time, listing.clone()));
        }
    }
    for member in participants {
        member.limits.validate()?;
        if state.membership(&member.participant) != *member {
            commands.push(Command::new(time, member.clone()));
        }
    }
    Ok(commands)
}

/// Finds out whether a [`Venue`](crate::Venue) would take a run of commands, without writing.
///
/// A file can so be checked whole before its first line is journaled. Only time and settings are
/// followed: what breaks a market rule is journaled too, as a rejection.
#[derive(Clone, Debug)]
pub struct DryRun {
    state: State,
    intake: Intake,
}

impl DryRun {
    /// Starts where `state` stands.
    ///
    /// # Errors
    /// If this release does not know the venue's zone or calendar.
    pub fn new(state: &State) -> Result<Self, Error> {
        Ok(Self { intake: Intake::new(state)?, state: state.clone() })
    }

    /// Takes the next command.
    ///
    /// # Errors
    /// Those for which [`Venue::submit`](crate::Venue::submit) would refuse it.
    pub fn submit(&mut self, command: &Command) -> Result<(), Error> {
        let (state, events) = (&mut self.state, &mut Vec::new());
        let clock = Command::new(command.time, Action::Clock);
        if self.intake.is_routine(state, command) {
            state.apply(&clock, events);
            return Ok(());
        }
        for earlier in self.intake.prelude(state, command)? {
            state.apply(&earlier, events);
        }
        state.apply(if command.action.is_setup() { command } else { &clock }, events);
        self.intake.catch_up(state, command);
        Ok(())
    }
}
