//! The LOBSTER importer, on small files whose books are worked out in the tests.

mod book_file;
mod errors;
mod garbage;
mod messages;
mod names;
mod real_data;
mod replay;
mod simulated;
mod spellings;

use std::fs;
use std::ops::ControlFlow;

use replay::Replay;
use tempfile::TempDir;

use super::{Lobster, Request};
use crate::ImportError;

fn survey(request: Request) -> Result<Lobster, ImportError> {
    Lobster::survey(request, &mut |_| ControlFlow::Continue(()))
}

/// Writes the files into a new folder, as `m.csv` and `b.csv`.
fn files(messages: impl AsRef<[u8]>, book: Option<&str>) -> (TempDir, Request) {
    let folder = tempfile::tempdir().unwrap();
    let mut request = Request::new(folder.path().join("m.csv"));
    request.symbol = "ABC".parse().ok();
    request.date = "2012-06-21".parse().ok();
    fs::write(&request.messages, messages).unwrap();
    if let Some(book) = book {
        fs::write(request.orderbook.insert(folder.path().join("b.csv")), book).unwrap();
    }
    (folder, request)
}

/// Imports the files. Errors and warnings name them without their folder.
fn import(messages: impl AsRef<[u8]>, book: Option<&str>, levels: usize) -> Result<Replay, String> {
    let (folder, request) = files(messages, book);
    let prefix = format!("{}{}", folder.path().display(), std::path::MAIN_SEPARATOR);
    let mut replay =
        replay::replay(request, levels).map_err(|e| e.to_string().replace(&prefix, ""))?;
    replay.warnings.iter_mut().for_each(|warning| *warning = warning.replace(&prefix, ""));
    Ok(replay)
}
