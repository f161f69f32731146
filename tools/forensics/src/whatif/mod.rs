//! A journal's commands, run again under another venue file.

mod counterparts;
mod error;
mod feed;
mod findings;
mod overrides;

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use counterparts::{Busts, Deliveries};
pub use error::WhatIfError;
pub use feed::Conversion;
use feed::{Aggressor, Converter, execution};
pub use findings::{Divergence, Lapsed, WhatIf};
use findings::{Findings, Step, shared_fills};
use overrides::Overrides;
pub use overrides::listing_of;
use tapebook::{
    Action, Command, Date, Event, EventKind, Listing, Price, Seq, Settings, Source, State, Symbol,
    Timestamp,
};
use tapebook_journal::{Entry, Journal, Moment};
use tapebook_text::VenueFile;

use crate::fills::Run;
use crate::mentions::{rejection, trades};

/// Runs the commands of `journal` with the settings of `file` in place of its own.
///
/// ```
/// # use tapebook::{Command, Order, Qty, Side};
/// # let dir = tempfile::tempdir()?;
/// # let bid = Order::new("ALFA".parse()?, 1.into(), "ABC".parse()?, Side::Buy, Qty(100));
/// # let bid = Command::new("2024-03-01T14:30:00Z".parse()?, bid.limit("20.01".parse()?));
/// # tapebook_journal::Venue::open(&dir)?.execute(&bid)?;
/// let journal = tapebook_journal::Journal::open(dir.path())?;
/// let nickels = "[[instrument]]\nsymbol = 'ABC'\ntick = 0.05\n";
/// let file = tapebook_text::VenueFile::read(nickels.as_bytes(), "nickels.toml", None)?;
///
/// let found = tapebook_forensics::what_if(&journal, &file)?;
/// assert_eq!(found.no_longer_apply[0].reason.code(), "off_tick");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If the file does not fit the journal, or the journal cannot be replayed.
pub fn what_if(journal: &Journal, file: &VenueFile) -> Result<WhatIf, WhatIfError> {
    what_if_with(journal, file, |_, _| ControlFlow::Continue(()))
}

/// As [`what_if`], giving `emit` each command of the new run, with the journal's sequence number so
/// far. Submitted to a new [`Venue`](tapebook_journal::Venue), they make a journal of the what-if.
///
/// # Errors
/// Also [`WhatIfError::Cancelled`] if `emit` breaks.
pub fn what_if_with(
    journal: &Journal,
    file: &VenueFile,
    mut emit: impl FnMut(Seq, &Command) -> ControlFlow<()>,
) -> Result<WhatIf, WhatIfError> {
    let end = journal.state_at(Moment::End)?.state;
    let mut rerun = Rerun {
        overrides: Overrides::new(file, &end)?,
        busts: Busts::survey(journal, &end)?,
        deliveries: Deliveries::default(),
        findings: Findings::default(),
        converter: Converter::default(),
        aggressor: None,
        after: State::new(),
        control: State::new(),
        emit: &mut emit,
    };
    let mut strangers: BTreeSet<_> = file.participants.iter().map(|it| &it.participant).collect();
    strangers.extend(file.depository.iter().filter_map(|it| it.participant()));
    let (mut replay, mut before) = (journal.replay(), Vec::new());
    while let Some(entry) = replay.step()? {
        let Entry::Command { seq, command, events, .. } = entry else { continue };
        let command = command.clone();
        events.clone_into(&mut before);
        let named = match &command.action {
            Action::Participant(member) => Some(&member.participant),
            Action::Depository(action) => action.participant(),
            action => action.sender(),
        };
        if let Some(name) = named {
            strangers.remove(name);
        }
        rerun.follow(seq, &command, &before, replay.state())?;
    }
    rerun.send_aggressor()?;
    if rerun.after.time() < end.time() {
        rerun.pass_time(end.seq(), end.time(), &[])?;
    }

    let feeds = end.books().filter(|book| book.settings().source != Source::Matching);
    let (rematched, followed): (Vec<_>, _) = feeds
        .map(|book| book.symbol().clone())
        .partition(|symbol| rerun.overrides.rematched(symbol).is_some());
    let feed = (!rematched.is_empty()).then_some(rerun.converter.counts);
    let strangers = strangers.into_iter().cloned().collect();
    Ok(WhatIf { feed, followed, strangers, ..rerun.findings.finish() })
}

