//! One turn as the node that takes commands.

use std::time::Duration;

use tapebook::{Action, Command, Event, Id, MassCancel, Seq, Timestamp};
use tapebook_fix::Message;
use tapebook_journal::live::Composer;
use tapebook_journal::{Entry, Journal};
use tokio::sync::oneshot;

use super::bulk::Bulk;
use super::committer::{Committer, Parcel};
use super::{Answer, Input, Interruption, Refusal, Setup, Submission};
use crate::ServerError;
use crate::fix::{Arrival, Gateway, Request, SessionIx};
use crate::hub::{Hub, wall_clock};

/// A group is committed once it has about this many bytes.
const GROUP_BYTES: usize = 512 << 10;
/// After a long stop, time passes a day at a time, so that no one command has months of events.
const LONGEST_STEP: u64 = 24 * 60 * 60 * 1_000_000_000;

type Done<T = ()> = Result<T, Interruption>;

pub(super) struct Leader<'a, 'log> {
    hub: &'a Hub,
    committer: Committer<'a, 'log>,
    composer: Composer,
    gateway: Gateway,
    bulk: Bulk,
    /// The events of the command in hand.
    events: Vec<Event>,
    /// What waits for the commit.
    answers: Vec<(oneshot::Sender<Answer>, Answer)>,
    /// The time that commands get. It holds if the machine's clock falls.
    now: Timestamp,
    /// The calendar has run out, so that timers cannot fire.
    is_out_of_time: bool,
    is_stopping: bool,
}

impl<'a, 'log> Leader<'a, 'log> {
    pub fn take_over(
        hub: &'a Hub,
        committer: Committer<'a, 'log>,
        setup: Option<&Setup>,
    ) -> Done<Self> {
        let (composer, gateway, applied) = hub.reading.at_the_end(|mirror| {
            let applied = mirror.notes().find(|(key, _)| key.as_str() == Setup::NOTE);
            let applied = applied.map(|(_, hash)| hash.to_vec());
            Ok::<_, ServerError>((mirror.composer()?, Gateway::restore(mirror.notes())?, applied))
        })??;
        let (now, bulk) = (composer.state().time(), Bulk::after(composer.state().seq()));
        let (events, answers, is_out_of_time, is_stopping) = Default::default();
        let mut leader = Self {
            hub,
            committer,
            composer,
            gateway,
            bulk,
            events,
            answers,
            now,
            is_out_of_time,
            is_stopping,
        };
        leader.gateway.now = wall_clock().nanos();
        leader.report_arrears()?;
        // Before time passes, or an auction that fell due meanwhile would trade those orders.
        leader.see_off()?;
        leader.pass_time()?;
        if let Some(setup) = setup.filter(|it| applied.as_deref() != Some(it.hash.as_bytes())) {
            for command in setup.commands(leader.composer.state(), leader.now)? {
                leader.apply(command.action)?;
            }
            let key = Setup::NOTE.parse().expect("it is a name");
            leader.composer.note(&key, setup.hash.as_bytes())?;
        }
        // Listing starts no clock, and until one runs every book reads as closed.
        let state = leader.composer.state();
        if state.today().is_none() && state.books().next().is_some() {
            leader.apply(Action::Clock)?;
        }
        let parcel = Parcel { is_read_back: true, ..leader.seal()? };
        leader.committer.commit(parcel)?;
        hub.reading.at_the_end(|_| {})?;
        Ok(leader)
    }

    /// Reports what the gateway has not: commands that another program appended, or the rest of a
    /// command whose reports took several frames.
    fn report_arrears(&mut self) -> Done {
        let ((first, mut told), last) = (self.gateway.progress(), self.composer.state().seq());
        if first > last {
            return Ok(());
        }
        tracing::info!(from = first.0, to = last.0, "catching up on FIX reports");
        let mut replay = Journal::open(&self.hub.journal)?.replay_after(Seq(first.0 - 1))?;
        while let Some(entry) = replay.step()? {
            if let Entry::Command { events, .. } = entry {
                events[std::mem::take(&mut told).min(events.len())..].clone_into(&mut self.events);
                self.report_events(None)?;
            }
        }
        self.gateway.has_reported(last);
        Ok(())
    }

