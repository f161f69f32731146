//! Measures a cluster that is running, such as the one that `cluster/local` starts.
//!
//! `bench throughput URLS` and `bench takeover URLS TAPEBOOK`; see `docs/benchmarks.md`.

mod takeover;
mod throughput;

use std::process::ExitCode;

use async_nats::jetstream;

type Outcome<T = ()> = Result<T, Box<dyn std::error::Error + Send + Sync>>;

const ROUNDS: usize = 7;

/// A venue of the benchmark's own, which is deleted afterwards.
struct Scratch {
    runtime: tokio::runtime::Runtime,
    context: jetstream::Context,
    urls: String,
    venue: String,
}

impl Scratch {
    fn new(urls: &str) -> Outcome<Self> {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
        let context = runtime.block_on(async {
            async_nats::connect(Vec::from_iter(urls.split(','))).await.map(jetstream::new)
        })?;
        let venue = format!("bench-{:x}", fastrand::u64(..));
        Ok(Self { runtime, context, urls: urls.to_owned(), venue })
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        for prefix in ["tapebook", "KV_tapebook", "bare"] {
            let delete = self.context.delete_stream(format!("{prefix}_{}", self.venue));
            drop(self.runtime.block_on(delete));
        }
    }
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

fn main() -> ExitCode {
    let arguments = Vec::from_iter(std::env::args().skip(1));
    let outcome = match Vec::from_iter(arguments.iter().map(String::as_str))[..] {
        ["throughput", urls] => throughput::run(urls),
        ["takeover", urls, tapebook] => takeover::run(urls, tapebook),
        _ => Err("usage: bench throughput URLS, or bench takeover URLS TAPEBOOK".into()),
    };
    outcome
        .inspect_err(|error| eprintln!("error: {error}"))
        .map_or(ExitCode::FAILURE, |()| 0.into())
}
