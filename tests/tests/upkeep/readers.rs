//! One writer and any number of readers, interleaved at every I/O step.

use std::io::ErrorKind;
use std::sync::{Arc, Mutex};

use tapebook_journal::{Error, Journal, Moment, Venue};
use tapebook_tests::sim::layout::{frames, named, segment};
use tapebook_tests::sim::{Act, Fate, GROUP, Job, Op, Process, Record, SimDisk, Trial, script};

#[test]
fn a_second_writer_is_refused() {
    let trial = Trial::sample(1, 3);
    let first = trial.venue().unwrap();
    assert!(matches!(trial.venue(), Err(Error::Locked(_))));
    drop(first);
    trial.venue().unwrap();
}

#[test]
fn whatever_a_reader_sees_at_any_step_of_a_writer_survives_a_loss_of_power() {
    let mut trial = Trial::sample(1, 2);
    let seen = trial.clone();
    let writer = trial.disk.tapped(move |_, _| {
        let records = seen.records().unwrap();
        assert!(records == seen.script[..records.len()] && records.len().is_multiple_of(GROUP));
        seen.verify().unwrap();
        for luck in 0..8 {
            let crashed = seen.fork(luck);
            crashed.disk.lose_power();
            assert!(crashed.records().unwrap().starts_with(&records));
        }
        Fate::Done
    });
    trial.run(&Job::Write(vec![Act::Commit(GROUP); 12]), writer).unwrap();
}

#[test]
fn a_reader_beside_a_writer_does_not_see_a_frame_before_its_sync() {
    let mut trial = Trial::sample(1, 1);
    let (seen, mut synced) = (trial.clone(), 1);
    let mut has_written = false;
    let writer = trial.disk.tapped(move |op, name| {
        has_written |= op == Op::Write && name.ends_with(".tape");
        if has_written && op == Op::SyncFile && name.ends_with(".tape") {
            assert_eq!(frames(&seen.disk).len(), synced + 1);
            assert_eq!(seen.records().unwrap().len(), synced * GROUP);
            synced += 1;
        }
        Fate::Done
    });
    trial.run(&Job::Write(vec![Act::Commit(GROUP); 8]), writer).unwrap();
}

/// A reader that is held up before its step number `at`, while `meanwhile` runs.
fn held_up(trial: &Trial, at: usize, meanwhile: impl FnOnce() + Send + 'static) -> Process {
    let (mut steps, mut meanwhile) = (0, Some(meanwhile));
    trial.disk.tapped(move |_, _| {
        meanwhile.take_if(|_| steps == at).into_iter().for_each(|run| run());
        steps += 1;
        Fate::Done
    })
}

/// Writes on, through new segments and enough snapshots to thin some, and then compresses.
fn press_on(trial: &Trial, venue: &mut Venue) {
    venue.note(&"other".parse().unwrap(), &[]).unwrap();
    venue.snapshot().unwrap();
    for group in trial.script[trial.told..][..8 * GROUP].chunks(GROUP) {
        group.iter().for_each(|record| record.submit(venue).unwrap());
        venue.snapshot().unwrap();
    }
    trial.journal().unwrap().compress(|_| {}).unwrap();
}

/// Runs `read` once for each of its steps, with a live writer pressing on just before that step.
pub fn at_each_step(read: impl Fn(&Trial, Process)) {
    let mut start = Trial::new(1, script(1, 100), 600, 1_000);
    start.run(&Job::Write(vec![Act::Snapshot(GROUP); 6]), start.disk.process()).unwrap();
    for at in 0.. {
        let trial = start.fork(0);
        let venue = Arc::new(Mutex::new(trial.venue().unwrap()));
        let (writer, shared) = (trial.clone(), venue.clone());
        read(&trial, held_up(&trial, at, move || press_on(&writer, &mut shared.lock().unwrap())));
        if venue.lock().unwrap().head_hash() == start.journal().unwrap().head_hash() {
            return assert!(at > 20);
        }
    }
}

