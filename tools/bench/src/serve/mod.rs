//! The server under load, on loopback. Each part starts a server of its own.

pub mod child;
mod fix;
mod flow;
mod http;
mod offer;
mod pause;
mod timing;

use std::path::Path;
use std::time::Duration;

use anyhow::{Result, ensure};
use child::{Member, Served};
use flow::BUILDING;
use offer::Clients;
use timing::{BareDisk, Schedule, percentiles};

use crate::Figures;

/// How long an answer may take before it counts as lost.
const PATIENCE: Duration = Duration::from_secs(30);
const CONNECTIONS: usize = 1_000;

/// What can be measured alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Part {
    RoundTrip,
    Pipelined,
    Connections,
    Snapshot,
    SnapshotMillion,
    Soak,
}

struct Run<'a> {
    seed: u64,
    scratch: &'a Path,
    members: Vec<Member>,
}

/// Measures `parts`, or all if there are none.
pub fn measure(parts: &[Part], seed: u64, scratch: &Path) -> Result<Figures> {
    let parts = if parts.is_empty() { clap::ValueEnum::value_variants() } else { parts };
    let members = if parts.contains(&Part::Connections) { CONNECTIONS } else { 3 };
    let run = Run { seed, scratch, members: child::enrol(members, scratch)? };
    let figures = parts.iter().map(|part| match part {
        Part::RoundTrip => run.round_trip(),
        Part::Pipelined => run.pipelined(),
        Part::Connections => run.connections(),
        Part::Snapshot => run.snapshot(),
        Part::SnapshotMillion => run.snapshot_million(),
        Part::Soak => run.soak(),
    });
    Ok(figures.collect::<Result<Vec<_>>>()?.concat())
}

