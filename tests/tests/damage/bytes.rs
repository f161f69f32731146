//! Every byte of a small journal, flipped or cut off.

use tapebook::image::Image;
use tapebook_journal::{Error, Flaw, Notice};
use tapebook_tests::sim::layout::{self, FILE_HEADER, Frame};
use tapebook_tests::sim::{Trial, fold};

use crate::{FRAMES, assert_holds, named, sample};

/// The offset and the sequence number that an error about this byte must name.
fn place(frames: &[Frame], file: &str, byte: usize) -> (usize, u64) {
    let frame = frames.iter().find(|frame| frame.file == file && byte < frame.bytes.end).unwrap();
    (if byte < FILE_HEADER { 0 } else { frame.bytes.start }, frame.after + 1)
}

/// A writer may start from a snapshot past the damage. Otherwise it must change nothing.
fn assert_a_writer_loses_nothing(trial: &Trial) {
    let before = trial.disk.files();
    match trial.venue() {
        Ok(venue) => {
            assert_eq!(Image::of(venue.state()), Image::of(&fold(&trial.script[..trial.told]).0));
        }
        Err(Error::Damaged(_)) => assert!(trial.disk.files() == before),
        Err(error) => panic!("{error}"),
    }
}

fn flipped(sample: &Trial, file: &str) -> impl Iterator<Item = (usize, Trial)> {
    (0..sample.disk.get(file).len()).map(move |byte| {
        let trial = sample.fork(0);
        trial.disk.edit(file, |bytes| bytes[byte] ^= 1 << (byte % 8));
        (byte, trial)
    })
}

#[test]
fn a_flip_in_a_segment_is_an_error_that_names_its_place() {
    let sample = sample();
    let frames = layout::frames(&sample.disk);
    assert_eq!(frames.len(), FRAMES);
    for file in layout::named(&sample.disk, ".tape") {
        for (byte, trial) in flipped(&sample, &file) {
            let (offset, seq) = place(&frames, &file, byte);
            let flaw = if byte < FILE_HEADER { Flaw::Header } else { Flaw::Checksum };
            assert_eq!(named(&trial.damage()), (file.clone(), offset, seq, flaw), "byte {byte}");
            assert_a_writer_loses_nothing(&trial);
        }
    }
}

#[test]
fn a_segment_cut_anywhere_is_an_error_that_names_its_place() {
    let sample = sample();
    let frames = layout::frames(&sample.disk);
    for file in layout::named(&sample.disk, ".tape") {
        for len in 0..sample.disk.get(&file).len() {
            let trial = sample.fork(0);
            trial.disk.edit(&file, |bytes| bytes.truncate(len));
            let (offset, seq) = place(&frames, &file, len);
            let flaw = if len < FILE_HEADER { Flaw::Header } else { Flaw::CutShort };
            assert_eq!(named(&trial.damage()), (file.clone(), offset, seq, flaw), "length {len}");
            assert!(matches!(trial.venue(), Err(Error::Damaged(_))));
        }
    }
}

#[test]
fn a_flip_in_the_head_is_only_a_notice() {
    for (_, trial) in flipped(&sample(), "head") {
        assert!(matches!(trial.journal().unwrap().notices()[..], [Notice::NoHead(_)]));
        assert_holds(&trial, FRAMES);
    }
}

#[test]
fn a_flip_in_a_snapshot_fails_verify_and_is_passed_over() {
    let sample = sample();
    let newest = layout::named(&sample.disk, ".snap").pop().unwrap();
    for (byte, trial) in flipped(&sample, &newest) {
        let Err(Error::BadSnapshot(bad)) = trial.verify() else { panic!("byte {byte}") };
        assert!(bad.path.ends_with(&newest));
        assert_eq!(trial.venue().unwrap().take_notices(), [Notice::SnapshotSkipped(*bad)]);
        assert_a_writer_loses_nothing(&trial);
    }
}

#[test]
fn a_flip_in_a_compressed_segment_is_an_error_or_harmless() {
    let sample = sample();
    sample.journal().unwrap().compress(|_| {}).unwrap();
    let file = format!("{}.zst", layout::segment(2));
    for (byte, trial) in flipped(&sample, &file) {
        match trial.verify() {
            Err(Error::Damaged(damage)) => assert_eq!(named(&damage).0, file, "byte {byte}"),
            _ => assert_holds(&trial, FRAMES),
        }
        assert_a_writer_loses_nothing(&trial);
    }
}

#[test]
fn the_message_gives_the_file_the_offset_and_the_sequence_number() {
    let trial = sample();
    trial.disk.edit(&layout::segment(1), |bytes| bytes[160] ^= 1);
    assert_eq!(
        trial.verify().unwrap_err().to_string(),
        "sim/segment-000001.tape is damaged at offset 88, sequence number 1: \
         a frame fails its checksum"
    );
}