#[test]
fn a_writer_may_press_on_at_any_step_of_a_reader() {
    at_each_step(|trial, reader| {
        let journal = Journal::open_on(reader).unwrap();
        assert_eq!(journal.notices(), []);
        let past = journal.state_at(Moment::End).unwrap();
        assert_eq!((past.seq, &past.notices[..]), (journal.last_seq(), &[][..]));
        journal.verify(None, |_| {}).unwrap();
        let records = Record::read_all(&mut journal.replay()).unwrap();
        assert!(records.starts_with(&trial.script[..trial.told]));
    });
}

/// With no head file there is no lock to tell a reader of the writer, or to hold the writer back.
#[test]
fn a_writer_may_start_at_any_step_of_a_reader_that_found_no_head() {
    let mut start = Trial::new(1, script(1, 100), 1 << 20, 1_000);
    start.write_frames(2);
    start.disk.take("head");
    start.disk.edit(&segment(1), |bytes| bytes.extend([9; 30]));
    for at in 0..40 {
        let trial = start.fork(0);
        let mut writer = trial.clone();
        let reader = held_up(&trial, at, move || {
            // This waits in vain if the reader has the head's lock by now, which is as it should be.
            let _ = writer.run(&Job::Write(vec![Act::Commit(GROUP); 3]), writer.disk.process());
        });
        let journal = Journal::open_on(reader).unwrap_or_else(|error| panic!("{at}: {error}"));
        assert!(trial.script.starts_with(&Record::read_all(&mut journal.replay()).unwrap()));
    }
}

#[test]
fn a_read_only_copy_can_be_read_verified_and_backed_up() {
    let mut trial = Trial::sample(1, 3);
    let old_head = trial.disk.get("head");
    trial.write_frames(6);
    trial.disk.put("head", old_head);
    trial.disk.take("lock");
    let reader = trial.disk.tapped(|op, _| match op.is_change() {
        true => Fate::Failed(ErrorKind::ReadOnlyFilesystem),
        false => Fate::Done,
    });
    let journal = Journal::open_on(reader).unwrap();
    assert!(Record::read_all(&mut journal.replay()).unwrap() == trial.script[..trial.told]);
    journal.verify(None, |_| {}).unwrap();
    journal.back_up_on(SimDisk::new(0).process(), |_| {}).unwrap();
}

#[test]
fn a_follower_gets_each_record_once_through_rolls_restarts_and_compression() {
    let mut trial = Trial::sample(1, 0);
    let (mut follower, mut followed) = (trial.journal().unwrap().replay(), Vec::new());
    for round in 0..8 {
        let mut venue = trial.venue().unwrap();
        for _ in 0..round % 4 {
            let group = &trial.script[trial.told..][..GROUP];
            group.iter().for_each(|record| record.submit(&mut venue).unwrap());
            follower.refresh().unwrap();
            assert!(follower.step().unwrap().is_none(), "it is not committed yet");
            venue.commit().unwrap();
            trial.told += GROUP;
            if round % 2 == 1 {
                trial.journal().unwrap().compress(|_| {}).unwrap();
            }
            follower.refresh().unwrap();
            followed.extend(Record::read_all(&mut follower).unwrap());
            assert!(followed == trial.script[..trial.told]);
        }
        drop(venue);
        let last = named(&trial.disk, ".tape").pop().unwrap();
        trial.disk.edit(&last, |bytes| bytes.extend(b"torn"));
        follower.refresh().unwrap();
        assert!(follower.step().unwrap().is_none());
    }
}

#[test]
fn a_follower_notices_a_journal_that_was_shortened_or_replaced() {
    for replacement in [Trial::sample(1, 2), Trial::sample(2, 9)] {
        let trial = Trial::sample(1, 6);
        let mut follower = trial.journal().unwrap().replay();
        Record::read_all(&mut follower).unwrap();
        trial.disk.files().keys().for_each(|name| drop(trial.disk.take(name)));
        replacement.disk.files().into_iter().for_each(|(name, bytes)| trial.disk.put(&name, bytes));
        assert!(matches!(follower.refresh(), Err(Error::Damaged(_))));
    }
}
