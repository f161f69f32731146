//! Making a group durable, and only then letting its answers out.

use std::sync::Mutex;
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread::{self, Scope};
use std::time::Instant;

use tapebook_journal::live::Frame;
use tokio::sync::oneshot;

use super::{Answer, Interruption, Log};
use crate::fix::Delivery;
use crate::hub::{Hub, locked};

type Done = Result<(), Interruption>;

/// A sealed group, and all that waits for it. If it is dropped, nobody is told anything.
#[derive(Default)]
pub(super) struct Parcel {
    pub frame: Option<Frame>,
    pub answers: Vec<(oneshot::Sender<Answer>, Answer)>,
    pub deliveries: Vec<Delivery>,
    /// Whether the local journal must have it too, as a resend is about to read that.
    pub is_read_back: bool,
}

impl Parcel {
    fn commit(self, log: &Mutex<&mut Log>, hub: &Hub) -> Done {
        if let Some(frame) = self.frame {
            let (began, after, last) = (Instant::now(), frame.start().seq, frame.end().seq);
            locked(log).commit(frame)?;
            hub.metrics.commit_seconds.observe(began.elapsed().as_secs_f64());
            hub.metrics.commands.inc_by(last.0 - after.0);
            hub.note_durable(last);
        }
        if self.is_read_back {
            locked(log).flush()?;
        }
        self.answers.into_iter().for_each(|(to, answer)| drop(to.send(answer)));
        self.deliveries.into_iter().for_each(Delivery::make);
        Ok(())
    }
}

/// Commits one parcel at a time, in order.
pub(super) struct Committer<'a, 'log> {
    hub: &'a Hub,
    log: &'a Mutex<&'log mut Log>,
    parcels: Sender<Parcel>,
    done: Receiver<Done>,
    is_busy: bool,
}

impl<'a, 'log> Committer<'a, 'log> {
    pub fn new(
        scope: &'a Scope<'a, '_>,
        hub: &'a Hub,
        log: &'a Mutex<&'log mut Log>,
    ) -> std::io::Result<Self> {
        let ((parcels, inbox), (outbox, done)) = (mpsc::channel::<Parcel>(), mpsc::channel());
        let work = move || inbox.iter().for_each(|it| drop(outbox.send(it.commit(log, hub))));
        thread::Builder::new().name("tapebook-commit".into()).spawn_scoped(scope, work)?;
        Ok(Self { hub, log, parcels, done, is_busy: false })
    }

    /// Waits for the parcel that is on its way, if there is one.
    pub fn settle(&mut self) -> Done {
        if std::mem::take(&mut self.is_busy) { self.done.recv().map_err(gone)? } else { Ok(()) }
    }

    /// Commits on this thread, which saves a lone client the time that waking another takes.
    pub fn commit(&mut self, parcel: Parcel) -> Done {
        self.settle()?;
        parcel.commit(self.log, self.hub)
    }

    /// Commits on another thread, so that the next group can be applied meanwhile.
    pub fn commit_behind(&mut self, parcel: Parcel) -> Done {
        self.settle()?;
        self.parcels.send(parcel).map_err(gone)?;
        self.is_busy = true;
        Ok(())
    }

    /// Fails unless this node still leads.
    pub fn check_role(&mut self) -> Done {
        self.settle()?;
        let leads = locked(self.log).role()? == crate::hub::Role::Leader;
        if leads { Ok(()) } else { Err(Interruption::Deposed) }
    }
}

fn gone(_: impl std::error::Error) -> std::io::Error {
    std::io::Error::other("the thread that commits has failed")
}
