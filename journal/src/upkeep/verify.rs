//! Checking every byte of a journal against a full replay.

use std::collections::BTreeMap;

use tapebook::Seq;

use crate::format::envelope::Position;
use crate::snapshots::{self, Stored};
use crate::tape::Tape;
use crate::{Error, Hash, Journal, Replay, state_hash};

/// What [`Journal::verify`] found in a sound journal.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Verified {
    /// The last command.
    pub last_seq: Seq,
    /// The hash of the state after it.
    pub state_hash: Hash,
    /// The end of the hash chain.
    pub head_hash: Hash,
    /// The last command that the given head hash covers, if one was given.
    pub head_seq: Option<Seq>,
    /// How many segments were checked.
    pub segments: u32,
    /// How many frames.
    pub frames: u64,
    /// How many checkpoints.
    pub checkpoints: u64,
    /// How many snapshots.
    pub snapshots: u64,
}

impl Journal {
    /// Replays the whole journal, checking each checksum, link, checkpoint and snapshot.
    ///
    /// With a `head` hash from any earlier time, it also proves that the history up to then is
    /// still there, unchanged. `progress` is told each sequence number reached.
    ///
    /// # Errors
    /// As [`Replay::step`]; or, if the tape itself is sound, [`Error::UnknownHead`] or
    /// [`Error::BadSnapshot`].
    pub fn verify(
        &self,
        head: Option<Hash>,
        mut progress: impl FnMut(Seq),
    ) -> Result<Verified, Error> {
        let tape = &self.tape;
        // For each snapshot, whether it has agreed with a checkpoint yet.
        let mut verdicts: BTreeMap<_, _> = tape.snapshots.iter().map(|&seq| (seq, false)).collect();
        let mut head_seq = (head == Some(Position::ORIGIN.chain)).then_some(Seq(0));
        let (mut frames, mut checkpoints) = (0, 0);
        let mut replay = self.replay();
        while replay.run_frame()? {
            let end = replay.reader.frames.end;
            frames += 1;
            checkpoints += u64::from(replay.checkpoint.is_some() && !replay.has_just_opened());
            head_seq = head_seq.or((head == Some(end.chain)).then_some(end.seq));
            if let Some(agrees @ false) = verdicts.get_mut(&end.seq) {
                *agrees = snapshot_agrees(tape, &replay);
            }
            progress(end.seq);
        }
        if let (Some(head), None) = (head, head_seq) {
            return Err(Error::UnknownHead(head));
        }
        for (&seq, _) in verdicts.iter().filter(|&(_, &agrees)| !agrees) {
            match Stored::read(&tape.folder, tape.id, seq).and_then(|s| s.restore(tape, 0)) {
                // A live writer has thinned it out, or taken it again further on.
                Err(error) if error.is_not_found() => {}
                Err(_) if was_retaken(tape, seq) => {}
                Err(error) => return Err(error),
                Ok(_) => return Err(snapshots::bad(&tape.folder, seq, "a replay differs from it")),
            }
        }
        Ok(Verified {
            last_seq: self.last_seq(),
            state_hash: state_hash(replay.state()),
            head_hash: self.head_hash(),
            head_seq,
            segments: tape.end.segment,
            frames,
            checkpoints,
            snapshots: verdicts.values().filter(|&&agrees| agrees).count() as u64,
        })
    }
}

/// Whether the snapshot at the replay's sequence number is of the frame just folded, and right.
fn snapshot_agrees(tape: &Tape, replay: &Replay) -> bool {
    let Some((frame, _)) = replay.checkpoint else { return false };
    Stored::read(&tape.folder, tape.id, replay.state.seq()).is_ok_and(|stored| {
        stored.header.frame == frame
            && stored.notes == replay.notes
            && stored.restore(tape, 0).is_ok()
    })
}

fn was_retaken(tape: &Tape, seq: Seq) -> bool {
    let header = snapshots::header(&tape.folder, seq).ok().flatten();
    let is_later = |frame: Position| seq == tape.end.seq && !frame.is_before(tape.end);
    header.is_some_and(|header| header.id == tape.id && is_later(header.frame))
}
