//! The journal's commands and the strategy's, in the order of their arrival.
//!
//! There is one state. A strategy that sees it at the venue's time `t` has a clock that reads `t`
//! plus the feed latency, which comes to the same as showing it a copy that runs late.

use std::cmp::Reverse;
use std::ops::ControlFlow;

use foldhash::HashSet;
use tapebook::{Action, Command, Event, Listing, Reason, Seq, State, Symbol, Timestamp};
use tapebook_forensics::internal::{listing_of, rejection};

use crate::blotter::Blotter;
use crate::news::News;
use crate::recorder::Recorder;
use crate::score::Score;
use crate::time::{later, nanos};
use crate::{Backtest, BacktestError, Desk, Report, Strategy};

/// The most that a strategy may do without any time passing.
const MOST_AT_ONCE: u32 = 1_000_000;

/// How many of the journal's commands, or of the strategy's steps, pass between reports of progress.
const STRIDE: u64 = 4096;

pub(crate) struct Run<'a> {
    backtest: &'a Backtest,
    strategy: &'a mut dyn Strategy,
    recorder: Option<Recorder>,
    progress: &'a mut dyn FnMut(Seq) -> ControlFlow<()>,
    /// The journal's command in hand.
    seq: Seq,
    state: State,
    events: Vec<Event>,
    /// The venue's time. A strategy's timer moves it on without a command.
    clock: Timestamp,
    has_started: bool,
    /// The instruments that have the backtest's settings.
    adapted: HashSet<Symbol>,
    blotter: Blotter,
    news: News,
    score: Score,
}

impl<'a> Run<'a> {
    pub fn new(
        backtest: &'a Backtest,
        strategy: &'a mut dyn Strategy,
        recorder: Option<Recorder>,
        progress: &'a mut dyn FnMut(Seq) -> ControlFlow<()>,
    ) -> Self {
        Self {
            backtest,
            strategy,
            recorder,
            progress,
            seq: Seq(0),
            state: State::new(),
            events: Vec::new(),
            clock: Timestamp::EPOCH,
            has_started: false,
            adapted: HashSet::default(),
            blotter: Blotter::new(backtest.participant.clone(), backtest.order_latency),
            news: News::default(),
            score: Score::new(&backtest.horizons),
        }
    }

    /// Takes the journal's next command. Returns whether the strategy wants more.
    #[inline]
    pub fn take(&mut self, seq: Seq, command: &mut Command) -> Result<bool, BacktestError> {
        self.seq = seq;
        self.report_progress(seq.0)?;
        if command.time > self.clock && self.has_started {
            self.run_until(command.time)?;
            if self.blotter.is_stopped {
                return Ok(false);
            }
        }
        if !self.has_started && !command.action.is_setup() {
            self.has_started = true;
            self.news.start();
        }
        match &mut command.action {
            Action::Feed(_) => {}
            Action::Instrument(listing) if self.adapted.contains(&listing.symbol) => {
                self.backtest.adapt(&mut listing.settings);
            }
            Action::Bust(_) if self.score.has_traded() => {
                self.score.report.busts_left_out += 1;
                return Ok(true);
            }
            action if action.sender() == Some(&self.blotter.participant) => {
                return Err(BacktestError::NameTaken(self.blotter.participant.clone()));
            }
            _ => {}
        }
        self.apply(command).map(|()| true)
    }

    pub fn finish(mut self) -> Result<Report, BacktestError> {
        if self.has_started {
            self.run_until(Timestamp::from_nanos(self.clock.nanos() + 1))?;
        }
        if self.blotter.is_abandoned {
            return Err(BacktestError::Cancelled);
        }
        self.recorder.map(Recorder::finish).transpose()?;
        self.score.report.commands = self.state.seq().0;
        Ok(self.score.finish(self.clock))
    }

    /// It does so only now and then.
    #[inline]
    fn report_progress(&mut self, count: u64) -> Result<(), BacktestError> {
        let goes_on = !count.is_multiple_of(STRIDE) || (self.progress)(self.seq).is_continue();
        if goes_on { Ok(()) } else { Err(BacktestError::Cancelled) }
    }

