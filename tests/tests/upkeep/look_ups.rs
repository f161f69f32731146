//! Snapshots keep every moment near, in bounded space.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use tapebook::image::Image;
use tapebook::{Action, Command, Seq, State, Timestamp};
use tapebook_journal::{Error, Journal, Moment, Venue};
use tapebook_tests::sim::{Fate, Op, Record, Trial};

#[test]
fn every_moment_equals_a_fold_up_to_it() {
    let trial = Trial::sample(6, 60);
    let (journal, mut state) = (trial.journal().unwrap(), State::new());
    let commands = trial.script[..trial.told].iter().filter_map(|record| match record {
        Record::Command(command, _) => Some(command),
        Record::Note(..) => None,
    });
    for command in commands {
        let (seq, expected) = (state.seq(), Image::of(&state));
        assert_eq!(Image::of(&journal.state_at(Moment::Seq(seq)).unwrap().state), expected);
        assert_eq!(Image::of(journal.replay_after(seq).unwrap().state()), expected);
        if command.time > state.time() {
            let past = journal.state_at(Moment::Time(state.time())).unwrap();
            assert_eq!((past.seq, Image::of(&past.state)), (seq, expected));
        }
        state.apply(command, &mut Vec::new());
    }
    let beyond = Moment::Seq(Seq(state.seq().0 + 1));
    assert!(matches!(journal.state_at(beyond), Err(Error::PastTheEnd { .. })));
}

/// A journal of `len` commands in frames of 10, with a snapshot every 20.
fn ticking(len: u64) -> Trial {
    let trial = Trial::new(0, Vec::new(), 1 << 30, 20);
    let mut venue = trial.venue().unwrap();
    while venue.state().seq().0 < len {
        let seq = venue.submit(&Command::new(Timestamp::EPOCH, Action::Clock)).unwrap();
        if seq.0.is_multiple_of(10) {
            venue.commit().unwrap();
        }
    }
    trial
}

#[test]
fn thinned_snapshots_are_few_and_well_spaced() {
    for len in [1_000, 9_000, 20_000, 70_000] {
        let journal = ticking(len).journal().unwrap();
        let seqs: Vec<_> = journal.snapshots().iter().map(|seq| seq.0).collect();
        assert!((50..=259).contains(&seqs.len()), "{} of {len}", seqs.len());
        assert!(seqs.ends_with(&[len - 40, len - 20, len]));
        let gaps = seqs.iter().zip([0].iter().chain(&seqs)).map(|(seq, before)| seq - before);
        assert!(gaps.max().unwrap() <= len / 128 + 20, "{seqs:?}");
        journal.verify(None, |_| {}).unwrap();
    }
}

/// The work is counted in reads, of at most one buffer each, so no clock is needed.
#[test]
fn opening_a_journal_ten_times_as_long_takes_no_more_reads() {
    let reads = |len| {
        let (trial, reads) = (ticking(len), Arc::new(AtomicUsize::new(0)));
        let count = reads.clone();
        let process = trial.disk.tapped(move |op, _| {
            count.fetch_add((op == Op::Read).into(), Relaxed);
            Fate::Done
        });
        Journal::open_on(process.clone()).unwrap().state_at(Moment::End).unwrap();
        Venue::open_on(process, trial.options).unwrap();
        reads.load(Relaxed)
    };
    assert!(reads(100_010) <= reads(10_010));
}
