//! An order's whole life.

use std::ops::ControlFlow;

use tapebook::{Date, Event, Id, OrderNumber, Participant, Text};
use tapebook_journal::Error;

use super::lives::Lives;
use super::{ExplainError, Extent, Investigation, Standing};

/// How many events an [`OrderLife`] holds. An id such as `quote` may have millions in a day.
const MOST_EVENTS: usize = 10_000;

/// All that happened under one id, entered on one date.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct OrderLife {
    /// Its owner.
    pub participant: Participant,
    /// The owner's id for it. Under `quote` are all the sides that it quoted that day.
    pub id: Id,
    /// The venue's date when it was entered.
    pub date: Date,
    /// Every date that has this id, oldest first. Empty if a date was asked for.
    pub dates: Vec<Date>,
    /// The venue's time zone.
    pub timezone: Text,
    /// Its events, rejections included, also those of later days. Of a very busy id these are only
    /// the first, and [`Investigation::each_event`] gives all.
    pub events: Vec<LifeEvent>,
    /// How many events it has in all.
    pub event_count: u64,
}

/// One event in an order's life.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LifeEvent {
    /// What happened.
    pub event: Event,
    /// Where the order stood once the command was done. Only its last event in a command has
    /// this, and a rejection only if the order was live.
    pub standing: Option<Standing>,
}

impl Investigation<'_> {
    /// The life of the order `id` of `participant`, as entered on `date` or else last.
    ///
    /// # Errors
    /// If there is no such order, or the journal cannot be read.
    pub fn order(
        &self,
        participant: &Participant,
        id: &Id,
        date: Option<Date>,
    ) -> Result<OrderLife, ExplainError> {
        if let Some(life) = self.life(participant, id, date)? {
            return Ok(life);
        }
        let (participant, id) = (participant.clone(), id.clone());
        if let Some(date) = date
            && let Some(OrderLife { dates, .. }) = self.life(&participant, &id, None)?
        {
            return Err(ExplainError::NotOnDate { participant, id, date, dates });
        }
        Err(match self.activity(&participant)? {
            Some(ends) => ExplainError::NoOrder { id, ends: Box::new(ends) },
            None => ExplainError::NoParticipant { participant, known: self.participants()? },
        })
    }

    /// The life of the order to which the venue gave `number`, and of all else under its id that day.
    ///
    /// # Errors
    /// If there is no such order, or the journal cannot be read.
    pub fn numbered(&self, number: OrderNumber) -> Result<OrderLife, ExplainError> {
        match self.acceptance(number)? {
            Some(it) => self.order(&it.participant, &it.id, Some(it.date)),
            None => Err(ExplainError::NoNumber { number, extent: Extent::of(self.journal)? }),
        }
    }

    /// Shows `visit` each event of `life` in turn, until it breaks. For a life that does not hold
    /// them all, this reads the journal again.
    ///
    /// # Errors
    /// If the journal cannot be read.
    pub fn each_event(
        &self,
        life: &OrderLife,
        mut visit: impl FnMut(&LifeEvent) -> ControlFlow<()>,
    ) -> Result<(), Error> {
        if life.events.len() as u64 == life.event_count {
            let _ = life.events.iter().try_for_each(visit);
            return Ok(());
        }
        let mut lives = Lives::new(&life.participant, &life.id, Some(life.date));
        self.follow(&mut lives, |events| events.drain(..).try_for_each(|it| visit(&it)))
    }

    fn life(
        &self,
        participant: &Participant,
        id: &Id,
        wanted: Option<Date>,
    ) -> Result<Option<OrderLife>, Error> {
        let mut lives = Lives::new(participant, id, wanted);
        self.follow(&mut lives, |events| {
            events.truncate(MOST_EVENTS);
            ControlFlow::Continue(())
        })?;
        Ok(lives.chosen())
    }

    /// Shows `lives` the commands that may concern it. `thin` takes out what is not to be kept.
    fn follow(
        &self,
        lives: &mut Lives<'_>,
        mut thin: impl FnMut(&mut Vec<LifeEvent>) -> ControlFlow<()>,
    ) -> Result<(), Error> {
        let blocks = self.look_up(|index| {
            let mut blocks = index.mentioning(lives.participant, Some(lives.id))?;
            blocks.retain(|block| lives.wanted.is_none_or(|date| block.is_on_or_after(date)));
            Ok(blocks)
        });
        self.walk(blocks, |applied| match lives.follow(&applied) {
            true => lives.events().try_for_each(&mut thin),
            false => ControlFlow::Continue(()),
        })
    }
}
