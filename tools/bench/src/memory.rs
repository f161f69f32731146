//! Peak memory, as Linux reports it. Each figure comes from a process of its own, so that nothing
//! freed earlier is reused, and no counting allocator slows the timed runs.

use std::ffi::OsStr;
use std::path::Path;
use std::process;

use anyhow::{Context, Result, ensure};
use tapebook::{Command, Id, Order, Price, Qty, Seq, Side, State, Timestamp};
use tapebook_forensics::Extent;
use tapebook_journal::Journal;

use crate::{look_ups, storage};

const ORDERS: u64 = 1_000_000;

/// What a child process can be asked to measure.
#[derive(Clone, Copy, Debug, clap::ValueEnum)]
pub enum Probe {
    /// A million resting orders with numbers as ids.
    NumberIds,
    /// The same, with 14 characters of text as ids.
    TextIds,
    /// A replay of the journal in `--dir`.
    Replay,
    /// Building its index.
    Index,
    /// Its book, just before the end.
    Book,
    /// Explaining its last trade, with the index built.
    Explain,
}

fn peak_bytes() -> Result<u64> {
    let status = std::fs::read_to_string("/proc/self/status")?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"));
    Ok(line.context("no VmHWM")?.trim_end_matches("kB").trim().parse::<u64>()? * 1024)
}

fn peak_of(done: Result<()>) -> Result<f64> {
    done.and_then(|()| Ok(peak_bytes()? as f64))
}

/// Runs in the child: the bytes for each resting order, or the peak in reading a journal.
pub fn measure(probe: Probe, dir: &Path) -> Result<f64> {
    let id: fn(u64) -> Result<Id> = match probe {
        Probe::NumberIds => |number| Ok(number.into()),
        Probe::TextIds => |number| Ok(format!("ORD-{number:010}").parse()?),
        Probe::Replay => return peak_of(storage::replay(dir)),
        Probe::Index => return peak_of(look_ups::index(dir)),
        Probe::Book => {
            return peak_of(look_ups::book(dir, Seq(Journal::open(dir)?.last_seq().0 - 1_000)));
        }
        Probe::Explain => {
            return peak_of(look_ups::trade(dir, Extent::of(&Journal::open(dir)?)?.last_trade));
        }
    };
    let before = peak_bytes()?;
    let (mut state, mut events) = (State::new(), Vec::new());
    for number in 0..ORDERS {
        let bid = Order::new("FIRM".parse()?, id(number)?, "ABC".parse()?, Side::Buy, Qty(100));
        let price = Price::from_nanos((1 + number as i64 % 10_000) * 10_000_000);
        events.clear();
        state.apply(&Command::new(Timestamp::EPOCH, bid.limit(price)), &mut events);
    }
    ensure!(state.resting_orders() as u64 == ORDERS, "not every order rests");
    Ok((peak_bytes()? - before) as f64 / ORDERS as f64)
}

/// Has a child process [`measure`].
pub fn ask(probe: Probe, dir: &Path) -> Result<f64> {
    let name = clap::ValueEnum::to_possible_value(&probe).context("every probe has a name")?;
    let arguments = ["--probe", name.get_name(), "--dir"].map(OsStr::new);
    let output =
        process::Command::new(std::env::current_exe()?).args(arguments).arg(dir).output()?;
    ensure!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    Ok(String::from_utf8(output.stdout)?.trim().parse()?)
}
