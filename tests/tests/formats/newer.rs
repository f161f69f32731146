//! What a later release wrote is refused with a message that says so, and left alone.

use tapebook::RULES_VERSION;
use tapebook_journal::{Error, FORMAT_VERSION, Repair};
use tapebook_tests::sim::Trial;
use tapebook_tests::sim::layout::{frames, named, rechain, seal_header, segment};

#[test]
fn a_newer_format() {
    let sample = Trial::sample(1, 12);
    let snapshot = named(&sample.disk, ".snap").pop().unwrap();
    let newer = FORMAT_VERSION + 1;
    for name in [segment(1), named(&sample.disk, ".tape").pop().unwrap(), "head".into(), snapshot] {
        let trial = sample.fork(0);
        // Nothing after the first 16 bytes need look as it does today.
        trial.disk.edit(&name, |bytes| {
            bytes[8..12].copy_from_slice(&newer.to_le_bytes());
            bytes.truncate(16);
            seal_header(bytes);
        });
        let expected = format!(
            "sim/{name} is in format {newer}, from a newer release; \
             this one reads up to format {FORMAT_VERSION}, so upgrade Tapebook"
        );
        let before = trial.disk.files();
        assert_eq!(trial.verify().unwrap_err().to_string(), expected);
        assert_eq!(trial.venue().unwrap_err().to_string(), expected);
        assert!(trial.disk.files() == before);
        assert_eq!(Repair::plan_on(trial.disk.process()).unwrap_err().to_string(), expected);
    }
}

#[test]
fn newer_rules() {
    let (trial, newer) = (Trial::sample(1, 1), RULES_VERSION + 1);
    let first = &frames(&trial.disk)[0];
    // The first record is a lead, no time elapsed, the `rules` action and its version.
    trial.disk.edit(&first.file, |bytes| bytes[first.records.start + 3] = newer as u8);
    rechain(&trial.disk);
    for error in [trial.verify().unwrap_err(), trial.venue().unwrap_err()] {
        assert!(matches!(error, Error::NewerRules(version) if version == newer));
        assert!(error.to_string().ends_with("so upgrade Tapebook") && !error.is_failed_check());
    }
}
