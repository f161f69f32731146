use std::fs;
use std::ops::ControlFlow;
use std::path::Path;

use tapebook::{Event, EventKind, State};
use tapebook_import::{ImportError, Listener, Run};
use tapebook_journal::{Entry, Journal};

const HEADER: &str = "type,time,participant,id,symbol,side,qty,price,trade_id\n";

/// Orders of which every second trades with the one before.
fn orders(ids: std::ops::Range<u64>) -> String {
    let row = |id: u64| {
        let (time, side) = (1_709_303_400_000 + id, ["buy", "sell"][id as usize % 2]);
        format!("order,{time},A,{id},ABC,{side},5,20,\n")
    };
    ids.map(row).collect()
}

fn replay(dir: &Path) -> Vec<Event> {
    let (journal, mut all) = (Journal::open(dir).unwrap(), Vec::new());
    let mut replay = journal.replay();
    while let Some(entry) = replay.step().unwrap() {
        if let Entry::Command { events, .. } = entry {
            all.extend_from_slice(events);
        }
    }
    all
}

#[derive(Default)]
struct Heard {
    events: Vec<Event>,
    cancels: bool,
}

impl Listener for Heard {
    fn events(&mut self, events: &[Event]) -> ControlFlow<()> {
        self.events.extend_from_slice(events);
        if self.cancels { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

#[test]
fn quiet_or_cancelled_and_continued_a_run_gives_the_same_journal() {
    let folder = tempfile::tempdir().unwrap();
    let [file, heard, quiet, stopped] = ["a.csv", "h", "q", "s"].map(|it| folder.path().join(it));
    // The first bust is of a trade in the group being synced, and the second in its own.
    let (early, late) = (orders(0..33_000), orders(33_000..33_010));
    fs::write(&file, format!("{HEADER}{early}bust,,,,,,,,16000\n{late}bust,,,,,,,,16505\n"))
        .unwrap();
    let (mut run, mut listener) = (Run::default(), Heard::default());
    run.file(&file, &heard, &mut listener).unwrap();
    let expected = listener.events;
    let count = |is: fn(&EventKind) -> bool| expected.iter().filter(|it| is(&it.kind)).count();
    assert_eq!(count(|it| matches!(it, EventKind::Trade(_))), 16_505);
    assert_eq!(count(|it| matches!(it, EventKind::Rejected(_))), 0);
    assert!(replay(&heard) == expected);

    let mut listener = Heard { cancels: true, ..Heard::default() };
    assert!(matches!(run.file(&file, &stopped, &mut listener), Err(ImportError::Cancelled)));
    assert!(replay(&stopped).len() < expected.len());

    run.quiet = true;
    for dir in [quiet, stopped] {
        let mut listener = Heard::default();
        run.file(&file, &dir, &mut listener).unwrap();
        assert!(listener.events.is_empty() && replay(&dir) == expected);
    }
}

#[test]
fn a_bad_last_line_makes_no_journal() {
    let folder = tempfile::tempdir().unwrap();
    let [file, dir] = ["a.csv", "j"].map(|it| folder.path().join(it));
    fs::write(&file, format!("{HEADER}{}order,,A,x,ABC,buy,lots,20,", orders(0..10_000))).unwrap();
    let error = Run::default().file(&file, &dir, &mut ()).unwrap_err();
    assert!(matches!(error, ImportError::Line { line: 10_002, .. }) && !dir.exists(), "{error}");
}

#[test]
fn a_file_that_is_cut_after_its_check_is_not_taken_for_finished() {
    struct Cutter<'a>(&'a Path);
    impl Listener for Cutter<'_> {
        fn settings(&mut self, _: &State) {
            fs::write(self.0, format!("{HEADER}{}", orders(0..3_000))).unwrap();
        }
    }
    let folder = tempfile::tempdir().unwrap();
    let [file, dir] = ["a.csv", "j"].map(|it| folder.path().join(it));
    let whole = format!("{HEADER}{}", orders(0..5_000));
    fs::write(&file, &whole).unwrap();
    let error = Run::default().file(&file, &dir, &mut Cutter(&file)).unwrap_err();
    assert!(matches!(error, ImportError::Partial { .. }), "{error}");

    fs::write(&file, whole).unwrap();
    Run::default().file(&file, &dir, &mut ()).unwrap();
    // Each order is accepted once, and each pair trades.
    assert_eq!(replay(&dir).len(), 7_500);
}