    /// Does all that comes before `end`: the venue's timers, the strategy's, and its commands.
    #[inline]
    fn run_until(&mut self, end: Timestamp) -> Result<(), BacktestError> {
        let (mut at_once, mut steps) = (0, 0);
        while !self.blotter.is_stopped {
            self.tell();
            let delay = nanos(self.backtest.feed_latency);
            let wake = self.blotter.timers.peek();
            let wake =
                wake.map(|Reverse(it)| Timestamp::from_nanos(it.nanos().saturating_sub(delay)));
            let (due, arrival) =
                (self.state.next_timer(), self.blotter.outbox.front().map(|it| it.time));
            let next = [due, arrival, wake].into_iter().flatten().fold(end, Ord::min);
            if !self.score.is_empty() {
                self.score.hold_until(next);
            }
            if next == end || self.blotter.is_stopped {
                break;
            }
            steps += 1;
            self.report_progress(steps)?;
            at_once = if next > self.clock { 0 } else { at_once + 1 };
            if at_once >= MOST_AT_ONCE {
                return Err(BacktestError::Stuck(next));
            }
            self.clock = self.clock.max(next);
            if due == Some(next) {
                self.apply(&Command::new(next, Action::Clock))?;
            } else if arrival == Some(next) {
                self.deliver()?;
            } else {
                self.blotter.timers.pop();
                self.with_desk(|strategy, desk, _| strategy.on_timer(desk));
            }
        }
        Ok(())
    }

    /// Hands the venue the strategy's next command.
    #[inline(never)]
    fn deliver(&mut self) -> Result<(), BacktestError> {
        let Some(command) = self.blotter.outbox.pop_front() else { return Ok(()) };
        let symbol = command.action.symbol().filter(|&symbol| !self.adapted.contains(symbol));
        let refusal = match symbol.map(|symbol| self.state.book(symbol)) {
            _ if command.action.sender() != Some(&self.blotter.participant) => Reason::NotPermitted,
            // Listed on sight, it could not follow a feed that lists it later.
            Some(None) => Reason::UnknownSymbol,
            Some(Some(book)) => {
                let mut listing = listing_of(book);
                self.backtest.adapt(&mut listing.settings);
                self.adapted.insert(listing.symbol.clone());
                if listing.settings != *book.settings() {
                    self.relist(listing)?;
                }
                return self.apply(&command);
            }
            None => return self.apply(&command),
        };
        self.news.refuse(&command.action, refusal, &mut self.blotter, &mut self.score);
        Ok(())
    }

    fn relist(&mut self, listing: Listing) -> Result<(), BacktestError> {
        let symbol = listing.symbol.clone();
        self.apply(&Command::new(self.clock, listing))?;
        rejection(&self.events).map_or(Ok(()), |why| Err(BacktestError::Settings(symbol, why)))
    }

    #[inline]
    fn apply(&mut self, command: &Command) -> Result<(), BacktestError> {
        self.events.clear();
        self.state.apply(command, &mut self.events);
        self.clock = self.clock.max(command.time);
        for event in &self.events {
            self.news.note(event, &command.action, &mut self.blotter, &mut self.score);
        }
        if let Some(recorder) = &mut self.recorder {
            recorder.record(command)?;
        }
        Ok(())
    }

    /// Marks the positions, and tells the strategy all that has happened since it last heard.
    #[inline]
    fn tell(&mut self) {
        let touched = self.news.touched();
        if !self.score.is_empty() && !touched.is_empty() {
            for symbol in touched {
                let view = self.state.book(symbol);
                let book = view.map(|view| self.blotter.book(view));
                self.score.mark(symbol, || book?.mid());
            }
            self.score.close_instant(self.clock);
        }
        self.with_desk(|strategy, desk, news| news.tell(strategy, desk));
    }

    #[inline]
    fn with_desk(&mut self, call: impl FnOnce(&mut dyn Strategy, &mut Desk<'_>, &mut News)) {
        let now = later(self.clock, self.backtest.feed_latency);
        let (state, blotter, score) = (&self.state, &mut self.blotter, &self.score);
        call(self.strategy, &mut Desk { now, state, blotter, score }, &mut self.news);
    }
}
