//! The one thread that puts everything in order.
//!
//! It takes all that is waiting, applies it, commits it as one group, and only then answers.
//! While there is a backlog, it applies one group during the commit of the one before.

mod bulk;
mod committer;
mod leader;
mod log;
mod setup;

use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use committer::Committer;
use leader::Leader;
pub(crate) use log::{Interruption, Log};
pub(crate) use setup::Setup;
use tapebook::{Action, Event, Id, Seq};
use tokio::sync::oneshot;

use crate::hub::{Hub, Role, Stage};
use crate::{ServerError, fix};

/// How often FIX sessions are looked over.
const TICK: Duration = Duration::from_millis(100);
/// The longest that a group stays open while input keeps coming.
const GROUP_TIME: Duration = Duration::from_millis(3);

pub(crate) enum Input {
    Command(Box<Submission>),
    Fix(fix::Arrival),
    Stop,
}

/// A command from HTTP. If `answer` is dropped, it may or may not have become durable.
pub(crate) struct Submission {
    pub action: Action,
    pub request_id: Option<Id>,
    pub answer: oneshot::Sender<Answer>,
    pub _credit: tokio::sync::OwnedSemaphorePermit,
}

pub(crate) type Answer = Result<(Seq, Vec<Event>), Refusal>;

/// Why a command was certainly not journaled.
pub(crate) enum Refusal {
    NotLeader,
    Stopping,
    Unfit(tapebook_journal::Error),
}

pub(crate) struct Sequencer {
    hub: Arc<Hub>,
    inbox: Receiver<Input>,
    log: Log,
    setup: Option<Setup>,
    /// Told once, when clients can be served.
    ready: Option<Sender<()>>,
}

impl Sequencer {
    pub fn new(
        hub: Arc<Hub>,
        inbox: Receiver<Input>,
        log: Log,
        setup: Option<Setup>,
        ready: Sender<()>,
    ) -> Self {
        Self { hub, inbox, log, setup, ready: Some(ready) }
    }

    pub fn run(mut self) -> Result<(), ServerError> {
        let ended = self.take_turns();
        self.inbox.try_iter().for_each(|input| refuse(input, Refusal::Stopping));
        ended.and(self.log.close())
    }

    fn take_turns(&mut self) -> Result<(), ServerError> {
        while self.follow()? {
            match self.lead() {
                Ok(()) => break,
                Err(Interruption::Failed(error)) => return Err(error),
                Err(Interruption::Deposed) => tracing::warn!("no longer the leader"),
            }
            self.hub.set_role(Role::Follower(None));
            self.hub.metrics.fix_sessions.set(0);
            // The order to stop may have gone with the term.
            if *self.hub.stage.borrow() != Stage::Running {
                break;
            }
        }
        Ok(())
    }

    /// Turns commands away until this node is to lead. Returns `false` if it is to stop.
    fn follow(&mut self) -> Result<bool, ServerError> {
        while let role @ Role::Follower(_) = self.log.role()? {
            self.hub.set_role(role);
            self.ready.take().map(|ready| ready.send(()));
            match self.inbox.recv_timeout(TICK / 5) {
                Ok(Input::Stop) | Err(RecvTimeoutError::Disconnected) => return Ok(false),
                Ok(input) => refuse(input, Refusal::NotLeader),
                Err(RecvTimeoutError::Timeout) => {}
            }
        }
        Ok(true)
    }

    fn lead(&mut self) -> Result<(), Interruption> {
        // Whoever led before, clients must no longer be sent there.
        self.hub.set_role(Role::Follower(None));
        let Self { hub, inbox, log, setup, ready } = self;
        let log = Mutex::new(log);
        std::thread::scope(|scope| {
            let leader = Leader::take_over(hub, Committer::new(scope, hub, &log)?, setup.as_ref())?;
            *setup = None;
            hub.set_role(Role::Leader);
            ready.take().map(|ready| ready.send(()));
            take_groups(leader, inbox)
        })
    }
}

fn take_groups(mut leader: Leader<'_, '_>, inbox: &Receiver<Input>) -> Result<(), Interruption> {
    let (mut next_tick, mut input) = (Instant::now(), None);
    while input.is_some() || !leader.has_finished() {
        let wait = next_tick.saturating_duration_since(Instant::now());
        input = input.or_else(|| inbox.recv_timeout(leader.until_next_timer().min(wait)).ok());
        let opened = Instant::now();
        leader.pass_time()?;
        while let Some(taken) = input {
            leader.take(taken)?;
            let has_room = !leader.is_full() && opened.elapsed() < GROUP_TIME;
            input = has_room.then(|| inbox.try_recv().ok()).flatten();
        }
        if opened >= next_tick {
            next_tick = opened + TICK;
            leader.tick()?;
        }
        input = leader.commit(|| inbox.try_recv().ok())?;
    }
    leader.finish()
}

fn refuse(input: Input, refusal: Refusal) {
    // A FIX connection ends with its line, and the client tries again or elsewhere.
    if let Input::Command(submission) = input {
        drop(submission.answer.send(Err(refusal)));
    }
}
