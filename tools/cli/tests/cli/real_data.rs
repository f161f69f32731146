//! LOBSTER's own samples, from `$TAPEBOOK_DATA/lobster`, through the journal and out again.

use std::fs;
use std::path::PathBuf;

use crate::{Desk, Ran};

/// The share of the book file's rows that the export has too.
fn rows_matched(set: &str, with_book_file: bool) -> f64 {
    let data = std::env::var_os("TAPEBOOK_DATA").expect("TAPEBOOK_DATA must name the data");
    let folder = PathBuf::from(data).join("lobster").join(set);
    let find = |kind| {
        let mut files = fs::read_dir(&folder).unwrap().map(Result::unwrap);
        files.find(|file| file.file_name().to_string_lossy().contains(kind)).unwrap().path()
    };
    let desk = Desk::new();
    let mut import = desk.command("import --journal j");
    import.arg(find("message"));
    if with_book_file {
        import.arg("--orderbook").arg(find("orderbook"));
    }
    Ran::of(import.spawn().unwrap()).ok();
    desk.ok("verify j");

    let theirs = fs::read_to_string(find("orderbook")).unwrap();
    let levels = theirs.lines().next().unwrap().split(',').count() / 4;
    let ours = desk.ok(&format!("export j depth --format lobster --levels {levels}"));
    assert_eq!(ours.lines().count(), theirs.lines().count());
    let same = ours.lines().zip(theirs.lines()).filter(|(ours, theirs)| ours == theirs).count();
    same as f64 / theirs.lines().count() as f64
}

#[test]
#[ignore = "needs real data"]
fn the_hour_is_rebuilt_from_its_messages_alone() {
    assert!(rows_matched("AAPL_hour_msg50_book1", false) >= 0.998);
}

#[test]
#[ignore = "needs real data"]
fn every_row_matches_with_the_book_file() {
    for set in ["AAPL_hour_msg50_book1", "AAPL_10", "AAPL_50_672rows", "AMZN_1"] {
        assert_eq!(rows_matched(set, true), 1.0, "{set}");
    }
}
