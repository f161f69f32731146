//! Tapebook's benchmarks. Machines drift, so each speed is a ratio of two runs made side by side,
//! and the median over several rounds. `docs/benchmarks.md` gives the method and the figures.

mod auction;
mod backtest;
mod csv_run;
mod engines;
mod ids;
mod import;
mod ise;
mod latency;
mod look_ups;
mod members;
mod memory;
mod montage;
mod prebuilt;
mod profile;
mod scans;
mod serve;
mod storage;
mod stream;
mod stress;

use std::hint::black_box;
use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use clap::Parser;
use engines::{Engine, Lobster, Matchcore, Ours, consume, fills};
use memory::Probe;
use profile::Profile;
use stream::{Op, Shape};

/// Measures Tapebook against other engines and against the bare disk.
#[derive(Parser)]
struct Arguments {
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    /// The length of the stream
    #[arg(long, default_value_t = 2_000_000, value_parser = clap::value_parser!(u32).range(50_000..))]
    commands: u32,
    /// How many interleaved rounds to take the median of
    #[arg(long, default_value_t = 7, value_parser = clap::value_parser!(u16).range(1..))]
    rounds: u16,
    /// The stream's seed
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// A folder on the disk to measure [default: the one that holds this program]
    #[arg(long)]
    dir: Option<PathBuf>,
    #[command(flatten)]
    suite: Suite,
    #[arg(long, hide = true)]
    probe: Option<Probe>,
    #[arg(long, hide = true, value_name = "SNAPSHOT_EVERY")]
    as_server: Option<u64>,
    #[arg(long, hide = true, value_name = "CASE")]
    scan_case: Option<String>,
}

/// At most one of these takes the place of the reducer's and the journal's figures.
#[derive(clap::Args)]
#[group(multiple = false)]
#[command(next_help_heading = "What to measure instead (one at most)")]
struct Suite {
    /// Backtests, on a feed of five times `--commands` commands
    #[arg(long)]
    backtest: bool,
    /// `book --at` and `explain`, on a journal of 10 million commands
    #[arg(long, conflicts_with = "commands")]
    forensics: bool,
    /// The streams that break naive designs, each beside both peers: these, or all of them
    #[arg(long, value_name = "STREAM", num_args = 0.., value_parser = stress::HARD.map(|it| it.0))]
    hard: Option<Vec<String>>,
    /// Imports of ITCH and DBN, on files of five times `--commands` events
    #[arg(long)]
    import: bool,
    /// Only the reducer on members' orders: long ids, limits, prevention, bands and churn
    #[arg(long)]
    members: bool,
    /// Only supermontage_vs_price_time
    #[arg(long)]
    montage: bool,
    /// Only the ISE's allocation
    #[arg(long)]
    options: bool,
    /// Nothing, but take the stream once through this, for a profiler
    #[arg(long, value_name = "WHAT")]
    profile: Option<Profile>,
    /// Only the commands that could make the reducer scan its book, or stall to grow a table
    #[arg(long, conflicts_with = "commands")]
    scans: bool,
    /// The server under load on loopback: these parts, or all of them
    #[arg(long, value_name = "PART", num_args = 0.., conflicts_with_all = ["commands", "rounds"])]
    serve: Option<Vec<serve::Part>>,
}

/// Named figures, in the order in which they are printed.
type Figures = Vec<(&'static str, f64)>;

fn main() -> Result<()> {
    let arguments = Arguments::parse();
    let beside_us = std::env::current_exe()?.parent().map(Path::to_owned);
    let dir = arguments.dir.clone().or(beside_us).context("give a folder with --dir")?;
    if let Some(probe) = arguments.probe {
        println!("{}", memory::measure(probe, &dir)?);
        return Ok(());
    } else if let Some(case) = &arguments.scan_case {
        println!("{}", scans::ratio(case, arguments.rounds)?);
        return Ok(());
    } else if let Some(snapshot_every) = arguments.as_server {
        return serve::child::serve(&dir, snapshot_every);
    }
    let scratch = tempfile::tempdir_in(&dir).with_context(|| dir.display().to_string())?;
    let (seed, rounds, scratch) = (arguments.seed, arguments.rounds, scratch.path());
    let len = arguments.commands as usize;
    let long = 5 * len;
    let figures = match arguments.suite {
        Suite { backtest: true, .. } => backtest::measure(seed, long, rounds, scratch)?,
        Suite { forensics: true, .. } => look_ups::measure(seed, rounds, scratch)?,
        Suite { hard: Some(ref names), .. } => stress::measure(names, seed, len, rounds)?,
        Suite { profile: Some(what), .. } => profile::run(what, seed, len, scratch)?,
        Suite { import: true, .. } => import::measure(seed, long, rounds, scratch)?,
        Suite { members: true, .. } => members::measure(seed, len, rounds)?,
        Suite { montage: true, .. } => montage_figures(&arguments)?,
        Suite { options: true, .. } => ise_figures(&arguments)?,
        Suite { scans: true, .. } => scans::measure(seed, rounds)?,
        Suite { serve: Some(ref parts), .. } => serve::measure(parts, seed, scratch)?,
        _ => [
            core_figures(&arguments, scratch)?,
            montage_figures(&arguments)?,
            members::measure(seed, len, rounds)?,
            members::measure_journal(seed, len, rounds, scratch)?,
            scans::measure(seed, rounds)?,
        ]
        .concat(),
    };
    let width = figures.iter().map(|(key, _)| key.len()).fold(36, usize::max);
    let rounded = figures.into_iter().map(|(key, value)| (key, (value * 100.0).round() / 100.0));
    if arguments.json {
        println!("{}", rounded.collect::<serde_json::Value>());
    } else {
        rounded.for_each(|(key, value)| println!("{key:<width$}{value:>10.2}"));
    }
    Ok(())
}

fn core_figures(arguments: &Arguments, scratch: &Path) -> Result<Figures> {
    let stream = stream::generate(arguments.seed, arguments.commands as usize);
    check_fills(&stream)?;

    let mut figures = medians(arguments.rounds, || speed(&stream, scratch))?;
    figures.extend(medians(arguments.rounds, || Ok(latency::standard(&stream)))?);
    figures.extend(medians(arguments.rounds, || auction::measure(arguments.seed))?);
    figures.extend(ise_figures(arguments)?);
    figures.extend(csv_run::measure(&stream, arguments.rounds, scratch)?);
    figures.extend(scaling(&stream, arguments.rounds, scratch)?);
    Ok(figures)
}

fn ise_figures(arguments: &Arguments) -> Result<Figures> {
    let with_quotes = ise::generate(arguments.seed, arguments.commands as usize);
    medians(arguments.rounds, || ise::measure(&with_quotes, arguments.seed))
}

fn montage_figures(arguments: &Arguments) -> Result<Figures> {
    let lots = montage::generate(arguments.seed, arguments.commands as usize);
    medians(arguments.rounds, || Ok(montage::measure(&lots)))
}

fn time<E: Engine>(stream: &[Op]) -> f64 {
    seconds(|| E::new(Shape::STANDARD).run(0, stream, consume)).0
}

fn check_fills(stream: &[Op]) -> Result<()> {
    let [ours, theirs] = [fills::<Ours>, fills::<Lobster>].map(|of| of(Shape::STANDARD, stream));
    ensure!(!ours.is_empty() && ours == theirs, "our fills differ from lobster's");
    Ok(())
}

/// A figure's name, from two parts. There are few, and they last until the program ends.
fn key(name: &str, what: &str) -> &'static str {
    format!("{name}_{what}").leak()
}

