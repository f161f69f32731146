//! A backup is a whole journal as of one moment, whatever the writer does meanwhile.

use tapebook_journal::{Error, Journal};
use tapebook_tests::sim::layout::{named, segment};
use tapebook_tests::sim::{SimDisk, Trial};

use crate::readers::at_each_step;

fn back_up(trial: &Trial, journal: &Journal) -> Result<Trial, Error> {
    let copy = Trial { disk: SimDisk::new(0), ..trial.clone() };
    journal.back_up_on(copy.disk.process(), |_| {})?;
    copy.disk.lose_power();
    Ok(copy)
}

#[test]
fn a_writer_may_press_on_at_any_step_of_a_backup() {
    at_each_step(|trial, reader| {
        let journal = Journal::open_on(reader).unwrap();
        let copy = back_up(trial, &journal).unwrap();
        assert_eq!(copy.verify().unwrap().head_hash, journal.head_hash());
        assert!(copy.records().unwrap().starts_with(&trial.script[..trial.told]));
        assert_eq!(copy.venue().unwrap().take_notices(), []);
    });
}

#[test]
fn a_torn_tail_and_a_bad_snapshot_are_left_behind() {
    let trial = Trial::sample(1, 12);
    let snapshots = named(&trial.disk, ".snap");
    trial.disk.edit(&snapshots[0], |bytes| bytes[200] ^= 1);
    trial.disk.edit(&named(&trial.disk, ".tape").pop().unwrap(), |bytes| bytes.push(1));
    let copy = back_up(&trial, &trial.journal().unwrap()).unwrap();
    assert_eq!(named(&copy.disk, ".snap"), snapshots[1..]);
    assert_eq!(copy.journal().unwrap().notices(), []);
    copy.audit(0).unwrap();
}

#[test]
fn damage_is_not_copied() {
    let trial = Trial::sample(1, 12);
    trial.disk.edit(&segment(2), |bytes| bytes[160] ^= 1);
    assert!(matches!(back_up(&trial, &trial.journal().unwrap()), Err(Error::Damaged(_))));
}

#[test]
fn another_journal_is_not_written_over() {
    let (source, target) = (Trial::sample(1, 2), Trial::sample(2, 2));
    let before = target.disk.files();
    let refused = source.journal().unwrap().back_up_on(target.disk.process(), |_| {});
    assert!(matches!(refused, Err(Error::AlreadyAJournal(_))));
    assert!(target.disk.files() == before);
}
