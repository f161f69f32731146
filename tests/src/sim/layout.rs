//! A reader and forger of journal files, written from `docs/format.md` and sharing no code with
//! the journal.

use std::ops::Range;

use super::SimDisk;

/// The length of a segment's header, and of the head file.
pub const FILE_HEADER: usize = 88;
/// The length of a frame's header.
pub const FRAME_HEADER: usize = 64;
/// The length of a snapshot's header.
pub const SNAPSHOT_HEADER: usize = 144;

/// The name of segment `number`.
pub fn segment(number: usize) -> String {
    format!("segment-{number:06}.tape")
}

/// The names on `disk` that end in `suffix`, in order.
pub fn named(disk: &SimDisk, suffix: &str) -> Vec<String> {
    disk.files().into_keys().filter(|name| name.ends_with(suffix)).collect()
}

/// Where one frame is.
#[derive(Clone, Debug)]
pub struct Frame {
    /// Its segment's name.
    pub file: String,
    /// Its bytes there, header included.
    pub bytes: Range<usize>,
    /// Its records among those. Any checkpoint follows.
    pub records: Range<usize>,
    /// The last command before it.
    pub after: u64,
    /// The last command in it or before it.
    pub last: u64,
}

fn number(bytes: &[u8]) -> u64 {
    bytes.iter().rev().fold(0, |number, &byte| number << 8 | u64::from(byte))
}

/// Every frame of a journal whose segments are plain, and whose lengths are true.
pub fn frames(disk: &SimDisk) -> Vec<Frame> {
    let mut frames = Vec::new();
    for file in named(disk, ".tape") {
        let (bytes, mut start) = (disk.get(&file), FILE_HEADER);
        while start < bytes.len() {
            let [after, commands, records, checkpoint] =
                [4..12, 12..16, 16..20, 20..24].map(|field| number(&bytes[start..][field]));
            let records = start + FRAME_HEADER..start + FRAME_HEADER + records as usize;
            let end = records.end + checkpoint as usize;
            let (file, last) = (file.clone(), after + commands);
            frames.push(Frame { file, bytes: start..end, records, after, last });
            start = end;
        }
    }
    frames
}

/// Makes the CRCs of a file's header right again. `header` is exactly that header.
pub fn seal_header(header: &mut [u8]) {
    for end in [12, header.len() - 4] {
        let crc = crc32fast::hash(&header[..end]);
        header[end..end + 4].copy_from_slice(&crc.to_le_bytes());
    }
}

impl Frame {
    /// Makes both of its CRCs right again in `segment`, and leaves its link alone.
    pub fn seal(&self, segment: &mut [u8]) {
        let id = segment[16..32].to_vec();
        let (header, payload) = segment[self.bytes.clone()].split_at_mut(FRAME_HEADER);
        header[24..28].copy_from_slice(&crc32fast::hash(payload).to_le_bytes());
        let crc = crc32fast::hash(&[&id, &header[..60]].concat());
        header[60..].copy_from_slice(&crc.to_le_bytes());
    }

    /// Links it to the chain that stands before it in `segment`, and seals it.
    pub fn link(&self, segment: &mut [u8], previous: [u8; 32]) -> [u8; 32] {
        let (header, payload) = segment[self.bytes.clone()].split_at_mut(FRAME_HEADER);
        let chain = *blake3::keyed_hash(&previous, &[payload, &header[4..24]].concat()).as_bytes();
        header[28..60].copy_from_slice(&chain);
        self.seal(segment);
        chain
    }
}

/// Works out every checksum, link, segment header and the head afresh, as a thorough forger would.
/// Returns the head hash.
pub fn rechain(disk: &SimDisk) -> [u8; 32] {
    let put_position = |header: &mut [u8], position: &[u8]| {
        header[32..84].copy_from_slice(position);
        seal_header(&mut header[..FILE_HEADER]);
    };
    let (frames, mut chain, mut seq, mut position) = (frames(disk), [0; 32], 0, vec![0; 52]);
    for (number, file) in (1u32..).zip(named(disk, ".tape")) {
        disk.edit(&file, |segment| {
            put_position(segment, &position);
            for frame in frames.iter().filter(|frame| frame.file == file) {
                (chain, seq) = (frame.link(segment, chain), frame.last);
            }
            let [offset, seq] = [segment.len() as u64, seq].map(u64::to_le_bytes);
            position = [&number.to_le_bytes()[..], &offset, &seq, &chain].concat();
        });
    }
    disk.edit("head", |head| put_position(head, &position));
    chain
}
