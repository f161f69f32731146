//! The questions that the page asks, each a `GET` answered with JSON.
//!
//! They change with the page, and are no API for other programs.

mod events;
mod explain;
mod journal;
mod market;

use std::sync::Arc;

use axum::Router;
use axum::extract::rejection::QueryRejection;
use axum::extract::{Query, State};
use axum::http::header;
use axum::routing::{MethodRouter, get};
use serde::de::DeserializeOwned;
use tapebook_forensics::internal::json;
use tokio::sync::Semaphore;

use crate::problem::{Outcome, Problem};
use crate::source::{Reading, Source};

/// How many requests read the journal at once. Each holds a state or two.
const READERS: usize = 4;

struct Desk {
    source: Source,
    turns: Arc<Semaphore>,
}

type Answer<Q> = fn(&Source, &Reading, Q) -> Outcome<Vec<u8>>;

pub(crate) fn routes(source: Source) -> Router {
    Router::new()
        .route("/api/journal", answer(journal::summary))
        .route("/api/symbols", answer(journal::symbols))
        .route("/api/locate", answer(journal::locate))
        .route("/api/book", answer(market::book))
        .route("/api/series", answer(market::series))
        .route("/api/events", answer(events::page))
        .route("/api/trade", answer(explain::trade))
        .route("/api/order", answer(explain::order))
        .with_state(Arc::new(Desk { source, turns: Arc::new(Semaphore::new(READERS)) }))
}

/// Runs `work` on a blocking thread, with the journal as it is then.
fn answer<Q: DeserializeOwned + Send + 'static>(work: Answer<Q>) -> MethodRouter<Arc<Desk>> {
    get(move |State(desk): State<Arc<Desk>>, query: Result<Query<Q>, QueryRejection>| async move {
        let Query(query) = query.map_err(|error| Problem::Malformed(error.body_text()))?;
        let turn = Arc::clone(&desk.turns).acquire_owned().await;
        let done = tokio::task::spawn_blocking(move || {
            // Held here, as the work goes on even if the browser hangs up.
            let _turn = turn;
            work(&desk.source, &*desk.source.read()?, query)
        });
        let json = done.await.map_err(|error| Problem::Unreadable(error.to_string()))??;
        Outcome::Ok(([(header::CONTENT_TYPE, "application/json")], json))
    })
}

/// The value of the query's `field`.
fn parse<T: std::str::FromStr<Err: std::fmt::Display>>(field: &str, text: &str) -> Outcome<T> {
    text.parse().map_err(|error| Problem::Malformed(format!("{field} {text:?}: {error}")))
}
