//! Stored bytes that lie, with every checksum made good, neither panic nor get the memory they claim.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use fastrand::Rng;
use tapebook::{Action, Command, Settings};
use tapebook_journal::{Error, Flaw, Repair, decode_state, encode_state};
use tapebook_tests::sim::layout::{self, FILE_HEADER, SNAPSHOT_HEADER, rechain, seal_header};
use tapebook_tests::sim::{Record, Trial, fold, script};
use tapebook_tests::stream::seeds;

/// Well above any buffer, and well below any claim made here.
const MOST: usize = 2 << 20;
/// 2³⁵ − 1 as a varint.
const HUGE: [u8; 5] = [0xff, 0xff, 0xff, 0xff, 0x7f];

thread_local!(static LARGEST: Cell<usize> = const { Cell::new(0) });

struct Watched;

#[global_allocator]
static ALLOCATOR: Watched = Watched;

// SAFETY: every call goes to the system's allocator unchanged.
#[allow(unsafe_code)]
unsafe impl GlobalAlloc for Watched {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        LARGEST.set(LARGEST.get().max(layout.size()));
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[track_caller]
fn frugally<T>(run: impl FnOnce() -> T) -> T {
    LARGEST.set(0);
    let result = run();
    assert!(LARGEST.get() <= MOST, "{} bytes were allocated at once", LARGEST.get());
    result
}

/// Runs everything that reads a journal, and returns what `verify` makes of it.
#[track_caller]
fn read_every_way(trial: &Trial) -> Result<(), Error> {
    frugally(|| {
        let verdict = trial.verify().map(drop);
        drop(Repair::plan_on(trial.disk.process()));
        drop(trial.venue());
        verdict
    })
}

#[test]
fn a_frame_s_lengths() {
    let sample = Trial::sample(1, 6);
    for frame in layout::frames(&sample.disk) {
        for (field, claim) in [(12, u32::MAX), (16, 60 << 20), (16, u32::MAX), (20, 60 << 20)] {
            let trial = sample.fork(0);
            trial.disk.edit(&frame.file, |bytes| {
                bytes[frame.bytes.start + field..][..4].copy_from_slice(&claim.to_le_bytes());
                frame.seal(bytes);
            });
            assert!(matches!(read_every_way(&trial), Err(Error::Damaged(_))));
        }
    }
}

#[test]
fn a_header_s_numbers() {
    let sample = Trial::sample(1, 12);
    let snapshot = layout::named(&sample.disk, ".snap").pop().unwrap();
    let position = [32..36, 36..44, 44..52];
    let files = [
        ("head".to_owned(), FILE_HEADER, position.to_vec()),
        (layout::segment(2), FILE_HEADER, position.to_vec()),
        (snapshot, SNAPSHOT_HEADER, [position, [84..92, 92..100, 100..108]].concat()),
    ];
    for (name, len, fields) in files {
        for (field, top) in fields.iter().flat_map(|field| [(field, 0x3f), (field, 0xff)]) {
            let trial = sample.fork(0);
            trial.disk.edit(&name, |bytes| {
                bytes[field.clone()].fill(0xff);
                bytes[field.end - 1] = top;
                seal_header(&mut bytes[..len]);
            });
            // A head out of all range counts as unreadable, which is only a notice.
            let is_harmless = name == "head" && top == 0xff;
            let is_caught = read_every_way(&trial).is_err_and(|error| error.is_failed_check());
            assert_eq!(is_caught, !is_harmless, "{name} {field:?}");
        }
    }
}

/// zstd allocates where this test cannot see, so the claim itself must be refused.
#[test]
fn a_compressed_segment_s_window() {
    for (window_log, is_read) in [(23, true), (27, false)] {
        let trial = Trial::sample(1, 12);
        let plain = trial.disk.take(&layout::segment(1));
        let header = [0x28, 0xb5, 0x2f, 0xfd, 0, (window_log - 10) << 3];
        let last_raw_block = ((plain.len() as u32) << 3 | 1).to_le_bytes();
        trial.disk.put("segment-000001.tape.zst", [&header, &last_raw_block[..3], &plain].concat());
        match read_every_way(&trial) {
            Err(Error::Damaged(damage)) => assert!(!is_read && damage.flaw == Flaw::Compression),
            other => assert!(is_read && other.is_ok()),
        }
    }
}

fn garble(bytes: &mut [u8], rng: &mut Rng) {
    let at = rng.u32(..bytes.len() as u32) as usize;
    match rng.u32(..3) {
        0 => bytes[at..].iter_mut().zip(HUGE).for_each(|(byte, huge)| *byte = huge),
        1 => bytes[at] = rng.u8(..16),
        _ => bytes[at] = rng.u8(..),
    }
}

/// With such an instrument, a time garbled to years ahead is a sound command with many events.
fn has_daily_phases(record: &Record) -> bool {
    let Record::Command(Command { action: Action::Instrument(listing), .. }, _) = record else {
        return false;
    };
    listing.settings.rapid_opening || listing.settings.timetable != Settings::default().timetable
}

#[test]
fn garbled_records() {
    let samples = (0..).map(|seed| (Trial::sample(seed, 10), Rng::with_seed(seed)));
    let quiet =
        |(sample, _): &(Trial, Rng)| !sample.script[..sample.told].iter().any(has_daily_phases);
    for (sample, mut rng) in samples.filter(quiet).take(40) {
        for frame in layout::frames(&sample.disk).iter().cycle().take(60) {
            let trial = sample.fork(0);
            let payload = frame.records.start..frame.bytes.end;
            trial.disk.edit(&frame.file, |bytes| garble(&mut bytes[payload], &mut rng));
            rechain(&trial.disk);
            drop(read_every_way(&trial));
        }
    }
}

#[test]
fn garbled_states() {
    for seed in seeds(40) {
        let (sound, mut rng) = (encode_state(&fold(&script(seed, 300)).0), Rng::with_seed(seed));
        for _ in 0..500 {
            let mut bytes = sound.clone();
            garble(&mut bytes, &mut rng);
            drop(frugally(|| decode_state(&bytes)));
        }
    }
}
