//! Reading the stream in order: which message may come next, and which frame it completes.

use bytes::Bytes;
use tapebook_journal::live::{Frame, Link};

use crate::ClusterError;
use crate::message::{Body, Message};

/// A message of the stream, and what it said.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Mark {
    pub at: u64,
    pub term: u64,
    pub reached: Link,
}

impl Mark {
    /// Before the first message.
    pub const ORIGIN: Self = Self { at: 0, term: 0, reached: Link::ORIGIN };

    pub fn of(at: u64, message: &Message) -> Self {
        Self { at, term: message.term, reached: message.reached }
    }
}

/// A node's place. Its journal holds, or is about to, the frames up to here and no others.
#[derive(Debug)]
pub(crate) struct Cursor {
    pub mark: Mark,
    /// Where the journal ends that this term copies in, if it is a seed's.
    goal: Option<Link>,
    /// The parts so far of a frame.
    unfinished: Vec<u8>,
}

impl Cursor {
    /// Just after a marker or a whole frame.
    pub fn new(mark: Mark, goal: Option<Link>) -> Self {
        Self { mark, goal, unfinished: Vec::new() }
    }

    /// A stream that holds part of a journal must not be led, as the rest would be lost.
    pub fn is_half_seeded(&self) -> bool {
        self.goal.is_some_and(|goal| goal != self.mark.reached)
    }

    /// Moves over the message number `at`. After an error it is of no more use.
    pub fn accept(&mut self, at: u64, bytes: &Bytes) -> Result<Option<Frame>, ClusterError> {
        let Mark { at: before, term, reached } = self.mark;
        if at != before + 1 {
            return Err(ClusterError::bad_message(before + 1, "it is missing"));
        }
        let message = Message::decode(at, bytes)?;
        let bad = |cause| Err(ClusterError::bad_message(at, cause));
        let frame = match &message.body {
            Body::Part { .. } if message.term != term || term == 0 => {
                return bad("its writer was not the leader");
            }
            Body::Part { offset, total, bytes } => self.add(at, *offset, *total, bytes)?,
            _ if message.term != at => return bad("it was written for another place"),
            Body::Lead { .. } if self.is_half_seeded() => return bad("it cuts a seed short"),
            marker => {
                // Nobody was told of a frame that its writer did not finish.
                self.unfinished.clear();
                self.goal = if let Body::Seed { goal, .. } = marker { Some(*goal) } else { None };
                None
            }
        };
        let span = frame.as_ref().map_or((reached, reached), |it| (it.start(), it.end()));
        if span != (reached, message.reached) {
            return Err(ClusterError::Contradicts { message: at, journal: reached });
        }
        self.mark = Mark::of(at, &message);
        Ok(frame)
    }

    fn add(
        &mut self,
        at: u64,
        offset: u32,
        total: u32,
        bytes: &[u8],
    ) -> Result<Option<Frame>, ClusterError> {
        let (offset, total) = (offset as usize, total as usize);
        if offset != self.unfinished.len() || offset + bytes.len() > total {
            return Err(ClusterError::bad_message(at, "it is not the next part of a frame"));
        }
        self.unfinished.extend_from_slice(bytes);
        if self.unfinished.len() < total {
            return Ok(None);
        }
        let frame = Frame::from_bytes(&std::mem::take(&mut self.unfinished));
        frame.map(Some).map_err(|flaw| ClusterError::bad_message(at, format!("its frame: {flaw}")))
    }
}
