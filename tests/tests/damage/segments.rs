//! Whole files that are missing, swapped, or another journal's.

use tapebook_journal::{Error, Flaw};
use tapebook_tests::sim::layout::{self, segment};
use tapebook_tests::sim::{Trial, script};

use crate::{FRAMES, named, sample};

/// Both a reader and a writer are refused at once, and told that segment `number` has `flaw`.
#[track_caller]
fn assert_refused(trial: &Trial, number: usize, flaw: Flaw) {
    let (frames, file) = (layout::frames(&sample().disk), segment(number));
    let first = frames.iter().find(|frame| frame.file == file).unwrap().after + 1;
    for error in [trial.journal().unwrap_err(), trial.venue().unwrap_err()] {
        let Error::Damaged(damage) = error else { panic!("{error}") };
        assert_eq!(named(&damage), (file.clone(), 0, first, flaw.clone()));
    }
}

fn count() -> usize {
    let count = layout::named(&sample().disk, ".tape").len();
    assert!(count >= 4);
    count
}

/// The same commands in the same frames, under another journal's id.
pub fn twin() -> Trial {
    let mut twin = Trial::new(4, script(3, 200), 600, 15);
    twin.write_frames(FRAMES);
    twin
}

#[test]
fn a_missing_segment() {
    for number in 1..=count() {
        let trial = sample();
        trial.disk.take(&segment(number));
        assert_refused(&trial, number, Flaw::Missing);
    }
}

#[test]
fn all_segments_missing_is_not_a_new_journal() {
    let trial = sample();
    (1..=count()).for_each(|number| drop(trial.disk.take(&segment(number))));
    assert_refused(&trial, 1, Flaw::Missing);
    trial.disk.take("head");
    assert_refused(&trial, 1, Flaw::Missing);
}

#[test]
fn swapped_segments() {
    for later in 2..=count() {
        for earlier in 1..later {
            let trial = sample();
            let [a, b] = [earlier, later].map(|number| trial.disk.take(&segment(number)));
            trial.disk.put(&segment(earlier), b);
            trial.disk.put(&segment(later), a);
            assert_refused(&trial, earlier, Flaw::Misplaced(later as u32));
        }
    }
}

#[test]
fn a_segment_of_another_journal() {
    for number in 1..=count() {
        let trial = sample();
        trial.disk.put(&segment(number), twin().disk.get(&segment(number)));
        assert_refused(&trial, number, Flaw::Foreign);
    }
}

#[test]
fn the_head_of_another_journal() {
    let trial = sample();
    trial.disk.put("head", twin().disk.get("head"));
    assert_eq!(named(&trial.damage()), ("head".into(), 0, 1, Flaw::Foreign));
}

#[test]
fn a_sealed_segment_that_goes_on() {
    let trial = sample();
    let last = layout::frames(&trial.disk).into_iter().rfind(|it| it.file == segment(1)).unwrap();
    trial.disk.edit(&last.file, |bytes| bytes.push(0));
    assert_eq!(named(&trial.damage()), (last.file, last.bytes.end, last.last + 1, Flaw::Overlong));
}

#[test]
fn a_folder_with_no_journal() {
    let trial = Trial::new(0, Vec::new(), 1, 1);
    assert!(matches!(trial.journal(), Err(Error::NotAJournal(_))));
    trial.disk.put("notes.txt", Vec::new());
    assert!(matches!(trial.journal(), Err(Error::NotAJournal(_))));
}
