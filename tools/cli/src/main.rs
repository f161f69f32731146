//! The `tapebook` command.

#![forbid(unsafe_code)]

mod append;
mod backtest;
mod book;
mod comparison;
mod completions;
mod console;
mod credentials;
mod demo;
mod diff;
mod explain;
mod export;
mod failure;
mod import;
mod look_up;
mod repair;
mod replay;
mod report;
mod run;
mod serve;
mod sink;
mod table;
mod upkeep;
mod view;
mod whatif;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};
use console::Console;

/// An event-sourced exchange core: every command is journaled, and the book is computed from that.
#[derive(Parser)]
#[command(name = "tapebook", version, max_term_width = 100, after_help = AFTER_HELP)]
struct Cli {
    #[command(subcommand)]
    job: Job,
    /// Print JSON for programs, one object a line
    #[arg(long, global = true, display_order = 100)]
    json: bool,
    /// Show prices in tables as fractions, such as 8 1/32
    #[arg(long, global = true, display_order = 101)]
    fractions: bool,
}

const AFTER_HELP: &str = "\
Start with `tapebook demo`, and see `tapebook help COMMAND` for examples.

Exit status:
  0  done, rejected orders included
  1  a check failed, or the journal is damaged or cannot be written
  2  bad usage or unreadable input";

#[derive(Subcommand)]
enum Job {
    /// Run a small market through a halt and its expiry, then replay it from its journal
    Demo(demo::Args),
    /// Append commands to a journal, and print their events once they are durable
    Run(run::Args),
    /// Run a venue on the network: FIX order entry, HTTP and live market data
    Serve(Box<serve::Args>),
    /// Add, list and revoke the secrets with which participants reach the server
    Credentials(credentials::Args),
    /// Print a journal's events again, byte for byte
    Replay(replay::Args),
    /// Show an instrument's book, now or at any earlier moment
    Book(book::Args),
    /// Explain a trade step by step, or show an order's whole life
    Explain(explain::Args),
    /// Show a journal in the browser: a chart, the ladder, the events and their explanations
    View(view::Args),
    /// Show a report, such as each participant's positions and fees
    Report(report::Args),
    /// Run a journal's commands under another venue file, and show what changes
    Whatif(whatif::Args),
    /// Try a strategy on a journal, with honest places in the queue
    Backtest(Box<backtest::Args>),
    /// Compare two journals' commands, events and fills
    Diff(diff::Args),
    /// Check the checksums, hash chain, checkpoints and snapshots against a full replay
    Verify(upkeep::Verify),
    /// Append a market-data file to a journal
    Import(import::Args),
    /// Write a journal's trades, orders, depth, bars or commands as CSV, JSON or Parquet
    Export(export::Args),
    /// Take a snapshot now, so that the journal opens without a replay
    Snapshot(upkeep::Snapshot),
    /// Copy a journal consistently, even while it is being written
    Backup(upkeep::Backup),
    /// Compress a journal's sealed segments with zstd
    Compress(upkeep::Compress),
    /// Show how a damaged journal can be mended, and what that loses; then do it if told to
    Repair(repair::Args),
    /// Print the script with which a shell completes these commands and their flags
    Completions(completions::Args),
}

/// A broken invariant on any thread stops the process. The release profile says so too, but a
/// packaged crate is built without the workspace's profiles.
fn abort_on_panic() {
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        report(panic);
        std::process::abort();
    }));
}

fn main() -> ExitCode {
    abort_on_panic();
    let Cli { job, json, fractions } = Cli::parse();
    let console = &mut Console::new(json, fractions);
    let outcome = match job {
        Job::Demo(args) => args.run(console),
        Job::Run(args) => args.run(console),
        Job::Serve(args) => args.run(console),
        Job::Credentials(args) => args.run(console),
        Job::Replay(args) => args.run(console),
        Job::Book(args) => args.run(console),
        Job::Explain(args) => args.run(console),
        Job::View(args) => args.run(console),
        Job::Report(args) => args.run(console),
        Job::Whatif(args) => args.run(console),
        Job::Backtest(args) => args.run(console),
        Job::Diff(args) => args.run(console),
        Job::Verify(args) => args.run(console),
        Job::Import(args) => args.run(console),
        Job::Export(args) => args.run(console),
        Job::Snapshot(args) => args.run(console),
        Job::Backup(args) => args.run(console),
        Job::Compress(args) => args.run(console),
        Job::Repair(args) => args.run(console),
        Job::Completions(args) => args.run(Cli::command()),
    };
    // What was printed before a failure still goes out, ahead of the message.
    let flushed = console.flush();
    outcome.and(flushed).map_or_else(failure::Failure::report, |()| ExitCode::SUCCESS)
}
