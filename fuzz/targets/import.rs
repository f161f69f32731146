//! A file of any format, which must leave a journal that verifies. Then the same bytes as a LOBSTER
//! message file, with its book file after a `~`: once the two have passed their check, the import may
//! not fail half way.

#![no_main]

use std::path::Path;

use tapebook::EventKind;
use tapebook_import::{Format, Import, ImportError, write_lobster_row};
use tapebook_journal::{Entry, Journal};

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
    let folder = tempfile::tempdir().unwrap();
    import_any(data, folder.path());
    let mut files =
        data.splitn(2, |&byte| byte == b'~').zip(["message", "orderbook"]).map(|(bytes, kind)| {
            let path = folder.path().join(format!("A_2012-06-21_0_0_{kind}_2.csv"));
            std::fs::write(&path, bytes).unwrap();
            path
        });
    let mut import = Import::new(files.next());
    (import.format, import.orderbooks) = (Some(Format::Lobster), files.collect());
    let dir = folder.path().join("lobster");
    if let Err(error) = import.run(&dir) {
        assert!(!matches!(error, ImportError::Partial { .. } | ImportError::Journal(_)), "{error}");
        return;
    }

    let journal = Journal::open(dir).unwrap();
    let mut replay = journal.replay();
    while let Some(entry) = replay.step().unwrap() {
        if let Entry::Command { events, .. } = entry {
            assert!(!events.iter().any(|event| matches!(event.kind, EventKind::Rejected(_))));
        }
    }
    write_lobster_row(&mut Vec::new(), replay.state().books().next(), 2);
});
