//! Adding to the stream, and finding out whether that worked.

use std::time::Duration;

use tapebook_journal::live::Frame;
use tokio::time::{sleep, timeout};

use crate::cursor::Mark;
use crate::error::{Fault, Step};
use crate::message::{Body, Message};
use crate::store::Store;

/// How long a message's fate may stay unknown before its writer gives up its term.
pub(crate) const SETTLE: Duration = Duration::from_secs(2);
const RETRY: Duration = Duration::from_millis(25);

/// Begins a term just after `end`. From then on, nothing that an earlier term sent can land.
pub(crate) async fn marker(store: &impl Store, end: Mark, body: Body) -> Step<Mark> {
    publish(store, end, &Message { term: end.at + 1, reached: end.reached, body }).await
}

/// Adds `frame` just after `end`, in the same term.
pub(crate) async fn frame(store: &impl Store, mut end: Mark, frame: &Frame) -> Step<Mark> {
    for part in Message::parts(end.term, frame, store.room()) {
        end = publish(store, end, &part).await?;
    }
    Ok(end)
}

/// Every try expects the same end, so at most one lands. What is stored there says whether one did.
async fn publish(store: &impl Store, end: Mark, message: &Message) -> Step<Mark> {
    let (at, bytes) = (end.at + 1, message.encode());
    let mut trouble = "no answer".to_owned();
    let settle = async {
        loop {
            match store.append(end.at, bytes.clone()).await {
                Ok(true) => return Ok(()),
                Ok(false) => trouble = format!("the stream does not end at message {}", end.at),
                Err(Fault::Passing(why)) => trouble = why,
                Err(fault) => return Err(fault),
            }
            match store.get(at).await {
                Ok(Some(stored)) if stored == bytes => return Ok(()),
                Ok(Some(_)) => return Err(Fault::passing("another writer came first")),
                // An earlier try may still be on its way.
                Ok(None) | Err(Fault::Passing(_)) => sleep(RETRY).await,
                Err(fault) => return Err(fault),
            }
        }
    };
    let settled = timeout(SETTLE, settle).await;
    settled.map_err(|_| Fault::Passing(format!("message {at} was not settled: {trouble}")))??;
    Ok(Mark::of(at, message))
}
