//! Journal that grows with few commands or none, as under a flood of rejected FIX messages.
//!
//! Snapshots, and the marks that resends start from, are spaced by commands. So that neither falls
//! ever further behind, bytes count as commands where there are too few.

use tapebook::Seq;

/// How many bytes of journal count as one command.
const COMMAND: u64 = 1 << 10;
/// How many are weighed at once.
const STRETCH: u64 = 1 << 20;
/// What a frame takes besides its records.
const FRAME: u64 = 64;

pub(super) struct Bulk {
    /// The stretch that is still to be weighed: the command before it, and its size.
    after: Seq,
    bytes: u64,
}

impl Bulk {
    pub fn after(seq: Seq) -> Self {
        Self { after: seq, bytes: 0 }
    }

    pub fn add_frame(&mut self, records: usize) {
        self.bytes += FRAME + records as u64;
    }

    /// Ends the stretch at `seq` if it is long enough, and returns the commands that it lacked.
    pub fn weigh(&mut self, seq: Seq) -> u64 {
        if self.bytes < STRETCH {
            return 0;
        }
        let Self { after, bytes } = std::mem::replace(self, Self::after(seq));
        (bytes / COMMAND).saturating_sub(seq.0 - after.0)
    }
}
