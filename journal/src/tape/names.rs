//! The names of a journal's files.

use tapebook::Seq;

pub(crate) const HEAD: &str = "head";
/// The writer's lock, and the draft that it guards.
pub(crate) const LOCK: &str = "lock";
pub(crate) const DRAFT: &str = "draft.tmp";
/// A mirror writes snapshots beside the writer.
pub(crate) const SNAPSHOT_DRAFT: &str = "snapshot.tmp";
/// The lock and the draft of compression, which runs beside a writer.
pub(crate) const COMPRESS_LOCK: &str = "compress.lock";
pub(crate) const COMPRESS_DRAFT: &str = "compress.tmp";

const COMPRESSED: &str = ".zst";

pub(crate) fn segment(number: u32) -> String {
    format!("segment-{number:06}.tape")
}

pub(crate) fn compressed(name: &str) -> String {
    format!("{name}{COMPRESSED}")
}

pub(crate) fn is_compressed(name: &str) -> bool {
    name.ends_with(COMPRESSED)
}

pub(crate) fn segment_number(name: &str) -> Option<u32> {
    let plain = name.strip_suffix(COMPRESSED).unwrap_or(name);
    let number = plain.strip_prefix("segment-")?.strip_suffix(".tape")?.parse().ok()?;
    (number > 0 && segment(number) == plain).then_some(number)
}

/// What a repair calls a segment on its way to its proper name.
pub(crate) fn in_transit(proper: &str) -> String {
    format!("moving-{proper}")
}

/// Whether the file is a segment, in place or in transit.
pub(crate) fn holds_frames(name: &str) -> bool {
    segment_number(name.strip_prefix("moving-").unwrap_or(name)).is_some()
}

pub(crate) fn snapshot(seq: Seq) -> String {
    format!("snapshot-{:012}.snap", seq.0)
}

pub(crate) fn snapshot_seq(name: &str) -> Option<Seq> {
    let seq = Seq(name.strip_prefix("snapshot-")?.strip_suffix(".snap")?.parse().ok()?);
    (snapshot(seq) == name).then_some(seq)
}

/// The checksum keeps two tails torn at one place apart.
pub(crate) fn torn_tail(segment: u32, offset: u64, bytes: &[u8]) -> String {
    format!("torn-{segment:06}-{offset}-{:08x}.kept", crc32fast::hash(bytes))
}

/// The original of a file that the `repair`th repair changed or took out.
pub(crate) fn original(repair: u32, name: &str) -> String {
    format!("repair-{repair}-{name}.kept")
}

pub(crate) fn repair_number(name: &str) -> Option<u32> {
    name.strip_prefix("repair-")?.split_once('-')?.0.parse().ok()
}
