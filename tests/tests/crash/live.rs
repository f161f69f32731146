//! A composer, a recorder and a mirror, whose checkpoints open in one frame and close in a later one.

use std::io::ErrorKind;

use tapebook::{Event, Seq};
use tapebook_journal::live::{Frame, Recorder};
use tapebook_journal::{Error, Flaw, Moment, Repair, state_hash};
use tapebook_tests::sim::{Fate, Process, Record, Trial, fold, layout, script};

const GROUP: usize = 3;
const RECORDS: usize = 90;

fn start() -> Trial {
    Trial::new(5, script(5, RECORDS + 100), 500, 20)
}

/// Writes the script from `from`, and collects the events that the mirror shows.
fn write(
    trial: &Trial,
    process: &Process,
    from: usize,
    told: &mut Vec<Event>,
) -> Result<(), Error> {
    let (mut recorder, mut mirror) = Recorder::open(process.clone(), trial.options.clone())?;
    let mut composer = mirror.composer()?;
    for (n, group) in trial.script[from..RECORDS].chunks(GROUP).enumerate() {
        for record in group {
            match record {
                Record::Command(command, _) => drop(composer.submit(command, &mut Vec::new())?),
                Record::Note(key, value) => composer.note(key, value)?,
            }
        }
        recorder.append(composer.seal())?;
        // The mirror lags, so that a checkpoint stays open across frames and segments.
        while n % 3 == 2 && mirror.fold_frame(|events| told.extend_from_slice(events))? {}
        mirror.take_snapshot().map(|snapshot| snapshot.write());
    }
    recorder.append(composer.finish())?;
    while mirror.fold_frame(|events| told.extend_from_slice(events))? {}
    recorder.close()
}

fn written() -> Trial {
    let trial = start();
    write(&trial, &trial.disk.process(), 0, &mut Vec::new()).unwrap();
    trial
}

#[test]
fn all_that_the_mirror_showed_survives_a_loss_of_power() {
    for fate in [Fate::Killed, Fate::Failed(ErrorKind::StorageFull)] {
        for step in 0.. {
            let (mut trial, mut told, mut steps) = (start().fork(step), Vec::new(), 0..);
            let process = trial.disk.tapped(move |op, _| match op.is_change() {
                true if steps.next() == Some(step) => fate,
                _ => Fate::Done,
            });
            let outcome = write(&trial, &process, 0, &mut told);
            trial.disk.lose_power();
            drop(trial.venue().unwrap());
            let held = trial.records().unwrap();
            assert!(held == trial.script[..held.len()] && held.len() % GROUP == 0, "step {step}");
            assert!(Record::events(&held).take(told.len()).eq(&told), "step {step}");

            // Either kind of writer can go on from a checkpoint that was left open.
            let again = trial.fork(step);
            write(&again, &again.disk.process(), held.len(), &mut Vec::new()).unwrap();
            assert_eq!(
                again.verify().unwrap().state_hash,
                state_hash(&fold(&again.script[..RECORDS]).0)
            );
            (trial.told, trial.written) = (held.len(), held.len());
            trial.audit(step).unwrap();
            if outcome.is_ok() && step > 250 {
                assert!(Record::events(&trial.script[..RECORDS]).eq(&told));
                break;
            }
        }
    }
}

#[test]
fn the_mirrors_snapshots_are_used_verified_and_left_by_a_repair() {
    let trial = written();
    let (journal, verified) = (trial.journal().unwrap(), trial.verify().unwrap());
    assert!(verified.snapshots >= 2 && verified.snapshots == journal.snapshots().len() as u64);
    for &seq in journal.snapshots() {
        assert_eq!(journal.state_at(Moment::Seq(seq)).unwrap().notices, []);
    }
    assert!(!Repair::plan_on(trial.disk.process()).unwrap().is_needed());
}

#[test]
fn a_wrong_hash_in_a_closing_names_the_commands_before_its_opening() {
    let trial = written();
    let frames = layout::frames(&trial.disk);
    let kind = |it: &layout::Frame| {
        trial.disk.get(&it.file)[it.records.end..it.bytes.end].first().copied()
    };
    let [opening, closing] = [1, 2].map(|n| frames.iter().find(|it| kind(it) == Some(n)).unwrap());
    trial.disk.edit(&closing.file, |bytes| bytes[closing.records.end + 1] ^= 1);
    layout::rechain(&trial.disk);
    let Err(Error::Diverged { from, to, what, .. }) = trial.verify() else { panic!("it verifies") };
    assert_eq!((from, to, what), (Seq(1), Seq(opening.last), "state"));
}

#[test]
fn frames_copied_as_bytes_give_the_same_journal_and_only_in_order() {
    let (source, copy) = (written(), Trial::new(6, Vec::new(), 900, 20));
    let frames = source.journal().unwrap().frames_around(Seq(0));
    let frames = Vec::from_iter(frames.map(|frame| frame.unwrap().to_bytes()));
    let (mut recorder, _) = Recorder::open(copy.disk.process(), copy.options.clone()).unwrap();
    for bytes in &frames {
        let frame = Frame::from_bytes(bytes).unwrap();
        recorder.append(frame.clone()).unwrap();
        assert!(matches!(recorder.append(frame), Err(Error::DoesNotFollow { .. })));
    }
    let [ours, theirs] = [&copy, &source].map(|it| it.verify().unwrap());
    assert_eq!((ours.head_hash, ours.state_hash), (theirs.head_hash, theirs.state_hash));

    for at in 0..frames[1].len() {
        let mut bytes = frames[1].clone();
        assert!(Frame::from_bytes(&bytes[..at]).is_err());
        bytes[at] ^= 1;
        let flaw = if at < 32 { Flaw::BrokenChain } else { Flaw::Checksum };
        assert_eq!(Frame::from_bytes(&bytes), Err(flaw));
    }
}
