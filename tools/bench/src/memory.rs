//! Peak memory, as Linux reports it. Each figure comes from a process of its own, so that nothing
//! freed earlier is reused, and no counting allocator slows the timed runs.

use std::ffi::OsStr;
use std::hint::black_box;
use std::path::Path;
use std::process;

use anyhow::{Context, Result, ensure};
use tapebook::{
    Command, Date, Id, Listing, Model, Order, Price, Qty, Right, Seq, Side, State, Timestamp,
};
use tapebook_forensics::Extent;
use tapebook_journal::{Journal, encode_state};

use crate::{backtest, ids, import, look_ups, storage};

const ORDERS: u64 = 1_000_000;
const SERIES: u32 = 100_000;
const SERIES_IN_A_CLASS: u32 = 100;

/// What a child process can be asked to measure.
#[derive(Clone, Copy, Debug, clap::ValueEnum)]
pub enum Probe {
    /// A million resting orders with numbers as ids.
    NumberIds,
    /// The same, with 14 characters of text as ids.
    TextIds,
    /// The same, with ids such as `20240301-DESK-0000123`.
    LongIds,
    /// The same, with random UUIDs.
    Uuids,
    /// A replay of the journal in `--dir`.
    Replay,
    /// Building its index.
    Index,
    /// Its book, just before the end.
    Book,
    /// Explaining its last trade, with the index built.
    Explain,
    /// Importing the one file in `--dir`.
    Import,
    /// The market maker's backtest of the journal in `--dir`.
    Backtest,
    /// 100,000 option series with no orders, under `ise`.
    IseSeries,
    /// The same, under `cboe`.
    CboeSeries,
    /// Those, while their state is encoded as for a snapshot.
    SeriesSnapshot,
}

/// One of the sizes in a process's status.
pub fn status_bytes(process: &str, field: &str) -> Result<u64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status"))?;
    let line = status.lines().find_map(|line| line.strip_prefix(field));
    let line = line.with_context(|| format!("the process's status has no {field}"))?;
    Ok(line.trim_end_matches("kB").trim().parse::<u64>()? * 1024)
}

fn peak_bytes() -> Result<u64> {
    status_bytes("self", "VmHWM:")
}

fn peak_of(done: Result<()>) -> Result<f64> {
    done.and_then(|()| Ok(peak_bytes()? as f64))
}

/// Runs in the child: the bytes for each resting order, a reader's peak, or the series' megabytes.
pub fn measure(probe: Probe, dir: &Path) -> Result<f64> {
    let id: fn(u64) -> Result<Id> = match probe {
        Probe::NumberIds => |number| Ok(number.into()),
        Probe::TextIds => |number| Ok(format!("ORD-{number:010}").parse()?),
        Probe::LongIds => |number| Ok(ids::desk(number)),
        Probe::Uuids => |number| Ok(ids::uuid(number)),
        Probe::IseSeries => return idle_series(Model::Ise, |_| {}),
        Probe::CboeSeries => return idle_series(Model::Cboe, |_| {}),
        Probe::SeriesSnapshot => {
            return idle_series(Model::Cboe, |state| _ = black_box(encode_state(state)));
        }
        Probe::Replay => return peak_of(storage::replay(dir)),
        Probe::Import => return peak_of(import::only_file(dir)),
        Probe::Backtest => return peak_of(backtest::ours::market_maker(dir).map(drop)),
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

fn idle_series(model: Model, then: fn(&State)) -> Result<f64> {
    let before = peak_bytes()?;
    let (mut state, mut events) = (State::new(), Vec::new());
    for number in 0..SERIES {
        let (class, place) = (number / SERIES_IN_A_CLASS, number % SERIES_IN_A_CLASS);
        let (right, strike) = (Right::ALL[place as usize % 2], 1 + place / 2);
        // As long as the OCC's symbols, which do not fit inline.
        let symbol = format!("C{class:05}000121{}{strike:05}000", &right.name()[..1]);
        let mut listing = Listing::new(symbol.parse()?, model.settings());
        listing.series.class = Some(format!("C{class:05}").parse()?);
        (listing.series.right, listing.series.expiry) =
            (Some(right), Some(Date::new(2000, 1, 21)?));
        listing.series.strike = Some(strike.to_string().parse()?);
        if model == Model::Ise {
            listing.settings.allocation.primary_market_maker =
                Some(format!("PMM{}", class % 10).parse()?);
        }
        events.clear();
        state.apply(&Command::new(Timestamp::EPOCH, listing), &mut events);
    }
    ensure!(state.books().len() == SERIES as usize, "not every series is listed");
    then(&state);
    Ok((peak_bytes()? - before) as f64 / 1e6)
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
