//! Stored records, and answering a ResendRequest from them.

use std::ops::RangeInclusive;

use crate::body::Content;
use crate::framer::Framer;
use crate::{Body, tag};

/// Writes the record that [`Wire::store`](crate::Wire::store) describes.
pub(crate) fn write_record(content: Content<'_>, sent: u64, out: &mut Vec<u8>) {
    out.extend_from_slice(&sent.to_le_bytes());
    out.extend_from_slice(content.msg_type);
    out.push(crate::SOH);
    out.extend_from_slice(content.fields);
}

fn read_record(record: &[u8]) -> Option<(Content<'_>, u64)> {
    let (sent, content) = record.split_first_chunk()?;
    Some((Content::split(content)?, u64::from_le_bytes(*sent)))
}

/// Bytes given as a stored record that no session wrote.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the stored record of FIX message {seq} is damaged")]
#[non_exhaustive]
pub struct DamagedRecord {
    /// The message's sequence number.
    pub seq: u64,
}

/// The answer to a ResendRequest, fed one stored record at a time. It keeps none of them, so a
/// range of any length streams.
#[derive(Clone, Debug)]
pub struct Resend {
    framer: Framer,
    epoch: u64,
    range: RangeInclusive<u64>,
    /// The first number not yet resent or gap-filled.
    next: u64,
}

impl Resend {
    /// The range ends below `next_out`, and so below `u64::MAX`.
    pub(crate) fn new(framer: Framer, epoch: u64, range: RangeInclusive<u64>) -> Self {
        Self { framer, epoch, next: *range.start(), range }
    }

    /// The epoch whose records are wanted. Those of any other must not be added.
    pub fn epoch(&self) -> u64 {
        self.epoch
    }

    /// The sequence numbers wanted.
    pub fn range(&self) -> RangeInclusive<u64> {
        self.range.clone()
    }

    /// Appends a stored message as a possible duplicate, after a gap fill for any numbers passed
    /// over. Records must come in rising order; one that is outside the range or behind is ignored.
    ///
    /// # Errors
    /// If the record is damaged. Nothing is written, and the connection should be closed, as going
    /// on would gap-fill a report.
    pub fn add(
        &mut self,
        seq: u64,
        record: &[u8],
        now: u64,
        out: &mut Vec<u8>,
    ) -> Result<(), DamagedRecord> {
        if (self.next..=*self.range.end()).contains(&seq) {
            let (content, sent) = read_record(record).ok_or(DamagedRecord { seq })?;
            self.fill_to(seq, now, out);
            self.framer.frame(content, seq, now, Some(sent), out);
            self.next = seq + 1;
        }
        Ok(())
    }

    /// Appends a gap fill for whatever is left of the range.
    pub fn finish(mut self, now: u64, out: &mut Vec<u8>) {
        self.fill_to(self.range.end() + 1, now, out);
    }

    fn fill_to(&mut self, seq: u64, now: u64, out: &mut Vec<u8>) {
        if self.next < seq {
            let mut body = Body::new();
            body.start("4").number(tag::NEW_SEQ_NO, seq).text(tag::GAP_FILL_FLAG, "Y");
            self.framer.frame(body.content(), self.next, now, Some(now), out);
        }
    }
}