fn seconds<T>(run: impl FnOnce() -> T) -> (f64, T) {
    let start = Instant::now();
    let result = black_box(run());
    (start.elapsed().as_secs_f64(), result)
}

fn try_seconds(run: impl FnOnce() -> Result<()>) -> Result<f64> {
    let (taken, result) = seconds(run);
    result.map(|()| taken)
}

fn medians(rounds: u16, round: impl Fn() -> Result<Figures>) -> Result<Figures> {
    Ok(median_of(&(0..rounds).map(|_| round()).collect::<Result<Vec<_>>>()?))
}

fn median_of(rounds: &[Figures]) -> Figures {
    let median = |column: usize| {
        let mut values: Vec<_> = rounds.iter().map(|round| round[column].1).collect();
        values.sort_by(f64::total_cmp);
        (rounds[0][column].0, values[values.len() / 2])
    };
    (0..rounds[0].len()).map(median).collect()
}

/// One round. The reducer is timed again beside the replay, which comes seconds later.
fn speed(stream: &[Op], scratch: &Path) -> Result<Figures> {
    let [lobster, ours, matchcore] =
        [time::<Lobster>, time::<Ours>, time::<Matchcore>].map(|time| time(stream));

    let dir = tempfile::tempdir_in(scratch)?;
    let journal = dir.path().join("journal");
    let durable = try_seconds(|| storage::durable(stream, &journal))?;
    let bytes = storage::tape_bytes(&journal)?;
    let raw = try_seconds(|| storage::raw(stream.len(), bytes, &dir.path().join("raw")))?;
    let replay = try_seconds(|| storage::replay(&journal))?;
    let ours_again = time::<Ours>(stream);

    let millions = stream.len() as f64 / 1e6;
    Ok(vec![
        ("match_vs_lobster", lobster / ours),
        ("match_vs_matchcore", matchcore / ours),
        ("durable_vs_raw", raw / durable),
        ("replay_vs_match", ours_again / replay),
        ("match_millions_per_second", millions / ours),
        ("durable_millions_per_second", millions / durable),
        ("replay_millions_per_second", millions / replay),
        ("journal_bytes_per_command", bytes as f64 / stream.len() as f64),
    ])
}

/// What should not grow with the journal, and what each order costs.
fn scaling(stream: &[Op], rounds: u16, scratch: &Path) -> Result<Figures> {
    let (short, long) = (scratch.join("short"), scratch.join("long"));
    for (dir, stream) in [(&short, &stream[..stream.len() / 10]), (&long, stream)] {
        storage::durable(stream, dir)?;
        storage::snapshot(dir)?;
    }
    let mut figures = medians(rounds.saturating_mul(5), || {
        let [short, long] = [&short, &long].map(|dir| try_seconds(|| storage::open(dir)));
        Ok(vec![("open_time_10x_vs_1x", long? / short?)])
    })?;
    if cfg!(target_os = "linux") {
        let replay = memory::ask(Probe::Replay, &long)? / memory::ask(Probe::Replay, &short)?;
        figures.extend([
            ("replay_memory_10x_vs_1x", replay),
            ("bytes_per_resting_order", memory::ask(Probe::NumberIds, scratch)?),
            ("bytes_per_resting_order_text_id", memory::ask(Probe::TextIds, scratch)?),
            ("bytes_per_resting_order_long_id", memory::ask(Probe::LongIds, scratch)?),
            ("bytes_per_resting_order_uuid", memory::ask(Probe::Uuids, scratch)?),
            ("idle_series_megabytes_ise", memory::ask(Probe::IseSeries, scratch)?),
            ("idle_series_megabytes_cboe", memory::ask(Probe::CboeSeries, scratch)?),
            ("idle_series_snapshot_megabytes", memory::ask(Probe::SeriesSnapshot, scratch)?),
        ]);
    }
    Ok(figures)
}
