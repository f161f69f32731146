//! A thread that reads, checks and decodes frames ahead of the fold.

use std::sync::Mutex;
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;

use super::batch::{Batch, Cursor};
use crate::tape::frames::Frames;

/// Enough records that waking the thread for each batch costs little.
const BATCH: usize = 8192;
/// So many batches go round, which bounds the memory and how far ahead it reads.
const BATCHES: usize = 4;

/// The thread ends when this is dropped, at the tape's end, or before a frame that it cannot read.
pub(super) struct Ahead {
    /// Never locked: it only lets a replay be shared between threads.
    filled: Mutex<Receiver<Batch>>,
    spent: Sender<Batch>,
}

impl Ahead {
    /// Starts after the frame in hand, if there is a second core and a thread to be had.
    pub fn start(frames: &Frames) -> Option<Self> {
        thread::available_parallelism().ok().filter(|cores| cores.get() > 1)?;
        let ((spent, inbox), (outbox, filled)) = (mpsc::channel(), mpsc::channel());
        (1..BATCHES).try_for_each(|_| spent.send(Batch::default())).ok()?;
        let frames = Frames::new(frames.tape.clone(), frames.end);
        let builder = thread::Builder::new().name("tapebook-read".into());
        builder.spawn(move || read(frames, inbox, outbox)).ok()?;
        Some(Self { filled: Mutex::new(filled), spent })
    }

    /// Swaps `batch` for the next, if there is one.
    pub fn exchange(&mut self, batch: &mut Batch) -> bool {
        let Some(next) = self.filled.get_mut().ok().and_then(|it| it.recv().ok()) else {
            return false;
        };
        drop(self.spent.send(std::mem::replace(batch, next)));
        true
    }
}

fn read(mut frames: Frames, inbox: Receiver<Batch>, outbox: Sender<Batch>) {
    let mut cursor = Cursor::at_end();
    for mut batch in inbox {
        batch.clear();
        let mut goes_on = true;
        while goes_on && batch.records.len().max(batch.frames.len()) < BATCH {
            if cursor.has_more(&frames) {
                cursor.fill(&frames, &mut batch, BATCH);
                goes_on = batch.flaw.is_none();
            } else if let Ok(true) = frames.advance() {
                cursor.start_frame();
                batch.frames.push_back((batch.records.len(), frames.outline()));
            } else {
                goes_on = false;
            }
            // Notes can be large, so a batch is bounded in bytes too.
            if batch.frames.front().is_some_and(|(_, first)| first.is_far_from(frames.end)) {
                break;
            }
        }
        if outbox.send(batch).is_err() || !goes_on {
            return;
        }
    }
}
