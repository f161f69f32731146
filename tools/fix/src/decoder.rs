//! Finding messages in a stream of bytes.

use std::fmt;

use memchr::memmem;

use crate::dictionary::Dictionary;
use crate::framer::checksum;
use crate::message::parse_number;
use crate::{Message, SOH, Version};

const START: &[u8] = b"8=FIX";
const TRAILER: usize = b"10=000\x01".len();
/// The most bytes that `BeginString` or `BodyLength` may take, with its tag.
const MAX_OPENING_FIELD: usize = 32;

/// Bytes that are not a message. FIX ignores them: the next message shows a gap, which is resent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Garbled {
    /// They do not begin with `BeginString` and `BodyLength`.
    #[error("a message must begin with BeginString (8) and BodyLength (9)")]
    Start,
    /// The message says that it is longer than this limit. A resend cannot help, so hang up.
    #[error("the message is longer than the limit of {0} bytes")]
    TooLong(usize),
    /// `CheckSum` is not where `BodyLength` says.
    #[error("CheckSum (10) is not where BodyLength (9) says")]
    Length,
    /// `CheckSum` is wrong.
    #[error("CheckSum (10) does not match the message")]
    Checksum,
    /// The third field is not `MsgType`.
    #[error("the third field must be MsgType (35)")]
    NoMsgType,
    /// The field at this place, counting from 1, has no numeric tag.
    #[error("field {0} is not of the form tag=value")]
    Field(usize),
}

/// Turns one connection's bytes into messages, checked against the dictionary of their version.
///
/// If [`next`](Self::next) is called until `None` after each [`push`](Self::push), it holds at most
/// two messages and a push, and takes time linear in the input.
pub struct Decoder {
    buffer: Vec<u8>,
    /// The bytes before this are used up.
    start: usize,
    /// Whether the bytes being skipped have been reported.
    skipping: bool,
    limit: usize,
    user_tags: &'static [u32],
}

impl Decoder {
    /// A decoder of messages up to a size. `user_tags` may appear once in the body of any message;
    /// any other tag that the dictionary does not give the message is a flaw.
    ///
    /// The first decoder in a process loads the dictionaries.
    pub fn new(max_message_bytes: usize, user_tags: &'static [u32]) -> Self {
        Dictionary::of(Version::Fix42);
        Dictionary::of(Version::Fix44);
        let limit = max_message_bytes.min(u32::MAX as usize);
        Self { buffer: Vec::new(), start: 0, skipping: false, limit, user_tags }
    }

    /// Takes more bytes.
    pub fn push(&mut self, bytes: &[u8]) {
        // Never move more bytes than are dropped.
        if self.start >= self.buffer.len() - self.start {
            self.buffer.drain(..self.start);
            self.start = 0;
        }
        self.buffer.extend_from_slice(bytes);
    }

    /// The next message or run of garbage, or `None` until more bytes come.
    #[expect(clippy::should_implement_trait, reason = "None is not the end")]
    pub fn next(&mut self) -> Option<Result<Message, Garbled>> {
        let rest = &self.buffer[self.start..];
        if !rest.starts_with(START) {
            if START.starts_with(rest) {
                return None;
            }
            let found = memmem::find(rest, START);
            self.start += found.unwrap_or(rest.len().saturating_sub(START.len() - 1));
            if !std::mem::replace(&mut self.skipping, true) {
                return Some(Err(Garbled::Start));
            }
            found?;
        }
        let (used, outcome) = match self.opening() {
            Ok(opening) => self.message(opening?)?,
            Err(garbled) => (START.len(), Err(garbled)),
        };
        self.start += used;
        self.skipping = outcome.is_err();
        Some(outcome)
    }

    /// Reads the first two fields, if they have arrived.
    fn opening(&self) -> Result<Option<Opening>, Garbled> {
        let rest = &self.buffer[self.start..];
        let Some(begin) = opening_field(rest)? else { return Ok(None) };
        let Some(length) = opening_field(&rest[begin.len() + 1..])? else { return Ok(None) };
        let body = begin.len() + length.len() + 2;
        let length = length.strip_prefix(b"9=").and_then(parse_number).ok_or(Garbled::Start)?;
        if length.saturating_add((body + TRAILER) as u64) > self.limit as u64 {
            return Err(Garbled::TooLong(self.limit));
        }
        let version = Version::parse(&begin[2..]);
        Ok(Some(Opening { version, body, trailer: body + length as usize }))
    }

    /// Reads the rest, if it has arrived, and says how many bytes it used. Bytes that a wrong length
    /// claims are never searched again, which keeps the time linear.
    fn message(&self, opening: Opening) -> Option<(usize, Result<Message, Garbled>)> {
        let whole = self.buffer[self.start..].get(..opening.trailer + TRAILER)?;
        let (summed, trailer) = whole.split_at(opening.trailer);
        let ([.., SOH], [b'1', b'0', b'=', stated @ .., SOH]) = (summed, trailer) else {
            return Some((summed.len(), Err(Garbled::Length)));
        };
        if parse_number(stated) != Some(checksum(summed).into()) {
            return Some((whole.len(), Err(Garbled::Checksum)));
        }
        let body = &summed[opening.body..];
        Some((whole.len(), Message::parse(opening.version, body, self.user_tags)))
    }
}

impl fmt::Debug for Decoder {
    // The bytes may hold a password.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decoder").field("held", &self.buffer.len()).finish_non_exhaustive()
    }
}

/// What the first two fields say: the version, and where the body and the trailer begin.
struct Opening {
    version: Option<Version>,
    body: usize,
    trailer: usize,
}

fn opening_field(bytes: &[u8]) -> Result<Option<&[u8]>, Garbled> {
    match bytes.iter().take(MAX_OPENING_FIELD).position(|&byte| byte == SOH) {
        Some(end) => Ok(Some(&bytes[..end])),
        None if bytes.len() < MAX_OPENING_FIELD => Ok(None),
        None => Err(Garbled::Start),
    }
}
