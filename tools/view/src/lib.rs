//! A journal in the browser: a chart, the ladder, the events and their explanations.
//!
//! The page is built into the program. It shows the operator's view, with every participant's name,
//! and asks for no secret, so it is served only on loopback.
//!
//! ```
//! let listener = std::net::TcpListener::bind("127.0.0.1:0")?;
//! println!("open http://{}/", listener.local_addr()?);
//! std::thread::spawn(|| tapebook_view::View::new("day1").serve(listener));
//! # Ok::<(), std::io::Error>(())
//! ```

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

use std::io;
use std::net::TcpListener;
use std::path::PathBuf;

use axum::Router;
use axum::middleware::map_response;
use source::Source;

/// The page and its data, for one journal.
#[derive(Clone, Debug)]
pub struct View {
    dir: PathBuf,
    is_indexed: bool,
}

impl View {
    /// Of the journal in `dir`, which may be read-only or still being written. Explanations keep an
    /// index there if they can.
    pub fn new(dir: impl Into<PathBuf>) -> Self {
        Self { dir: dir.into(), is_indexed: true }
    }

    /// The same, but it neither reads nor writes an index.
    #[must_use]
    pub fn without_index(self) -> Self {
        Self { is_indexed: false, ..self }
    }

    /// Answers requests on `listener` until the process ends.
    ///
    /// # Errors
    /// If `listener` is not on loopback, or cannot be used. A journal that cannot be read is
    /// reported on the page.
    pub fn serve(self, listener: TcpListener) -> io::Result<()> {
        standalone::serve(listener, self.router())
    }

    /// For Tapebook's server, which nests it under a path that ends in a slash. It is no part of
    /// the API, as it would pin the version of `axum`.
    #[doc(hidden)]
    pub fn router(self) -> Router {
        let source = Source::new(self.dir, self.is_indexed);
        api::routes(source).merge(assets::routes()).layer(map_response(assets::confine))
    }
}