struct Rerun<'a> {
    overrides: Overrides<'a>,
    busts: Busts,
    deliveries: Deliveries,
    findings: Findings,
    converter: Converter,
    /// The aggressor that may have more executions to come.
    aggressor: Option<Aggressor>,
    after: State,
    /// The feeds' orders under plain price-time, which measures the method's own error.
    control: State,
    emit: &'a mut dyn FnMut(Seq, &Command) -> ControlFlow<()>,
}

impl Rerun<'_> {
    /// Takes one command of the journal, with its events and the state that it left.
    fn follow(
        &mut self,
        seq: Seq,
        command: &Command,
        before: &[Event],
        state: &State,
    ) -> Result<(), WhatIfError> {
        if let Action::Feed(feed) = &command.action
            && let Some(listing) = self.overrides.rematched(&feed.symbol)
        {
            return self.convert(seq, command.time, listing, before, state);
        }
        self.send_aggressor()?;
        if let Action::Rules(_) | Action::Venue(_) | Action::Day(_) | Action::Closure(_) =
            command.action
        {
            self.control.apply(command, &mut Vec::new());
        }

        let replacement = self.overrides.replacement(&command.action);
        let replacement = replacement.filter(|_| rejection(before).is_none());
        let (mut new, mut after) = (command.clone(), Vec::new());
        let action = replacement.as_ref().unwrap_or(&command.action);
        self.set_up(seq, command.time, action, state, &mut after)?;
        self.busts.watch(Run::Before, before, today(state));
        match (&command.action, &replacement) {
            (_, Some(action)) => new.action = action.clone(),
            (Action::Bust(bust), _) => new.action = self.busts.translate(bust, &self.after).into(),
            (Action::Answer(answer), _) => new.action = self.deliveries.translate(answer).into(),
            _ => {}
        }
        self.deliveries.watch(Run::Before, before);
        self.apply(seq, &new, &mut after)?;
        if replacement.is_some() {
            check_taken(&new.action, &after)?;
        }
        self.findings.note(&Step { seq, command, before, after: &after, is_implied: false });
        Ok(())
    }

    fn set_up(
        &mut self,
        seq: Seq,
        time: Timestamp,
        ahead_of: &Action,
        before: &State,
        events: &mut Vec<Event>,
    ) -> Result<(), WhatIfError> {
        for action in self.overrides.prelude(ahead_of, before, &self.after) {
            let command = Command::new(time, action);
            self.apply(seq, &command, events)?;
            check_taken(&command.action, events)?;
        }
        Ok(())
    }

    fn apply(
        &mut self,
        seq: Seq,
        command: &Command,
        events: &mut Vec<Event>,
    ) -> Result<(), WhatIfError> {
        (self.emit)(seq, command).continue_value().ok_or(WhatIfError::Cancelled)?;
        let earlier = events.len();
        self.after.apply(command, events);
        self.busts.watch(Run::After, &events[earlier..], today(&self.after));
        self.deliveries.watch(Run::After, &events[earlier..]);
        Ok(())
    }

    /// Fires the timers due by `time`, which in the journal gave `before`.
    fn pass_time(
        &mut self,
        seq: Seq,
        time: Timestamp,
        before: &[Event],
    ) -> Result<(), WhatIfError> {
        self.send_aggressor()?;
        let (command, mut after) = (&Command::new(time, Action::Clock), Vec::new());
        self.apply(seq, command, &mut after)?;
        self.busts.watch(Run::Before, before, today(&self.after));
        self.deliveries.watch(Run::Before, before);
        self.findings.note(&Step { seq, command, before, after: &after, is_implied: false });
        Ok(())
    }

    /// Takes the events of one fact about an instrument that is now matched.
    fn convert(
        &mut self,
        seq: Seq,
        time: Timestamp,
        listing: &Listing,
        events: &[Event],
        state: &State,
    ) -> Result<(), WhatIfError> {
        let symbol = &listing.symbol;
        let Some(book) = state.book(symbol) else { return Ok(()) };
        self.set_up(seq, time, &Action::Clock, state, &mut Vec::new())?;
        self.list_control(symbol, time);
        let own = events.iter().position(|Event { kind, .. }| {
            kind.symbol() == Some(symbol) && !matches!(kind, EventKind::Depository(_))
        });
        let (timers, own) = events.split_at(own.unwrap_or(events.len()));
        if !timers.is_empty() || self.after.next_timer().is_some_and(|due| due <= time) {
            self.pass_time(seq, time, timers)?;
        }
        self.converter.enter_day(today(state));

        for event in own {
            if self.converter.leaves_out(event) {
                continue;
            } else if !self.aggressor.as_ref().is_some_and(|it| it.goes_on_with(event)) {
                self.send_aggressor()?;
            }
            if execution(event).is_some() {
                self.aggressor = self.converter.execute(event, self.aggressor.take());
                continue;
            }
            let requeue = self.converter.requeue(event, book, listing.settings.lot);
            if let Some(action) = self.converter.command(event) {
                self.send_implied(&Command::new(time, action), std::slice::from_ref(event))?;
            }
            // These are the method's own, so one that finds its order gone is no finding.
            for command in requeue.into_iter().map(|action| Command::new(time, action)) {
                let (command, mut after) = (&command, Vec::new());
                self.control.apply(command, &mut Vec::new());
                self.apply(seq, command, &mut after)?;
                if rejection(&after).is_none() {
                    let (before, after) = (&[], &after);
                    self.findings.note(&Step { seq, command, before, after, is_implied: true });
                }
            }
        }
        Ok(())
    }

    fn list_control(&mut self, symbol: &Symbol, time: Timestamp) {
        if self.control.book(symbol).is_none() {
            let mut settings = Settings::default();
            (settings.tick, settings.negative_prices) = (Price::from_nanos(1), true);
            let listing = Listing::new(symbol.clone(), settings);
            self.control.apply(&Command::new(time, listing), &mut Vec::new());
        }
    }

    fn send_aggressor(&mut self) -> Result<(), WhatIfError> {
        let Some(Aggressor { order, fills, .. }) = self.aggressor.take() else { return Ok(()) };
        self.send_implied(&Command::new(fills[0].time, order), &fills)
    }

    /// Runs the command that the feed's events `before` imply, in the new run and in the control.
    fn send_implied(&mut self, command: &Command, before: &[Event]) -> Result<(), WhatIfError> {
        let (seq, mut after, mut control) = (before[0].seq, Vec::new(), Vec::new());
        self.apply(seq, command, &mut after)?;
        self.control.apply(command, &mut control);

        let (counts, real) = (&mut self.converter.counts, trades(before).count() as u128);
        let reproduced = shared_fills(before, &control);
        counts.spurious += (trades(&control).count() - reproduced) as u64;
        for (share, part) in [
            (&mut counts.reproduced, reproduced),
            (&mut counts.unchanged, shared_fills(before, &after)),
        ] {
            share.part += part as u128;
            share.whole += real;
        }
        self.findings.note(&Step { seq, command, before, after: &after, is_implied: true });
        Ok(())
    }
}

fn today(state: &State) -> Option<Date> {
    state.today().map(|day| day.date)
}

/// A run in which the file's settings were rejected would answer another question.
fn check_taken(settings: &Action, events: &[Event]) -> Result<(), WhatIfError> {
    let Some(reason) = rejection(events) else { return Ok(()) };
    let whose = match settings {
        Action::Instrument(listing) => listing.symbol.to_string(),
        Action::Class(listing) => listing.class.to_string(),
        Action::Participant(member) => member.participant.to_string(),
        Action::Depository(action) => {
            action.participant().map_or("[depository]".to_owned(), ToString::to_string)
        }
        _ => "[venue]".to_owned(),
    };
    Err(WhatIfError::Refused(whose, reason))
}
