//! Telling apart the uses of one id, which is unique only within a day.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use tapebook::{Date, Event, EventKind, Id, OrderNumber, Participant, Rule, Side, Symbol, Text};

use super::queue::standing;
use super::search::Applied;
use super::{LifeEvent, OrderLife, Standing};
use crate::mentions::{Mention, date_of, mentions};

pub(super) struct Lives<'a> {
    pub participant: &'a Participant,
    pub id: &'a Id,
    pub wanted: Option<Date>,
    by_date: BTreeMap<Date, Life>,
}

#[derive(Default)]
struct Life {
    /// Whether an order came in under the id, and it was not merely named, as by a late cancel.
    is_entered: bool,
    timezone: Option<Text>,
    events: Vec<LifeEvent>,
    event_count: u64,
    /// Its first order and its last. Numbers rise, so those of other dates lie outside.
    numbers: Option<RangeInclusive<OrderNumber>>,
    live: BTreeMap<OrderNumber, (Symbol, Side)>,
}

impl<'a> Lives<'a> {
    pub fn new(participant: &'a Participant, id: &'a Id, wanted: Option<Date>) -> Self {
        Self { participant, id, wanted, by_date: BTreeMap::new() }
    }

    /// Takes one command, and returns whether it mentions the id.
    pub fn follow(&mut self, applied: &Applied<'_>) -> bool {
        let (participant, id) = (self.participant, self.id);
        let ours = |it: &Mention<'_>| it.id == id && it.participant == participant;
        if !applied.events.iter().any(|event| mentions(event).any(|it| ours(&it))) {
            return false;
        }
        // For each order, its last event in this command.
        let mut latest = BTreeMap::new();
        for event in applied.events {
            let numbers: Vec<_> = mentions(event).filter(ours).map(|it| it.number).collect();
            if numbers.is_empty() {
                continue;
            }
            let is_of_today = self.open(applied, event, &numbers);
            let today = date_of(applied.state);
            for (&date, life) in &mut self.by_date {
                let orders = life.among(&numbers);
                if !orders.is_empty() || (is_of_today && date == today) {
                    latest.extend(orders.into_iter().map(|it| ((date, it), life.events.len())));
                    life.events.push(LifeEvent { event: event.clone(), standing: None });
                    life.event_count += 1;
                }
            }
        }
        for ((date, number), at) in latest {
            self.by_date.entry(date).and_modify(|life| life.locate(applied, number, at));
        }
        self.forget_the_superseded();
        true
    }

    /// The events that are held for each date.
    pub fn events(&mut self) -> impl Iterator<Item = &mut Vec<LifeEvent>> {
        self.by_date.values_mut().map(|life| &mut life.events)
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
            let number = it.order.number;
            life.numbers = Some(life.numbers.take().map_or(number, |it| *it.start())..=number);
            life.live.insert(number, (it.symbol.clone(), it.side));
        }
        true
    }

    /// Only the latest use is shown, so memory need not hold the others.
    fn forget_the_superseded(&mut self) {
        let older = self.by_date.values_mut().rev().skip_while(|life| !life.is_entered).skip(1);
        for life in older.take_while(|life| life.event_count > 0) {
            *life = Life { is_entered: life.is_entered, ..Life::default() };
        }
    }

    pub fn chosen(mut self) -> Option<OrderLife> {
        if self.by_date.values().any(|life| life.is_entered) {
            self.by_date.retain(|_, life| life.is_entered);
        }
        let dates = self.by_date.keys().copied().filter(|_| self.wanted.is_none()).collect();
        let (date, Life { timezone, events, event_count, .. }) = self.by_date.pop_last()?;
        let (participant, id) = (self.participant.clone(), self.id.clone());
        Some(OrderLife { participant, id, date, dates, timezone: timezone?, events, event_count })
    }
}

impl Life {
    /// Those of its orders that an event names. A rejection names none, and means all that are live.
    fn among(&self, named: &[Option<OrderNumber>]) -> Vec<OrderNumber> {
        let is_ours = |it: &OrderNumber| self.numbers.as_ref().is_some_and(|all| all.contains(it));
        match named {
            [None] => self.live.keys().copied().collect(),
            _ => named.iter().flatten().copied().filter(is_ours).collect(),
        }
    }

    /// Notes, beside the event `at`, where the order `number` stands now.
    fn locate(&mut self, applied: &Applied<'_>, number: OrderNumber, at: usize) {
        let find = |(symbol, side): &(Symbol, Side)| {
            Some(standing(applied.state.book(symbol)?, *side, number))
        };
        let now = self.live.get(&number).and_then(find).unwrap_or(Standing::Gone);
        if now == Standing::Gone {
            self.live.remove(&number);
        }
        self.events[at].standing = Some(now);
    }
}
