//! A backtest's settings, and the ways to run it.

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::time::Duration;

use tapebook::{FeeRates, Participant, Price, Seq, Settings, Simulation, Source};
use tapebook_forensics::what_if_with;
use tapebook_journal::Journal;
use tapebook_text::VenueFile;

use crate::recorder::Recorder;
use crate::run::Run;
use crate::{BacktestError, Report, Strategy};

/// How a strategy is tried. The same settings, journal and strategy always give the same result.
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// # let mut venue = tapebook_journal::Venue::open(&dir)?;
/// # let offer = tapebook::Order::new("ALFA".parse()?, 1.into(), "ABC".parse()?, tapebook::Side::Sell, Qty(100));
/// # venue.execute(&tapebook::Command::new("2024-03-01T14:30:00Z".parse()?, offer.limit("20".parse()?)))?;
/// # venue.execute(&tapebook::Command::new("2024-03-01T15:00:00Z".parse()?, tapebook::Action::Clock))?;
/// use std::time::Duration;
/// use tapebook::Qty;
/// use tapebook_backtest::{Backtest, strategies::Twap};
///
/// let mut backtest = Backtest::default();
/// backtest.order_latency = Duration::from_micros(200);
/// let mut twap = Twap::new("ABC".parse()?);
/// twap.qty = Qty(50);
///
/// let report = backtest.run(&tapebook_journal::Journal::open(&dir)?, &mut twap)?;
/// assert_eq!(report.holdings[0].buys.count(), 10);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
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
    /// Settings in place of the journal's, as for [`what_if`](tapebook_forensics::what_if).
    pub venue: Option<VenueFile>,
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
            venue: None,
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
        self.run_with(journal, strategy, |_| ControlFlow::Continue(()))
    }

    /// As [`Backtest::run`], telling `progress` now and then which command has been reached.
    ///
    /// # Errors
    /// Also [`BacktestError::Cancelled`] if `progress` breaks.
    pub fn run_with(
        &self,
        journal: &Journal,
        strategy: &mut dyn Strategy,
        mut progress: impl FnMut(Seq) -> ControlFlow<()>,
    ) -> Result<Report, BacktestError> {
        self.fold(journal, strategy, &mut progress)
    }

    fn fold(
        &self,
        journal: &Journal,
        strategy: &mut dyn Strategy,
        progress: &mut dyn FnMut(Seq) -> ControlFlow<()>,
    ) -> Result<Report, BacktestError> {
        let recorder = self.output.as_deref().map(|path| Recorder::begin(path, journal));
        let mut run = Run::new(self, strategy, recorder.transpose()?, progress);
        if let Some(venue) = &self.venue {
            let mut taken = Ok(true);
            let found = what_if_with(journal, venue, |seq, command| {
                taken = run.take(seq, &mut command.clone());
                if let Ok(true) = taken {
                    ControlFlow::Continue(())
                } else {
                    ControlFlow::Break(())
                }
            });
            if taken? {
                found?;
            }
        } else {
            let mut commands = journal.commands();
            for seq in (1..).map(Seq) {
                let wants_more = match commands.next() {
                    Some(Ok(ref mut command)) => run.take(seq, command)?,
                    Some(Err(error)) => return Err(error.into()),
                    None => false,
                };
                if !wants_more {
                    break;
                }
            }
        }
        run.finish()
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
