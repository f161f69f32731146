//! The tape's own commands.

use std::io;

use tapebook::{Action, Participant};
use tapebook_text::Record;

use super::{RowMaker, Rows, Step};
use crate::Filter;

pub(super) struct Commands<'a>(pub &'a Filter, pub Record);

impl RowMaker for Commands<'_> {
    fn look(&mut self, step: &Step<'_>, rows: Rows<'_>) -> io::Result<bool> {
        let (Self(filter, record), action) = (self, &step.command.action);
        if filter.spans(step.seq, step.command.time)
            && filter.has_symbol(action.symbol().into_iter().chain(reached(step)))
            && filter.has_party(action.sender().or_else(|| subject(action)))
        {
            rows(record.clear().number("seq", step.seq.0).command(step.command))?;
        }
        Ok(false)
    }
}

/// The instruments that a command reached without naming one, as a cancel does.
fn reached<'a>(step: &Step<'a>) -> impl Iterator<Item = &'a tapebook::Symbol> {
    let (action, time) = (&step.command.action, step.command.time);
    let is_unnamed = action.symbol().is_none() && *action != Action::Clock;
    let own = step.events.iter().filter(move |event| is_unnamed && event.time == time);
    own.filter_map(|event| event.kind.symbol())
}

/// The participant that an operator's command is about.
fn subject(action: &Action) -> Option<&Participant> {
    static FEED: Participant = Participant::FEED;
    match action {
        Action::Kill(who) | Action::Reinstate(who) => Some(who),
        Action::Participant(it) => Some(&it.participant),
        Action::Filing(it) => Some(&it.participant),
        Action::WheelShare(it) => Some(&it.participant),
        Action::Depository(it) => it.participant(),
        Action::Feed(_) => Some(&FEED),
        _ => None,
    }
}
