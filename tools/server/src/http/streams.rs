//! The two WebSocket streams: a caller's own events, and public market data.

use std::sync::Arc;

use axum::Extension;
use axum::extract::rejection::{PathRejection, QueryRejection};
use axum::extract::ws::rejection::WebSocketUpgradeRejection;
use axum::extract::ws::{Utf8Bytes, close_code};
use axum::extract::{Path, Query, State, WebSocketUpgrade};
use axum::http::StatusCode;
use axum::response::Response;
use serde::Deserialize;
use tapebook::{Event, Seq, Symbol};
use tapebook_journal::{Entry, Journal};
use tapebook_text::Record;
use tokio::sync::broadcast::error::RecvError;

use super::caller::{Caller, Visitor};
use super::listener::{Ending, Listener};
use super::{Problem, Web, json};
use crate::access::Identity;
use crate::access::door::Seat;
use crate::access::pace::MOST_STREAMS;
use crate::hub::locked;
use crate::{Grant, disclosure};

/// A replay for a stream that is far behind stops at this much output, or so many commands.
const STRETCH: (usize, u64) = (4 << 20, 1 << 20);

type Upgrade = Result<WebSocketUpgrade, WebSocketUpgradeRejection>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct EventsQuery {
    after: Option<u64>,
}

pub(super) async fn events(
    State(Web { hub, .. }): State<Web>,
    Caller(caller): Caller,
    Extension(seat): Extension<Arc<Seat>>,
    query: Result<Query<EventsQuery>, QueryRejection>,
    upgrade: Upgrade,
) -> Result<Response, Problem> {
    let (asked, last) = (query?.after.map(Seq), hub.reading.catch_up().await);
    if let Some(asked) = asked.filter(|&asked| asked > last) {
        let message = format!("there is no sequence number {asked}: the journal ends at {last}");
        return Err(Problem::not_found("past_the_end", message));
    }
    let Some(permit) = caller.pace.stream() else {
        hub.metrics.refused("too_many_streams");
        let message = format!("a participant may have {MOST_STREAMS} streams of its events open");
        return Err(Problem::new(StatusCode::TOO_MANY_REQUESTS, "too_many_streams", message));
    };
    let ends = (hub, seat, Some(caller.clone()));
    Ok(Listener::accept(upgrade?, ends, async move |mut listener| {
        let Err(ending) = tell_events(&mut listener, caller, asked.unwrap_or(last)).await;
        drop(permit);
        (listener, ending)
    }))
}

enum Never {}

async fn tell_events(
    to: &mut Listener,
    of: Arc<Identity>,
    mut after: Seq,
) -> Result<Never, Ending> {
    let hub = to.hub.clone();
    let mut read = hub.reading.read.subscribe();
    loop {
        to.wait_for(async { drop(read.wait_for(|&read| read > after).await) }).await?;
        let (recent, mut messages) = (locked(&hub.reading.recent).since(after), Vec::new());
        after = match recent {
            Some((chunks, end)) => {
                let commands = chunks.iter().flat_map(|it| it.chunk_by(|a, b| a.seq == b.seq));
                let unheard = commands.filter(|events| events[0].seq > after);
                messages.extend(unheard.filter_map(|events| message(events, &of.grant)));
                end
            }
            None => {
                let turn = of.pace.turn().await;
                let replay = hub.reading.replays.clone().acquire_owned().await;
                let (dir, grant) = (hub.journal.clone(), of.grant.clone());
                let work = move || (turn.spend(|| replayed(&dir, after, &grant)), replay).0;
                let found = tokio::task::spawn_blocking(work).await.or(Err(None))?;
                let found = found.inspect_err(|error| tracing::error!(%error, "cannot replay"));
                let end;
                (messages, end) =
                    found.or(Err(Some((close_code::ERROR, "cannot read the journal"))))?;
                end
            }
        };
        for message in messages {
            to.say(message).await?;
        }
        tokio::task::yield_now().await;
    }
}

/// One command's events go together, so a stream can always resume after a sequence number.
fn message(events: &[Event], grant: &Grant) -> Option<Utf8Bytes> {
    let mut own = events.iter().filter_map(|event| disclosure::private(event, grant)).peekable();
    own.peek()?;
    let mut record = Record::new();
    record.number("seq", events[0].seq.0).list("events", own, |record, it| *record = it);
    Some(json(&record).into())
}

fn replayed(
    dir: &std::path::Path,
    after: Seq,
    grant: &Grant,
) -> Result<(Vec<Utf8Bytes>, Seq), tapebook_journal::Error> {
    let mut replay = Journal::open(dir)?.replay_after(after)?;
    let (mut messages, mut bytes) = (Vec::new(), 0);
    while bytes < STRETCH.0
        && replay.state().seq().0 - after.0 < STRETCH.1
        && let Some(entry) = replay.step()?
    {
        if let Entry::Command { events, .. } = entry {
            messages.extend(message(events, grant).inspect(|text| bytes += text.len()));
        }
    }
    Ok((messages, replay.state().seq()))
}

pub(super) async fn market(
    State(Web { hub, .. }): State<Web>,
    Visitor(pace): Visitor,
    Extension(seat): Extension<Arc<Seat>>,
    symbol: Result<Path<String>, PathRejection>,
    upgrade: Upgrade,
) -> Result<Response, Problem> {
    let (symbol, upgrade) = (symbol?.parse::<Symbol>(), upgrade?);
    let (symbol, ours) = (symbol.map_err(|_| Problem::unknown_symbol())?, hub.clone());
    let subscribe = move || {
        let (hub, pace, symbol) = (ours.clone(), pace.clone(), symbol.clone());
        async move { hub.reading.ask(&pace, move |reader| reader.subscribe(&symbol)).await }
    };
    let first = subscribe().await.ok_or_else(Problem::stopping)?;
    let (snapshot, mut updates) = first.ok_or_else(Problem::unknown_symbol)?;
    Ok(Listener::accept(upgrade, (hub, seat, None), async move |mut listener| {
        let tell = async {
            listener.say(snapshot).await?;
            loop {
                let text = match listener.wait_for(updates.recv()).await? {
                    Ok(update) => update,
                    Err(RecvError::Lagged(_)) => {
                        let snapshot;
                        (snapshot, updates) = subscribe().await.flatten().ok_or(None)?;
                        snapshot
                    }
                    Err(RecvError::Closed) => return Err::<Never, Ending>(None),
                };
                listener.say(text).await?;
            }
        };
        let Err(ending) = tell.await;
        (listener, ending)
    }))
}
