//! A torn tail is set aside; what anything vouches for is not a torn tail.

use tapebook_journal::{Flaw, Notice};
use tapebook_tests::sim::layout::{self, Frame};
use tapebook_tests::sim::{Act, GROUP, Job, Trial, script};

use crate::{assert_holds, named};

/// Two frames, and then what `acts` write with the head left behind, as a loss of power leaves it.
fn past_the_head(acts: &[Act]) -> (Trial, Vec<Frame>) {
    let mut trial = Trial::new(5, script(5, 60), 1 << 20, 1_000);
    trial.write_frames(2);
    let head = trial.disk.get("head");
    trial.run(&Job::Write(acts.to_vec()), trial.disk.process()).unwrap();
    trial.disk.put("head", head);
    let frames = layout::frames(&trial.disk);
    (trial, frames)
}

#[test]
fn a_tail_torn_anywhere_is_set_aside_with_a_notice() {
    let (whole, frames) = past_the_head(&[Act::Commit(GROUP)]);
    let Frame { file, bytes, .. } = &frames[2];
    for len in bytes.start + 1..bytes.end {
        let trial = whole.cut_to(2);
        trial.disk.edit(file, |bytes| bytes.truncate(len));
        let before = trial.disk.files();

        let notices = trial.journal().unwrap().notices();
        assert!(matches!(notices[..], [Notice::TornTail { kept_as: None, .. }]));
        assert!(trial.disk.files() == before, "a reader changes nothing");

        let notices = trial.venue().unwrap().take_notices();
        let [Notice::TornTail { offset, len: torn, kept_as: Some(kept), .. }] = &notices[..] else {
            panic!("{notices:?}")
        };
        assert_eq!((*offset as usize, *torn as usize), (bytes.start, len - bytes.start));
        let kept = trial.disk.get(kept.file_name().unwrap().to_str().unwrap());
        assert_eq!([trial.disk.get(file), kept].concat(), before[file]);
        assert_eq!(trial.venue().unwrap().take_notices(), []);
        assert_holds(&trial, 2);
    }
}

#[test]
fn whole_frames_past_the_head_are_kept() {
    let (trial, _) = past_the_head(&[Act::Commit(GROUP); 3]);
    assert_eq!(trial.journal().unwrap().notices(), []);
    assert_holds(&trial, 5);
}

#[test]
fn a_later_frame_vouches_for_the_one_before() {
    let (whole, frames) = past_the_head(&[Act::Commit(GROUP); 2]);
    let Frame { file, bytes, after, .. } = &frames[2];
    for byte in bytes.clone() {
        let trial = whole.fork(0);
        trial.disk.edit(file, |bytes| bytes[byte] ^= 0x80);
        assert_eq!(named(&trial.damage()), (file.clone(), bytes.start, after + 1, Flaw::Checksum));
    }
}

/// Only one frame is ever being written, so bytes past its end show that it was synced.
#[test]
fn even_a_scrap_of_a_later_frame_vouches_for_the_one_before() {
    let (trial, frames) = past_the_head(&[Act::Commit(GROUP); 2]);
    let Frame { file, bytes, records, after, .. } = &frames[2];
    trial.disk.edit(file, |segment| {
        segment[records.start] ^= 1;
        segment.truncate(bytes.end + 10);
    });
    assert_eq!(named(&trial.damage()), (file.clone(), bytes.start, after + 1, Flaw::Checksum));
}

#[test]
fn a_snapshot_vouches_for_its_frame() {
    let (trial, frames) = past_the_head(&[Act::Snapshot(GROUP)]);
    let Frame { file, bytes, after, .. } = &frames[2];
    for len in [bytes.end - 1, bytes.start] {
        trial.disk.edit(file, |bytes| bytes.truncate(len));
        assert_eq!(named(&trial.damage()), (file.clone(), bytes.start, after + 1, Flaw::CutShort));
    }
}

/// The case in which the two cannot be told apart.
#[test]
fn damage_to_a_last_frame_that_nothing_vouches_for_passes_for_a_tear() {
    let (trial, frames) = past_the_head(&[Act::Commit(GROUP)]);
    trial.disk.edit(&frames[2].file, |bytes| bytes[frames[2].records.start] ^= 1);
    assert!(matches!(trial.journal().unwrap().notices()[..], [Notice::TornTail { .. }]));
    assert_holds(&trial, 2);
}

#[test]
fn two_tails_torn_at_one_place_are_both_kept() {
    let trial = Trial::sample(5, 1);
    for scrap in [b"first", b"other"] {
        trial.disk.edit(&layout::segment(1), |bytes| bytes.extend(scrap));
        trial.venue().unwrap();
    }
    assert_eq!(layout::named(&trial.disk, ".kept").len(), 2);
}
