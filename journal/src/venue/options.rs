use tapebook::image::Image;
use tapebook::{Seq, State};

/// How a [`Venue`](crate::Venue) keeps its journal. None of it changes an event or a state.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// A segment is sealed once it holds this many bytes. The default is 32 MiB.
    pub segment_bytes: u64,
    /// The commands from one checkpoint and snapshot to the next.
    ///
    /// The default, `None`, is 100,000, or eight for each order and id in the state if that is
    /// more, so that snapshots of a large book never take most of the time.
    pub snapshot_every: Option<u64>,
    /// Stands in for the system's randomness, so that a test can write the same bytes twice.
    pub seed: Option<u64>,
}

impl Default for Options {
    fn default() -> Self {
        Self { segment_bytes: 32 << 20, snapshot_every: None, seed: None }
    }
}

impl Options {
    pub(crate) fn least_snapshot_gap(&self) -> u64 {
        self.snapshot_every.unwrap_or(100_000).max(1)
    }

    /// When the snapshot after that at `last` is due.
    pub(crate) fn snapshot_after(&self, last: Seq, state: &State) -> Seq {
        let by_size = self.snapshot_every.is_none().then(|| 8 * Image::size_of(state) as u64);
        Seq(last.0.saturating_add(self.least_snapshot_gap().max(by_size.unwrap_or(0))))
    }

    pub(super) fn secret(&self) -> u64 {
        self.seed.unwrap_or_else(crate::entropy::secret)
    }
}
