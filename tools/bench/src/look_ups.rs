//! `book --at` and `explain` on a long journal, each as a share of a full replay.

use std::hint::black_box;
use std::path::Path;

use anyhow::{Result, ensure};
use fastrand::Rng;
use tapebook::{OrderNumber, Seq, TradeId};
use tapebook_forensics::{Extent, Investigation};
use tapebook_journal::{Journal, Moment};

use crate::memory::{self, Probe};
use crate::{Figures, medians, storage, stream, try_seconds};

const COMMANDS: usize = 10_000_000;
/// The look-ups of each kind that are timed beside one replay.
const POINTS: usize = 20;

pub fn measure(seed: u64, rounds: u16, scratch: &Path) -> Result<Figures> {
    let (short, long) = (scratch.join("short"), scratch.join("long"));
    let stream = stream::generate(seed, COMMANDS);
    storage::durable(&stream[..COMMANDS / 10], &short)?;
    storage::durable(&stream, &long)?;
    drop(stream);

    let is_linux = cfg!(target_os = "linux");
    let growth = |probe| anyhow::Ok(memory::ask(probe, &long)? / memory::ask(probe, &short)?);
    let mut figures = Figures::new();
    if is_linux {
        figures.push(("index_build_memory_10x_vs_1x", growth(Probe::Index)?));
        figures.push(("book_at_memory_10x_vs_1x", growth(Probe::Book)?));
        figures.push(("explain_memory_10x_vs_1x", growth(Probe::Explain)?));
    }
    std::fs::remove_dir_all(long.join("index")).ok();
    let (build, replay) = (try_seconds(|| index(&long))?, try_seconds(|| storage::replay(&long))?);
    figures.push(("index_build_vs_replay", build / replay));
    let bytes = std::fs::metadata(long.join("index/sled/db"))?.len();
    figures.push(("index_bytes_per_command", bytes as f64 / COMMANDS as f64));

    let rng = std::cell::RefCell::new(Rng::with_seed(seed));
    figures.extend(medians(rounds, || round(&long, &mut rng.borrow_mut()))?);
    Ok(figures)
}

/// Each look-up opens the journal and the index anew, as the command does.
fn round(dir: &Path, rng: &mut Rng) -> Result<Figures> {
    let journal = Journal::open(dir)?;
    let Extent { last_seq, last_trade, .. } = Extent::of(&journal)?;
    let replay = try_seconds(|| storage::replay(dir))?;
    let mut taken = [const { Vec::new() }; 3];
    for _ in 0..POINTS {
        taken[0].push(try_seconds(|| book(dir, Seq(rng.u64(1..=last_seq.0))))?);
        taken[1].push(try_seconds(|| trade(dir, TradeId(rng.u64(1..=last_trade.0))))?);
        // A little over half of the commands are orders.
        let number = OrderNumber(rng.u64(1..=last_seq.0 / 2));
        let it = Investigation::indexed(&journal).numbered(number)?;
        taken[2].push(try_seconds(|| {
            let journal = Journal::open(dir)?;
            black_box(Investigation::indexed(&journal).order(&it.participant, &it.id, None)?);
            Ok(())
        })?);
    }
    let keys = [
        ["book_at_percent_of_replay", "book_at_worst_percent"],
        ["explain_trade_percent_of_replay", "explain_trade_worst_percent"],
        ["explain_order_percent_of_replay", "explain_order_worst_percent"],
    ];
    let shares = taken.map(|all| {
        let mean = all.iter().sum::<f64>() / POINTS as f64;
        [mean, all.into_iter().fold(0.0, f64::max)].map(|seconds| 100.0 * seconds / replay)
    });
    Ok(keys.into_iter().flatten().zip(shares.into_iter().flatten()).collect())
}

pub fn index(dir: &Path) -> Result<()> {
    ensure!(Investigation::indexed(&Journal::open(dir)?).update_index(), "there is no index");
    Ok(())
}

pub fn book(dir: &Path, at: Seq) -> Result<()> {
    black_box(Journal::open(dir)?.state_at(Moment::Seq(at))?);
    Ok(())
}

pub fn trade(dir: &Path, id: TradeId) -> Result<()> {
    black_box(Investigation::indexed(&Journal::open(dir)?).trade(id)?);
    Ok(())
}
