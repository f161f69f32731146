//! A snapshot is only a short cut.

use tapebook::image::Image;
use tapebook_journal::{Error, Moment, Notice};
use tapebook_tests::sim::layout::{self, SNAPSHOT_HEADER, seal_header};
use tapebook_tests::sim::{Trial, fold};

use crate::sample;
use crate::segments::twin;

/// Recovers to the right state, and returns the snapshots that it passed over.
fn skipped(trial: &Trial) -> Vec<String> {
    let expected = Image::of(&fold(&trial.script[..trial.told]).0);
    let past = trial.journal().unwrap().state_at(Moment::End).unwrap();
    let mut venue = trial.venue().unwrap();
    assert_eq!(Image::of(&past.state), expected);
    assert_eq!(Image::of(venue.state()), expected);
    assert_eq!(venue.take_notices(), past.notices);
    let name = |notice| match notice {
        Notice::SnapshotSkipped(bad) => bad.path.file_name().unwrap().to_str().unwrap().to_owned(),
        other => panic!("{other}"),
    };
    past.notices.into_iter().map(name).collect()
}

fn newest(trial: &Trial) -> String {
    layout::named(&trial.disk, ".snap").pop().unwrap()
}

#[test]
fn recovery_falls_back_one_at_a_time_and_then_replays() {
    let trial = Trial::sample(3, 24);
    let mut names = layout::named(&trial.disk, ".snap");
    assert!(names.len() >= 4);
    names.reverse();
    for (spoiled, name) in names.iter().enumerate() {
        assert_eq!(skipped(&trial), names[..spoiled]);
        trial.disk.edit(name, |bytes| bytes.truncate(bytes.len() - 1));
    }
    assert_eq!(skipped(&trial), names);
}

#[test]
fn an_empty_foreign_renamed_or_padded_snapshot_is_passed_over() {
    let names = layout::named(&sample().disk, ".snap");
    let name = newest(&sample());
    let padded = [sample().disk.get(&name), vec![0]].concat();
    for bytes in [Vec::new(), twin().disk.get(&name), sample().disk.get(&names[0]), padded] {
        let trial = sample();
        trial.disk.put(&name, bytes);
        assert_eq!(skipped(&trial), [name.as_str()]);
        assert!(matches!(trial.verify(), Err(Error::BadSnapshot(_))));
    }
}

#[test]
fn a_header_that_lies_with_a_good_crc_is_passed_over() {
    let (sample, name) = (sample(), newest(&sample()));
    for byte in 16..SNAPSHOT_HEADER - 4 {
        let trial = sample.fork(0);
        trial.disk.edit(&name, |bytes| {
            bytes[byte] ^= 1;
            seal_header(&mut bytes[..SNAPSHOT_HEADER]);
        });
        assert_eq!(skipped(&trial), [name.as_str()], "byte {byte}");
        assert!(matches!(trial.verify(), Err(Error::BadSnapshot(_))), "byte {byte}");
    }
}

#[test]
fn verify_catches_forged_notes() {
    let (trial, name) = (sample(), newest(&sample()));
    trial.disk.edit(&name, |bytes| {
        let (header, rest) = bytes.split_at_mut(SNAPSHOT_HEADER);
        let notes = &mut rest[..u64::from_le_bytes(header[100..108].try_into().unwrap()) as usize];
        *notes.last_mut().unwrap() ^= 1;
        header[108..140].copy_from_slice(blake3::hash(notes).as_bytes());
        seal_header(header);
    });
    assert!(matches!(trial.verify(), Err(Error::BadSnapshot(_))));
}
