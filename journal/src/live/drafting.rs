//! Encoding and hashing the state at a checkpoint, while the mirror goes on.

use std::sync::PoisonError;
use std::thread::{self, JoinHandle};

use tapebook::State;
use tapebook::image::Image;

use super::Link;
use super::composer::Hashed;
use crate::format::Notes;
use crate::snapshots::Draft;
use crate::{Hash, Replay, encode_state};

/// A state of fewer orders and ids is encoded in under a millisecond, and is not worth a thread.
const LARGE: usize = 4_096;

pub(super) enum Drafting {
    Done(Box<(Hash, Draft)>),
    /// From a copy, which takes a fraction of the time that the encoding does.
    Aside(JoinHandle<(Hash, Draft)>),
}

impl Drafting {
    /// Drafts a snapshot at the end of the frame in hand, and leaves the state's hash in `hashed`.
    pub fn start(replay: &Replay, hashed: &Hashed) -> Self {
        let (id, frame) = (replay.reader.frames.tape.id, replay.reader.frames.start);
        let (end, hashed) = (Link::at(replay.reader.frames.end), hashed.clone());
        let draft = move |state: &State, notes: &Notes| {
            let encoded = encode_state(state);
            (Hash::of(&encoded), Draft::new(id, frame, state, encoded, notes))
        };
        let announce = move |done: (Hash, Draft)| {
            *hashed.lock().unwrap_or_else(PoisonError::into_inner) = Some((end, done.0));
            done
        };
        if Image::size_of(&replay.state) >= LARGE {
            let (copy, announce) = ((replay.state.clone(), replay.notes.clone()), announce.clone());
            let work = move || {
                let done = draft(&copy.0, &copy.1);
                // The hash comes last, so that its return on the tape finds nothing to wait for.
                drop(copy);
                announce(done)
            };
            if let Ok(thread) = thread::Builder::new().name("tapebook-draft".into()).spawn(work) {
                return Self::Aside(thread);
            }
        }
        Self::Done(Box::new(announce(draft(&replay.state, &replay.notes))))
    }

    pub fn finish(self) -> (Hash, Draft) {
        match self {
            Self::Done(done) => *done,
            Self::Aside(thread) => thread.join().unwrap_or_else(|it| std::panic::resume_unwind(it)),
        }
    }
}
