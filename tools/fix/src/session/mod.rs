//! The acceptor's side of a session.

mod gap;
mod inbound;
mod logon;
mod outbound;
mod timers;

pub use logon::refusal;

use crate::framer::Framer;
use crate::{Message, Version, Wire};
use gap::Gap;

/// All of a session that must be durable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Numbers {
    /// Rises at each reset of the numbers, so that old messages are never resent under new ones.
    pub epoch: u64,
    /// The number of the next message to be acted on.
    pub next_in: u64,
    /// The number of the next message to be sent.
    pub next_out: u64,
}

impl Default for Numbers {
    fn default() -> Self {
        Self { epoch: 0, next_in: 1, next_out: 1 }
    }
}

/// One counterparty's session, across any number of connections.
///
/// Any call that takes a [`Wire`] may change the [`numbers`](Self::numbers). Once the session has
/// called [`Wire::close`] it is disconnected.
#[derive(Debug)]
pub struct Session {
    version: Version,
    ours: Box<str>,
    theirs: Box<str>,
    numbers: Numbers,
    link: Option<Link>,
    close_reason: Option<String>,
    framer: Framer,
    scratch: Vec<u8>,
}

/// What lasts only as long as a connection.
#[derive(Debug)]
struct Link {
    /// `HeartBtInt` in nanoseconds, or 0 for no heartbeats.
    interval: u64,
    last_in: u64,
    last_out: u64,
    /// When a TestRequest went, if nothing has come since.
    tested: Option<u64>,
    /// When our Logout went.
    leaving: Option<u64>,
    /// The message whose turn it is, kept out of the gap's map for speed.
    due: Option<Message>,
    gap: Gap,
}

impl Session {
    /// A session with no connection, new or restored. `ours` and `theirs` are the CompIDs.
    pub fn new(version: Version, ours: &str, theirs: &str, numbers: Numbers) -> Self {
        Self {
            version,
            ours: ours.into(),
            theirs: theirs.into(),
            numbers,
            link: None,
            close_reason: None,
            framer: Framer::new(version, ours.as_bytes(), theirs.as_bytes()),
            scratch: Vec::new(),
        }
    }

    /// The session's version.
    pub fn version(&self) -> Version {
        self.version
    }

    /// What must be committed with the effects of the calls so far.
    pub fn numbers(&self) -> Numbers {
        self.numbers
    }

    /// Whether it has a connection, even one that is logging out.
    pub fn is_connected(&self) -> bool {
        self.link.is_some()
    }

    /// Why the session refused or ended its latest connection, if it did, in words for a log.
    pub fn close_reason(&self) -> Option<&str> {
        self.close_reason.as_deref()
    }

    /// Notes that the connection has gone. Messages that were waiting for their turn are dropped,
    /// and asked for again after the next Logon.
    pub fn disconnected(&mut self) {
        self.link = None;
    }

    fn close(&mut self, reason: &str, wire: &mut impl Wire) {
        self.close_reason.get_or_insert_with(|| reason.into());
        self.link = None;
        wire.close();
    }
}
