//! The stream's messages. They are a stored format, which `docs/cluster.md` lays out.

use bytes::{Buf, BufMut, Bytes};
use tapebook::Seq;
use tapebook_journal::Hash;
use tapebook_journal::live::{Frame, Link};

use crate::ClusterError;

const MAGIC: &[u8; 4] = b"TAPE";
const VERSION: u8 = 1;
const LEAD: u8 = 1;
const SEED: u8 = 2;
const PART: u8 = 3;
/// What a part takes beyond its share of the frame.
const PART_OVERHEAD: usize = 66;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Message {
    /// The stream's sequence number for the marker that its writer began with.
    pub term: u64,
    /// Where a journal ends that holds every whole frame up to and in this message.
    pub reached: Link,
    pub body: Body,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Body {
    /// The marker of a leader. `node` is random, so that no other process writes the same bytes.
    Lead { node: u64, url: String },
    /// The marker of a node that copies in a journal that ends at `goal`.
    Seed { node: u64, goal: Link },
    /// Some or all of a frame of `total` bytes.
    Part { offset: u32, total: u32, bytes: Bytes },
}

impl Message {
    /// `frame` as messages of at most `room` bytes.
    pub fn parts(term: u64, frame: &Frame, room: usize) -> impl Iterator<Item = Self> + use<> {
        let (all, start, end) = (Bytes::from(frame.to_bytes()), frame.start(), frame.end());
        let (total, share) = (all.len(), room.saturating_sub(PART_OVERHEAD).max(1));
        (0..total).step_by(share).map(move |offset| {
            let bytes = all.slice(offset..total.min(offset + share));
            let reached = if offset + bytes.len() == total { end } else { start };
            let body = Body::Part { offset: offset as u32, total: total as u32, bytes };
            Self { term, reached, body }
        })
    }

    pub fn encode(&self) -> Bytes {
        let (kind, size) = match &self.body {
            Body::Lead { .. } => (LEAD, 0),
            Body::Seed { .. } => (SEED, 0),
            Body::Part { bytes, .. } => (PART, bytes.len()),
        };
        let mut out = Vec::with_capacity(PART_OVERHEAD + size);
        out.put_slice(MAGIC);
        out.put_slice(&[VERSION, kind]);
        out.put_u64_le(self.term);
        put_link(&mut out, self.reached);
        match &self.body {
            Body::Lead { node, url } => {
                out.put_u64_le(*node);
                out.put_slice(url.as_bytes());
            }
            Body::Seed { node, goal } => {
                out.put_u64_le(*node);
                put_link(&mut out, *goal);
            }
            Body::Part { offset, total, bytes } => {
                out.put_u32_le(*offset);
                out.put_u32_le(*total);
                out.put_slice(bytes);
            }
        }
        out.put_u32_le(crc32fast::hash(&out));
        out.into()
    }

    /// Reads the stream's message number `at`.
    pub fn decode(at: u64, bytes: &Bytes) -> Result<Self, ClusterError> {
        let bad = |cause: &str| ClusterError::bad_message(at, cause);
        let (checked, sum) = (bytes.split_last_chunk())
            .filter(|(checked, _)| checked.len() > MAGIC.len() && checked.starts_with(MAGIC))
            .ok_or_else(|| bad("it is not Tapebook's"))?;
        let version = checked[MAGIC.len()];
        if crc32fast::hash(checked) != u32::from_le_bytes(*sum) {
            Err(bad("it fails its checksum"))
        } else if version != VERSION {
            Err(bad(&format!("it is of version {version}, and this release reads {VERSION}")))
        } else {
            let fields = bytes.slice(MAGIC.len() + 1..checked.len());
            Self::fields(fields).ok_or_else(|| bad("it is of no known kind or length"))
        }
    }

    fn fields(mut rest: Bytes) -> Option<Self> {
        let (kind, term) = (rest.try_get_u8().ok()?, rest.try_get_u64_le().ok()?);
        let reached = link(&mut rest)?;
        let body = match kind {
            LEAD => Body::Lead {
                node: rest.try_get_u64_le().ok()?,
                url: String::from_utf8(rest.to_vec()).ok()?,
            },
            SEED => Body::Seed {
                node: rest.try_get_u64_le().ok()?,
                goal: link(&mut rest).filter(|_| rest.is_empty())?,
            },
            PART => Body::Part {
                offset: rest.try_get_u32_le().ok()?,
                total: rest.try_get_u32_le().ok()?,
                bytes: rest,
            },
            _ => return None,
        };
        Some(Self { term, reached, body })
    }
}

fn put_link(out: &mut Vec<u8>, link: Link) {
    out.put_u64_le(link.seq.0);
    out.put_slice(&link.chain.0);
}

fn link(rest: &mut Bytes) -> Option<Link> {
    let (seq, mut chain) = (Seq(rest.try_get_u64_le().ok()?), [0; 32]);
    rest.try_copy_to_slice(&mut chain).ok()?;
    Some(Link { seq, chain: Hash(chain) })
}