    pub fn until_next_timer(&self) -> Duration {
        let due = self.composer.state().next_timer().filter(|_| !self.is_out_of_time);
        due.map_or(Duration::MAX, |due| {
            Duration::from_nanos(due.nanos().saturating_sub(wall_clock().nanos()))
        })
    }

    /// Reads the clock, and journals its passing if a timer is due.
    pub fn pass_time(&mut self) -> Done {
        let wall = wall_clock();
        self.gateway.now = wall.nanos();
        let now = wall.max(self.now);
        while !self.is_out_of_time
            && let Some(due) = self.composer.state().next_timer().filter(|&due| due <= now)
        {
            self.now = now.min(Timestamp::from_nanos(due.nanos() + LONGEST_STEP)).max(self.now);
            match self.submit(Action::Clock, None) {
                Ok(_) => self.report(None)?,
                Err(error) => {
                    tracing::error!(%error, "time cannot pass");
                    self.is_out_of_time = true;
                }
            }
        }
        self.now = now;
        Ok(())
    }

    pub fn take(&mut self, input: Input) -> Done {
        // The last commit may have dropped a slow client.
        self.see_off()?;
        self.pass_time()?;
        match input {
            Input::Command(submission) => self.take_command(*submission)?,
            Input::Fix(Arrival::LogOn(_)) if self.is_stopping => {}
            Input::Fix(Arrival::LogOn(logon)) => {
                if let Some(session) = self.gateway.log_on(*logon, self.composer.state()) {
                    self.take_requests(session, &mut Vec::new())?;
                }
            }
            Input::Fix(Arrival::Messages { connection, messages, credit }) => {
                let mut spent = Vec::with_capacity(messages.len());
                for message in messages {
                    let Some(session) = self.gateway.receive(connection, message) else { break };
                    self.take_requests(session, &mut spent)?;
                }
                credit.repay(spent);
            }
            Input::Fix(Arrival::Dismiss(connection, why)) => self.gateway.dismiss(connection, why),
            Input::Fix(Arrival::HangUp(connection)) => self.gateway.hang_up(connection),
            Input::Stop => {
                self.is_stopping = true;
                self.gateway.dismiss_all("the venue is stopping");
            }
        }
        self.see_off()
    }

    fn take_command(&mut self, Submission { action, request_id, answer, .. }: Submission) -> Done {
        if self.is_stopping {
            drop(answer.send(Err(Refusal::Stopping)));
            return Ok(());
        }
        match self.submit(action, request_id) {
            Ok(seq) => {
                let own = self.events.iter().filter(|event| event.seq == seq);
                self.answers.push((answer, Ok((seq, own.cloned().collect()))));
                self.report(None)?;
            }
            Err(error) => drop(answer.send(Err(Refusal::Unfit(error)))),
        }
        Ok(())
    }

    /// Nothing is committed between a message's being counted and its commands' being submitted.
    fn take_requests(&mut self, session: SessionIx, spent: &mut Vec<Message>) -> Done {
        while let Some(message) = self.gateway.next_message(session) {
            let state = self.composer.state();
            if let Some(mut request) = self.gateway.interpret(session, &message, state) {
                let submitted = self.submit_all(&mut request);
                self.gateway.answer(&request, &message, submitted.map(|()| &self.events[..]));
                self.report(Some(&request))?;
            } else if self.is_full() {
                self.commit_behind()?;
            }
            spent.push(message);
        }
        Ok(())
    }

