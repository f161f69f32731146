//! `tapebook backtest`.

mod chart;
mod orders;
mod print;
mod sweep;
mod time_axis;

use std::path::PathBuf;

use sweep::{Axis, Trial};
use tapebook::{Participant, State, Symbol};
use tapebook_backtest::parameters::BuiltIn;
use tapebook_backtest::strategies::{MarketMaker, Twap};
use tapebook_backtest::{Backtest, BacktestError};
use tapebook_forensics::internal::only_listed;
use tapebook_journal::Moment;
use tapebook_text::{DateOrder, DecimalMark, Encoding};

use crate::console::{Console, open_journal};
use crate::failure::{Failure, Outcome};
use crate::look_up::listed;
use crate::whatif::{misfit, read_venue_file};

const AFTER_HELP: &str = "\
Parameters, for --set:
  market-maker  size, max_position, offset, min_spread, capacity
  twap          side, qty, start, duration, slices, limit, style (aggressive, passive), capacity
  any           feed_latency, order_latency, maker_fee, taker_fee, maker_fee_percent,
                taker_fee_percent, tick, simulation (trades, crossing)
Several values, with commas between them, make a sweep: every combination is run, on all cores.

Examples:
  tapebook backtest aapl --strategy market-maker --order-latency 200us --output run1 --chart pnl.svg
  tapebook backtest aapl --strategy market-maker --set size=100,500 --set offset=0,0.01,0.02
  tapebook backtest aapl --strategy twap --set qty=20000 --set start=09:45 --set style=passive
  tapebook backtest aapl --orders mine.csv";

#[derive(Clone, Copy, clap::ValueEnum)]
enum Kind {
    /// Keeps an order on each side, at or behind the best price
    #[value(alias = "market_maker")]
    MarketMaker,
    /// Buys or sells in equal slices over time
    Twap,
}

#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Args {
    /// The journal's folder
    dir: PathBuf,
    /// A built-in strategy
    #[arg(long, ignore_case = true, required_unless_present = "orders")]
    strategy: Option<Kind>,
    /// Send these commands instead, each at its time. They are written as for run
    #[arg(long, value_name = "FILE", conflicts_with_all = ["strategy", "symbol"])]
    orders: Option<PathBuf>,
    /// The strategy's instrument, if the journal has several
    #[arg(long)]
    symbol: Option<Symbol>,
    /// Set a parameter. May be repeated
    #[arg(long, value_name = "NAME=VALUE,...", value_parser = Axis::parse)]
    set: Vec<Axis>,
    /// How long news takes to reach the strategy [default: 0]
    #[arg(long, value_name = "LENGTH")]
    feed_latency: Option<String>,
    /// How long its orders take to reach the venue [default: 0]
    #[arg(long, value_name = "LENGTH")]
    order_latency: Option<String>,
    /// What a resting order pays for each share. A rebate is negative
    #[arg(long, value_name = "PRICE", allow_hyphen_values = true)]
    maker_fee: Option<String>,
    /// What an incoming order pays for each share
    #[arg(long, value_name = "PRICE", allow_hyphen_values = true)]
    taker_fee: Option<String>,
    /// The strategy's name at the venue [default: STRATEGY]
    #[arg(long, value_name = "NAME")]
    participant: Option<Participant>,
    /// Run under these settings in place of the journal's, as whatif does
    #[arg(long, value_name = "FILE")]
    venue: Option<PathBuf>,
    /// Keep the backtest as a journal in this new folder; for a sweep, in its subfolders 1, 2, ...
    #[arg(long, value_name = "DIR2")]
    output: Option<PathBuf>,
    /// Draw the profit and the position as an SVG image
    #[arg(long, value_name = "FILE")]
    chart: Option<PathBuf>,
    /// The encoding of the orders and the venue file, if it is neither UTF-8 nor UTF-16
    #[arg(long, value_name = "NAME")]
    encoding: Option<Encoding>,
    /// The orders' decimal mark, where a number such as 1,250 leaves it unclear
    #[arg(long, value_name = "point|comma", conflicts_with = "strategy")]
    decimal: Option<DecimalMark>,
    /// The order of day and month in them, where a date such as 01/02/2024 leaves it unclear
    #[arg(long, value_name = "dmy|mdy", conflicts_with = "strategy")]
    dates: Option<DateOrder>,
}

/// Makes a strategy with its default parameters.
type Maker = Box<dyn Fn() -> Box<dyn BuiltIn>>;

impl Args {
    pub fn run(self, console: &mut Console) -> Outcome {
        let journal = open_journal(&self.dir)?;
        let end = journal.state_at(Moment::End)?.state;
        console.follow_zone(&end);
        let mut base = Backtest::default();
        base.participant = self.participant.clone().unwrap_or(base.participant);
        base.venue =
            self.venue.as_deref().map(|it| read_venue_file(it, self.encoding)).transpose()?;
        let make: Maker = match (&self.orders, self.strategy) {
            (Some(path), _) => {
                let script = orders::read(path, &self, &journal, &end, &mut base.participant)?;
                Box::new(move || Box::new(script.clone()))
            }
            (None, kind) => {
                let symbol = self.only_symbol(&end)?;
                Box::new(move || match kind {
                    Some(Kind::Twap) => Box::new(Twap::new(symbol.clone())),
                    _ => Box::new(MarketMaker::new(symbol.clone())),
                })
            }
        };
        let mut trials = Trial::all(&base, &make, &self.axes(), &end)?;
        let chart = self.chart.as_deref().map(|path| chart::open(path, &journal)).transpose()?;
        self.output.as_deref().map(|dir| sweep::place(&mut trials, dir)).transpose()?;

        let runs = sweep::run(trials, &journal).map_err(|error| self.failure(error, &end))?;
        chart.map(|sink| chart::draw(sink, &runs, &end)).transpose()?;
        print::all(console, &runs);
        Ok(())
    }

    fn axes(&self) -> Vec<Axis> {
        let flags = [
            ("feed_latency", &self.feed_latency),
            ("order_latency", &self.order_latency),
            ("maker_fee", &self.maker_fee),
            ("taker_fee", &self.taker_fee),
        ];
        let flags = flags.into_iter().filter_map(|(name, it)| Some(Axis::new(name, it.as_ref()?)));
        self.set.iter().cloned().chain(flags).collect()
    }

    fn only_symbol(&self, end: &State) -> Outcome<Symbol> {
        let book = match &self.symbol {
            Some(symbol) => listed(end, symbol)?,
            None => only_listed(end, "pass --symbol").map_err(Failure::Input)?,
        };
        Ok(book.symbol().clone())
    }

    fn failure(&self, error: BacktestError, end: &State) -> Failure {
        match error {
            BacktestError::Journal(error) => error.into(),
            BacktestError::Venue(error) => {
                misfit(&self.venue.clone().unwrap_or_default().display().to_string(), error, end)
            }
            BacktestError::NameTaken(_) => Failure::Input(format!("{error} with --participant")),
            other => Failure::input(other),
        }
    }
}
