//! A backtest's settings, and the ways to run it.

use std::path::PathBuf;
use std::time::Duration;

use tapebook::{Command, FeeRates, Participant, Price, Seq, Settings, Simulation, Source};
use tapebook_forensics::what_if;
use tapebook_journal::Journal;
use tapebook_text::VenueFile;

use crate::recorder::Recorder;
use crate::run::Run;
use crate::{BacktestError, Report, Strategy};

/// How a strategy is tried. The same settings, journal and strategy always give the same result.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Backtest {
    /// The strategy's name at the venue. The default is `STRATEGY`.
    pub participant: Participant,
    /// How long news takes to reach the strategy, that of its own orders too.
    pub feed_latency: Duration,
    /// How long its commands take to reach the venue.
    pub order_latency: Duration,
    /// The fees in the instruments that it trades, in place of the journal's.
    pub fees: Option<FeeRates>,
    /// The tick that its prices must keep to on imported data, in place of the journal's.
    pub tick: Option<Price>,
    /// What fills its resting orders on imported data.
    pub simulation: Simulation,
    /// How long after each fill its mark-outs are taken.
    pub horizons: Vec<Duration>,
    /// Settings in place of the journal's, as for [`what_if`].
    pub rules: Option<VenueFile>,
    /// A new folder for the backtest's own journal.
    pub output: Option<PathBuf>,
}

impl Default for Backtest {
    fn default() -> Self {
        Self {
            participant: "STRATEGY".parse().expect("it is a name"),
            feed_latency: Duration::ZERO,
            order_latency: Duration::ZERO,
            fees: None,
            tick: None,
            simulation: Simulation::Trades,
            horizons: [100, 1_000, 10_000, 60_000].map(Duration::from_millis).into(),
            rules: None,
            output: None,
        }
    }
}

impl Backtest {
    /// Runs `strategy` from the start of `journal` to its end.
    ///
    /// # Errors
    /// See [`BacktestError`].
    pub fn run(
        &self,
        journal: &Journal,
        strategy: &mut dyn Strategy,
    ) -> Result<Report, BacktestError> {
        self.run_watched(journal, strategy, &mut |_| true)
    }

    /// As [`Backtest::run`], telling `progress` now and then which command has been reached. It
    /// returns whether to go on.
    ///
    /// # Errors
    /// See [`BacktestError`].
    pub fn run_watched(
        &self,
        journal: &Journal,
        strategy: &mut dyn Strategy,
        progress: &mut dyn FnMut(Seq) -> bool,
    ) -> Result<Report, BacktestError> {
        let recorder = self.output.as_deref().map(|path| Recorder::begin(path, journal));
        let mut run = Run::new(self, strategy, recorder.transpose()?, progress);
        // An `Err(None)` is the strategy's own stop.
        let mut take = |seq: Seq, command: &mut Command| {
            if run.take(seq, command)? { Ok(()) } else { Err(None) }
        };
        let mut ended = Ok(());
        if let Some(rules) = &self.rules {
            let found = what_if(journal, rules, |seq, command| {
                ended = take(seq, &mut command.clone());
                if ended.is_ok() { Ok(()) } else { Err(tapebook_journal::Error::Stopped) }
            });
            ended = ended.and_then(|()| found.map(drop).map_err(|error| Some(error.into())));
        } else {
            let (mut commands, mut seq) = (journal.commands(), Seq(0));
            while ended.is_ok() {
                seq.0 += 1;
                match commands.next() {
                    Some(Ok(ref mut command)) => ended = take(seq, command),
                    Some(Err(error)) => return Err(error.into()),
                    None => break,
                }
            }
        }
        ended.err().flatten().map_or_else(|| run.finish(), Err)
    }

    /// What an instrument's settings become once the strategy trades in it.
    pub(crate) fn adapt(&self, settings: &mut Settings) {
        settings.fees = self.fees.unwrap_or(settings.fees);
        if settings.source != Source::Matching {
            settings.simulation = self.simulation;
            settings.tick = self.tick.unwrap_or(settings.tick);
        }
    }
}
