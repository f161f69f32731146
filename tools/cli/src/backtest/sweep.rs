//! Every combination of the parameters' values, run on all cores.

use std::io::ErrorKind;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};
use std::{fs, thread};

use tapebook::State;
use tapebook_backtest::parameters::{BuiltIn, ParameterError, Parameters};
use tapebook_backtest::{Backtest, BacktestError, Report};
use tapebook_forensics::internal::{DraftError, check_unused};
use tapebook_journal::Journal;

use super::Maker;
use crate::console::progress;
use crate::failure::{Failure, Outcome};

const MOST_RUNS: usize = 10_000;

/// A parameter, and the values that it takes.
#[derive(Clone)]
pub struct Axis {
    name: String,
    values: Vec<String>,
}

impl Axis {
    pub fn new(name: &str, values: &str) -> Self {
        let name = name.trim().to_lowercase().replace('-', "_");
        Self { name, values: values.split(',').map(|it| it.trim().to_owned()).collect() }
    }

    pub fn parse(text: &str) -> Result<Self, &'static str> {
        let (name, values) = text.split_once('=').ok_or("expected NAME=VALUE, such as size=100")?;
        Ok(Self::new(name, values))
    }
}

/// One value of one parameter.
pub struct Choice {
    pub name: &'static str,
    pub value: String,
    /// Whether other runs have other values.
    pub is_swept: bool,
}

/// One combination, ready to run.
pub struct Trial {
    choices: Vec<Choice>,
    backtest: Backtest,
    strategy: Box<dyn BuiltIn>,
}

/// One combination, and what came of it.
pub struct Run {
    pub choices: Vec<Choice>,
    pub output: Option<PathBuf>,
    pub report: Report,
}

impl Trial {
    /// The last axis changes fastest.
    pub fn all(base: &Backtest, make: &Maker, axes: &[Axis], end: &State) -> Outcome<Vec<Self>> {
        let count = axes.iter().fold(1_usize, |count, it| count.saturating_mul(it.values.len()));
        if count > MOST_RUNS {
            return Err(Failure::Input(format!("a sweep has at most {MOST_RUNS} runs")));
        }
        let trial = |number: usize| {
            let mut trial = Self { choices: Vec::new(), backtest: base.clone(), strategy: make() };
            let mut stride = count;
            for axis in axes {
                stride /= axis.values.len();
                trial.set(axis, &axis.values[number / stride % axis.values.len()], end)?;
            }
            Ok(trial)
        };
        (0..count).map(trial).collect()
    }

    fn set(&mut self, axis: &Axis, value: &str, end: &State) -> Outcome {
        let names = [self.strategy.names(), self.backtest.names()].concat();
        let known = names.iter().find(|&&name| name == axis.name);
        let name =
            *known.ok_or_else(|| Failure::input(ParameterError::unknown(&axis.name, &names)))?;
        if self.choices.iter().any(|it| it.name == name) {
            return Err(Failure::Input(format!(
                "{name} is set twice; for a sweep, write {name}=A,B"
            )));
        }
        let owner: &mut dyn Parameters = match self.backtest.names().contains(&name) {
            true => &mut self.backtest,
            false => &mut *self.strategy,
        };
        owner.set(name, value, end).map_err(Failure::input)?;
        self.choices.push(Choice {
            name,
            value: value.to_owned(),
            is_swept: axis.values.len() > 1,
        });
        Ok(())
    }
}

/// Gives each trial the folder for its journal.
pub fn place(trials: &mut [Trial], dir: &Path) -> Outcome {
    if let [only] = trials {
        only.backtest.output = Some(dir.to_owned());
        return Ok(());
    }
    check_unused(dir)?;
    if let Err(cause) = fs::create_dir(dir)
        && cause.kind() != ErrorKind::AlreadyExists
    {
        return Err(DraftError::Place(dir.to_owned(), cause).into());
    }
    for (number, trial) in (1..).zip(trials) {
        trial.backtest.output = Some(dir.join(format!("{number}")));
    }
    Ok(())
}

/// The runs, in the trials' order. The first failure stops the others.
pub fn run(trials: Vec<Trial>, journal: &Journal) -> Result<Vec<Run>, BacktestError> {
    let threads = thread::available_parallelism().map_or(1, usize::from).min(trials.len());
    let bar = progress("backtesting", journal.last_seq().0 * trials.len() as u64);
    let (queue, has_failed) = (Mutex::new(trials.into_iter().enumerate()), AtomicBool::new(false));
    let next = || queue.lock().unwrap_or_else(PoisonError::into_inner).next();
    let work = || {
        let mut done = Vec::new();
        while let Some((number, Trial { choices, backtest, mut strategy })) = next() {
            let mut shown = 0;
            let report = backtest.run_with(journal, &mut *strategy, |seq| {
                bar.inc(seq.0.saturating_sub(std::mem::replace(&mut shown, seq.0)));
                if has_failed.load(Relaxed) {
                    ControlFlow::Break(())
                } else {
                    ControlFlow::Continue(())
                }
            });
            match report {
                Ok(report) => done.push((number, Run { choices, output: backtest.output, report })),
                Err(error) if !has_failed.swap(true, Relaxed) => return Err(error),
                Err(_) => break,
            }
        }
        Ok(done)
    };
    let shares: Result<Vec<_>, _> = thread::scope(|scope| {
        let workers = Vec::from_iter((0..threads).map(|_| scope.spawn(work)));
        workers.into_iter().map(|it| it.join().expect("a panic has ended the process")).collect()
    });
    let mut runs = Vec::from_iter(shares?.into_iter().flatten());
    runs.sort_by_key(|&(number, _)| number);
    Ok(runs.into_iter().map(|(_, run)| run).collect())
}
