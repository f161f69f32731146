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

const ORDERS_A_SECOND: usize = 5_000;
const READS_A_SECOND: usize = 500;
/// `/metrics` is read after this many books.
const READS_A_LOOK: usize = 10;

/// The worst latency of each window in milliseconds, from the least to the greatest.
pub struct Worst {
    pub with_snapshot: Vec<f64>,
    pub without: Vec<f64>,
}

/// For order entry and for a reader of the book, with `resting` orders besides the stream's and a
/// snapshot every `period` seconds.
pub fn measure(run: &Run<'_>, resting: usize, period: usize, periods: usize) -> Result<[Worst; 2]> {
    let seconds = period * (periods + 1);
    let requests = flow::mixed(run.seed, BUILDING + seconds * ORDERS_A_SECOND, "ABC", 1);
    let server = Served::start(run.scratch, Some(period * ORDERS_A_SECOND))?;
    let mut holder = Clients::log_on(&server, &run.members[1..2], "")?;
    holder.flood(&flow::resting(run.seed, resting))?;
    let mut trader = Clients::log_on(&server, &run.members[..1], "")?;
    trader.flood(&requests[..BUILDING])?;
    let mut reader = Client::connect(server.http, &run.members[2])?;
    settle(&mut reader, resting + BUILDING)?;

    let orders = Schedule::new(ORDERS_A_SECOND as f64);
    let reads = Schedule { rate: READS_A_SECOND as f64, ..orders };
    let (entered, read) = thread::scope(|scope| {
        let read = scope.spawn(|| read(&mut reader, reads, seconds * READS_A_SECOND));
        (trader.offer(&requests[BUILDING..], orders), read.join())
    });
    let (entered, (read, written)) = (entered?, read.map_err(|_| anyhow!("the reader panicked"))??);
    drop((holder, trader, reader));
    server.stop()?;

    // Each half of a period is a window, and one ends a tenth of a period after the file is written.
    let period = period as f64;
    let starts = written.iter().map(|written| written - 0.4 * period);
    let starts = Vec::from_iter(starts.filter(|it| (0.0..=seconds as f64 - period).contains(it)));
    ensure!(!starts.is_empty(), "no snapshot was written within the run");
    Ok([(entered.latencies, orders.rate), (read, reads.rate)].map(|(latencies, rate)| {
        let worst = |part: Range<f64>| {
            let window = |start: &f64| {
                let [from, to] = [part.start, part.end].map(|it| (start + it * period) * rate);
                let window = latencies.iter().take(to as usize).skip(from as usize);
                window.max().map_or(0.0, |worst| worst.as_secs_f64() * 1e3)
            };
            let mut worst = Vec::from_iter(starts.iter().map(window));
            worst.sort_by(f64::total_cmp);
            worst
        };
        Worst { with_snapshot: worst(0.0..0.5), without: worst(0.5..1.0) }
    }))
}

/// Waits until the readers' copy has every order, and the snapshots of their entry are over.
fn settle(reader: &mut Client, orders: usize) -> Result<()> {
    let (began, mut snapshots) = (Instant::now(), None);
    while reader.metric("resting_orders")? < orders
        || snapshots.replace(reader.snapshots()?) != snapshots
    {
        ensure!(began.elapsed() < PATIENCE, "the server does not show {orders} resting orders");
        thread::sleep(Duration::from_millis(700));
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

/// The median window and the worst, under these keys.
pub fn median_and_worst(keys: [&'static str; 2], sorted: &[f64]) -> [(&'static str, f64); 2] {
    [(keys[0], sorted[sorted.len() / 2]), (keys[1], sorted[sorted.len() - 1])]
}
