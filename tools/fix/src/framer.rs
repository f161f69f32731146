//! The header and trailer of an outbound message.

use crate::body::{Content, harmless};
use crate::time::{Stamp, fill};
use crate::{SOH, Version};

/// Frames the messages of one session.
#[derive(Clone, Debug)]
pub(crate) struct Framer {
    version: Version,
    /// From the end of `MsgSeqNum` to the start of `SendingTime`.
    route: Vec<u8>,
    sent: Stamp,
    first_sent: Stamp,
}

impl Framer {
    pub(crate) fn new(version: Version, ours: &[u8], theirs: &[u8]) -> Self {
        let mut route = Vec::new();
        for (tag, name) in [(b"\x0149=", ours), (b"\x0156=", theirs)] {
            if !name.is_empty() {
                route.extend_from_slice(tag);
                route.extend(name.iter().map(|&byte| harmless(byte)));
            }
        }
        route.extend_from_slice(b"\x0152=");
        Self { version, route, sent: Stamp::default(), first_sent: Stamp::default() }
    }

    /// Appends a message. With `first_sent`, it is marked as a possible duplicate.
    pub(crate) fn frame(
        &mut self,
        content: Content<'_>,
        seq: u64,
        now: u64,
        first_sent: Option<u64>,
        out: &mut Vec<u8>,
    ) {
        const DUPLICATE: &[u8] = b"\x0143=Y\x01122=";
        let mut digits = itoa::Buffer::new();
        let seq = digits.format(seq).as_bytes();
        let length = (b"35=".len() + content.msg_type.len())
            + (b"\x0134=".len() + seq.len())
            + (self.route.len() + Stamp::LEN)
            + first_sent.map_or(0, |_| DUPLICATE.len() + Stamp::LEN)
            + (1 + content.fields.len());

        let start = out.len();
        out.extend_from_slice(match self.version {
            Version::Fix42 => b"8=FIX.4.2\x019=",
            Version::Fix44 => b"8=FIX.4.4\x019=",
        });
        out.extend_from_slice(itoa::Buffer::new().format(length).as_bytes());
        out.extend_from_slice(b"\x0135=");
        out.extend_from_slice(content.msg_type);
        out.extend_from_slice(b"\x0134=");
        out.extend_from_slice(seq);
        out.extend_from_slice(&self.route);
        out.extend_from_slice(self.sent.format(now));
        if let Some(first_sent) = first_sent {
            // A clock that has stepped back must not make the other side reject the message.
            out.extend_from_slice(DUPLICATE);
            out.extend_from_slice(self.first_sent.format(first_sent.min(now)));
        }
        out.push(SOH);
        out.extend_from_slice(content.fields);
        let mut trailer = *b"10=000\x01";
        fill(&mut trailer[3..6], checksum(&out[start..]).into());
        out.extend_from_slice(&trailer);
    }
}

pub(crate) fn checksum(bytes: &[u8]) -> u8 {
    bytes.iter().fold(0, |sum, &byte| sum.wrapping_add(byte))
}
