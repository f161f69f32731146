//! Several files in one journal, and running an import again.

use std::ops::ControlFlow;

use tapebook_import::{Import, ImportError};

use crate::folder::Folder;
use crate::itch::{Itch, NAME, day};
use crate::{gzip, import, zstd};

const HALTS: &str = "Halt Date,Halt Time,Symbol,Reason,Resume Date,Resume Time\n\
    01/30/2019,09:30:00.0065,ABC,LULD pause,2019-01-30,09:30:00.0105\n";
const LOBSTER: &str = "34200.0001,1,7,100,100100,1\n34200.0095,4,7,40,100100,1\n";

/// Adds and executions, of which every hundredth names no order.
fn long_day() -> Vec<u8> {
    let mut day = Itch::default();
    for id in 0..20_000 {
        day.add(id, b'B', 10, 200_100).execute(if id % 100 == 0 { u64::MAX } else { id }, 10);
    }
    day.bytes
}

#[test]
fn files_of_any_format_merge_by_time() {
    let folder = Folder::new();
    let imports = [
        folder.with("halts.csv.zst", zstd(HALTS.as_bytes())),
        folder.with(NAME, day().bytes),
        folder.with("XYZ_2019-01-30_0_0_message_5.csv.gz", gzip(LOBSTER.as_bytes())),
    ];
    let report = folder.run(&Import::new(imports.into_iter().flat_map(|it| it.files))).unwrap();
    let tape = [
        "feed_execution 10@20.01 bid 1",
        "ABC halted: LULD pause",
        "feed_execution 30@20.04 offer 3",
        "feed_execution 40@10.01 bid 7",
        "ABC resumed",
        "feed_cross 40@20.03",
        "feed_hidden 7@20.025",
    ];
    assert_eq!(folder.tape(), tape);
    assert_eq!((report.messages(), report.applied(), report.skipped()), (16, 15, 1));
    assert_eq!(folder.replay(|_, _| {}).venue().timezone.as_str(), "America/New_York");
}

#[test]
fn a_cancelled_import_continues_to_the_same_journal_and_counts() {
    let [whole, stopped] = [Folder::new(), Folder::new()];
    let both = |folder: &Folder| {
        let halts = folder.with("halts.csv", HALTS.replace("09:30:00.0105", "09:30:35"));
        Import::new([folder.with(NAME, long_day()).files, halts.files].concat())
    };
    let expected = whole.run(&both(&whole)).unwrap();
    let mut calls = 0;
    let cancelled = both(&stopped).run_with(stopped.path("journal"), |_| {
        calls += 1;
        if calls < 4 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    });
    assert!(matches!(cancelled, Err(ImportError::Cancelled)));
    assert!((1_000..30_000).contains(&stopped.events().len()));

    let report = stopped.run(&both(&stopped)).unwrap();
    assert!(report.notices[0].starts_with("continuing"));
    assert_eq!((report.inconsistent(), report.last_seq), (200, expected.last_seq));
    assert!(stopped.events() == whole.events());
}

#[test]
fn a_whole_download_continues_from_one_that_was_cut_off() {
    let (bytes, folder) = (gzip(&long_day()), Folder::new());
    let error = folder.run(&folder.with(NAME, &bytes[..bytes.len() / 2])).unwrap_err();
    assert!(matches!(error, ImportError::Partial { .. }));
    assert!(error.to_string().contains("of the unpacked data: the file is cut off"), "{error}");
    assert!(folder.events().len() > 15_000);
    folder.run(&folder.with(NAME, &bytes)).unwrap();
    assert!(folder.events() == import(NAME, &bytes).0.events());
}

#[test]
fn a_file_is_never_appended_twice() {
    let (folder, first) = import(NAME, day().bytes);
    folder.run(&folder.with("later.csv", HALTS.replace("2019", "2020"))).unwrap();
    let before = folder.events();
    let again = folder.run(&folder.with("copy-20190130.gz", gzip(&day().bytes))).unwrap();
    assert_eq!(again.notices, ["all of copy-20190130.gz was already imported"]);
    assert_eq!(again.applied(), first.applied());

    let refusal = |import: Import| folder.run(&import).unwrap_err().to_string();
    assert!(refusal(Import::new([folder.path(NAME), folder.path(NAME)])).contains("give only one"));
    let mut changed = day().bytes;
    changed[39] += 1;
    assert!(refusal(folder.with(NAME, changed)).contains("is not what the journal has"));
    assert!(refusal(folder.with("earlier.csv", HALTS)).contains("already reaches"));
    assert_eq!(folder.events(), before);
}
