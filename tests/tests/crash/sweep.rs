//! Moving a fault through every I/O step of a job.

use std::io::ErrorKind;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use tapebook_journal::Error;
use tapebook_tests::sim::{Failure, Fate, Job, Process, SimDisk, Trial};

pub const FAULTS: [Fate; 4] = [
    Fate::Killed,
    Fate::Failed(ErrorKind::StorageFull),
    Fate::Failed(ErrorKind::Other),
    Fate::Short,
];

/// A process whose step number `at` meets `fault`, and a count of its steps. A kill counts only
/// the steps that change something, as one before a read is the same as one after it.
pub fn failing(disk: &SimDisk, at: usize, fault: Fate) -> (Process, Arc<AtomicUsize>) {
    let steps = Arc::new(AtomicUsize::new(0));
    let count = steps.clone();
    let process = disk.tapped(move |op, _| {
        let is_counted = fault != Fate::Killed || op.is_change();
        if is_counted && count.fetch_add(1, Relaxed) == at { fault } else { Fate::Done }
    });
    (process, steps)
}

/// What `job` leaves if it meets `fault` at each step in turn, and last if it meets none.
pub fn outcomes(start: &Trial, job: &Job, fault: Fate) -> Vec<Trial> {
    let mut outcomes = Vec::new();
    loop {
        let at = outcomes.len();
        let mut trial = start.fork(at as u64);
        let (process, steps) = failing(&trial.disk, at, fault);
        let outcome = trial.run(job, process);
        let was_hit = steps.load(Relaxed) > at;
        match outcome {
            Err(Failure::Journal(Error::Io { .. })) if was_hit && fault != Fate::Short => {}
            Err(failure) => panic!("{job:?} with {fault:?} at step {at}: {failure:?}"),
            Ok(()) => {}
        }
        outcomes.push(trial);
        if !was_hit {
            return outcomes;
        }
    }
}

/// The machine as the process left it, and after each of `losses` different losses of power.
pub fn crashes(trial: &Trial, losses: u64) -> impl Iterator<Item = Trial> {
    let salt = trial.disk.files().values().map(|bytes| bytes.len() as u64).sum::<u64>() << 8;
    (0..=losses).map(move |luck| {
        let crashed = trial.fork(salt + luck);
        if luck > 0 {
            crashed.disk.lose_power();
        }
        crashed
    })
}

/// Audits every crash after every fault at every step of `job`.
pub fn sweep(start: &Trial, job: &Job) {
    let mut count = 0;
    for fault in FAULTS {
        let losses = if fault == Fate::Killed { 12 } else { 2 };
        for (at, outcome) in outcomes(start, job, fault).iter().enumerate() {
            for (luck, crashed) in crashes(outcome, losses).enumerate() {
                let audit = crashed.audit(count);
                audit.unwrap_or_else(|it| panic!("{fault:?} at step {at}, crash {luck}: {it:?}"));
                count += 1;
            }
        }
    }
    println!("{count} crashes");
}
