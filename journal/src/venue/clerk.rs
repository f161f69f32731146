//! Applying commands and writing them down. It touches no disk.

use tapebook::{Command, Event, Seq, State, Text};

use super::group::Group;
use super::intake::Intake;
use crate::format::EventDigest;
use crate::{Error, Venue};

pub(crate) struct Clerk {
    pub state: State,
    pub group: Group,
    /// Those that nobody has yet taken away.
    pub events: Vec<Event>,
    pub digest: EventDigest,
    intake: Intake,
    /// Set while the reducer runs, and so for good if it panics and the panic is caught.
    is_unsound: bool,
}

impl Clerk {
    pub fn new(state: State, digest: EventDigest) -> Result<Self, Error> {
        let intake = Intake::new(&state)?;
        Ok(Self {
            state,
            group: Group::new(),
            events: Vec::new(),
            digest,
            intake,
            is_unsound: false,
        })
    }

    /// Whether a command met a broken invariant. Nothing more may then be applied or written.
    #[inline]
    pub fn is_unsound(&self) -> bool {
        self.is_unsound
    }

    #[inline]
    pub fn submit(&mut self, command: &Command) -> Result<Seq, Error> {
        self.check_room()?;
        if self.intake.is_routine(&self.state, command) {
            self.apply(command);
        } else {
            self.intake.prelude(&self.state, command)?.iter().for_each(|first| self.apply(first));
            self.apply(command);
            self.intake.catch_up(&self.state, command);
        }
        Ok(self.state.seq())
    }

    pub fn note(&mut self, key: &Text, value: &[u8]) -> Result<(), Error> {
        self.check_room()?;
        if value.len() > Venue::MAX_NOTE {
            return Err(Error::NoteTooLarge);
        }
        self.group.add_note(key, value);
        Ok(())
    }

    #[inline]
    fn check_room(&self) -> Result<(), Error> {
        if self.is_unsound {
            return Err(Error::Stopped);
        }
        if self.group.len() < Venue::MAX_GROUP { Ok(()) } else { Err(Error::GroupFull) }
    }

    fn apply(&mut self, command: &Command) {
        self.apply_with(command, State::apply);
    }

    #[inline(always)]
    pub fn apply_with(
        &mut self,
        command: &Command,
        reducer: impl FnOnce(&mut State, &Command, &mut Vec<Event>),
    ) {
        let earlier = self.events.len();
        self.is_unsound = true;
        reducer(&mut self.state, command, &mut self.events);
        self.is_unsound = false;
        self.group.add_command(command);
        self.digest.update(&self.events[earlier..]);
    }
}
