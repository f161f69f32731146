//! The backtest's own journal, written on a second thread.

use std::path::Path;
use std::sync::mpsc::{SyncSender, sync_channel};
use std::thread::{self, JoinHandle};

use tapebook::Command;
use tapebook_forensics::internal::{Draft, DraftError};
use tapebook_journal::Journal;

/// How many commands are handed over at once.
const BATCH: usize = 2048;

pub(crate) struct Recorder {
    batch: Vec<Command>,
    /// Dropping this first lets the thread end.
    batches: Option<SyncSender<Vec<Command>>>,
    thread: Option<JoinHandle<Result<Draft, DraftError>>>,
}

impl Recorder {
    pub fn begin(path: &Path, source: &Journal) -> Result<Self, DraftError> {
        let mut draft = Draft::begin(path, source)?;
        let (batches, received) = sync_channel::<Vec<Command>>(8);
        let thread = thread::spawn(move || {
            for batch in received {
                batch.iter().try_for_each(|command| draft.submit(command))?;
            }
            Ok(draft)
        });
        Ok(Self { batch: Vec::with_capacity(BATCH), batches: Some(batches), thread: Some(thread) })
    }

    pub fn record(&mut self, command: &Command) -> Result<(), DraftError> {
        self.batch.push(command.clone());
        if self.batch.len() < BATCH { Ok(()) } else { self.hand_over() }
    }

    fn hand_over(&mut self) -> Result<(), DraftError> {
        let batch = std::mem::replace(&mut self.batch, Vec::with_capacity(BATCH));
        match self.batches.as_ref().map(|batches| batches.send(batch)) {
            Some(Ok(())) => Ok(()),
            _ => self.join().map_or(Ok(()), |failed| failed.map(drop)),
        }
    }

    fn join(&mut self) -> Option<Result<Draft, DraftError>> {
        self.batches = None;
        Some(self.thread.take()?.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    }

    pub fn finish(mut self) -> Result<(), DraftError> {
        self.hand_over()?;
        self.join().map_or(Ok(()), |draft| draft?.finish())
    }
}

/// The draft removes itself, and must have done so before the process can end.
impl Drop for Recorder {
    fn drop(&mut self) {
        self.join();
    }
}
