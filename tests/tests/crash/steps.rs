//! A crash or an error at every I/O step of each thing that a journal does.

use std::io::ErrorKind;
use std::sync::atomic::Ordering::Relaxed;

use tapebook_journal::{Error, Journal};
use tapebook_tests::sim::layout::named;
use tapebook_tests::sim::{Act, Fate, Job, Op, SimDisk, Trial, script};

use crate::sweep::{FAULTS, crashes, failing, outcomes, sweep};

const NEVER: u64 = 1 << 30;

fn started(segment_bytes: u64, snapshot_every: u64) -> Trial {
    let mut trial = Trial::new(1, script(1, 120), segment_bytes, snapshot_every);
    trial.write_frames(3);
    trial
}

#[test]
fn starting_a_journal() {
    let new = Trial::new(0, script(0, 20), NEVER, NEVER);
    sweep(&new, &Job::Write(vec![Act::Commit(3)]));
}

#[test]
fn appending_and_closing() {
    sweep(
        &started(NEVER, NEVER),
        &Job::Write(vec![Act::Commit(1), Act::Commit(30), Act::Close(2)]),
    );
}

#[test]
fn rolling_a_segment() {
    sweep(&started(1, NEVER), &Job::Write(vec![Act::Commit(2); 2]));
}

#[test]
fn taking_and_retaking_a_snapshot() {
    let acts = vec![Act::Snapshot(2), Act::Snapshot(0), Act::Commit(12)];
    sweep(&started(NEVER, 8), &Job::Write(acts));
}

#[test]
fn thinning_snapshots() {
    let mut trial = started(NEVER, 1_000);
    trial.run(&Job::Write(vec![Act::Snapshot(3); 6]), trial.disk.process()).unwrap();
    assert_eq!(named(&trial.disk, ".snap").len(), 4, "the first and the newest three");
    sweep(&trial, &Job::Write(vec![Act::Snapshot(3)]));
}

#[test]
fn compressing() {
    sweep(&started(1, NEVER), &Job::Compress);
}

/// Every crash of an append and a roll, followed by every crash of what `next` does about it.
fn crash_twice(next: &Job) {
    let (job, mut count) = (Job::Write(vec![Act::Commit(12), Act::Commit(2)]), 0);
    for (first_at, first) in outcomes(&started(600, NEVER), &job, Fate::Killed).iter().enumerate() {
        for crashed in crashes(first, 3) {
            for (at, second) in outcomes(&crashed, next, Fate::Killed).iter().enumerate() {
                for crashed in crashes(second, 2) {
                    let audit = crashed.audit(count);
                    audit.unwrap_or_else(|it| panic!("at steps {first_at} and {at}: {it:?}"));
                    count += 1;
                }
            }
        }
    }
    println!("{count} crashes");
}

#[test]
fn recovering() {
    crash_twice(&Job::Write(vec![Act::Commit(1)]));
}

#[test]
fn reading_what_a_killed_writer_left() {
    crash_twice(&Job::Read);
}

#[test]
fn repairing_what_needs_only_recovery() {
    crash_twice(&Job::Repair);
}

#[test]
fn recovering_from_a_torn_tail_on_a_failing_disk() {
    let trial = started(NEVER, NEVER);
    trial.disk.edit("segment-000001.tape", |bytes| bytes.extend(b"FRAM, and no more"));
    sweep(&trial, &Job::Write(vec![Act::Commit(1)]));
}

/// The cache shows a frame that a failed sync gave up on, and the writer could not cut it off.
#[test]
fn recovering_after_a_failed_sync() {
    for luck in 0..8 {
        let mut trial = started(NEVER, NEVER).fork(luck);
        let mut has_appended = false;
        let process = trial.disk.tapped(move |op, name| {
            has_appended |= op == Op::Write && name.ends_with(".tape");
            let fails = has_appended && op != Op::Write;
            if fails { Fate::Failed(ErrorKind::Other) } else { Fate::Done }
        });
        trial.run(&Job::Write(vec![Act::Commit(3)]), process).unwrap_err();
        for outcome in outcomes(&trial, &Job::Write(vec![Act::Commit(1)]), Fate::Killed) {
            crashes(&outcome, 3).for_each(|crashed| crashed.audit(luck).unwrap());
        }
    }
}

#[test]
fn a_failed_sync_stops_the_writer() {
    let trial = started(NEVER, NEVER);
    let mut appends = 0;
    let process = trial.disk.tapped(move |op, name| {
        appends += u32::from(op == Op::Write && name.ends_with(".tape"));
        let fails = appends == 1 && op == Op::SyncFile;
        if fails { Fate::Failed(ErrorKind::Other) } else { Fate::Done }
    });
    let mut venue = tapebook_journal::Venue::open_on(process, trial.options.clone()).unwrap();
    let next = &trial.script[trial.told];
    next.submit(&mut venue).unwrap();
    assert!(matches!(venue.commit(), Err(Error::Io { action: "sync", .. })));
    assert!(matches!(venue.commit(), Err(Error::Stopped)));
    assert!(matches!(next.submit(&mut venue), Err(Error::Stopped)));
    assert!(matches!(venue.snapshot(), Err(Error::Stopped)));
    assert!(matches!(venue.close(), Err(Error::Stopped)));
    trial.audit(0).unwrap();
}

#[test]
fn a_backup_that_is_cut_off_never_passes_for_a_shorter_journal() {
    let source = Trial::sample(2, 8);
    for fault in FAULTS {
        for at in 0.. {
            let copy = Trial { disk: SimDisk::new(0), ..source.clone() };
            let (process, steps) = failing(&copy.disk, at, fault);
            let is_done = source.journal().unwrap().back_up_on(process, |_| {}).is_ok();
            for crashed in crashes(&copy, 3) {
                match Journal::open_on(crashed.disk.process()) {
                    Err(Error::NotAJournal(_) | Error::Damaged(_)) if !is_done => {}
                    _ => crashed.audit(0).unwrap_or_else(|it| panic!("{fault:?} at {at}: {it:?}")),
                }
            }
            if steps.load(Relaxed) <= at {
                assert!(is_done);
                break;
            }
        }
    }
}
