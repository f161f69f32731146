//! A file of any format, which must leave a journal that verifies. Then the same bytes as a LOBSTER
//! message file, with its book file after a `~`: once the two have passed the survey, the import may
//! not fail half way.

#![no_main]

use std::path::Path;

use tapebook::{Command, EventKind, State};
use tapebook_import::lobster::{Lobster, Request, looks_like, write_book_row};
use tapebook_import::{Import, ImportError};
use tapebook_journal::Journal;

fn import_any(data: &[u8], folder: &Path) {
    let (file, journal) = (folder.join("A_2012-06-21"), folder.join("journal"));
    std::fs::write(&file, data).unwrap();
    let outcome = Import::new([file]).run(&journal);
    assert!(!matches!(outcome, Err(ImportError::Journal(_))), "{outcome:?}");
    if journal.exists() {
        Journal::open(journal).unwrap().verify(None, |_| {}).unwrap();
    }
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    looks_like(data);
    let folder = tempfile::tempdir().unwrap();
    import_any(data, folder.path());
    let mut files =
        data.splitn(2, |&byte| byte == b'~').zip(["message", "orderbook"]).map(|(bytes, kind)| {
            let path = folder.path().join(format!("A_2012-06-21_0_0_{kind}_2.csv"));
            std::fs::write(&path, bytes).unwrap();
            path
        });
    let mut request = Request::new(files.next().unwrap());
    request.orderbook = files.next();
    let Ok(import) = Lobster::survey(request, &mut |_| {}) else { return };

    let (mut state, mut events) = (State::new(), Vec::new());
    state.apply(&Command::new(import.first_time(), import.listing()), &mut events);
    for command in import.commands() {
        state.apply(&command.unwrap(), &mut events);
    }
    assert!(!events.iter().any(|event| matches!(event.kind, EventKind::Rejected(_))));
    write_book_row(&mut Vec::new(), state.books().next(), 2);
});
