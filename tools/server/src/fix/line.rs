//! The sequencer's end of a connection. What it is given is held back until the commit.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use tokio::sync::mpsc;

use super::resend::Job;
use crate::access::Identity;

/// With this much unwritten, a client's messages are not read.
pub(super) const SLOW: usize = 1 << 20;
/// With this much, it is dropped. It loses nothing, as it can ask for a resend.
const TOO_SLOW: usize = 8 << 20;

pub(super) enum Output {
    Bytes(Vec<u8>),
    Resend(Box<Job>),
}

impl Output {
    /// A resend counts for so much that few can wait.
    pub fn weight(&self) -> usize {
        match self {
            Self::Bytes(bytes) => bytes.len(),
            Self::Resend(_) => SLOW / 4,
        }
    }
}

/// Dropping it ends the connection, once what was released is written.
pub(super) struct Line {
    pub connection: u64,
    pub identity: Arc<Identity>,
    pub is_closing: bool,
    held: Vec<Output>,
    released: mpsc::UnboundedSender<Output>,
    backlog: Arc<AtomicUsize>,
}

impl Line {
    pub fn new(
        connection: u64,
        identity: Arc<Identity>,
        backlog: Arc<AtomicUsize>,
    ) -> (Self, mpsc::UnboundedReceiver<Output>) {
        let (released, output) = mpsc::unbounded_channel();
        (
            Self { connection, identity, is_closing: false, held: Vec::new(), released, backlog },
            output,
        )
    }

    pub fn write(&mut self, bytes: &[u8]) {
        match self.held.last_mut() {
            Some(Output::Bytes(last)) => last.extend_from_slice(bytes),
            _ => self.held.push(Output::Bytes(bytes.to_vec())),
        }
    }

    pub fn resend(&mut self, job: Job) {
        self.held.push(Output::Resend(Box::new(job)));
    }

    pub fn holds_anything(&self) -> bool {
        !self.held.is_empty()
    }

    /// Takes what is held, unless the client has fallen too far behind.
    pub fn release(&mut self) -> Option<Delivery> {
        let (outputs, to) = (std::mem::take(&mut self.held), self.released.clone());
        let weight = outputs.iter().map(Output::weight).sum();
        let backlog = self.backlog.fetch_add(weight, Ordering::Relaxed);
        (backlog.saturating_add(weight) < TOO_SLOW).then_some(Delivery { outputs, to })
    }
}

/// One group's output for one connection.
pub(crate) struct Delivery {
    outputs: Vec<Output>,
    to: mpsc::UnboundedSender<Output>,
}

impl Delivery {
    pub fn make(self) {
        self.outputs.into_iter().for_each(|output| drop(self.to.send(output)));
    }
}