    fn submit_all(&mut self, request: &mut Request) -> Result<(), tapebook_journal::Error> {
        let (mut earlier, mut outcome) = (Vec::new(), Ok(()));
        self.events.clear();
        for action in request.actions.drain(..) {
            earlier.append(&mut self.events);
            outcome = outcome.and_then(|()| self.submit(action, request.id.clone()).map(drop));
        }
        self.events.splice(..0, earlier);
        outcome
    }

    /// Cancels the orders of those who asked for that, and have gone.
    fn see_off(&mut self) -> Done {
        while let Some(participant) = self.gateway.next_departure() {
            tracing::info!(participant = participant.as_str(), "cancelling on disconnect");
            match self.submit(MassCancel::new(Some(participant), None, None).into(), None) {
                Ok(_) => self.report(None)?,
                Err(error) => tracing::error!(%error, "nothing was cancelled"),
            }
        }
        Ok(())
    }

    fn apply(&mut self, action: Action) -> Done {
        self.submit(action, None)?;
        self.report(None)
    }

    fn submit(&mut self, action: Action, id: Option<Id>) -> Result<Seq, tapebook_journal::Error> {
        let mut command = Command::new(self.now, action);
        command.request_id = id;
        self.composer.submit(&command, &mut self.events)
    }

    fn report(&mut self, request: Option<&Request>) -> Done {
        self.report_events(request)?;
        self.gateway.has_reported(self.composer.state().seq());
        Ok(())
    }

    /// The close may expire more orders than one frame can report on. The gateway journals how far
    /// it has come, so a commit can fall between any two events.
    fn report_events(&mut self, request: Option<&Request>) -> Done {
        for at in 0..self.events.len() {
            self.gateway.report(&self.events[at], request);
            if self.is_full() {
                self.commit_behind()?;
            }
        }
        Ok(())
    }

    pub fn tick(&mut self) -> Done {
        self.committer.check_role()?;
        self.gateway.tick();
        self.hub.metrics.fix_sessions.set(self.gateway.connected() as i64);
        self.see_off()?;
        self.count_bulk()
    }

    /// A snapshot or a mark needs a command of its own, for which a `clock` does.
    fn count_bulk(&mut self) -> Done {
        let lacking = self.bulk.weigh(self.composer.state().seq());
        if lacking > 0 && self.submit(Action::Clock, None).is_ok() {
            self.composer.hasten_snapshot(lacking);
            self.gateway.hasten_marks(lacking);
            self.report(None)?;
        }
        Ok(())
    }

    pub fn is_full(&self) -> bool {
        self.composer.pending_bytes() + self.gateway.pending_bytes() >= GROUP_BYTES
    }

    fn seal(&mut self) -> Done<Parcel> {
        self.gateway.write_notes(&mut self.composer)?;
        let frame = self.composer.has_work().then(|| {
            self.bulk.add_frame(self.composer.pending_bytes());
            self.composer.seal()
        });
        Ok(Parcel {
            frame,
            answers: std::mem::take(&mut self.answers),
            is_read_back: self.gateway.has_resends(),
            deliveries: self.gateway.release(&self.hub.metrics),
        })
    }

    fn commit_behind(&mut self) -> Done {
        let parcel = self.seal()?;
        self.committer.commit_behind(parcel)
    }

    /// Ends the group. If `next` then has more to do, that is returned, to be done during the commit.
    pub fn commit(&mut self, next: impl FnOnce() -> Option<Input>) -> Done<Option<Input>> {
        let parcel = self.seal()?;
        self.committer.settle()?;
        let next = next();
        match next {
            Some(_) => self.committer.commit_behind(parcel)?,
            None => self.committer.commit(parcel)?,
        }
        Ok(next)
    }

    pub fn has_finished(&self) -> bool {
        self.is_stopping && self.gateway.connected() == 0
    }

    pub fn finish(mut self) -> Done {
        self.see_off()?;
        self.commit(|| None)?;
        self.committer.commit(Parcel { frame: Some(self.composer.finish()), ..Parcel::default() })
    }
}
