//! The routes, asked as the page asks them.

mod events;
mod market;
mod page;

use axum::Router;
use axum::body::{Body, to_bytes};
use axum::http::{Request, Response};
use serde_json::Value;
use tapebook_journal::disk::OsDisk;
use tapebook_journal::{Options, Venue};
use tapebook_text::{CommandReader, ReadOptions};
use tapebook_view::View;
use tempfile::TempDir;
use tower::ServiceExt;

/// A journal that is still being written, and its view.
struct Site {
    dir: TempDir,
    venue: Venue,
    router: Router,
}

impl Site {
    fn new(commands: &str) -> Self {
        let dir = tempfile::tempdir().unwrap();
        let mut options = Options::default();
        options.snapshot_every = Some(3000);
        let venue = Venue::open_on(OsDisk::new(dir.path()), options).unwrap();
        let mut site = Self { router: View::new(dir.path()).router(), dir, venue };
        site.append(commands);
        site
    }

    fn append(&mut self, commands: &str) {
        let options = ReadOptions::new("2024-03-01T14:30:00Z".parse().unwrap());
        for command in CommandReader::new(commands.as_bytes(), "test", options) {
            self.venue.submit(&command.unwrap()).unwrap();
            if self.venue.pending() >= 500 {
                self.venue.commit().unwrap();
            }
        }
        self.venue.commit().unwrap();
    }

    fn last_seq(&self) -> u64 {
        self.venue.state().seq().0
    }

    #[track_caller]
    fn answer(&self, question: &str, status: u16) -> Value {
        let response = get(&self.router, &format!("/api/{question}"));
        assert_eq!(response.status(), status, "{question}: {}", response.body());
        serde_json::from_str(response.body()).unwrap()
    }

    #[track_caller]
    fn ask(&self, question: &str) -> Value {
        self.answer(question, 200)
    }
}

fn get(router: &Router, path: &str) -> Response<String> {
    tokio::runtime::Builder::new_current_thread().build().unwrap().block_on(async {
        let request = Request::get(path).body(Body::empty()).unwrap();
        let (head, body) = router.clone().oneshot(request).await.unwrap().into_parts();
        let bytes = to_bytes(body, usize::MAX).await.unwrap();
        Response::from_parts(head, String::from_utf8(bytes.into()).unwrap())
    })
}

/// Orders that rest and trade, a millisecond apart.
fn orders(ids: std::ops::Range<u64>) -> String {
    let line = |n: u64| {
        let (time, side) = (1_709_303_400_000 + n, ["buy", "sell"][n as usize % 2]);
        let (qty, price) = (1 + n * n % 17, 95 + n * 7 % 11);
        format!(
            "order time={time} participant=A id={n} symbol=ABC side={side} qty={qty} price={price}\n"
        )
    };
    ids.map(line).collect()
}

fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}
