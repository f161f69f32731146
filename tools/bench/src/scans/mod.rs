//! Commands whose cost must follow the orders that they touch, and not the size of the book.
//!
//! Each case is timed at a size N and at 10 N. A reducer that never scans takes about ten times as
//! long, and one that scans takes about a hundred times.

mod cases;
mod growth;
mod script;
#[cfg(test)]
mod tests;

use std::process::{self, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use cases::{CASES, Case};
use tapebook::{Event, EventKind};

use crate::prebuilt::Prebuilt;
use crate::{Figures, key, median_of};

/// A short run is repeated until the runs add up to this many seconds.
const MEASURABLE_SECONDS: f64 = 0.01;
/// A case starts no more rounds after this long. Its run at 10 N always has at least this long.
const PATIENCE: Duration = Duration::from_secs(2);
/// The run at 10 N also has this many times as long as that at N. The aim is at most 15, so a case
/// that is cut short never seems to meet it.
const PATIENCE_RATIO: f64 = 30.0;

/// Measures every case and its mirror image, and then the growth of the tables.
pub fn measure(seed: u64, rounds: u16) -> Result<Figures> {
    let mut figures = Figures::new();
    for (name, ..) in named_cases() {
        figures.push((key(&name, "time_10x_vs_1x"), ask(&name, rounds)?));
    }
    figures.extend(growth::measure(seed)?);
    Ok(figures)
}

/// Lists each case twice, with its name and whether it is the mirror image.
fn named_cases() -> impl Iterator<Item = (String, Case, bool)> {
    CASES.into_iter().flat_map(|case| {
        [(case.name.to_owned(), case, false), (format!("{}_mirrored", case.name), case, true)]
    })
}

/// Has a child process run [`ratio`], since only ending a process can stop one slow command.
fn ask(name: &str, rounds: u16) -> Result<f64> {
    let output = process::Command::new(std::env::current_exe()?)
        .args(["--scan-case", name, "--rounds", &rounds.to_string()])
        .stderr(Stdio::inherit())
        .output()?;
    ensure!(output.status.success(), "the case {name} failed: {}", output.status);
    Ok(String::from_utf8(output.stdout)?.trim().parse()?)
}

/// Runs in the child, and returns the time of the case `name` at 10 N ÷ that at N.
pub fn ratio(name: &str, rounds: u16) -> Result<f64> {
    let found = named_cases().find(|(known, ..)| known == name);
    let (_, case, is_mirrored) = found.with_context(|| format!("there is no case {name}"))?;
    let small = case.build(case.size, is_mirrored);
    let large = case.build(10 * case.size, is_mirrored);
    let mut events = Vec::new();

    // These first runs also bring the buffer of events to its full size.
    let small_seconds = mean_seconds(&small, &mut events);
    within_patience(name, small_seconds, || check_nothing_is_rejected(name, &large))?;
    large.time_with(&mut events);

    let start = Instant::now();
    let mut ratios = Vec::new();
    while ratios.is_empty() || (ratios.len() < rounds.into() && start.elapsed() < PATIENCE) {
        let small_seconds = mean_seconds(&small, &mut events);
        ratios.push(vec![("ratio", mean_seconds(&large, &mut events) / small_seconds)]);
    }
    Ok(median_of(&ratios)[0].1)
}

/// Returns the seconds for one run, as the mean of enough runs to be measurable.
fn mean_seconds(stream: &Prebuilt, events: &mut Vec<Event>) -> f64 {
    let mut total = 0.0;
    let mut runs = 0.0;
    while total < MEASURABLE_SECONDS {
        total += stream.time_with(events);
        runs += 1.0;
    }
    total / runs
}

fn check_nothing_is_rejected(name: &str, stream: &Prebuilt) -> Result<()> {
    let mut rejections = 0;
    stream.for_each_event(|event| {
        rejections += usize::from(matches!(event, EventKind::Rejected(_)));
    });
    ensure!(rejections == 0, "{name}: {rejections} commands are rejected");
    Ok(())
}

/// Calls `large_run`. If that takes too long, the process prints the ratio so far and ends.
fn within_patience<T>(name: &str, small_seconds: f64, large_run: impl FnOnce() -> T) -> T {
    let patience = PATIENCE.max(Duration::from_secs_f64(PATIENCE_RATIO * small_seconds));
    let (running, finished) = mpsc::channel::<()>();
    thread::scope(|scope| {
        scope.spawn(move || {
            if finished.recv_timeout(patience) == Err(RecvTimeoutError::Timeout) {
                eprintln!(
                    "{name} was stopped after {patience:.1?}, so its figure is a lower bound"
                );
                println!("{}", patience.as_secs_f64() / small_seconds);
                process::exit(0);
            }
        });
        let result = large_run();
        drop(running);
        result
    })
}
