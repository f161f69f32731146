//! The fixed-width headers around records and states. Numbers are little-endian.

use tapebook::{Seq, Timestamp};

use super::{FORMAT_VERSION, Hash};
use crate::Flaw;
use crate::live::Link;

/// Tells one journal's files from another's. It is not part of the chain, so the same commands in
/// the same groups give the same head hash anywhere.
pub(crate) type JournalId = [u8; 16];

/// A place between two frames.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Position {
    pub segment: u32,
    pub offset: u64,
    /// The last command before this place.
    pub seq: Seq,
    /// The chain over every frame before this place.
    pub chain: Hash,
}

impl Position {
    /// Where an empty segment 0 would end, just before the first real one.
    pub const ORIGIN: Self = Self { segment: 0, offset: 0, seq: Seq(0), chain: Hash([0; 32]) };

    /// The same place on the tape, at the start of the next segment.
    pub fn in_next_segment(self) -> Self {
        Self { segment: self.segment + 1, offset: SegmentHeader::LEN as u64, ..self }
    }

    pub fn is_before(self, other: Self) -> bool {
        (self.segment, self.offset) < (other.segment, other.offset)
    }
}

/// Why a file's header cannot be used.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum HeaderError {
    Damaged,
    Newer(u32),
}

struct Fields<'a>(&'a [u8]);

impl Fields<'_> {
    fn bytes<const N: usize>(&mut self) -> [u8; N] {
        let (field, rest) = self.0.split_first_chunk().expect("the length was checked");
        self.0 = rest;
        *field
    }

    fn u32(&mut self) -> u32 {
        u32::from_le_bytes(self.bytes())
    }

    fn u64(&mut self) -> u64 {
        u64::from_le_bytes(self.bytes())
    }

    fn position(&mut self) -> Position {
        let (segment, offset, seq) = (self.u32(), self.u64(), Seq(self.u64()));
        Position { segment, offset, seq, chain: Hash(self.bytes()) }
    }
}

fn append_crc(bytes: &mut Vec<u8>) {
    bytes.extend(crc32fast::hash(bytes).to_le_bytes());
}

fn ends_with_its_crc(bytes: &[u8]) -> bool {
    bytes.split_last_chunk().is_some_and(|(body, crc)| crc32fast::hash(body).to_le_bytes() == *crc)
}

/// The magic, the format version and their CRC. No later format may change these 16 bytes: they
/// are how an old release tells a newer file from a damaged one.
const PREAMBLE_LEN: usize = 16;
/// The preamble, the journal's id, a position and a CRC.
const FILE_HEADER_LEN: usize = PREAMBLE_LEN + 16 + 52 + 4;

fn file_header(magic: &[u8; 8], id: JournalId, at: Position, more: &[&[u8]]) -> Vec<u8> {
    let mut bytes = [&magic[..], &FORMAT_VERSION.to_le_bytes()].concat();
    append_crc(&mut bytes);
    bytes.extend(id);
    bytes.extend(at.segment.to_le_bytes());
    bytes.extend(at.offset.to_le_bytes());
    bytes.extend(at.seq.0.to_le_bytes());
    bytes.extend(at.chain.0);
    bytes.extend(more.concat());
    append_crc(&mut bytes);
    bytes
}

fn parse_file_header<'a>(
    magic: &[u8; 8],
    len: usize,
    bytes: &'a [u8],
) -> Result<(JournalId, Position, Fields<'a>), HeaderError> {
    let preamble = bytes.get(..PREAMBLE_LEN).filter(|preamble| ends_with_its_crc(preamble));
    let version = preamble.and_then(|preamble| preamble.strip_prefix(magic));
    match Fields(version.ok_or(HeaderError::Damaged)?).u32() {
        1..=FORMAT_VERSION => {}
        0 => return Err(HeaderError::Damaged),
        newer => return Err(HeaderError::Newer(newer)),
    }
    let header = bytes.get(..len).filter(|header| ends_with_its_crc(header));
    let mut fields = Fields(&header.ok_or(HeaderError::Damaged)?[PREAMBLE_LEN..]);
    let (id, at) = (fields.bytes(), fields.position());
    let in_range = at.segment < u32::MAX / 2 && at.offset.max(at.seq.0) < u64::MAX / 2;
    if in_range { Ok((id, at, fields)) } else { Err(HeaderError::Damaged) }
}

/// The start of a segment file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct SegmentHeader {
    pub id: JournalId,
    /// Where the segment before this one ends.
    pub after: Position,
}

impl SegmentHeader {
    pub const LEN: usize = FILE_HEADER_LEN;
    const MAGIC: &[u8; 8] = b"TAPESEGM";

    pub fn encode(&self) -> Vec<u8> {
        file_header(Self::MAGIC, self.id, self.after, &[])
    }

    pub fn parse(bytes: &[u8]) -> Result<Self, HeaderError> {
        parse_file_header(Self::MAGIC, Self::LEN, bytes).map(|(id, after, _)| Self { id, after })
    }
}

/// The whole of the head file: how far the tape is known to be durable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Head {
    pub id: JournalId,
    pub durable: Position,
}

impl Head {
    pub const LEN: usize = FILE_HEADER_LEN;
    const MAGIC: &[u8; 8] = b"TAPEHEAD";

    pub fn encode(&self) -> Vec<u8> {
        file_header(Self::MAGIC, self.id, self.durable, &[])
    }

    pub fn parse(bytes: &[u8]) -> Result<Self, HeaderError> {
        let (id, durable, _) = parse_file_header(Self::MAGIC, Self::LEN, bytes)?;
        let is_in_a_segment = durable.segment > 0 && durable.offset >= SegmentHeader::LEN as u64;
        if is_in_a_segment { Ok(Self { id, durable }) } else { Err(HeaderError::Damaged) }
    }
}

