//! Finding commands: in the stretches that the index names, or else in the whole journal.

use std::collections::BTreeSet;
use std::ops::{ControlFlow, RangeInclusive};

use tapebook::{Event, EventKind, OrderNumber, Participant, Seq, State, Timestamp};
use tapebook_journal::{Entry, Error, Moment, Replay};

use super::{Investigation, Sighting};
use crate::index::Block;
use crate::mentions::{date_of, mentions};

/// A command, just after it was applied.
pub(super) struct Applied<'a> {
    pub state: &'a State,
    pub events: &'a [Event],
    /// Whether the command itself was an order.
    pub is_entry: bool,
}

impl Investigation<'_> {
    /// The last command up to and at `time`, or `Seq(0)`.
    ///
    /// # Errors
    /// If the journal cannot be read.
    pub fn seq_at(&self, time: Timestamp) -> Result<Seq, Error> {
        let later = self.look_up(|index| index.first(|it| it.time > time.nanos()));
        match later {
            Some(None) => Ok(self.journal.last_seq()),
            Some(Some(block)) => {
                let first = self.step_until(Seq(block.first - 1), |state| state.time() > time)?;
                Ok(first.map_or(self.journal.last_seq(), |state| Seq(state.seq().0 - 1)))
            }
            None => Ok(self.journal.state_at(Moment::Time(time))?.seq),
        }
    }

    /// The acceptance of the order to which the venue gave `number`.
    pub(super) fn acceptance(&self, number: OrderNumber) -> Result<Option<Sighting>, Error> {
        let blocks =
            self.look_up(|index| Ok(Vec::from_iter(index.first(|it| it.last_order >= number.0)?)));
        let mut found = None;
        self.walk(blocks, |applied| {
            found = applied.events.iter().find_map(|event| match &event.kind {
                EventKind::Accepted(it) if it.order.number == number => Some(Sighting {
                    participant: it.order.participant.clone(),
                    id: it.order.id.clone(),
                    date: date_of(applied.state),
                    seq: event.seq,
                }),
                _ => None,
            });
            if found.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        })?;
        Ok(found)
    }

    /// Everyone whose orders the journal mentions, by name.
    ///
    /// # Errors
    /// If the journal cannot be read.
    pub fn participants(&self) -> Result<Vec<Participant>, Error> {
        if let Some(names) = self.look_up(|index| index.participants()) {
            return Ok(Vec::from_iter(names));
        }
        let mut names = BTreeSet::new();
        self.walk(None, |applied| {
            for mention in applied.events.iter().flat_map(mentions) {
                if !names.contains(mention.participant) {
                    names.insert(mention.participant.clone());
                }
            }
            ControlFlow::Continue(())
        })?;
        Ok(Vec::from_iter(names))
    }

    /// The first and the last mention of any order of `participant`.
    pub(super) fn activity(
        &self,
        participant: &Participant,
    ) -> Result<Option<[Sighting; 2]>, Error> {
        let ends = self.look_up(|index| {
            let mut blocks = index.mentioning(participant, None)?;
            if blocks.len() > 2 {
                blocks.drain(1..blocks.len() - 1);
            }
            Ok(blocks)
        });
        let (mut first, mut last) = (None, None);
        self.walk(ends, |Applied { state, events, .. }| {
            for it in events.iter().flat_map(mentions).filter(|it| it.participant == participant) {
                let (participant, id) = (participant.clone(), it.id.clone());
                let seen = Sighting { participant, id, date: date_of(state), seq: state.seq() };
                first.get_or_insert_with(|| seen.clone());
                last = Some(seen);
            }
            ControlFlow::Continue(())
        })?;
        Ok(first.zip(last).map(Into::into))
    }

    /// Shows `visit` each command of `blocks`, or without them of the whole journal.
    pub(super) fn walk(
        &self,
        blocks: Option<Vec<Block>>,
        mut visit: impl FnMut(Applied<'_>) -> ControlFlow<()>,
    ) -> Result<(), Error> {
        let stretches: Vec<RangeInclusive<u64>> = match blocks {
            Some(blocks) => blocks.iter().map(|block| block.first..=block.last).collect(),
            None => vec![1..=self.journal.last_seq().0],
        };
        let (mut going, mut events) = (None::<Replay>, Vec::new());
        for stretch in stretches {
            let before = Seq(stretch.start() - 1);
            let snapshot = self.journal.snapshots().iter().rfind(|&&taken| taken <= before);
            let mut replay = match going.take() {
                Some(replay) if snapshot.is_none_or(|&it| it <= replay.state().seq()) => replay,
                _ => self.journal.replay_after(before)?,
            };
            while replay.state().seq().0 < *stretch.end() {
                let is_entry = match replay.step()? {
                    Some(Entry::Command { seq, command, events: new, .. }) if seq > before => {
                        events.clear();
                        events.extend_from_slice(new);
                        command.action.order().is_some()
                    }
                    Some(_) => continue,
                    None => break,
                };
                if visit(Applied { state: replay.state(), events: &events, is_entry }).is_break() {
                    return Ok(());
                }
            }
            going = Some(replay);
        }
        Ok(())
    }

    /// The first state of which `holds` is true, given that it then stays true.
    pub(super) fn bisect(&self, holds: impl Fn(&State) -> bool) -> Result<Option<State>, Error> {
        let (mut before, mut unsearched) = (Seq(0), self.journal.snapshots());
        while let (older, [middle, newer @ ..]) = unsearched.split_at(unsearched.len() / 2) {
            if *middle > self.journal.last_seq()
                || holds(self.journal.replay_after(*middle)?.state())
            {
                unsearched = older;
            } else {
                (before, unsearched) = (*middle, newer);
            }
        }
        self.step_until(before, holds)
    }

    fn step_until(
        &self,
        after: Seq,
        holds: impl Fn(&State) -> bool,
    ) -> Result<Option<State>, Error> {
        let mut replay = self.journal.replay_after(after)?;
        while replay.step()?.is_some() {
            if holds(replay.state()) {
                return Ok(Some(replay.into_state()));
            }
        }
        Ok(None)
    }
}
