//! What a snapshot costs clients: the worst latency while one is taken, beside that with none.

use std::ops::Range;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow, ensure};

use super::child::Served;
use super::flow::{self, BUILDING};
use super::http::Client;
use super::offer::Clients;
use super::timing::Schedule;
use super::{PATIENCE, Run};
use crate::Figures;

const ORDERS_A_SECOND: usize = 1_000;
const READS_A_SECOND: usize = 500;
/// `/metrics` is read after this many books.
const READS_A_LOOK: usize = 10;
/// A window reaches this many seconds beyond its snapshot at each end.
const MARGIN: f64 = 0.02;

/// For each snapshot, in milliseconds.
pub struct Pauses {
    /// From its command until its file was written.
    pub lengths: Vec<f64>,
    pub orders: Worst,
    pub reads: Worst,
}

/// The worst latency in each snapshot's window, and in as long a window just before.
pub struct Worst {
    pub with_snapshot: Vec<f64>,
    pub without: Vec<f64>,
}

/// With `resting` orders besides the stream's, and a snapshot every `period` seconds.
pub fn measure(run: &Run<'_>, resting: usize, period: usize, periods: usize) -> Result<Pauses> {
    let seconds = period * periods;
    let requests = flow::mixed(run.seed, BUILDING + seconds * ORDERS_A_SECOND, "ABC", 1);
    let server = Served::start(run.scratch, Some(period * ORDERS_A_SECOND))?;
    let mut holder = Clients::log_on(&server, &run.members[1..2], "")?;
    holder.flood(&flow::resting(run.seed, resting))?;
    let mut trader = Clients::log_on(&server, &run.members[..1], "")?;
    trader.flood(&requests[..BUILDING])?;
    let mut reader = Client::connect(server.http, &run.members[2])?;
    settle(&mut reader, resting + BUILDING, period)?;
    let first = reader.metric("last_seq")? as f64;

    let orders = Schedule::new(ORDERS_A_SECOND as f64);
    let reads = Schedule { rate: READS_A_SECOND as f64, ..orders };
    let (entered, read) = thread::scope(|scope| {
        let read = scope.spawn(|| read(&mut reader, reads, seconds * READS_A_SECOND));
        (trader.offer(&requests[BUILDING..], orders), read.join())
    });
    let (entered, (read, written)) = (entered?, read.map_err(|_| anyhow!("the reader panicked"))??);
    let taken = server.snapshots()?;
    drop((holder, trader, reader));
    server.stop()?;

    let (mut windows, mut busy_until) = (Vec::new(), 0.0);
    for began in taken.iter().map(|seq| (seq.0 as f64 - first) / orders.rate).filter(|&it| it > 0.0)
    {
        let Some(ended) = written.iter().find(|&&ended| ended > began) else { break };
        let (from, to) = (began - MARGIN, ended + MARGIN);
        windows.push((from..to, (2.0 * from - to).max(busy_until)..from));
        busy_until = to;
    }
    ensure!(!windows.is_empty(), "no snapshot was written within the run");
    let worst = |latencies: &[Duration], rate: f64| {
        let within = |window: &Range<f64>| {
            let [from, to] = [window.start, window.end].map(|time| (time * rate) as usize);
            let worst = latencies.iter().take(to).skip(from).max();
            worst.map_or(f64::NAN, |worst| worst.as_secs_f64() * 1e3)
        };
        let (with_snapshot, without) =
            windows.iter().map(|it| (within(&it.0), within(&it.1))).unzip();
        Worst { with_snapshot, without }
    };
    Ok(Pauses {
        lengths: windows.iter().map(|(it, _)| (it.end - it.start - 2.0 * MARGIN) * 1e3).collect(),
        orders: worst(&entered.latencies, orders.rate),
        reads: worst(&read, reads.rate),
    })
}

/// Waits until the readers' copy has every order, and the snapshots of their entry are over.
fn settle(reader: &mut Client, orders: usize, period: usize) -> Result<()> {
    let (began, mut snapshots) = (Instant::now(), None);
    while reader.metric("resting_orders")? < orders
        || snapshots.replace(reader.snapshots()?) != snapshots
    {
        ensure!(began.elapsed() < PATIENCE, "the server does not show {orders} resting orders");
        thread::sleep(Duration::from_secs(period as u64) / 2);
    }
    Ok(())
}

/// Each read's latency, and the seconds from the start at which a snapshot was seen to be written.
fn read(
    reader: &mut Client,
    schedule: Schedule,
    count: usize,
) -> Result<(Vec<Duration>, Vec<f64>)> {
    let (mut latencies, mut written, mut known) = (Vec::new(), Vec::new(), reader.snapshots()?);
    for index in 0..count {
        thread::sleep(schedule.due(index).saturating_duration_since(Instant::now()));
        reader.get("/v1/books/ABC?levels=5")?;
        latencies.push(schedule.due(index).elapsed());
        if index % READS_A_LOOK == 0 {
            let snapshots = reader.snapshots()?;
            if std::mem::replace(&mut known, snapshots) < snapshots {
                written.push(schedule.start.elapsed().as_secs_f64());
            }
        }
    }
    Ok((latencies, written))
}

impl Pauses {
    /// The count of snapshots and their median length; then the median window's worst latency and
    /// the worst of all, for orders and for reads, each with a snapshot and without.
    pub fn figures(self, keys: [&'static str; 10]) -> Figures {
        let median_and_worst = |mut values: Vec<f64>| {
            values.retain(|value| !value.is_nan());
            values.sort_by(f64::total_cmp);
            [values.get(values.len() / 2), values.last()].map(|it| it.copied().unwrap_or(f64::NAN))
        };
        let Self { lengths, orders, reads } = self;
        let snapshots = [lengths.len() as f64, median_and_worst(lengths)[0]];
        let windows = [orders.with_snapshot, orders.without, reads.with_snapshot, reads.without];
        let values = snapshots.into_iter().chain(windows.into_iter().flat_map(median_and_worst));
        keys.into_iter().zip(values).collect()
    }
}
