//! Journals long enough to be read ahead on a second thread, which must change nothing.

use std::sync::LazyLock;

use tapebook_journal::{Entry, Error, Flaw};
use tapebook_tests::sim::layout::{self, Frame, rechain};
use tapebook_tests::sim::{Act, Job, Record, Trial, script};

/// The thread starts after 8,192 commands, if as many are left.
const WRITTEN: usize = 30_000;

/// Frames of one record, and frames that are longer than a batch, over several segments.
static LONG: LazyLock<Trial> = LazyLock::new(|| {
    let mut trial = Trial::new(7, script(7, WRITTEN + 100), 150_000, 7_000);
    let sizes = [1, 1, 45, 5_000, 3, 900, 2, 48].repeat(WRITTEN / 6_000);
    let job = Job::Write(sizes.into_iter().map(Act::Commit).collect());
    trial.run(&job, trial.disk.process()).unwrap();
    assert!(trial.told == WRITTEN && layout::named(&trial.disk, ".tape").len() > 2);
    trial
});

fn late_frames() -> impl Iterator<Item = Frame> {
    let has_commands = |it: &Frame| it.after > 15_000 && it.last > it.after;
    layout::frames(&LONG.disk).into_iter().filter(has_commands).take(8)
}

/// The last command that a replay applies, and the damage that then stops it.
fn stop(trial: &Trial) -> (u64, u64, Flaw) {
    let (mut replay, mut last) = (trial.journal().unwrap().replay(), 0);
    loop {
        match replay.step() {
            Ok(Some(Entry::Command { seq, .. })) => last = seq.0,
            Ok(Some(_)) => {}
            Err(Error::Damaged(damage)) => return (last, damage.seq.0, damage.flaw.clone()),
            other => panic!("expected damage, and got {other:?}"),
        }
    }
}

#[test]
fn every_command_and_note_comes_back_in_order() {
    assert!(LONG.records().unwrap() == LONG.script[..WRITTEN]);
    LONG.verify().unwrap();
}

#[test]
fn a_replay_goes_on_to_what_was_written_meanwhile() {
    let mut trial = LONG.fork(0);
    let mut replay = trial.journal().unwrap().replay();
    for _ in 0..15_000 {
        replay.step().unwrap().unwrap();
    }
    trial.run(&Job::Write(vec![Act::Commit(50); 2]), trial.disk.process()).unwrap();
    replay.refresh().unwrap();
    assert!(Record::read_all(&mut replay).unwrap() == trial.script[15_000..]);
}

#[test]
fn a_flipped_bit_stops_the_replay_just_before_its_frame() {
    for frame in late_frames() {
        let trial = LONG.fork(0);
        trial.disk.edit(&frame.file, |bytes| bytes[frame.records.end - 1] ^= 1);
        assert_eq!(stop(&trial), (frame.after, frame.after + 1, Flaw::Checksum));
    }
}

#[test]
fn a_record_that_cannot_be_read_is_named_though_its_checksums_are_good() {
    for frame in late_frames() {
        let trial = LONG.fork(0);
        trial.disk.edit(&frame.file, |bytes| bytes[frame.records.start] = 0x7f);
        rechain(&trial.disk);
        let (last, named, flaw) = stop(&trial);
        assert_eq!((last, named), (frame.after, frame.after + 1));
        assert!(matches!(flaw, Flaw::Record(_)), "{flaw:?}");
    }
}
