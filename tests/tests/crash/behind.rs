//! Syncing on another thread, with a fault at every I/O step.

use std::io::ErrorKind;

use tapebook::Event;
use tapebook_journal::{Error, Venue};
use tapebook_tests::sim::{Fate, Process, Record, Trial, script};

const GROUP: usize = 3;
const RECORDS: usize = 60;

/// Writes the script, and collects the events that a process which is still alive is handed.
fn write(trial: &Trial, process: &Process, told: &mut Vec<Event>) -> Result<(), Error> {
    let mut venue = Venue::open_on(process.clone(), trial.options.clone())?;
    for group in trial.script[..RECORDS].chunks(GROUP) {
        group.iter().try_for_each(|record| record.submit(&mut venue))?;
        told.extend_from_slice(venue.commit_behind()?);
    }
    told.extend_from_slice(venue.commit()?);
    Ok(())
}

#[test]
fn all_that_was_handed_out_survives_a_loss_of_power() {
    let start = Trial::new(5, script(5, RECORDS + 100), 500, 25);
    for fate in [Fate::Killed, Fate::Failed(ErrorKind::StorageFull)] {
        for step in 0.. {
            let (mut trial, mut told, mut steps) = (start.fork(step), Vec::new(), 0..);
            let process = trial.disk.tapped(move |op, _| match op.is_change() {
                true if steps.next() == Some(step) => fate,
                _ => Fate::Done,
            });
            let outcome = write(&trial, &process, &mut told);
            trial.disk.lose_power();
            drop(trial.venue().unwrap());

            let held = trial.records().unwrap();
            assert!(held == trial.script[..held.len()] && held.len() % GROUP == 0, "step {step}");
            assert!(Record::events(&held).take(told.len()).eq(&told), "step {step}");
            (trial.told, trial.written) = (held.len(), held.len());
            trial.audit(step).unwrap();
            // A failed snapshot stops nothing, so only a run far past those shows the end.
            if outcome.is_ok() && step > 150 {
                assert!(Record::events(&trial.script[..RECORDS]).eq(&told));
                break;
            }
        }
    }
}
