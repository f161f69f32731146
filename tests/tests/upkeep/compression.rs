//! Compressed segments read as they did before.

use tapebook_journal::Error;
use tapebook_tests::sim::Trial;
use tapebook_tests::sim::layout::{named, segment};

#[test]
fn sealed_segments_become_ordinary_zstd_files() {
    let trial = Trial::sample(1, 14);
    let (before, verified) = (trial.disk.files(), trial.verify().unwrap());
    let mut sealed = named(&trial.disk, ".tape");
    let last = sealed.pop().unwrap();

    let done = trial.journal().unwrap().compress(|_| {}).unwrap();
    assert_eq!(named(&trial.disk, ".tape"), [last]);
    let (mut plain_len, mut packed_len) = (0, 0);
    for name in &sealed {
        let packed = trial.disk.get(&format!("{name}.zst"));
        assert_eq!(zstd::decode_all(&packed[..]).unwrap(), before[name]);
        plain_len += before[name].len() as u64;
        packed_len += packed.len() as u64;
    }
    assert_eq!(
        (done.segments as usize, done.before, done.after),
        (sealed.len(), plain_len, packed_len)
    );
    assert_eq!(trial.verify().unwrap(), verified);
    assert_eq!(trial.journal().unwrap().compress(|_| {}).unwrap().segments, 0);
    trial.audit(0).unwrap();
}

/// As `zstd < segment` leaves them: with no length in their headers.
#[test]
fn segments_compressed_by_hand_are_read_and_even_written_to() {
    let trial = Trial::sample(1, 14);
    for name in named(&trial.disk, ".tape") {
        let packed = zstd::encode_all(&trial.disk.take(&name)[..], 19).unwrap();
        trial.disk.put(&format!("{name}.zst"), packed);
    }
    trial.audit(0).unwrap();
}

#[test]
fn a_damaged_segment_is_not_compressed() {
    let trial = Trial::sample(1, 14);
    trial.disk.edit(&segment(2), |bytes| bytes[160] ^= 1);
    assert!(matches!(trial.journal().unwrap().compress(|_| {}), Err(Error::Damaged(_))));
    assert_eq!(named(&trial.disk, ".zst"), [format!("{}.zst", segment(1))]);
    assert_eq!(named(&trial.disk, ".tape")[0], segment(2));
}
