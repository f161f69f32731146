//! `POST /v1/commands`.

use axum::body::{Body, to_bytes};
use axum::extract::State;
use axum::http::StatusCode;
use axum::response::Response;
use tapebook::{Action, Bust, Command, Timestamp};
use tapebook_journal::Journal;
use tapebook_text::{CommandReader, ReadOptions, Record};
use tokio::sync::oneshot;

use super::caller::Caller;
use super::{Problem, Web, reply};
use crate::access::Identity;
use crate::disclosure;
use crate::hub::{Hub, Role, locked, wall_clock};
use crate::sequencer::{Input, Refusal, Submission};

pub(super) async fn submit(
    State(Web { hub, credits, .. }): State<Web>,
    Caller(caller): Caller,
    body: Body,
) -> Result<Response, Problem> {
    let most = hub.limits.message_bytes;
    let text = tokio::time::timeout(hub.limits.logon, to_bytes(body, most)).await;
    let text = text
        .map_err(|_| {
            Problem::new(StatusCode::REQUEST_TIMEOUT, "too_slow", "the body did not come")
        })?
        .map_err(|_| {
            let message = format!("the body is broken, or over the limit of {most} bytes");
            Problem::new(StatusCode::PAYLOAD_TOO_LARGE, "too_large", message)
        })?;
    let Command { mut action, request_id, .. } = parse(&text, &caller, &hub)?;
    caller.may(&action).map_err(Problem::forbidden)?;
    if let Role::Follower(leader) = &*hub.role.borrow() {
        return Err(Problem::not_leader(leader.clone()));
    }
    if let Action::Bust(bust) = &mut action {
        find_trade(bust, &hub).await?;
    }
    if action.sender() != Some(caller.participant()) {
        let (operator, command) = (caller.participant().as_str(), String::from_utf8_lossy(&text));
        tracing::info!(operator, ?command, "an operator's command");
    }

    let _credit = credits.acquire_owned().await.map_err(|_| Problem::stopping())?;
    let (answer, answered) = oneshot::channel();
    let submission = Input::Command(Box::new(Submission { action, request_id, answer, _credit }));
    hub.sequencer.send(submission).map_err(|_| Problem::stopping())?;
    let (seq, events) = match answered.await {
        Ok(Ok(done)) => done,
        Ok(Err(Refusal::Stopping)) => return Err(Problem::stopping()),
        Ok(Err(Refusal::NotLeader)) => return Err(Problem::not_leader(None)),
        Ok(Err(Refusal::Unfit(error))) => return Err(Problem::bad_request(error)),
        Err(_) => {
            let message = "it may or may not have been applied; an order with the same id, or any \
                           command with the same request_id, can safely be sent again";
            return Err(Problem::unavailable("outcome_unknown", message));
        }
    };
    let events = events.iter().filter_map(|event| disclosure::private(event, &caller.grant));
    Ok(reply(Record::new().number("seq", seq.0).list("events", events, |record, it| *record = it)))
}

fn parse(text: &[u8], caller: &Identity, hub: &Hub) -> Result<Command, Problem> {
    let now = wall_clock();
    let mut options = ReadOptions::new(now);
    options.zone = locked(&hub.reading.zone).clone();
    // An operator who names nobody may mean everybody.
    options.sender = Some(caller.participant().clone()).filter(|_| !caller.grant.is_operator);
    let mut commands = CommandReader::new(text, "the body", options);
    let command = commands.next().transpose().map_err(Problem::bad_request)?;
    let command = command.ok_or_else(|| Problem::bad_request("the body holds no command"))?;
    if commands.next().is_some() {
        return Err(Problem::bad_request("the body holds more than one command"));
    }
    // Without a time of its own, a setting has none and any other command has the default.
    if command.time != if command.action.is_setup() { Timestamp::EPOCH } else { now } {
        return Err(Problem::forbidden("the server sets the time; leave it out"));
    }
    Ok(command)
}

/// Looks the trade up here, as that takes a replay and the sequencer must not wait for one.
async fn find_trade(bust: &mut Bust, hub: &Hub) -> Result<(), Problem> {
    hub.reading.catch_up().await;
    let (id, dir) = (bust.id, hub.journal.clone());
    let _replay = hub.reading.replays.acquire().await;
    let found = tokio::task::spawn_blocking(move || Journal::open(dir)?.find_trade(id)).await;
    let found = found.map_err(|_| Problem::stopping())?;
    let found = found.map_err(|error| Problem::unavailable("journal_unreadable", error))?;
    *bust = found.map_or(Bust::new(id), Bust::of);
    Ok(())
}
