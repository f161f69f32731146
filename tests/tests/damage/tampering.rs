//! Deliberate edits, by forgers of rising skill.

use tapebook::Seq;
use tapebook_journal::{Error, Flaw, Hash, Journal};
use tapebook_tests::sim::layout::{self, Frame, rechain};
use tapebook_tests::sim::{GROUP, Trial, script};

use crate::{FRAMES, named, sample};

#[test]
fn an_edit_with_its_crcs_recomputed_breaks_the_chain() {
    for frame in layout::frames(&sample().disk) {
        let trial = sample();
        trial.disk.edit(&frame.file, |bytes| {
            bytes[frame.records.end - 1] ^= 1;
            frame.seal(bytes);
        });
        let expected = (frame.file, frame.bytes.start, frame.after + 1, Flaw::BrokenChain);
        assert_eq!(named(&trial.damage()), expected);
    }
}

/// A journal with no checkpoint, and the last byte of each frame that is part of a note's value.
fn with_notes() -> (Trial, Vec<Frame>) {
    let trial = Trial::new(1, Vec::new(), 300, 1_000);
    let mut venue = trial.venue().unwrap();
    for _ in 0..8 {
        venue.note(&"key".parse().unwrap(), b"some value").unwrap();
        venue.commit().unwrap();
    }
    let frames = layout::frames(&trial.disk);
    (trial, frames)
}

#[test]
fn an_edit_with_its_own_link_recomputed_breaks_the_next() {
    let (sound, frames) = with_notes();
    let mut previous = [0; 32];
    for (index, frame) in frames.iter().enumerate() {
        let trial = sound.fork(0);
        trial.disk.edit(&frame.file, |bytes| {
            let link = bytes[frame.bytes.start..][28..60].try_into().unwrap();
            bytes[frame.records.end - 1] ^= 1;
            frame.link(bytes, std::mem::replace(&mut previous, link));
        });
        let shown = frames.get(index + 1).filter(|next| next.file == frame.file).unwrap_or(frame);
        let expected = (shown.file.clone(), shown.bytes.start, 1, Flaw::BrokenChain);
        assert_eq!(named(&trial.damage()), expected);
    }
}

#[test]
fn the_chain_is_as_documented() {
    let trial = sample();
    let (before, head) = (trial.disk.files(), trial.verify().unwrap().head_hash);
    assert_eq!(Hash(rechain(&trial.disk)), head);
    assert!(trial.disk.files() == before);
}

fn head_seq(journal: Result<Journal, Error>, head: Hash) -> Result<Option<Seq>, Error> {
    Ok(journal?.verify(Some(head), |_| {})?.head_seq)
}

#[test]
fn a_head_hash_catches_a_journal_rewritten_whole() {
    let (trial, frames) = with_notes();
    let head = trial.verify().unwrap().head_hash;
    trial.disk.edit(&frames[2].file, |bytes| bytes[frames[2].records.end - 1] ^= 1);
    rechain(&trial.disk);
    trial.verify().unwrap();
    assert!(matches!(head_seq(trial.journal(), head), Err(Error::UnknownHead(it)) if it == head));
}

#[test]
fn a_head_hash_catches_a_shortened_journal_and_lets_one_grow() {
    let mut trial = Trial::sample(3, 5);
    let (earlier, early_head) = (trial.fork(0), trial.verify().unwrap().head_hash);
    trial.write_frames(FRAMES - 5);
    let (frames, head) = (layout::frames(&trial.disk), trial.verify().unwrap().head_hash);

    assert_eq!(head_seq(trial.journal(), early_head).unwrap(), Some(Seq(frames[4].last)));
    assert_eq!(head_seq(trial.journal(), head).unwrap(), Some(Seq(frames[FRAMES - 1].last)));
    assert!(matches!(head_seq(earlier.journal(), head), Err(Error::UnknownHead(_))));
}

#[test]
fn a_head_hash_catches_another_history() {
    let mut other = Trial::new(3, script(4, FRAMES * GROUP), 600, 15);
    other.write_frames(FRAMES);
    let head = sample().verify().unwrap().head_hash;
    assert!(matches!(head_seq(other.journal(), head), Err(Error::UnknownHead(_))));
}

/// A checkpoint that a replay does not arrive at is what a changed rule would leave.
#[test]
fn divergence_is_reported_with_its_sequence_range() {
    let frames = layout::frames(&sample().disk);
    let checkpoints: Vec<_> = frames.iter().filter(|it| it.records.end < it.bytes.end).collect();
    let (agreed, forged) = (checkpoints[0], checkpoints[1]);
    for (byte, what) in [(1, "events"), (17, "state")] {
        let trial = sample();
        trial.disk.edit(&forged.file, |bytes| bytes[forged.records.end + byte] ^= 1);
        rechain(&trial.disk);
        let (from, to) = (agreed.last + 1, forged.last);
        let expected = format!(
            "the replay diverges from the recorded {what} between sequence numbers {from} and {to}"
        );
        assert_eq!(trial.verify().unwrap_err().to_string(), expected);
        assert_eq!(trial.records().unwrap_err().to_string(), expected);
    }
}
