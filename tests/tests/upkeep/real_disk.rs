//! The same promises on the operating system's files and locks.

use tapebook_journal::disk::OsDisk;
use tapebook_journal::{Error, Journal, Options, Repair, Venue};
use tapebook_tests::sim::{Record, script};

#[test]
fn a_second_writer_is_refused_until_the_first_is_gone() {
    let dir = tempfile::tempdir().unwrap();
    let path = dir.path().join("not/made/yet");
    assert!(!Journal::exists(&path).unwrap());
    let first = Venue::open(&path).unwrap();
    assert!(Journal::exists(&path).unwrap());
    assert!(matches!(Venue::open(&path), Err(Error::Locked(_))));
    assert!(matches!(Repair::plan(&path), Err(Error::Locked(_))));
    drop(first);
    Venue::open(&path).unwrap();
}

#[test]
fn a_follower_a_compressor_and_backups_run_beside_a_restarting_writer() {
    let dir = tempfile::tempdir().unwrap();
    let (path, script) = (dir.path().join("live"), script(9, 600));
    let mut options = Options::default();
    (options.segment_bytes, options.snapshot_every) = (2_000, Some(40));
    let open = || Venue::open_on(OsDisk::new(&path), options.clone()).unwrap();
    drop(open());

    std::thread::scope(|scope| {
        let writer = scope.spawn(|| {
            for run in script.chunks(150) {
                let mut venue = open();
                for group in run.chunks(3) {
                    group.iter().for_each(|record| record.submit(&mut venue).unwrap());
                    venue.commit().unwrap();
                }
            }
        });
        let (mut follower, mut followed) = (Journal::open(&path).unwrap().replay(), Vec::new());
        let mut is_done = false;
        while !is_done {
            is_done = writer.is_finished();
            follower.refresh().unwrap();
            followed.extend(Record::read_all(&mut follower).unwrap());
            let (journal, copy) = (Journal::open(&path).unwrap(), tempfile::tempdir().unwrap());
            journal.compress(|_| {}).unwrap();
            journal.back_up(&copy, |_| {}).unwrap();
            Journal::open(&copy).unwrap().verify(Some(journal.head_hash()), |_| {}).unwrap();
        }
        assert!(followed == script);
    });
}
