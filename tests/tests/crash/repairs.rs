//! A crash or an error at every I/O step of a repair.

use tapebook_journal::disk::Disk;
use tapebook_journal::{Error, Repair};
use tapebook_tests::sim::layout::{frames, named, segment};
use tapebook_tests::sim::{Act, Fate, Job, Trial};

use crate::sweep::{FAULTS, crashes, outcomes};

const FRAMES: usize = 12;

/// However a repair is cut off, the journal is whole or shows as damaged, a second repair ends
/// where the first would have, and every original is still there.
fn sweep_repair(damaged: &Trial) {
    // Made durable, so that only the repair can change it.
    damaged.disk.edit("head", |_| {});
    let mut originals = damaged.disk.files();
    originals.retain(|name, _| name != "lock");
    let mut count = 0;
    for fault in FAULTS {
        let outcomes = outcomes(damaged, &Job::Repair, fault);
        for (at, outcome) in outcomes.iter().enumerate() {
            for mut crashed in crashes(outcome, if fault == Fate::Killed { 6 } else { 1 }) {
                let place = format!("{fault:?} at step {at}");
                match crashed.records() {
                    Err(Error::Damaged(_)) if at + 1 < outcomes.len() => {}
                    records => {
                        assert!(records.unwrap() == damaged.script[..damaged.told], "{place}")
                    }
                }
                crashed.run(&Job::Repair, crashed.disk.process()).unwrap();
                crashed.disk.lose_power();
                assert!(!Repair::plan_on(crashed.disk.process()).unwrap().is_needed(), "{place}");
                crashed.audit(count).unwrap_or_else(|it| panic!("{place}: {it:?}"));
                let now = crashed.disk.files();
                for (name, bytes) in &originals {
                    assert!(now.values().any(|kept| kept == bytes), "{place}: {name} is gone");
                }
                count += 1;
            }
        }
    }
    println!("{count} crashes");
}

/// A sample with a bit flipped in the second frame of segment 2.
fn with_a_bad_frame() -> Trial {
    let sample = Trial::sample(3, FRAMES);
    let frames = frames(&sample.disk);
    let bad = 1 + frames.iter().position(|frame| frame.file == segment(2)).unwrap();
    sample.disk.edit(&frames[bad].file, |bytes| bytes[frames[bad].records.start] ^= 1);
    sample.cut_to(bad)
}

fn swap(trial: &Trial, a: &str, b: &str) {
    let (first, second) = (trial.disk.take(a), trial.disk.take(b));
    trial.disk.put(a, second);
    trial.disk.put(b, first);
}

#[test]
fn of_a_bad_frame() {
    sweep_repair(&with_a_bad_frame());
}

#[test]
fn of_swapped_segments() {
    let sample = Trial::sample(3, FRAMES);
    swap(&sample, &segment(1), &segment(3));
    sweep_repair(&sample);
}

#[test]
fn of_a_bad_frame_in_a_swapped_segment() {
    let damaged = with_a_bad_frame();
    swap(&damaged, &segment(2), &segment(3));
    sweep_repair(&damaged);
}

#[test]
fn of_a_bad_header_and_head() {
    let sample = Trial::sample(3, FRAMES);
    sample.disk.edit(&segment(2), |bytes| bytes[40] ^= 1);
    sample.disk.edit("head", |bytes| bytes[40] ^= 1);
    sweep_repair(&sample);
}

#[test]
fn of_a_compressed_segment() {
    let damaged = with_a_bad_frame();
    for name in named(&damaged.disk, ".tape").iter().take(2) {
        let packed = zstd::bulk::compress(&damaged.disk.take(name), 3).unwrap();
        damaged.disk.put(&format!("{name}.zst"), packed);
    }
    sweep_repair(&damaged);
}

/// The new head must not vouch for a frame that a killed writer left in the cache alone.
#[test]
fn of_a_head_after_a_kill() {
    let job = Job::Write(vec![Act::Commit(3); 3]);
    for mut killed in outcomes(&Trial::sample(3, 4), &job, Fate::Killed) {
        killed.disk.process().open_or_create("head").unwrap().truncate(0).unwrap();
        killed.run(&Job::Repair, killed.disk.process()).unwrap();
        crashes(&killed, 8).for_each(|crashed| crashed.audit(0).unwrap());
    }
}
