//! The second pass: each message as a fact, with what must be inferred before it and what the
//! book file shows after it.

use std::collections::VecDeque;
use std::iter::FusedIterator;

use tapebook::{
    Action, BookView, Command, Event, EventKind, Fact, Feed, FeedOrder, Origin, Qty, Reason, Side,
    State, Symbol, Timestamp,
};

use super::book_row::SIDES;
use super::files::{BookFile, Files};
use super::message::Message;
use super::never_added::NeverAdded;
use super::window::{Change, Window};
use super::{Lobster, Summary};
use crate::ImportError;

/// How many contradicting rows are described. The rest are only counted.
const MAX_LISTED: usize = 10;

/// The commands of one import, from [`Lobster::commands`].
///
/// It gives an error only if a file changes or cannot be read after the survey, and then ends.
pub(super) struct Commands {
    survey: Lobster,
    pass: Pass,
    tape: Tape,
    /// The never-added orders that have yet to arrive.
    awaited: NeverAdded,
    /// Asks and bids, or nothing without a book file.
    windows: Vec<Window>,
    summary: Summary,
    contradictions: Vec<String>,
}

enum Pass {
    Unopened,
    Reading(Box<Files>),
    Done,
}

/// Commands that wait to be handed out, and the book as they leave it.
struct Tape {
    symbol: Symbol,
    state: State,
    time: Timestamp,
    events: Vec<Event>,
    ready: VecDeque<Command>,
}

impl Tape {
    /// Queues the fact only if the reducer takes it. A rejection changes nothing.
    fn record(&mut self, origin: Origin, fact: Fact) -> Result<(), Reason> {
        let feed = Feed::new(self.symbol.clone(), origin, fact);
        let command = Command::new(self.time, Action::Feed(feed));
        self.events.clear();
        self.state.apply(&command, &mut self.events);
        if let Some(Event { kind: EventKind::Rejected(rejected), .. }) = self.events.last() {
            return Err(rejected.reason);
        }
        self.ready.push_back(command);
        Ok(())
    }

    fn book(&self) -> BookView<'_> {
        self.state.book(&self.symbol).expect("listed when the tape was made")
    }

    fn is_crossed(&self) -> bool {
        let best = |side| self.book().levels(side).next().map(|level| level.price);
        best(Side::Buy).zip(best(Side::Sell)).is_some_and(|(bid, ask)| bid >= ask)
            && self.book().halt().is_none()
    }
}

impl Commands {
    pub(super) fn new(survey: &Lobster) -> Self {
        let (mut state, time) = (State::new(), survey.first_time);
        let listing = Action::Instrument(Box::new(survey.listing()));
        state.apply(&Command::new(time, listing), &mut Vec::new());
        let symbol = survey.symbol.clone();
        Self {
            survey: Lobster { never_added: NeverAdded::new(), ..survey.clone() },
            pass: Pass::Unopened,
            tape: Tape { symbol, state, time, events: Vec::new(), ready: VecDeque::new() },
            awaited: survey.never_added.clone(),
            windows: Vec::new(),
            summary: Summary::default(),
            contradictions: Vec::new(),
        }
    }

    /// The counts so far.
    pub fn summary(&self) -> Summary {
        self.summary
    }

    /// What the user should be told, one sentence each: [`Lobster::warnings`], then what the
    /// commands so far have shown. At most ten contradicting rows are described.
    pub fn warnings(&self) -> Vec<String> {
        let Summary { messages, rows_checked, contradictions, crossed, reused_ids, .. } =
            self.summary;
        let mut warnings = self.survey.warnings();
        warnings.extend_from_slice(&self.contradictions);
        if contradictions > 0 {
            warnings.push(format!(
                "the order book file contradicts the messages on {contradictions} of \
                 {rows_checked} rows{}; the book follows the messages, and those rows were not copied",
                if contradictions > MAX_LISTED as u64 { ", of which the first are listed" } else { "" }
            ));
        }
        if crossed > 0 && self.survey.orderbook.is_none() && !self.survey.top_only {
            warnings.push(format!(
                "the book is crossed after {crossed} of {messages} messages, most likely by orders \
                 that were cancelled too far from the market for the file to show it; \
                 pass the order book file as --orderbook"
            ));
        }
        if reused_ids > 0 {
            warnings.push(format!(
                "{reused_ids} of the messages added an order whose id was still on the book; \
                 each replaced the earlier order"
            ));
        }
        warnings
    }

