//! Damage is named, never cut off in silence, and repaired at the least cost.

mod bytes;
mod repair;
mod segments;
mod snapshots;
mod tails;
mod tampering;

use tapebook_journal::{Damage, Flaw};
use tapebook_tests::sim::{GROUP, Trial};

const FRAMES: usize = 12;

fn sample() -> Trial {
    Trial::sample(3, FRAMES)
}

/// The file's name, the offset, the sequence number and the flaw.
fn named(damage: &Damage) -> (String, usize, u64, Flaw) {
    let name = damage.path.file_name().unwrap().to_str().unwrap().to_owned();
    (name, damage.offset as usize, damage.seq.0, damage.flaw.clone())
}

#[track_caller]
fn assert_holds(trial: &Trial, frames: usize) {
    assert!(trial.records().unwrap() == trial.script[..frames * GROUP]);
    trial.cut_to(frames).audit(0).unwrap();
}