/// The start of a snapshot file. The notes and then the state follow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct SnapshotHeader {
    pub id: JournalId,
    /// The start of the frame whose checkpoint holds the hash of this state.
    pub frame: Position,
    pub seq: Seq,
    pub time: Timestamp,
    pub notes_len: u64,
    pub notes_hash: Hash,
}

impl SnapshotHeader {
    pub const LEN: usize = FILE_HEADER_LEN + 56;
    const MAGIC: &[u8; 8] = b"TAPESNAP";

    pub fn encode(&self) -> Vec<u8> {
        let [seq, time, len] =
            [self.seq.0, self.time.nanos(), self.notes_len].map(u64::to_le_bytes);
        file_header(Self::MAGIC, self.id, self.frame, &[&seq, &time, &len, &self.notes_hash.0])
    }

    pub fn parse(bytes: &[u8]) -> Result<Self, HeaderError> {
        let (id, frame, mut more) = parse_file_header(Self::MAGIC, Self::LEN, bytes)?;
        let (seq, time) = (Seq(more.u64()), Timestamp::from_nanos(more.u64()));
        Ok(Self { id, frame, seq, time, notes_len: more.u64(), notes_hash: Hash(more.bytes()) })
    }
}

/// The start of a frame: one group of commands, written and synced as one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct FrameHeader {
    /// The sequence number of the last command before the frame.
    pub after: Seq,
    pub commands: u32,
    pub records_len: u32,
    /// A checkpoint, if there is one, follows the records.
    pub checkpoint_len: u32,
    pub payload_crc: u32,
    pub chain: Hash,
}

impl FrameHeader {
    pub const LEN: usize = 64;
    pub const MAGIC: &[u8; 4] = b"FRAM";
    /// The most that the records and the checkpoint may take together.
    pub const MAX_PAYLOAD: usize = 64 << 20;

    /// The header for `payload`, of which the first `records_len` bytes are records.
    pub fn new(at: Link, commands: u32, payload: &[u8], records_len: usize) -> Self {
        assert!(payload.len() <= Self::MAX_PAYLOAD, "the venue bounds each group");
        let header = Self {
            after: at.seq,
            commands,
            records_len: records_len as u32,
            checkpoint_len: (payload.len() - records_len) as u32,
            payload_crc: crc32fast::hash(payload),
            chain: at.chain,
        };
        Self { chain: header.link(at.chain, payload), ..header }
    }

    /// Checks `payload` against it, if the chain was `previous` before.
    pub fn check(&self, previous: Hash, payload: &[u8]) -> Result<(), Flaw> {
        if crc32fast::hash(payload) != self.payload_crc {
            Err(Flaw::Checksum)
        } else if self.link(previous, payload) != self.chain {
            Err(Flaw::BrokenChain)
        } else {
            Ok(())
        }
    }

    pub fn payload_len(&self) -> usize {
        self.records_len as usize + self.checkpoint_len as usize
    }

    /// Where the frame ends, if it starts at `start`.
    pub fn end(&self, start: Position) -> Position {
        let offset = start.offset + (Self::LEN + self.payload_len()) as u64;
        Position { offset, seq: self.last_seq(), chain: self.chain, ..start }
    }

    pub fn last_seq(&self) -> Seq {
        Seq(self.after.0.saturating_add(self.commands.into()))
    }

    fn counts(&self) -> [u8; 20] {
        let mut bytes = [0; 20];
        bytes[..8].copy_from_slice(&self.after.0.to_le_bytes());
        let counts = [self.commands, self.records_len, self.checkpoint_len];
        bytes[8..].copy_from_slice(counts.map(u32::to_le_bytes).as_flattened());
        bytes
    }

    /// What the chain must be after this frame, if it was `previous` before.
    fn link(&self, previous: Hash, payload: &[u8]) -> Hash {
        let mut hasher = blake3::Hasher::new_keyed(&previous.0);
        Hash(hasher.update(payload).update(&self.counts()).finalize().into())
    }

    /// The CRC starts from the journal's id, so that a participant cannot put bytes into a command
    /// that recovery would take for a frame.
    fn crc(id: JournalId, fields: &[u8]) -> [u8; 4] {
        let mut hasher = crc32fast::Hasher::new();
        hasher.update(&id);
        hasher.update(fields);
        hasher.finalize().to_le_bytes()
    }

    pub fn encode(&self, id: JournalId) -> [u8; Self::LEN] {
        let mut bytes = [0; Self::LEN];
        bytes[..4].copy_from_slice(Self::MAGIC);
        bytes[4..24].copy_from_slice(&self.counts());
        bytes[24..28].copy_from_slice(&self.payload_crc.to_le_bytes());
        bytes[28..60].copy_from_slice(&self.chain.0);
        let crc = Self::crc(id, &bytes[..60]);
        bytes[60..].copy_from_slice(&crc);
        bytes
    }

    pub fn parse(id: JournalId, bytes: &[u8]) -> Option<Self> {
        let (fields, crc) = bytes.get(..Self::LEN)?.split_last_chunk()?;
        let mut fields =
            Fields(fields.strip_prefix(Self::MAGIC).filter(|_| Self::crc(id, fields) == *crc)?);
        let header = Self {
            after: Seq(fields.u64()),
            commands: fields.u32(),
            records_len: fields.u32(),
            checkpoint_len: fields.u32(),
            payload_crc: fields.u32(),
            chain: Hash(fields.bytes()),
        };
        (header.payload_len() <= Self::MAX_PAYLOAD).then_some(header)
    }
}
