//! An order's whole life.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::ControlFlow;

use tapebook::{Date, Event, EventKind, Id, OrderNumber, Participant, Rule, Side, Symbol, Text};
use tapebook_journal::Error;

use super::queue::standing;
use super::search::Applied;
use super::{ExplainError, Investigation, Standing};
use crate::mentions::{Mention, date_of, mentions};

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
    /// Its events, rejections included, also those of later days.
    pub events: Vec<LifeEvent>,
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

    fn life(
        &self,
        participant: &Participant,
        id: &Id,
        wanted: Option<Date>,
    ) -> Result<Option<OrderLife>, Error> {
        let blocks = self.look_up(|index| {
            let mut blocks = index.mentioning(participant, Some(id))?;
            blocks.retain(|block| wanted.is_none_or(|date| block.is_on_or_after(date)));
            Ok(blocks)
        });
        let mut lives = Lives { participant, id, wanted, by_date: BTreeMap::new() };
        self.walk(blocks, |applied| {
            lives.follow(&applied);
            ControlFlow::Continue(())
        })?;
        Ok(lives.chosen())
    }
}

/// The uses of one id.
struct Lives<'a> {
    participant: &'a Participant,
    id: &'a Id,
    wanted: Option<Date>,
    by_date: BTreeMap<Date, Life>,
}

#[derive(Default)]
struct Life {
    /// Whether an order came in under the id, and it was not merely named, as by a late cancel.
    is_entered: bool,
    timezone: Option<Text>,
    events: Vec<LifeEvent>,
    orders: BTreeMap<OrderNumber, (Symbol, Side)>,
    live: BTreeSet<OrderNumber>,
}

impl Lives<'_> {
    fn follow(&mut self, applied: &Applied<'_>) {
        // For each order, its last event in this command.
        let mut latest = BTreeMap::new();
        for event in applied.events {
            let ours = |it: &Mention<'_>| it.id == self.id && it.participant == self.participant;
            let numbers: Vec<_> = mentions(event).filter(ours).map(|it| it.number).collect();
            if numbers.is_empty() {
                continue;
            }
            let is_of_today = self.open(applied, event, &numbers);
            let today = date_of(applied.state);
            for (&date, life) in &mut self.by_date {
                let orders: Vec<_> = match numbers[..] {
                    [None] => life.live.iter().copied().collect(),
                    _ => {
                        let named = numbers.iter().flatten().copied();
                        named.filter(|it| life.orders.contains_key(it)).collect()
                    }
                };
                if !orders.is_empty() || (is_of_today && date == today) {
                    latest.extend(orders.into_iter().map(|it| ((date, it), life.events.len())));
                    life.events.push(LifeEvent { event: event.clone(), standing: None });
                }
            }
        }
        for ((date, number), at) in latest {
            self.by_date.entry(date).and_modify(|life| life.locate(applied, number, at));
        }
        self.forget_the_superseded();
    }

    /// Files `event` under today's date, unless it can only be about an order accepted before.
    fn open(&mut self, applied: &Applied<'_>, event: &Event, of: &[Option<OrderNumber>]) -> bool {
        let is_unnumbered = of.contains(&Some(OrderNumber(0)));
        let is_entry = match &event.kind {
            EventKind::Accepted(_) => true,
            EventKind::Rejected(_) => applied.is_entry,
            // A feed may execute an order that it never added.
            EventKind::Trade(it) if it.rule == Rule::FeedExecution => false,
            EventKind::Busted(_) if is_unnumbered => false,
            _ if is_unnumbered => true,
            _ => return false,
        };
        let today = date_of(applied.state);
        if self.wanted.is_some_and(|date| date != today) {
            return false;
        }
        let life = self.by_date.entry(today).or_default();
        life.is_entered |= is_entry;
        life.timezone = Some(applied.state.venue().timezone.clone());
        if let EventKind::Accepted(it) = &event.kind {
            life.orders.insert(it.order.number, (it.symbol.clone(), it.side));
        }
        true
    }

    /// Only the latest use is shown, so memory need not hold the others.
    fn forget_the_superseded(&mut self) {
        let older = self.by_date.values_mut().rev().skip_while(|life| !life.is_entered).skip(1);
        for life in older.take_while(|life| !life.events.is_empty()) {
            *life = Life { is_entered: life.is_entered, ..Life::default() };
        }
    }

    fn chosen(mut self) -> Option<OrderLife> {
        if self.by_date.values().any(|life| life.is_entered) {
            self.by_date.retain(|_, life| life.is_entered);
        }
        let dates = self.by_date.keys().copied().filter(|_| self.wanted.is_none()).collect();
        let (date, Life { timezone, events, .. }) = self.by_date.pop_last()?;
        let (participant, id) = (self.participant.clone(), self.id.clone());
        Some(OrderLife { participant, id, date, dates, timezone: timezone?, events })
    }
}

impl Life {
    /// Notes, beside the event `at`, where the order `number` stands now.
    fn locate(&mut self, applied: &Applied<'_>, number: OrderNumber, at: usize) {
        let (symbol, side) = &self.orders[&number];
        let book = applied.state.book(symbol);
        let now = book.map_or(Standing::Gone, |book| standing(book, *side, number));
        if now == Standing::Gone {
            self.live.remove(&number);
        } else {
            self.live.insert(number);
        }
        self.events[at].standing = Some(now);
    }
}
