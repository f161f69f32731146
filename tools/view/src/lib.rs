//! A journal in the browser: a chart, the ladder, the events and their explanations.
//!
//! The page is built into the program and uses only relative URLs, so a server can put it behind
//! its own authentication, under any path that ends in a slash:
//!
//! ```
//! let app: axum::Router = axum::Router::new().nest("/view/", tapebook_view::router("day1"));
//! ```
//!
//! It shows the operator's view, with every participant's name, and asks for no secret.

#![forbid(unsafe_code)]

mod api;
mod assets;
mod problem;
mod replays;
mod search;
mod series;
mod shelf;
mod source;
mod standalone;

use std::path::PathBuf;

use axum::Router;
use axum::middleware::map_response;
use source::Source;
pub use standalone::serve;

/// The page and its data, for the journal in `dir`, which may be read-only or still being written.
/// Explanations keep an index there if they can.
pub fn router(dir: impl Into<PathBuf>) -> Router {
    routes(Source::new(dir.into(), true))
}

/// As [`router`], but it neither reads nor writes an index.
pub fn router_without_index(dir: impl Into<PathBuf>) -> Router {
    routes(Source::new(dir.into(), false))
}

fn routes(source: Source) -> Router {
    api::routes(source).merge(assets::routes()).layer(map_response(assets::confine))
}