impl Run<'_> {
    /// The bare disk, FIX and HTTP take turns, each with one request at a time.
    fn round_trip(&self) -> Result<Figures> {
        const TURN: usize = 100;
        let mut disk = BareDisk::new(self.scratch)?;
        // Slow enough that a request seldom waits for the one before.
        let rate = (disk.rate()? / 5.0).min(1_000.0);
        let turns = (4.0 * rate / TURN as f64).ceil() as usize;
        let server = Served::start(self.scratch, None)?;
        let [by_fix, by_http] =
            ["ABC", "XYZ"].map(|symbol| flow::mixed(self.seed, BUILDING + turns * TURN, symbol, 1));
        for (member, requests) in self.members.chunks(1).zip([&by_fix, &by_http]) {
            Clients::log_on(&server, member, "")?.flood(&requests[..BUILDING])?;
        }
        let mut web = http::Client::connect(server.http, &self.members[1])?;
        while web.metric("fix_sessions")? > 0 {
            std::thread::sleep(Duration::from_millis(10));
        }
        let mut session = fix::Session::log_on(server.fix, &self.members[0], "")?;
        let (mut bare, mut fix, mut http) = (Vec::new(), Vec::new(), Vec::new());
        for (by_fix, by_http) in by_fix.chunks(TURN).zip(by_http.chunks(TURN)).skip(BUILDING / TURN)
        {
            bare.extend(Schedule::new(rate).run(by_fix, |_| disk.append())?);
            fix.extend(Schedule::new(rate).run(by_fix, |request| session.ask(request))?);
            web = http::Client::connect(server.http, &self.members[1])?;
            http.extend(Schedule::new(rate).run(by_http, |request| web.ask(request))?);
        }
        drop((session, web));
        server.stop()?;
        let bare = percentiles(["sync_p50_us", "sync_p99_us", "sync_p999_us"], &bare)?;
        let fix = percentiles(["fix_p50_us", "fix_p99_us", "fix_p999_us"], &fix)?;
        let http = percentiles(["http_p50_us", "http_p99_us", "http_p999_us"], &http)?;
        let ratios = vec![
            ("fix_round_trip_vs_sync", fix[0].1 / bare[0].1),
            ("http_round_trip_vs_sync", http[0].1 / bare[0].1),
            ("round_trips_per_second", rate),
        ];
        Ok([ratios, bare, fix, http].concat())
    }

    /// One session at a little over the aim, and then with no limit, between runs of the bare disk.
    fn pipelined(&self) -> Result<Figures> {
        const MULTIPLE: f64 = 55.0;
        const EACH: usize = 400_000;
        const ROUNDS: usize = 3;
        let requests = flow::mixed(self.seed, BUILDING + 2 * ROUNDS * EACH, "ABC", 1);
        let (server, mut disk) = (Served::start(self.scratch, None)?, BareDisk::new(self.scratch)?);
        let mut client = Clients::log_on(&server, &self.members[..1], "")?;
        client.flood(&requests[..BUILDING])?;
        let (mut rest, mut latencies, mut rounds) = (&requests[BUILDING..], Vec::new(), Vec::new());
        let mut take = |count: usize| rest.split_off(..count.min(EACH)).unwrap_or_default();
        for _ in 0..ROUNDS {
            // The readers' copy must not still be at work while the bare disk is timed.
            http::Client::connect(server.http, &self.members[0])?.get("/v1/books")?;
            let syncs = disk.rate()?;
            let rate = MULTIPLE * syncs;
            let paced = client.offer(take(3 * rate as usize), Schedule::new(rate))?;
            let peak = client.flood(take(EACH))?;
            ensure!(paced.fills > 0 && peak.fills > 0, "nothing traded");
            latencies.extend(paced.latencies);
            rounds.push(vec![
                ("pipelined_vs_sync_rate", paced.per_second / syncs),
                ("peak_vs_sync_rate", peak.per_second / syncs),
                ("syncs_per_second", syncs),
                ("pipelined_per_second", paced.per_second),
                ("peak_per_second", peak.per_second),
            ]);
        }
        drop(client);
        server.stop()?;
        let keys = ["pipelined_p50_us", "pipelined_p99_us", "pipelined_p999_us"];
        Ok([crate::median_of(&rounds), percentiles(keys, &latencies)?].concat())
    }

    /// Each connection is a participant of its own, and all of them trade.
    fn connections(&self) -> Result<Figures> {
        const RATE: usize = 10_000;
        rlimit::increase_nofile_limit(2 * CONNECTIONS as u64)?;
        let requests = flow::mixed(self.seed, BUILDING + 6 * RATE, "ABC", CONNECTIONS);
        let server = Served::start(self.scratch, None)?;
        let before = server.resident_bytes()?;
        let mut clients = Clients::log_on(&server, &self.members, "")?;
        let each = (server.resident_bytes()? - before) / CONNECTIONS as f64;
        clients.flood(&requests[..BUILDING])?;
        let outcome = clients.offer(&requests[BUILDING..], Schedule::new(RATE as f64))?;
        let held = http::Client::connect(server.http, &self.members[0])?.metric("fix_sessions")?;
        drop(clients);
        server.stop()?;
        let too_late = outcome.too_late as f64 / outcome.latencies.len() as f64;
        let counts = vec![
            ("connections_held", held as f64),
            ("connections_kilobytes_each", each / 1e3),
            ("connections_too_late_percent", 100.0 * too_late),
        ];
        let keys = ["connections_p50_us", "connections_p99_us", "connections_p999_us"];
        Ok([counts, percentiles(keys, &outcome.latencies)?].concat())
    }

    fn snapshot(&self) -> Result<Figures> {
        Ok(pause::measure(self, 100_000, 1, 12)?.figures([
            "snapshot_count",
            "snapshot_length_ms",
            "snapshot_order_ms",
            "snapshot_order_worst_ms",
            "snapshot_quiet_order_ms",
            "snapshot_quiet_order_worst_ms",
            "snapshot_read_ms",
            "snapshot_read_worst_ms",
            "snapshot_quiet_read_ms",
            "snapshot_quiet_read_worst_ms",
        ]))
    }

    fn snapshot_million(&self) -> Result<Figures> {
        Ok(pause::measure(self, 1_000_000, 5, 3)?.figures([
            "million_count",
            "million_length_ms",
            "million_order_ms",
            "million_order_worst_ms",
            "million_quiet_order_ms",
            "million_quiet_order_worst_ms",
            "million_read_ms",
            "million_read_worst_ms",
            "million_quiet_read_ms",
            "million_quiet_read_worst_ms",
        ]))
    }

    /// Ids that are rising numbers cost nothing, so any growth with them is a leak. Texts show
    /// what the day's ids cost.
    fn soak(&self) -> Result<Figures> {
        const RATE: usize = 100_000;
        const SECONDS: usize = 20;
        let requests = flow::mixed(self.seed, SECONDS * RATE, "ABC", 1);
        // Resident bytes after each second's worth of requests.
        let resident = |prefix, requests: &[_]| {
            let server = Served::start(self.scratch, None)?;
            let mut client = Clients::log_on(&server, &self.members[..1], prefix)?;
            let (mut sizes, mut latencies) = (Vec::new(), Vec::new());
            for second in requests.chunks(RATE) {
                latencies.extend(client.offer(second, Schedule::new(RATE as f64))?.latencies);
                sizes.push(server.resident_bytes()?);
            }
            drop(client);
            server.stop().map(|()| (sizes, latencies))
        };
        // The first quarter fills the caches, and the second and the last are compared.
        let growth = |sizes: &[f64]| {
            let quarter = sizes.len() / 4;
            let mean = |from| sizes[from..from + quarter].iter().sum::<f64>() / quarter as f64;
            let (early, late) = (mean(quarter), mean(3 * quarter));
            (early, late, (late - early) / (2 * quarter * RATE) as f64)
        };
        let (sizes, latencies) = resident("", &requests)?;
        let (early, late, per_request) = growth(&sizes);
        let (.., per_text_id) = growth(&resident("ORD-", &requests[..8 * RATE])?.0);
        let sizes = vec![
            ("soak_memory_late_vs_early", late / early),
            ("soak_megabytes", late / 1e6),
            ("soak_bytes_per_request", per_request),
            ("soak_bytes_per_text_id", per_text_id),
        ];
        Ok([sizes, percentiles(["soak_p50_us", "soak_p99_us", "soak_p999_us"], &latencies)?]
            .concat())
    }
}
