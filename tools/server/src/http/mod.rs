//! HTTP and WebSocket. `openapi.json` describes every route.

mod caller;
mod commands;
mod listener;
mod problem;
mod queries;
mod streams;

use std::sync::Arc;

use axum::Router;
use axum::extract::{Request, State};
use axum::http::{StatusCode, header};
use axum::middleware::from_fn_with_state;
use axum::response::{IntoResponse, Redirect, Response};
use axum::routing::{get, post};
use hyper::body::Incoming;
use hyper::server::conn::http1;
use hyper_util::rt::{TokioIo, TokioTimer};
use problem::Problem;
use tapebook_text::{Record, Spelling};
use tokio::sync::Semaphore;
use tokio_io_timeout::TimeoutWriter;
use tower::ServiceExt;

use crate::access::door::Seat;
use crate::access::pace::Pace;
use crate::access::tls::Stream;
use crate::hub::{Hub, Role, Stage, WRITE_TIMEOUT};

const JSON: &str = "application/json";

#[derive(Clone)]
struct Web {
    hub: Arc<Hub>,
    /// Shared by all who show no secret.
    public: Arc<Pace>,
    /// For commands that the sequencer has yet to take, whose senders may have gone.
    credits: Arc<Semaphore>,
}

pub(crate) fn router(hub: &Arc<Hub>) -> Router {
    let credits = Arc::new(Semaphore::new(hub.limits.connections));
    let web = Web { hub: hub.clone(), public: Arc::default(), credits };
    let viewer = tapebook_view::View::new(&hub.journal).router();
    let viewer = viewer.layer(from_fn_with_state(web.clone(), caller::only_operators));
    let description = async || ([(header::CONTENT_TYPE, JSON)], include_str!("openapi.json"));
    Router::new()
        .route("/v1/commands", post(commands::submit))
        .route("/v1/status", get(queries::status))
        .route("/v1/books", get(queries::books))
        .route("/v1/books/{symbol}", get(queries::book))
        .route("/v1/orders", get(queries::orders))
        .route("/v1/events", get(streams::events))
        .route("/v1/market/{symbol}", get(streams::market))
        .route("/openapi.json", get(description))
        .route("/health", get(health))
        .route("/metrics", get(metrics))
        .route("/view", get(async || Redirect::permanent("view/")))
        .method_not_allowed_fallback(async || {
            Problem::new(StatusCode::METHOD_NOT_ALLOWED, "bad_method", "see /openapi.json")
        })
        .with_state(web)
        .nest("/view/", viewer)
        .fallback(async || Problem::not_found("no_such_route", "/openapi.json lists the routes"))
}

pub(crate) async fn serve(hub: Arc<Hub>, router: Router, seat: Arc<Seat>, stream: Stream) {
    let service = hyper::service::service_fn(move |mut request: Request<Incoming>| {
        request.extensions_mut().insert(seat.clone());
        router.clone().oneshot(request)
    });
    let mut builder = http1::Builder::new();
    builder.timer(TokioTimer::new()).header_read_timeout(hub.limits.logon).max_buf_size(64 << 10);
    let mut stream = TimeoutWriter::new(stream);
    stream.set_timeout(Some(WRITE_TIMEOUT));
    let connection =
        builder.serve_connection(TokioIo::new(Box::pin(stream)), service).with_upgrades();
    let mut connection = std::pin::pin!(connection);
    tokio::select! {
        _ = connection.as_mut() => return,
        () = hub.reaches(Stage::Draining) => connection.as_mut().graceful_shutdown(),
    }
    drop(connection.await);
}

pub(crate) fn json(record: &Record) -> String {
    let mut bytes = Vec::new();
    record.write(Spelling::Json, &mut bytes);
    String::from_utf8(bytes).expect("a record holds only text")
}

fn reply(record: &Record) -> Response {
    ([(header::CONTENT_TYPE, JSON), (header::CACHE_CONTROL, "no-store")], json(record))
        .into_response()
}

fn add_role(record: &mut Record, hub: &Hub) {
    match &*hub.role.borrow() {
        Role::Leader => record.text("role", "leader"),
        Role::Follower(it) => {
            record.text("role", "follower").maybe("leader", it.as_ref(), Record::text)
        }
    };
}

/// Healthy if commands can be given, here or at a leader that is known.
async fn health(State(Web { hub, .. }): State<Web>) -> Result<Response, Problem> {
    if *hub.stage.borrow() != Stage::Running {
        return Err(Problem::stopping());
    } else if *hub.role.borrow() == Role::Follower(None) {
        return Err(Problem::not_leader(None));
    }
    let mut record = Record::new();
    add_role(&mut record, &hub);
    Ok(reply(&record))
}

async fn metrics(State(Web { hub, .. }): State<Web>) -> impl IntoResponse {
    let kind = "application/openmetrics-text; version=1.0.0; charset=utf-8";
    ([(header::CONTENT_TYPE, kind)], hub.metrics.text())
}
