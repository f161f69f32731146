//! A repair shows its plan, keeps the originals, and says exactly what is lost.

use std::ops::RangeInclusive;

use tapebook::Seq;
use tapebook_journal::{Error, Flaw, Repair};
use tapebook_tests::sim::Trial;
use tapebook_tests::sim::layout::{self, segment};

use crate::segments::twin;
use crate::{FRAMES, assert_holds, named, sample};

fn plan(trial: &Trial) -> Repair {
    Repair::plan_on(trial.disk.process()).unwrap()
}

/// Repairs it, and checks that exactly `kept` frames of the sample are left.
#[track_caller]
fn assert_repairs_to(trial: &Trial, kept: usize) {
    let frames = layout::frames(&sample().disk);
    let last = kept.checked_sub(1).map_or(0, |last| frames[last].last);
    let lost: RangeInclusive<_> = Seq(last + 1)..=Seq(frames[FRAMES - 1].last);

    let mut before = trial.disk.files();
    let repair = plan(trial);
    before.insert("compress.lock".into(), Vec::new());
    assert!(trial.disk.files() == before, "a plan changes nothing");
    assert!(repair.is_needed());
    assert_eq!(repair.last_seq(), Seq(last));
    assert_eq!(repair.lost(), (!lost.is_empty()).then_some(lost));
    let steps: String = repair.steps().map(|step| format!("{step}\n")).collect();
    repair.apply().unwrap();

    let after = trial.disk.files();
    for (name, bytes) in &before {
        assert!(after.values().any(|kept| kept == bytes), "{name} is gone");
    }
    for name in after.keys().filter(|&name| !before.contains_key(name)) {
        assert!(steps.contains(name), "{name} is not in the plan:\n{steps}");
    }
    assert!(!plan(trial).is_needed());
    assert_holds(trial, kept);
}

#[test]
fn a_sound_journal_needs_none() {
    let repair = plan(&sample());
    assert!(!repair.is_needed() && repair.damage().is_none() && repair.lost().is_none());
}

#[test]
fn a_bad_frame_costs_itself_and_all_after_it() {
    for (index, frame) in layout::frames(&sample().disk).into_iter().enumerate() {
        for byte in [frame.bytes.start + 5, frame.bytes.end - 1] {
            let trial = sample();
            trial.disk.edit(&frame.file, |bytes| bytes[byte] ^= 1);
            let expected = (frame.file.clone(), frame.bytes.start, frame.after + 1, Flaw::Checksum);
            assert_eq!(plan(&trial).damage().map(named), Some(expected));
            assert_repairs_to(&trial, index);
        }
    }
}

#[test]
fn a_missing_or_foreign_segment_costs_itself_and_all_after_it() {
    let frames = layout::frames(&sample().disk);
    for file in layout::named(&sample().disk, ".tape") {
        for stranger in [None, Some(twin().disk.get(&file))] {
            let trial = sample();
            trial.disk.take(&file);
            stranger.into_iter().for_each(|bytes| trial.disk.put(&file, bytes));
            let (planned, found) = (plan(&trial).damage().map(named), named(&trial.damage()));
            assert_eq!(planned, Some(found));
            assert_repairs_to(&trial, frames.iter().position(|it| it.file == file).unwrap());
        }
    }
}

#[test]
fn a_bad_header_head_or_snapshot_costs_nothing() {
    for file in sample().disk.files().into_keys().filter(|name| name != "lock") {
        let trial = sample();
        trial.disk.edit(&file, |bytes| bytes[20] ^= 1);
        assert_repairs_to(&trial, FRAMES);
    }
}

#[test]
fn bytes_past_a_sealed_segment_cost_nothing() {
    let trial = sample();
    trial.disk.edit(&segment(2), |bytes| bytes.extend([7; 100]));
    assert_repairs_to(&trial, FRAMES);
}

#[test]
fn shuffled_segments_cost_nothing() {
    let trial = sample();
    let files = [2, 3, 1].map(|number| trial.disk.take(&segment(number)));
    (1..).zip(files).for_each(|(number, bytes)| trial.disk.put(&segment(number), bytes));
    assert_repairs_to(&trial, FRAMES);
}

#[test]
fn a_second_repair_keeps_the_first_one_s_originals() {
    let trial = sample();
    let frames = layout::frames(&trial.disk);
    for frame in [&frames[FRAMES - 1], &frames[1]] {
        trial.disk.edit(&frame.file, |bytes| bytes[frame.records.start] ^= 1);
        plan(&trial).apply().unwrap();
    }
    let kept = layout::named(&trial.disk, "-head.kept");
    assert_eq!(kept, ["repair-1-head.kept", "repair-2-head.kept"]);
    assert_holds(&trial, 1);
}

#[test]
fn a_repair_and_a_writer_keep_each_other_out() {
    let trial = sample();
    let repair = plan(&trial);
    assert!(matches!(trial.venue(), Err(Error::Locked(_))));
    drop(repair);
    let _venue = trial.venue().unwrap();
    assert!(matches!(Repair::plan_on(trial.disk.process()), Err(Error::Locked(_))));
}
