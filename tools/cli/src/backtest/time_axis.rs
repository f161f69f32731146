//! A chart's times, with ticks at round values of the venue's clock.

use std::ops::Range;

use jiff::tz::{Offset, TimeZone};
use tapebook::Timestamp;

const MILLISECOND: u64 = 1_000_000;
const SECOND: u64 = 1_000 * MILLISECOND;
const MINUTE: u64 = 60 * SECOND;
const HOUR: u64 = 60 * MINUTE;
const DAY: u64 = 24 * HOUR;

/// The distances between ticks that read well, short of whole days.
const STEPS: [(u64, &[u64]); 4] = [
    (MILLISECOND, &[1, 2, 5, 10, 20, 50, 100, 200, 500]),
    (SECOND, &[1, 2, 5, 10, 15, 30]),
    (MINUTE, &[1, 2, 5, 10, 15, 30]),
    (HOUR, &[1, 2, 3, 6, 12]),
];
const MOST_STEPS: u64 = 8;

/// All of its values are nanoseconds.
pub struct TimeAxis<'a> {
    start: u64,
    end: u64,
    step: u64,
    zone: &'a TimeZone,
}

impl<'a> TimeAxis<'a> {
    pub fn over(times: impl Iterator<Item = Timestamp> + Clone, zone: &'a TimeZone) -> Self {
        let times = times.map(Timestamp::nanos);
        let start = times.clone().min().unwrap_or(0);
        let end = times.fold(start + MILLISECOND, u64::max);
        let least = (end - start).div_ceil(MOST_STEPS);
        let mut steps = STEPS.iter().flat_map(|&(unit, all)| all.iter().map(move |it| it * unit));
        let step = steps.find(|&step| step >= least).unwrap_or(least.next_multiple_of(DAY));
        Self { start, end, step, zone }
    }

    pub fn range(&self) -> Range<u64> {
        self.start..self.end
    }

    pub fn ticks(&self) -> Vec<u64> {
        let [first, last] = [self.start, self.end].map(|at| {
            let offset = self.zone.to_offset(Timestamp::from_nanos(at).into());
            at.saturating_add_signed(i64::from(offset.seconds()) * SECOND.cast_signed())
        });
        let instant = |local: u64| {
            let local = Offset::UTC.to_datetime(Timestamp::from_nanos(local).into());
            u64::try_from(self.zone.to_timestamp(local).ok()?.as_nanosecond()).ok()
        };
        let round = (first.div_ceil(self.step)..=last / self.step).map(|n| n * self.step);
        round.filter_map(instant).filter(|at| (self.start..=self.end).contains(at)).collect()
    }

    pub fn label(&self, at: u64) -> String {
        let pattern = match self.step {
            ..SECOND => "%H:%M:%S%.3f",
            SECOND..MINUTE => "%H:%M:%S",
            _ if self.end - self.start < DAY => "%H:%M",
            MINUTE..DAY => "%m-%d %H:%M",
            _ => "%Y-%m-%d",
        };
        self.zone.to_datetime(Timestamp::from_nanos(at).into()).strftime(pattern).to_string()
    }
}
