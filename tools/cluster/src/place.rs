//! Finding a journal's end in the stream, and seeing that it stays there.

use std::time::Duration;

use tapebook_journal::live::Link;
use tokio::time::{Instant, sleep};

use crate::ClusterError;
use crate::cursor::{Cursor, Mark};
use crate::error::{Fault, Step};
use crate::message::{Body, Message};
use crate::store::{Extent, Store};

/// How long NATS must keep saying that messages are gone before it is believed.
const PATIENCE: Duration = Duration::from_secs(4);

/// Tries again while there is doubt, until that has lasted too long.
pub(crate) async fn patiently<T>(mut attempt: impl AsyncFnMut() -> Step<T>) -> Step<T> {
    let began = Instant::now();
    loop {
        match attempt().await {
            Err(Fault::Doubt(error)) if began.elapsed() >= PATIENCE => return Err(error.into()),
            Err(Fault::Doubt(_)) => sleep(PATIENCE / 16).await,
            settled => return settled,
        }
    }
}

/// The number of the stream's last message, if it has all those before.
pub(crate) async fn last(store: &impl Store) -> Step<u64> {
    let Extent { last, held } = store.extent().await?;
    if held == last { Ok(last) } else { Err(Fault::Doubt(ClusterError::Gaps { held, last })) }
}

/// As [`last`], if the stream still has what it had at `mark`.
pub(crate) async fn confirm(store: &impl Store, mark: Mark) -> Step<u64> {
    let last = last(store).await?;
    if last < mark.at {
        Err(shortfall(last, mark.reached))
    } else if mark.at > 0 && Mark::of(mark.at, &fetch(store, mark.at).await?) != mark {
        Err(ClusterError::Contradicts { message: mark.at, journal: mark.reached }.into())
    } else {
        Ok(last)
    }
}

pub(crate) fn shortfall(last: u64, journal: Link) -> Fault {
    Fault::Doubt(match last {
        0 => ClusterError::Empty { journal },
        _ => ClusterError::Behind { last, journal },
    })
}

/// The place of a journal that ends at `end`, unless the stream's `last` messages stop short of it.
pub(crate) async fn find(store: &impl Store, last: u64, end: Link) -> Step<Option<Cursor>> {
    if end == Link::ORIGIN {
        return Ok(Some(Cursor::new(Mark::ORIGIN, None)));
    }
    let (mut before, mut beyond) = (0, last + 1);
    while beyond - before > 1 {
        let middle = before.midpoint(beyond);
        let is_before = fetch(store, middle).await?.reached.seq < end.seq;
        *(if is_before { &mut before } else { &mut beyond }) = middle;
    }
    // Frames of notes alone share a command's number, and only the chain tells them apart.
    while before < last {
        let batch = store.read(before).await?;
        before = batch.last().ok_or_else(|| Fault::passing("a replica lags"))?.0;
        for (at, bytes) in batch {
            let message = Message::decode(at, &bytes)?;
            if message.reached == end {
                let goal = goal(store, message.term).await?;
                return Ok(Some(Cursor::new(Mark::of(at, &message), goal)));
            } else if message.reached.seq > end.seq {
                return Err(ClusterError::Contradicts { message: at, journal: end }.into());
            }
        }
    }
    Ok(None)
}

/// What the stream's message number `last` says, and the goal of its term.
pub(crate) async fn end(store: &impl Store, last: u64) -> Step<(Mark, Option<Link>)> {
    if last == 0 {
        return Ok((Mark::ORIGIN, None));
    }
    let message = fetch(store, last).await?;
    Ok((Mark::of(last, &message), goal(store, message.term).await?))
}

async fn goal(store: &impl Store, term: u64) -> Step<Option<Link>> {
    match fetch(store, term).await?.body {
        Body::Seed { goal, .. } => Ok(Some(goal)),
        Body::Lead { .. } => Ok(None),
        Body::Part { .. } => Err(ClusterError::bad_message(term, "it should begin a term").into()),
    }
}

async fn fetch(store: &impl Store, at: u64) -> Step<Message> {
    let missing = || Fault::Doubt(ClusterError::bad_message(at, "it is missing"));
    Ok(Message::decode(at, &store.get(at).await?.ok_or_else(missing)?)?)
}
