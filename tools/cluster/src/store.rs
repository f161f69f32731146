//! All that the protocol asks of JetStream, so that a simulation can stand in for it.

use bytes::Bytes;

use crate::error::Step;

/// How much of a stream there is. One that does not exist has nothing.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Extent {
    pub last: u64,
    pub held: u64,
}

/// A stream whose messages are numbered from 1, and a lease. Every call ends in bounded time, and
/// reads give only what a quorum has stored.
pub(crate) trait Store {
    /// The most bytes in a message.
    fn room(&self) -> usize;

    /// Makes the stream, unless it is there.
    async fn create(&self) -> Step;

    /// Fails if the stream is set up so that it could lose messages.
    async fn extent(&self) -> Step<Extent>;

    async fn get(&self, at: u64) -> Step<Option<Bytes>>;

    /// Some of the messages after `after`, with their numbers. They may come from a replica that lags.
    async fn read(&self, after: u64) -> Step<Vec<(u64, Bytes)>>;

    /// Adds `message` only if the stream ends at `after`, and returns whether it did.
    async fn append(&self, after: u64, message: Bytes) -> Step<bool>;

    /// The lease's revision and value. One that was never written is empty, at revision 0.
    async fn lease(&self) -> Step<(u64, Bytes)>;

    /// Writes the lease only if it is at `revision`, and returns its new one.
    async fn swap_lease(&self, revision: u64, value: Bytes) -> Step<Option<u64>>;
}
