//! Running a backtest.

use std::collections::BTreeMap;
use std::path::PathBuf;

use pyo3::prelude::*;
use tapebook::State;
use tapebook_backtest::Backtest;
use tapebook_backtest::parameters::{BuiltIn, Parameters};
use tapebook_backtest::strategies::{MarketMaker, Twap};
use tapebook_export::{Cell, Kind};
use tapebook_text::{ReadOptions, parse_length};

use crate::column::{Column, Columns, Rows};
use crate::desk::{Desk, Exact, ExactMoney, ExactPrice};
use crate::error::{Outcome, input};
use crate::interrupt::Watch;
use crate::journal::Journal;
use crate::strategy::Callbacks;
use crate::text::{listed, parse, read, venue_file};

type Named = BTreeMap<String, String>;

#[derive(FromPyObject)]
pub enum Strategy<'py> {
    /// Its name, its symbol and its parameters.
    BuiltIn(String, Option<String>, Named),
    /// What [`Callbacks::new`] takes.
    Python(Bound<'py, PyAny>),
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Settings {
    parameters: Named,
    horizons: Vec<String>,
    participant: String,
    venue: Option<PathBuf>,
    output: Option<PathBuf>,
}

impl Settings {
    fn read(self, end: &State) -> Outcome<Backtest> {
        let mut backtest = Backtest::default();
        set_all(&mut backtest, &self.parameters, end)?;
        let horizons = self.horizons.iter().map(|it| read("horizon", it, parse_length));
        backtest.horizons = horizons.collect::<Outcome<_>>()?;
        backtest.participant = parse("participant", &self.participant)?;
        backtest.venue = self.venue.as_deref().map(venue_file).transpose()?;
        backtest.output = self.output;
        Ok(backtest)
    }
}

fn set_all(target: &mut dyn Parameters, values: &Named, end: &State) -> Outcome<()> {
    values.iter().try_for_each(|(name, value)| target.set(name, value, end).map_err(input))
}

#[pyfunction]
pub fn backtest(
    py: Python<'_>,
    journal: &Journal,
    strategy: Strategy<'_>,
    settings: Settings,
) -> Outcome<Report> {
    let end = py.detach(|| journal.end())?;
    let backtest = settings.read(end)?;
    let mut watch = Watch::new();
    let report = match strategy {
        Strategy::BuiltIn(name, symbol, parameters) => {
            let symbol = listed(end, symbol.as_deref())?.symbol().clone();
            let mut strategy: Box<dyn BuiltIn> = match name.as_str() {
                "twap" => Box::new(Twap::new(symbol)),
                _ => Box::new(MarketMaker::new(symbol)),
            };
            set_all(&mut *strategy, &parameters, end)?;
            py.detach(|| backtest.run_with(&journal.inner, &mut *strategy, |_| watch.check()))
        }
        Strategy::Python(connect) => {
            let desk = Desk::new(ReadOptions::after(end, end.time()));
            let mut callbacks = Callbacks::new(&connect, desk)?;
            // Taking the GIL for each call would queue behind every busy thread, so it is held,
            // and offered to them here in case the strategy is seldom called.
            let progress = |_| py.detach(|| watch.check());
            let report = backtest.run_with(&journal.inner, &mut callbacks, progress);
            callbacks.finish()?;
            report
        }
    };
    watch.finish()?;
    Report::new(report?)
}

/// The fields of `tapebook.Report`.
#[derive(IntoPyObject)]
pub struct Report {
    pnl: ExactMoney,
    fees: ExactMoney,
    max_drawdown: ExactMoney,
    orders: u128,
    orders_filled: u128,
    ordered: u128,
    volume: u128,
    maker_volume: u128,
    holdings: Vec<Holding>,
    rejections: BTreeMap<&'static str, u64>,
    mark_outs: Vec<Option<ExactPrice>>,
    curve: Columns,
    commands: u64,
    busts_left_out: u64,
}

/// The fields of `tapebook.Holding`.
#[derive(IntoPyObject)]
struct Holding {
    symbol: String,
    position: i128,
    bought: u128,
    sold: u128,
    buy_price: Option<ExactPrice>,
    sell_price: Option<ExactPrice>,
    mark: Option<ExactPrice>,
    fees: ExactMoney,
    pnl: ExactMoney,
}

impl Report {
    fn new(report: tapebook_backtest::Report) -> Outcome<Self> {
        let holdings = report.holdings.iter().map(|it| Holding {
            symbol: it.symbol.to_string(),
            position: it.position,
            bought: it.buys.volume(),
            sold: it.sells.volume(),
            buy_price: it.buys.average_price().map(Exact),
            sell_price: it.sells.average_price().map(Exact),
            mark: it.mark.map(Exact),
            fees: Exact(it.fees),
            pnl: Exact(it.pnl),
        });
        let mut rows = Rows::new([("time", Kind::Time), ("pnl", Kind::Decimal)], false);
        let mut positions = Vec::new();
        for sample in &report.curve {
            rows.add([Cell::Time(sample.time), Cell::Decimal(sample.pnl.nanos())]);
            let position = sample.position.try_into();
            positions.push(position.map_err(|_| input("the position does not fit in 64 bits"))?);
        }
        let mut curve = rows.finish();
        curve.push(("position", Column::signed(positions)));
        Ok(Self {
            pnl: Exact(report.pnl),
            fees: Exact(report.fees),
            max_drawdown: Exact(report.max_drawdown),
            orders: report.orders_filled.whole,
            orders_filled: report.orders_filled.part,
            ordered: report.fill_rate.whole,
            volume: report.fill_rate.part,
            maker_volume: report.maker_share.part,
            holdings: holdings.collect(),
            rejections: report.rejections,
            mark_outs: report.mark_outs.iter().map(|it| it.per_share.map(Exact)).collect(),
            curve,
            commands: report.commands,
            busts_left_out: report.busts_left_out,
        })
    }
}
