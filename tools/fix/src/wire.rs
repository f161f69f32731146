//! What a session asks of its owner.

use crate::Resend;

/// Where a session's effects go. They must reach the connection in the order of the calls, and only
/// once the records and the session's [`Numbers`](crate::Numbers) are durable.
pub trait Wire {
    /// Keeps an application message or a Reject for resending, whether or not there is a connection.
    /// No other session message is stored.
    ///
    /// The record's layout is frozen:
    ///
    /// | bytes | hold |
    /// |---|---|
    /// | 8 | the sending time in nanoseconds, little-endian |
    /// | up to and including the first SOH | the value of `MsgType` |
    /// | the rest | the fields between `SendingTime` and `CheckSum`, as sent |
    fn store(&mut self, epoch: u64, seq: u64, record: &[u8]);

    /// Writes one whole message to the connection.
    fn write(&mut self, bytes: &[u8]);

    /// Writes a range of stored messages again, before anything that is written later. The range
    /// may include records that were stored just now.
    fn resend(&mut self, resend: Resend);

    /// Closes the connection, once all that came before is written.
    fn close(&mut self);
}
