//! Backtests beside a plain replay of the same journal, and beside `hftbacktest` on the same feed.

mod feed;
pub mod ours;
mod peer;

use std::path::Path;
use std::time::Duration;

use anyhow::{Result, ensure};

use crate::memory::{self, Probe};
use crate::{Figures, medians, seconds, storage, try_seconds};

const FEED_LATENCY: Duration = Duration::from_micros(100);
const ORDER_LATENCY: Duration = Duration::from_micros(150);
const SIZE: u32 = 100;
const MAX_POSITION: u32 = 500;

/// How much a market maker did.
#[derive(Clone, Copy, Debug)]
pub struct Activity {
    /// How often it looked at the book.
    decisions: u64,
    orders: u64,
    shares: u64,
}

impl Activity {
    /// Each count ÷ the peer's. The fill models differ, but a race between unlike runs says nothing.
    fn beside(self, peer: Self) -> Result<[f64; 3]> {
        let counts = |it: Self| [it.decisions, it.orders, it.shares].map(|count| count as f64);
        let ratios = std::array::from_fn(|n| counts(self)[n] / counts(peer)[n]);
        let is_alike = ratios.iter().all(|ratio| (0.5..=2.0).contains(ratio));
        ensure!(is_alike, "our market maker did {self:?}, and the peer's {peer:?}");
        Ok(ratios)
    }
}

/// The longer feed comes of `commands`, and the shorter is its first tenth.
pub fn measure(seed: u64, commands: usize, rounds: u16, scratch: &Path) -> Result<Figures> {
    let (short, long) = (scratch.join("short"), scratch.join("long"));
    let messages = feed::generate(seed, commands);
    feed::store(&messages[..messages.len() / 10], &short)?;
    feed::store(&messages, &long)?;
    let (stored, millions) = (peer::store(&messages, scratch)?, messages.len() as f64 / 1e6);
    drop(messages);

    let mut figures = medians(rounds, || idle(&long, millions, scratch))?;
    figures.extend(medians(rounds, || market_makers(&short, &long, &stored, millions))?);
    if cfg!(target_os = "linux") {
        let [short, long] = [&short, &long].map(|dir| memory::ask(Probe::Backtest, dir));
        let (short, long) = (short?, long?);
        figures.push(("backtest_memory_10x_vs_1x", long / short));
        figures.push(("backtest_megabytes", long / 1e6));
    }
    Ok(figures)
}

fn idle(journal: &Path, millions: f64, scratch: &Path) -> Result<Figures> {
    let dir = tempfile::tempdir_in(scratch)?;
    let idle = try_seconds(|| ours::idle(journal, None))?;
    let replay = try_seconds(|| storage::replay(journal))?;
    let recorded = try_seconds(|| ours::idle(journal, Some(&dir.path().join("output"))))?;
    Ok(vec![
        ("idle_vs_replay", replay / idle),
        ("idle_with_output_vs_replay", replay / recorded),
        ("idle_millions_per_second", millions / idle),
    ])
}

fn market_makers(
    short: &Path,
    long: &Path,
    stored: &peer::Stored,
    millions: f64,
) -> Result<Figures> {
    let (theirs, their_activity) = seconds(|| peer::market_maker(stored));
    let (ours, activity) = seconds(|| ours::market_maker(long));
    let tenth = try_seconds(|| ours::market_maker(short).map(drop))?;
    let activity = activity?;
    let [decisions, orders, shares] = activity.beside(their_activity?)?;
    Ok(vec![
        ("maker_vs_hftbacktest", theirs / ours),
        ("maker_millions_per_second", millions / ours),
        ("hftbacktest_millions_per_second", millions / theirs),
        ("maker_decisions_vs_hftbacktest", decisions),
        ("maker_orders_vs_hftbacktest", orders),
        ("maker_shares_vs_hftbacktest", shares),
        ("maker_thousand_orders", activity.orders as f64 / 1e3),
        ("maker_million_shares", activity.shares as f64 / 1e6),
        ("backtest_time_10x_vs_1x", ours / tenth),
    ])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_market_makers_do_about_as_much() -> Result<()> {
        let (dir, messages) = (tempfile::tempdir()?, feed::generate(1, 100_000));
        let journal = dir.path().join("journal");
        feed::store(&messages, &journal)?;
        let theirs = peer::market_maker(&peer::store(&messages, dir.path())?)?;
        let [decisions, ..] = ours::market_maker(&journal)?.beside(theirs)?;
        assert!((0.95..1.05).contains(&decisions), "{decisions}");
        Ok(())
    }
}
