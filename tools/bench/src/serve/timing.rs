//! Schedules, and latencies counted from them so that a stall counts against all that it delays.

use std::fs::File;
use std::io::Write;
use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::Result;
use hdrhistogram::Histogram;

use crate::Figures;

/// A sleep can overrun by about this much, so the last of a wait is spun.
const SPIN: Duration = Duration::from_micros(200);
/// About what the server journals for one order.
const FRAME: [u8; 400] = [b'x'; 400];

/// When each request is due.
#[derive(Clone, Copy)]
pub struct Schedule {
    pub start: Instant,
    /// Requests a second. If it is infinite, all are due at the start.
    pub rate: f64,
}

impl Schedule {
    pub fn new(rate: f64) -> Self {
        Self { start: Instant::now() + Duration::from_millis(2), rate }
    }

    pub fn due(&self, index: usize) -> Instant {
        self.start + Duration::from_secs_f64(index as f64 / self.rate)
    }

    /// The latency of a call for each of `requests`, made one at a time as they fall due.
    pub fn run<T>(
        &self,
        requests: &[T],
        mut call: impl FnMut(&T) -> Result<()>,
    ) -> Result<Vec<Duration>> {
        let timed = |(index, request)| {
            let due = self.due(index);
            std::thread::sleep(due.saturating_duration_since(Instant::now() + SPIN));
            while Instant::now() < due {
                std::hint::spin_loop();
            }
            call(request).map(|()| due.elapsed())
        };
        requests.iter().enumerate().map(timed).collect()
    }
}

/// p50, p99 and p99.9 in microseconds and to three digits, under these keys.
pub fn percentiles(keys: [&'static str; 3], latencies: &[Duration]) -> Result<Figures> {
    let mut histogram = Histogram::<u64>::new(3)?;
    latencies.iter().try_for_each(|latency| histogram.record(latency.as_nanos() as u64))?;
    let values = [0.5, 0.99, 0.999].map(|it| histogram.value_at_quantile(it) as f64 / 1e3);
    Ok(keys.into_iter().zip(values).collect())
}

/// The least that a durable answer takes: an append and an `fdatasync`.
pub struct BareDisk(File);

impl BareDisk {
    pub fn new(scratch: &Path) -> Result<Self> {
        Ok(Self(File::create(scratch.join("bare"))?))
    }

    pub fn append(&mut self) -> Result<()> {
        self.0.write_all(&FRAME)?;
        Ok(self.0.sync_data()?)
    }

    /// Syncs a second, back to back, for half a second.
    pub fn rate(&mut self) -> Result<f64> {
        let (began, mut syncs) = (Instant::now(), 0.0);
        while began.elapsed() < Duration::from_millis(500) {
            self.append()?;
            syncs += 1.0;
        }
        Ok(syncs / began.elapsed().as_secs_f64())
    }
}