    /// Reads one message. An error leaves the pass done.
    fn step(&mut self) -> Result<(), ImportError> {
        let survey = &self.survey;
        let mut files = match std::mem::replace(&mut self.pass, Pass::Done) {
            Pass::Unopened => Box::new(Files::open(&survey.path, survey.orderbook.as_deref())?),
            Pass::Reading(files) => files,
            Pass::Done => return Ok(()),
        };
        let surveyed = survey.first_time..=survey.last_time;
        match files.next(survey.date)? {
            None if files.count == survey.messages => return Ok(()),
            Some((time, message)) if files.count <= survey.messages && surveyed.contains(&time) => {
                self.tape.time = time;
                let followed = self.follow(&message, files.book.as_ref());
                followed.map_err(|reason| files.messages.error(reason.to_string()))?;
            }
            _ => return Err(ImportError::file(&survey.path, "the file changed during the import")),
        }
        self.pass = Pass::Reading(files);
        Ok(())
    }

    fn follow(&mut self, message: &Message, book: Option<&BookFile>) -> Result<(), Reason> {
        if self.summary.messages == 0 {
            self.tape.record(Origin::Inferred, Fact::Clear)?;
            if let Some(book) = book {
                let window = |side| Window::new(side, book.layout.levels, self.survey.past_window);
                self.windows = SIDES.map(window).into();
            }
        }
        if let Some(order) = message.displayed() {
            self.insert_arrivals(order, matches!(message.fact, Fact::Add(_)))?;
        }
        self.record_message(&message.fact)?;
        if let Some(book) = book {
            self.take_from(book, &message.fact)?;
            self.check_against(book);
        }
        self.summary.messages += 1;
        self.summary.crossed += u64::from(self.tape.is_crossed());
        Ok(())
    }

    /// Nasdaq numbers orders as they arrive, so an add proves that every lower id has arrived.
    fn insert_arrivals(&mut self, named: &FeedOrder, is_add: bool) -> Result<(), Reason> {
        if !is_add {
            return self.awaited.remove(&named.id).map_or(Ok(()), |order| self.infer(order));
        }
        while let Some(next) = self.awaited.first_entry().filter(|next| *next.key() < named.id) {
            let order = next.remove();
            self.infer(order)?;
        }
        Ok(())
    }

    /// Within the book file's window, the order is already counted among the unnamed shares.
    fn infer(&mut self, order: FeedOrder) -> Result<(), Reason> {
        if self.windows.iter().any(|w| w.side == order.side && w.covers(order.price)) {
            return Ok(());
        }
        match self.tape.record(Origin::Inferred, Fact::Add(order)) {
            Ok(()) => self.summary.inferred_orders += 1,
            Err(Reason::DuplicateId) => {}
            Err(reason) => return Err(reason),
        }
        Ok(())
    }

    /// Every message must reach the tape, so what would have it rejected is put right first.
    fn record_message(&mut self, fact: &Fact) -> Result<(), Reason> {
        match (self.tape.record(Origin::Message, fact.clone()), fact.order()) {
            (Err(Reason::UnknownOrder), Some(order)) => {
                self.summary.inferred_orders += 1;
                self.tape.record(Origin::Inferred, Fact::Add(order.clone()))?;
            }
            (Err(Reason::DuplicateId), Some(order)) => {
                self.summary.reused_ids += 1;
                let old = self.tape.book().feed_order(&order.id).ok_or(Reason::UnknownOrder)?;
                self.tape.record(Origin::Inferred, Fact::Delete(old))?;
            }
            (result, _) => return result,
        }
        self.tape.record(Origin::Message, fact.clone())
    }

    fn take_from(&mut self, book: &BookFile, message: &Fact) -> Result<(), Reason> {
        for window in &self.windows {
            let side = window.side;
            for change in window.changes(self.tape.book(), book.row.side(side), message) {
                let Change { price, from, to } = change;
                self.tape.record(Origin::BookFile, Fact::level(side, price, to))?;
                self.summary.levels_forgotten += u64::from(to == Qty::ZERO);
                self.summary.levels_taken += u64::from(to > Qty::ZERO);
                self.summary.shares_taken += to.0.saturating_sub(from.0);
            }
        }
        Ok(())
    }

    fn check_against(&mut self, book: &BookFile) {
        let check =
            |window: &mut Window| window.check(self.tape.book(), book.row.side(window.side));
        let differences: Vec<_> = self.windows.iter_mut().filter_map(check).collect();
        self.summary.rows_checked += 1;
        if differences.is_empty() {
            return;
        }
        self.summary.contradictions += 1;
        if self.contradictions.len() < MAX_LISTED {
            self.contradictions.push(book.table.error(differences.join("; ")).to_string());
        }
    }
}

impl Iterator for Commands {
    type Item = Result<Command, ImportError>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.tape.ready.is_empty()
            && let Err(error) = self.step()
        {
            self.tape.ready.clear();
            return Some(Err(error));
        }
        self.tape.ready.pop_front().map(Ok)
    }
}

impl FusedIterator for Commands {}
